"""The names that `@names` gives to nodes.

A name is worked out, not stored: it follows from the position that inserted the node, from its
place in the input, or from its place among the arguments of a call in progress. To go from a name
to its node takes a search of the ring, unless the machine is being tracked. Where several nodes
have one name, it means one of them, and the others are shown with a `Qualifier`.

Nothing here reads a pointer or a register, so compiled code may call it at any point.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from contextlib import suppress
from enum import Enum, auto
from functools import lru_cache
from itertools import compress, count

from isaldbg.core.language.program import Program
from isaldbg.core.machine.state import CALL_FIELDS, Machine

# How much wider each try of a search is than the last. A search within a list is fast, so few
# wide tries beat many narrow ones.
SEARCH_GROWTH = 16
MIN_CACHED_SLOTS = 1000  # so that a small ring's cache is not cleared all the time

# Every recorded step names its nodes, so these two searches are bounded.
OUTER_CALLS = 8  # searched for one that has a node, or a name, among its arguments
MAX_SEARCHED_SLOTS = 1000  # searched for another node of the same name; about 50 microseconds

_FINDERS: dict[Machine, "NodeFinder"] = {}  # of the machines that are being tracked


class Qualifier(Enum):
    """What tells a node from the one that its name means."""

    NONE = auto()  # the name means this node
    CALLER = auto()  # it is the caller's only node of that name
    NUMBER = auto()


class NodeNamer:
    """Names nodes. It is good until the machine inserts, deletes, calls or returns."""

    def __init__(self, m: Machine) -> None:
        self._m = m
        self._arguments = _argument_names(m, len(m.stack))
        self._outer_arguments: dict[int, dict[int, str]] = {}  # by depth, as they are needed
        self._known: dict[int, tuple[str, Qualifier]] = {}  # by slot

    def name(self, slot: int) -> tuple[str, Qualifier]:
        """Give the name that a node shows, or "", and how to tell it from others of that name."""
        if slot not in self._known:
            name, depth = self._name_and_depth(slot)
            if not name or self._is_meant(name, slot):
                qualifier = Qualifier.NONE
            elif depth == len(self._m.stack) - 1 and self._is_alone_in_caller(name, slot):
                qualifier = Qualifier.CALLER
            else:
                qualifier = Qualifier.NUMBER
            self._known[slot] = name, qualifier
        return self._known[slot]

    def _name_and_depth(self, slot: int) -> tuple[str, int]:
        """Find a node's name in the innermost call that gives it one, and that call's depth."""
        m = self._m
        number, innermost = m.numbers[slot], len(m.stack)
        if number in self._arguments:
            return self._arguments[number], innermost
        owner = m.owner(number) if innermost else 0
        if m.argument_names and owner < innermost - 1:
            # An argument is nearly always the caller's, or that of a call just inside its owner.
            after_owner = range(min(owner + OUTER_CALLS, innermost - 2), owner, -1)
            for depth in (innermost - 1, *after_owner):
                if depth not in self._outer_arguments:
                    self._outer_arguments[depth] = _argument_names(m, depth)
                if name := self._outer_arguments[depth].get(number):
                    return name, depth
        return own_name(m.program, number, m.births[slot]), owner

    def _is_meant(self, name: str, slot: int) -> bool:
        """Whether a name, if typed, surely means this node. It is `slot_named`, with short cuts."""
        m, arguments = self._m, self._arguments
        number, birth = m.numbers[slot], m.births[slot]
        if any(its == name and other > number for other, its in arguments.items()):
            return False
        is_large, births = len(m.numbers) > MAX_SEARCHED_SLOTS, insertions_by_name(m.program)
        if number not in arguments and own_name(m.program, number, birth) != name:
            return not is_large and NodeFinder(m).named(name) == slot  # an outer call's argument
        # It is meant unless a newer node has the name as its own.
        if name in m.program.input_names[number:]:
            return NodeFinder(m).named(name) == slot
        if name not in births or number == m.created:
            return True
        if is_large:
            return False
        namesakes = compress(m.numbers, map(births[name].__contains__, m.births))
        return all(other <= number or other in arguments for other in namesakes)

    def _is_alone_in_caller(self, name: str, slot: int) -> bool:
        """Whether no other node shows this name as the caller's."""
        m, caller = self._m, len(self._m.stack) - 1
        arguments = [at for at, its in _argument_names(m, caller).items() if its == name]
        if arguments:
            return arguments == [m.numbers[slot]]
        if len(m.numbers) > MAX_SEARCHED_SLOTS:
            return False
        namesakes = [at for _, at in NodeFinder(m).with_own_name(name)]
        return [at for at in namesakes if self._name_and_depth(at) == (name, caller)] == [slot]


