"""Breakpoints and watchpoints. Whether a step is a hit depends on that step alone."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Change, node_at
from isaldbg.core.machine.expressions import Expression, literal, living_slot
from isaldbg.core.machine.naming import insertions_by_name, own_name
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Guard, Traps, merged
from isaldbg.core.text.display import brief, clip
from isaldbg.core.work import CancelToken

BreakpointKind = Literal["position", "instruction", "no-op", "watch", "step"]

MAX_FAILURE_NOTES = 10  # for one move; each note compiles the traps anew

_NO_OP = ("no-op", "noop")


def is_instruction_kind(word: str) -> bool:
    return word.lower() in _NO_OP or bool(_tokens_of_kind(word))


def _tokens_of_kind(word: str) -> frozenset[str]:
    """One token, or all that start with one letter; in any case."""
    return frozenset(
        token for token in INSTRUCTIONS if word.lower() in (token.lower(), token[0].lower())
    )


@dataclass(frozen=True)
class Breakpoint:
    number: int
    kind: BreakpointKind
    where: int | str  # a position, a kind of token, "no-op", "step", or a node's number or name
    condition: Expression | None = None
    enabled: bool = True
    name: str = ""  # of the node that is watched by its number, when the watch was set

    @property
    def position(self) -> int | None:
        return int(self.where) if self.kind == "position" else None

    @property
    def title(self) -> str:
        return f"{'watchpoint' if self.kind == 'watch' else 'breakpoint'} {self.number}"

    @property
    def identity(self) -> tuple[BreakpointKind, int | str, str]:
        return self.kind, self.where, self.condition.text if self.condition else ""

    def describe(self, program: Program, with_label: bool = True) -> str:
        if self.position:
            place = program.place(self.position) if with_label else self.position
            text = f"{place} {program.tokens[self.position - 1]}"
        elif self.kind != "watch":
            text = f"any {self.where}"
        elif isinstance(self.where, str):
            text = f"watch {clip(self.where)}"
        else:
            text = (
                f"watch {clip(self.name)} (#{self.where})" if self.name else f"watch #{self.where}"
            )
        return f"{text} if {clip(self.condition.text, 200)}" if self.condition else text

    @property
    def places(self) -> frozenset[int | str]:
        if self.kind == "instruction":
            return _tokens_of_kind(str(self.where))
        return frozenset([self.position] if self.position else [])


class BreakpointIndex:
    """The enabled breakpoints, filed so that judging a step does not visit them all."""

    def __init__(self, breakpoints: Iterable[Breakpoint]) -> None:
        self.enabled = tuple(one for one in breakpoints if one.enabled)
        self.on_no_op = [one for one in self.enabled if one.kind == "no-op"]
        self.on_step = [one for one in self.enabled if one.kind == "step"]
        self.by_place: dict[int | str, list[Breakpoint]] = {}
        self.by_node: dict[int | str, list[Breakpoint]] = {}
        self.most_nodes_mentioned = 0  # that one of them speaks of
        read: set[int | str] = set()
        for one in self.enabled:
            for place in one.places:
                self.by_place.setdefault(place, []).append(one)
            if one.kind == "watch":
                self.by_node.setdefault(one.where, []).append(one)
            nodes = one.condition.nodes if one.condition else frozenset()
            self.most_nodes_mentioned = max(
                self.most_nodes_mentioned, len(nodes) + (one.kind == "watch")
            )
            read |= nodes
        self.names = [node for node in read if isinstance(node, str)]
        self.watches_names = any(isinstance(node, str) for node in self.by_node)
        self.highest_node_number = max(
            (n for n in (*read, *self.by_node) if isinstance(n, int)), default=0
        )
        steps = (one.condition.last_compared_step for one in self.enabled if one.condition)
        self.last_compared_step = max(steps, default=0)
        self.depends_on_values = any(not one.places or one.condition for one in self.enabled)


class _Before(NamedTuple):
    """Which of the conditions on any step were true just before one step."""

    timeline: Timeline
    filed: BreakpointIndex
    step: int
    true: frozenset[int]


class Breakpoints:
    """A change costs little: whatever is derived from them is made again when it is next used."""

    def __init__(self, program: Program | None = None) -> None:
        self.program = program  # without one, any word of a condition may be a node's name
        self._by_number: dict[int, Breakpoint] = {}
        self._last_number = 0
        self._failures: dict[int, str] = {}
        self._before: _Before | None = None

    @cached_property
    def all(self) -> tuple[Breakpoint, ...]:
        return tuple(self._by_number.values())

    @cached_property
    def index(self) -> BreakpointIndex:
        return BreakpointIndex(self.all)

    @cached_property
    def traps(self) -> Traps:
        return self.traps_while(frozenset())

    def traps_while(self, true: frozenset[int]) -> Traps:
        """A condition on any step that is `true` now is trapped when it stops being so."""
        traps = [self._traps_for(one, one.number in true) for one in self.index.enabled]
        telling = [_insertion_reports(self.index.names, self.program)] if self.program else []
        return merged([*telling, *traps])  # conditions rely on what has been told

    def add(
        self, kind: BreakpointKind, where: int | str, condition: str | None = None, name: str = ""
    ) -> Breakpoint:
        if kind == "step" and condition is None:
            raise IsalError("any step needs a condition, as in break any step if size > 5")
        names = None if self.program is None else self.program.node_names
        test = None if condition is None else Expression(condition, names)
        self._last_number += 1
        return self._put(Breakpoint(self._last_number, kind, where, test, name=name))

    def extend(self, others: Iterable[Breakpoint]) -> None:
        """Add these under new numbers, except any that is here already."""
        held = {one.identity for one in self.all}
        for one in others:
            if one.identity not in held:
                self._last_number += 1
                self._put(replace(one, number=self._last_number))

    def add_kind(self, word: str, condition: str | None = None) -> Breakpoint:
        if word.lower() == "step":
            return self.add("step", "step", condition)
        if not is_instruction_kind(word):
            raise IsalError(f"'{clip(word)}' is no token, first letter of a token, no-op or step")
        if word.lower() in _NO_OP:
            return self.add("no-op", "no-op", condition)
        return self.add("instruction", word.capitalize(), condition)

    def get(self, number: int) -> Breakpoint:
        if number not in self._by_number:
            raise IsalError(f"there is no breakpoint {number}; `info` lists them")
        return self._by_number[number]

    def remove(self, number: int) -> None:
        del self._by_number[self.get(number).number]
        self._changed()

    def enable(self, number: int, enabled: bool = True) -> None:
        self._put(replace(self.get(number), enabled=enabled))

    def replace_all(self, breakpoints: Iterable[Breakpoint]) -> None:
        self._by_number = {one.number: one for one in breakpoints}
        self._changed()

    def take_failures(self) -> tuple[str, ...]:
        """One note for each condition that has failed since the last call."""
        notes = tuple(self._failures.values())
        if notes:
            self._failures.clear()
            self._forget("traps")
        return notes

    def hits(self, history: History) -> tuple[Breakpoint, ...]:
        m, index = history.machine, self.index
        found: list[Breakpoint] = []
        if index.on_no_op and (coming := history.peek()) and coming.no_op:
            found += index.on_no_op
        if index.by_node:
            for _, _, ways in _changed_nodes(history, index.watches_names):
                found += [one for way in ways for one in index.by_node.get(way, ())]
            found = sorted(set(found), key=lambda one: one.number)
        if index.by_place and not m.halted:
            for place in (m.ip, history.timeline.program.tokens[m.ip - 1]):
                found += index.by_place.get(place, ())
        found = [one for one in found if self._holds(one, m)]
        if true := self.true_step_conditions(m):
            found += [self.get(number) for number in sorted(true - self._true_before(history))]
        return tuple(found)

    def true_step_conditions(self, m: Machine) -> frozenset[int]:
        """The numbers of those on any step whose conditions hold."""
        on_step = self.index.on_step
        return frozenset([one.number for one in on_step if self._holds(one, m)] if on_step else ())

    def remember_previous(self, history: History, true: frozenset[int]) -> None:
        """Say what `true_step_conditions` gave for the step before this one, which spares `hits` a replay."""
        if self.index.on_step:
            self._before = _Before(history.timeline, self.index, history.machine.step, true)

    def _true_before(self, history: History) -> frozenset[int]:
        step, known = history.machine.step, self._before
        if not step:
            return frozenset()
        if known and known[:3] == (history.timeline, self.index, step):
            return known.true
        true = self.true_step_conditions(history.replay_at(step - 1, CancelToken()).machine)
        self.remember_previous(history, true)
        return true

    def _put(self, one: Breakpoint) -> Breakpoint:
        self._by_number[one.number] = one
        self._changed()
        return one

    def _changed(self) -> None:
        self._forget("all", "index", "traps")

    def _forget(self, *derived: str) -> None:
        for name in derived:
            vars(self).pop(name, None)

    def _holds(self, one: Breakpoint, m: Machine) -> bool:
        try:
            return one.condition is None or one.condition.holds(m)
        except IsalError as failure:
            if self._is_unreported(one):
                self._failures[one.number] = f"{one.title}: {failure}; such a step is no hit"
                self._forget("traps")  # one note is enough: stop trapping on failures
            return False

    def _is_unreported(self, one: Breakpoint) -> bool:
        return one.number not in self._failures and len(self._failures) < MAX_FAILURE_NOTES

    def _traps_for(self, one: Breakpoint, is_true: bool) -> Traps:
        if one.kind == "watch" and isinstance(one.where, int):
            return Traps(changes=frozenset([one.where]))
        if one.kind == "watch":
            assert self.program is not None
            return _traps_on_name(str(one.where), self.program)
        if one.kind == "no-op":
            return Traps(no_ops=True)
        if one.condition is None:
            return Traps(places=one.places)
        test, unreported = one.condition.fragment, self._is_unreported(one)
        if one.kind == "step":
            return _guards_on_every_token(f"not {test}" if is_true else test, is_true or unreported)
        return Traps(guards=tuple(Guard(place, test, unreported) for place in one.places))


def _changed_nodes(history: History, named: bool) -> Iterator[tuple[Change, str, set[int | str]]]:
    """Each node that differs from the step before, its name, and the ways to watch it."""
    last_result, m = history.last_result, history.machine
    if last_result is None:
        return
    for change in last_result.changes().values():
        if change.old == change.new:
            continue
        if not (named and m.program.node_names):
            yield change, "", {change.number}
            continue
        if change.new is None and last_result.event:
            node = last_result.event.before.p
        else:
            node = node_at(m, living_slot(m, change.number))
        yield (
            change,
            node.name,
            {node.number, node.name, own_name(m.program, node.number, node.birth)},
        )


def describe_hit(one: Breakpoint, history: History) -> str:
    if one.kind == "step" and one.condition:
        return f"{one.title}: {clip(one.condition.text, 200)} has become true"
    for change, name, ways in _changed_nodes(history, True) if one.kind == "watch" else ():
        if one.where in ways:
            title = clip(one.where if isinstance(one.where, str) else name) or f"#{change.number}"
            if change.old is None or change.new is None:
                return f"{one.title}: {title} was {'inserted' if change.old is None else 'deleted'}"
            return f"{one.title}: {title} went from {brief(change.old)} to {brief(change.new)}"
    return one.title if one.position else f"{one.title}: any {one.where}"


def _guards_on_every_token(test: str, fires_on_error: bool) -> Traps:
    return Traps(guards=tuple(Guard(token, test, fires_on_error) for token in INSTRUCTIONS))


def _insertion_reports(names: Iterable[str], program: Program) -> Traps:
    """Guards that never fire, but tell the machine's finder of each new node of these names."""
    births = (at for name in names for at in insertions_by_name(program).get(name, ()))
    return Traps(guards=tuple(Guard(at + 1, "report_insertion(m, p)") for at in sorted(births)))


def _traps_on_name(name: str, program: Program) -> Traps:
    """In front of whatever inserts, writes or deletes one."""
    births = insertions_by_name(program).get(name, frozenset())
    inputs = {index + 1 for index, called in enumerate(program.input_names) if called == name}
    is_argument = any(name in names for names in program.argument_names.values())

    def tests(x: str) -> Iterator[str]:
        if births:
            yield f"births[{x}] in {set(births)}"
        if inputs:
            yield f"numbers[{x}] in {inputs}"
        if is_argument:
            yield f"is_argument(m, {x}, {literal(name)})"

    by_pointer = {x: " or ".join(tests(x)) or "False" for x in "pst"}
    guards = tuple(
        Guard(token, by_pointer[instruction.target or "p"])
        for token, instruction in INSTRUCTIONS.items()
        if instruction.action in (Action.STORE, Action.DELETE)
    )
    return Traps(places=frozenset(births), guards=guards)
