"""The names that `@names` gives to nodes.

A name is worked out, not stored: it follows from the position that inserted the node, from its
place in the input, or from its place among the arguments of the innermost call. To go from a
name to its node takes a search of the ring, unless a `NodeFinder` is following the machine.

Nothing here reads a pointer or a register, so compiled code may call it at any moment.
"""

from bisect import bisect_left
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import compress, count

from isaldbg.core.language.program import Program
from isaldbg.core.machine.state import CALL_FIELDS, Machine

_FINDERS: dict[Machine, "NodeFinder"] = {}


def name_of(m: Machine, slot: int) -> str:
    """The name that a node shows now; empty if it has none."""
    number = m.numbers[slot]
    return _argument_names(m).get(number) or own_name(m.program, number, m.births[slot])


def own_name(program: Program, number: int, birth: int) -> str:
    """The name that a node has while it is no argument."""
    if birth:
        return program.inserted_names.get(birth, "")
    return "".join(program.input_names[number - 1 : number])


def slot_named(m: Machine, name: str) -> int | None:
    """The newest living node of that name, or else one whose name an argument's name covers."""
    return (_FINDERS.get(m) or NodeFinder(m)).named(name)


def slot_numbered(m: Machine, number: int) -> int | None:
    return (_FINDERS.get(m) or NodeFinder(m)).numbered(number)


def is_argument(m: Machine, slot: int, name: str) -> bool:
    return (_FINDERS.get(m) or NodeFinder(m)).arguments().get(m.numbers[slot]) == name


def report_insertion(m: Machine, slot: int) -> None:
    """Tell the machine's finder of a node that may be new."""
    if finder := _FINDERS.get(m):
        finder.meet(slot)


def start_tracking(m: Machine, names: Iterable[str]) -> None:
    """Until `stop_tracking`, `m` may only go forwards, and each of these names' nodes must be told."""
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
    """Remembers where nodes were. A slot still holds its node if it still holds its number."""

    def __init__(self, m: Machine, names: Iterable[str] = ()) -> None:
        self._m = m
        self._nodes = {name: self._search(name) for name in names}  # (number, slot), oldest first
        self._slots: dict[int, int | None] = {}  # by number; None once deleted
        self._last_found = 0
        self._call: list[object] = []
        self._arguments: dict[int, str] = {}

    def meet(self, slot: int) -> None:
        m = self._m
        nodes = self._nodes.get(m.program.inserted_names.get(m.births[slot], ""))
        if nodes is not None and (not nodes or nodes[-1][0] < m.numbers[slot]):
            nodes.append((m.numbers[slot], slot))
            if len(nodes) > 2 * len(m.values):
                nodes[:] = [(number, at) for number, at in nodes if m.numbers[at] == number]

    def named(self, name: str) -> int | None:
        m, nodes = self._m, self._nodes.get(name)
        if nodes is None:
            nodes = self._search(name)
        while nodes and m.numbers[nodes[-1][1]] != nodes[-1][0]:
            nodes.pop()
        newest = nodes[-1][1] if nodes else None
        if not (m.argument_names and (arguments := self.arguments())):
            return newest
        best, found = 0, newest
        for index in range(len(nodes) - 1, -1, -1):
            number, slot = nodes[index]
            if m.numbers[slot] != number:
                del nodes[index]
            elif number not in arguments:
                best, found = number, slot
                break
        for number, called in arguments.items():
            if called == name and number > best and (at := self.numbered(number)) is not None:
                best, found = number, at
        return found

    def numbered(self, number: int) -> int | None:
        m = self._m
        if not 0 < number <= m.created:
            return None
        slot = self._slots.get(number, min(number, len(m.numbers)) - 1)
        if slot is not None and m.numbers[slot] != number:
            if len(self._slots) > 2 * len(m.numbers) + 1000:
                self._slots.clear()
            slot = self._slots[number] = None if number in self._slots else self._locate(number)
        return slot

    def arguments(self) -> dict[int, str]:
        if (call := self._m.calls[-CALL_FIELDS:]) != self._call:
            self._call, self._arguments = call, _argument_names(self._m)
        return self._arguments

    def _locate(self, number: int) -> int | None:
        """Outwards from the last find, as one call's arguments are near the next one's."""
        numbers, near, reach = self._m.numbers, self._last_found, 1
        while reach <= len(numbers):
            reach *= 16
            with suppress(ValueError):
                self._last_found = numbers.index(number, max(0, near - reach), near + reach)
                return self._last_found
        return None

    def _search(self, name: str) -> list[tuple[int, int]]:
        m = self._m
        # An input stays in its first slot for as long as it lives.
        inputs = enumerate(m.program.input_names[: len(m.values)])
        nodes = [
            (slot + 1, slot)
            for slot, called in inputs
            if called == name and m.numbers[slot] == slot + 1 and not m.births[slot]
        ]
        if births := insertions_by_name(m.program).get(name):
            born = sorted(compress(zip(m.numbers, count()), map(births.__contains__, m.births)))
            nodes += born[bisect_left(born, (1,)) :]  # free slots have the number 0
        return nodes


def _argument_names(m: Machine) -> dict[int, str]:
    """By the nodes' numbers."""
    if not (m.stack and m.argument_names):
        return {}
    frame = m.frame(len(m.stack))
    pairs = zip(frame.nodes, m.argument_names.get(frame.entry, ()), strict=False)
    return {number: name for number, name in pairs if name}