def name_of(m: Machine, slot: int) -> str:
    """The name that a node shows now, unqualified; empty if it has none."""
    name, _ = NodeNamer(m).name(slot)
    return name


def watched_names(m: Machine, number: int, birth: int) -> set[str]:
    """The names by which a watchpoint follows a node: its own, and the innermost call's for it."""
    as_argument = _argument_names(m, len(m.stack)).get(number, "")
    return {own_name(m.program, number, birth), as_argument} - {""}


def own_name(program: Program, number: int, birth: int) -> str:
    """Return a node's name outside any call. `birth` is the position that inserted it, or 0."""
    if birth:
        return program.inserted_names.get(birth, "")
    return program.input_names[number - 1] if 0 < number <= len(program.input_names) else ""


def slot_named(m: Machine, name: str) -> int | None:
    """Find the node that a name means.

    That is the newest that has it as the innermost call's argument, or as its own name while it is
    no such argument. Failing that, it is any that has it as its own, or an outer call's argument.
    """
    return (_FINDERS.get(m) or NodeFinder(m)).named(name)


def slot_numbered(m: Machine, number: int) -> int | None:
    """Find the node with this number; None if it is not in the ring."""
    return (_FINDERS.get(m) or NodeFinder(m)).numbered(number)


def is_argument(m: Machine, slot: int, name: str) -> bool:
    """Say whether a node is the innermost call's argument of this name."""
    return (_FINDERS.get(m) or NodeFinder(m)).arguments().get(m.numbers[slot]) == name


def report_insertion(m: Machine, slot: int) -> None:
    """Tell a tracked machine's finder of a node that may be new."""
    if finder := _FINDERS.get(m):
        finder.add(slot)


def start_tracking(m: Machine, names: Iterable[str]) -> None:
    """Remember where the nodes of these names are, so that finding one needs no search.

    Until `stop_tracking`, `m` may only go forwards, and `report_insertion` must be called for each
    new node of these names.
    """
    _FINDERS[m] = NodeFinder(m, names)


def stop_tracking(m: Machine) -> None:
    _FINDERS.pop(m, None)


@lru_cache(maxsize=8)
def insertions_by_name(program: Program) -> Mapping[str, frozenset[int]]:
    """The positions that insert the nodes of each name."""
    births: dict[str, list[int]] = {}
    for position, name in program.inserted_names.items():
        births.setdefault(name, []).append(position)
    return {name: frozenset(positions) for name, positions in births.items()}


class NodeFinder:
    """Finds nodes by name or number, and caches their slots.

    A cached slot is valid for as long as it still holds the node's number.
    """

    def __init__(self, m: Machine, names: Iterable[str] = ()) -> None:
        self._m = m
        self._nodes = {name: self.with_own_name(name) for name in names}
        self._slots: dict[int, int | None] = {}  # by number; None once deleted
        self._last_found = 0
        self._call: list[object] = []  # the call that `_arguments` was worked out for
        self._arguments: dict[int, str] = {}

    def add(self, slot: int) -> None:
        """Remember the node in this slot, if it is new and has a tracked name."""
        m = self._m
        nodes = self._nodes.get(m.program.inserted_names.get(m.births[slot], ""))
        if nodes is None:
            return
        newest, _ = nodes[-1] if nodes else (-1, None)
        if newest < m.numbers[slot]:
            nodes.append((m.numbers[slot], slot))
            if len(nodes) > 2 * len(m.values):  # at least half have been deleted
                nodes[:] = [(number, at) for number, at in nodes if m.numbers[at] == number]

    def named(self, name: str) -> int | None:
        """Find the slot that a name stands for, as `slot_named` describes."""
        m, nodes = self._m, self._nodes.get(name)
        if nodes is None:
            nodes = self.with_own_name(name)
        found = None
        while nodes:
            number, slot = nodes[-1]
            if m.numbers[slot] == number:
                found = slot
                break
            nodes.pop()  # it has been deleted
        if not (m.argument_names and m.stack):
            return found
        arguments = self.arguments()
        # An argument shows its argument's name in place of its own. So take the newest node that
        # is no argument, unless an argument of this name is newer.
        newest = 0
        for index in range(len(nodes) - 1, -1, -1):
            number, slot = nodes[index]
            if m.numbers[slot] != number:
                del nodes[index]
            elif number not in arguments:
                newest, found = number, slot
                break
        for number, its_name in arguments.items():
            if its_name == name and number > newest and (at := self.numbered(number)) is not None:
                newest, found = number, at
        return self._outer_argument(name) if found is None else found

    def _outer_argument(self, name: str) -> int | None:
        """Find the argument of this name of the nearest outer call that has one."""
        caller = len(self._m.stack) - 1
        for depth in range(caller, max(0, caller - OUTER_CALLS), -1):
            for number, its_name in _argument_names(self._m, depth).items():
                if its_name == name and (slot := self.numbered(number)) is not None:
                    return slot
        return None

    def numbered(self, number: int) -> int | None:
        """Find the slot of the node with this number; None if it is not in the ring."""
        m = self._m
        if not 0 < number <= m.created:
            return None
        # Until slots are reused, node n is in slot n - 1, so that is the first guess.
        slot = self._slots.get(number, min(number, len(m.numbers)) - 1)
        if slot is not None and m.numbers[slot] != number:
            if len(self._slots) > 2 * len(m.numbers) + MIN_CACHED_SLOTS:
                self._slots.clear()
            # A node never changes slot, so one that has left its cached slot has been deleted.
            slot = self._slots[number] = None if number in self._slots else self._locate(number)
        return slot

    def arguments(self) -> dict[int, str]:
        """Return the names of the innermost call's arguments, by their nodes' numbers."""
        if (call := self._m.calls[-CALL_FIELDS:]) != self._call:
            self._call, self._arguments = call, _argument_names(self._m, len(self._m.stack))
        return self._arguments

    def _locate(self, number: int) -> int | None:
        """Search outwards from the last find, as one call's arguments are near the next one's."""
        numbers, near, reach = self._m.numbers, self._last_found, 1
        while reach <= len(numbers):
            reach *= SEARCH_GROWTH
            with suppress(ValueError):
                self._last_found = numbers.index(number, max(0, near - reach), near + reach)
                return self._last_found
        return None

    def with_own_name(self, name: str) -> list[tuple[int, int]]:
        """List the number and slot of each node that has this as its own name, oldest first."""
        m = self._m
        # An input stays in its first slot for as long as it lives.
        inputs = enumerate(m.program.input_names[: len(m.values)])
        nodes = [
            (slot + 1, slot)
            for slot, its_name in inputs
            if its_name == name and m.numbers[slot] == slot + 1 and not m.births[slot]
        ]
        if births := insertions_by_name(m.program).get(name):
            inserted = sorted(compress(zip(m.numbers, count()), map(births.__contains__, m.births)))
            nodes += inserted[bisect_left(inserted, (1,)) :]  # free slots have the number 0
        return nodes


def _argument_names(m: Machine, depth: int) -> dict[int, str]:
    """Work out the names of a call's arguments, by their nodes' numbers."""
    if not (depth and m.argument_names):
        return {}
    entry, nodes = m.entry_and_nodes(depth)
    pairs = zip(nodes, m.argument_names.get(entry, ()), strict=False)
    return {number: name for number, name in pairs if name}
