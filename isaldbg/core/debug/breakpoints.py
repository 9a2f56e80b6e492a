"""Breakpoints and watchpoints.

Each is turned into traps, at which a fast run pauses; `Breakpoints.hits` then decides whether the
step is a hit. That does not depend on how the step was reached, so both directions agree.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.explain.node_names import quoted_title
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Change, node_at
from isaldbg.core.machine.expressions import Expression, literal, living_slot
from isaldbg.core.machine.naming import insertions_by_name, watched_names
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Guard, Traps, merged
from isaldbg.core.text.display import brief, clip
from isaldbg.core.work import CancelToken

BreakpointKind = Literal["position", "instruction", "no-op", "watch", "step"]

MAX_FAILURE_NOTES = 10  # for one move; each note compiles the traps anew
CONDITION_WIDTH = 200  # characters in a message: all but a freak condition is shown whole

_NO_OP = ("no-op", "noop")


def is_instruction_kind(word: str) -> bool:
    """Say whether a word is a token, a token's first letter or "no-op"."""
    return word.lower() in _NO_OP or bool(_tokens_of_kind(word))


def _tokens_of_kind(word: str) -> frozenset[str]:
    """Return the token that a word spells, or all that start with that letter, in any case."""
    return frozenset(
        token for token in INSTRUCTIONS if word.lower() in (token.lower(), token[0].lower())
    )


@dataclass(frozen=True)
class Breakpoint:
    """A breakpoint or a watchpoint, with its optional condition."""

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
        """What two breakpoints share if one merely repeats the other."""
        return self.kind, self.where, self.condition.text if self.condition else ""

    def describe(self, program: Program, with_label: bool = True) -> str:
        """Say where it stops and on what condition, as in "any K if depth > 2"."""
        if self.position:
            place = program.place(self.position) if with_label else self.position
            text = f"{place} {program.tokens[self.position - 1]}"
        elif self.kind != "watch":
            text = f"any {self.where}"
        elif isinstance(self.where, str):
            text = f"watch {clip(self.where)}"
        elif self.name:
            text = f"watch {clip(self.name)} (#{self.where})"
        else:
            text = f"watch #{self.where}"
        return f"{text} if {clip(self.condition.text, CONDITION_WIDTH)}" if self.condition else text

    @property
    def places(self) -> frozenset[int | str]:
        """The positions or tokens that it stops at; none for the other kinds."""
        if self.kind == "instruction":
            return _tokens_of_kind(str(self.where))
        return frozenset([self.position] if self.position else [])


class BreakpointIndex:
    """The enabled breakpoints by place and by node, so that a step need not try them all."""

    def __init__(self, breakpoints: Iterable[Breakpoint]) -> None:
        self.enabled = tuple(bp for bp in breakpoints if bp.enabled)
        self.on_no_op = [bp for bp in self.enabled if bp.kind == "no-op"]
        self.on_step = [bp for bp in self.enabled if bp.kind == "step"]
        self.by_place: dict[int | str, list[Breakpoint]] = {}
        self.by_node: dict[int | str, list[Breakpoint]] = {}
        self.most_nodes_mentioned = 0  # by any one breakpoint
        in_conditions: set[int | str] = set()
        for bp in self.enabled:
            for place in bp.places:
                self.by_place.setdefault(place, []).append(bp)
            nodes = bp.condition.nodes if bp.condition else frozenset()
            in_conditions |= nodes
            mentioned = len(nodes)
            if bp.kind == "watch":
                self.by_node.setdefault(bp.where, []).append(bp)
                mentioned += 1
            self.most_nodes_mentioned = max(self.most_nodes_mentioned, mentioned)
        self.names_in_conditions = [node for node in in_conditions if isinstance(node, str)]
        self.watches_names = any(isinstance(node, str) for node in self.by_node)

        # These tell a search when an endless loop can bring no more hits.
        numbers = (node for node in (*in_conditions, *self.by_node) if isinstance(node, int))
        self.highest_node_number = max(numbers, default=0)
        steps = (bp.condition.last_compared_step for bp in self.enabled if bp.condition)
        self.last_compared_step = max(steps, default=0)
        self.depends_on_values = any(not bp.places or bp.condition for bp in self.enabled)


class _PreviousTruth(NamedTuple):
    """Which `any step` conditions were true just before a step, and where that is valid."""

    timeline: Timeline
    breakpoints: BreakpointIndex
    step: int
    true: frozenset[int]


class Breakpoints:
    """A debugger's numbered breakpoints, with the traps for them and the test for a hit.

    The index and the traps are cached, and rebuilt on first use after a change.
    """

    def __init__(self, program: Program | None = None) -> None:
        self.program = program  # without one, any word of a condition may be a node's name
        self._by_number: dict[int, Breakpoint] = {}
        self._last_number = 0
        self._failures: dict[int, str] = {}
        self._previous: _PreviousTruth | None = None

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
        """Build the traps for a run that starts with these `any step` conditions true.

        Such a condition hits only when it becomes true, so it is first trapped on becoming false.
        """
        traps = [self._traps_for(bp, bp.number in true) for bp in self.index.enabled]
        if self.program:  # first, as the conditions look up the nodes that these report
            traps.insert(0, _insertion_reports(self.index.names_in_conditions, self.program))
        return merged(traps)

    def add(
        self, kind: BreakpointKind, where: int | str, condition: str | None = None, name: str = ""
    ) -> Breakpoint:
        """Add a breakpoint under the next number; IsalError if its condition is not valid."""
        if kind == "step" and condition is None:
            raise IsalError("any step needs a condition, as in break any step if size > 5")
        names = None if self.program is None else self.program.node_names
        test = None if condition is None else Expression(condition, names)
        self._last_number += 1
        return self._put(Breakpoint(self._last_number, kind, where, test, name=name))

    def extend(self, others: Iterable[Breakpoint]) -> None:
        """Add these under new numbers, except any that is here already."""
        present = {bp.identity for bp in self.all}
        for bp in others:
            if bp.identity not in present:
                self._last_number += 1
                self._put(replace(bp, number=self._last_number))

    def add_kind(self, word: str, condition: str | None = None) -> Breakpoint:
        """Add a breakpoint for `any WORD`: a token, a token's first letter, no-op or step."""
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
        self._by_number = {bp.number: bp for bp in breakpoints}
        self._changed()

    def take_failures(self) -> tuple[str, ...]:
        """Return a note for each condition that has failed since the last call."""
        notes = tuple(self._failures.values())
        if notes:
            self._failures.clear()
            self._clear_cached("traps")
        return notes

    def hits(self, history: History) -> tuple[Breakpoint, ...]:
        """Return the breakpoints that the current step hits."""
        m, index = history.machine, self.index
        found: list[Breakpoint] = []
        if index.on_no_op and (coming := history.peek()) and coming.no_op:
            found += index.on_no_op
        if index.by_node:
            for node in _changed_nodes(history, with_names=index.watches_names):
                found += [bp for key in node.watch_keys for bp in index.by_node.get(key, ())]
            found = sorted(set(found), key=lambda bp: bp.number)
        if index.by_place and not m.halted:
            for place in (m.ip, history.timeline.program.tokens[m.ip - 1]):
                found += index.by_place.get(place, ())
        found = [bp for bp in found if self._holds(bp, m)]
        if true := self.true_step_conditions(m):
            found += [self.get(number) for number in sorted(true - self._true_before(history))]
        return tuple(found)

    def true_step_conditions(self, m: Machine) -> frozenset[int]:
        """Return the numbers of the `any step` breakpoints whose conditions hold."""
        on_step = self.index.on_step
        return frozenset([bp.number for bp in on_step if self._holds(bp, m)] if on_step else ())

    def remember_previous(self, history: History, true: frozenset[int]) -> None:
        """Note the `true_step_conditions` of the step before, which saves `hits` a replay."""
        if self.index.on_step:
            self._previous = _PreviousTruth(
                history.timeline, self.index, history.machine.step, true
            )

    def _true_before(self, history: History) -> frozenset[int]:
        """Return the `true_step_conditions` of the step before, by replay if need be."""
        step, known = history.machine.step, self._previous
        if not step:
            return frozenset()
        here = (history.timeline, self.index, step)
        if known and (known.timeline, known.breakpoints, known.step) == here:
            return known.true
        true = self.true_step_conditions(history.replay_at(step - 1, CancelToken()).machine)
        self.remember_previous(history, true)
        return true

    def _put(self, bp: Breakpoint) -> Breakpoint:
        self._by_number[bp.number] = bp
        self._changed()
        return bp

    def _changed(self) -> None:
        self._clear_cached("all", "index", "traps")

    def _clear_cached(self, *derived: str) -> None:
        for name in derived:
            vars(self).pop(name, None)

    def _holds(self, bp: Breakpoint, m: Machine) -> bool:
        """Test a breakpoint's condition. One that fails counts as false, and leaves a note."""
        try:
            return bp.condition is None or bp.condition.holds(m)
        except IsalError as failure:
            if self._may_report_failure(bp):
                self._failures[bp.number] = f"{bp.title}: {failure}; such a step is no hit"
                self._clear_cached("traps")  # one note is enough: stop trapping on failures
            return False

    def _may_report_failure(self, bp: Breakpoint) -> bool:
        return bp.number not in self._failures and len(self._failures) < MAX_FAILURE_NOTES

    def _traps_for(self, bp: Breakpoint, is_true: bool) -> Traps:
        """Build the traps that pause a fast run wherever this breakpoint could hit."""
        if bp.kind == "watch" and isinstance(bp.where, int):
            return Traps(changes=frozenset([bp.where]))
        if bp.kind == "watch":
            assert self.program is not None
            return _traps_on_name(str(bp.where), self.program)
        if bp.kind == "no-op":
            return Traps(no_ops=True)
        if bp.condition is None:
            return Traps(places=bp.places)
        test, stops_on_failure = bp.condition.fragment, self._may_report_failure(bp)
        if bp.kind == "step":
            return _guards_on_every_token(
                f"not {test}" if is_true else test, is_true or stops_on_failure
            )
        return Traps(guards=tuple(Guard(place, test, stops_on_failure) for place in bp.places))


class _ChangedNode(NamedTuple):
    """A node that a step changed, as watchpoints see it."""

    change: Change
    name: str
    watch_keys: set[int | str]  # the number and the names by which it may be watched


def _changed_nodes(history: History, with_names: bool) -> Iterator[_ChangedNode]:
    """Yield each node that differs from the step before."""
    result, m = history.last_result, history.machine
    if result is None:
        return
    for change in result.changes().values():
        if change.old == change.new:
            continue
        if not (with_names and m.program.node_names):
            yield _ChangedNode(change, "", {change.number})
            continue
        if change.new is None and result.event:  # deleted, so it was under p
            node = result.event.before.p
        else:
            node = node_at(m, living_slot(m, change.number))
        names = watched_names(m, node.number, node.birth)
        yield _ChangedNode(change, quoted_title(node, m.program), {node.number, *names})


def describe_hit(bp: Breakpoint, history: History) -> str:
    """Say why a breakpoint stopped the run at the current step."""
    if bp.kind == "step" and bp.condition:
        return f"{bp.title}: {clip(bp.condition.text, CONDITION_WIDTH)} has become true"
    if bp.kind == "watch":
        for node in _changed_nodes(history, with_names=True):
            if bp.where in node.watch_keys:
                return f"{bp.title}: {_describe_change(node.change, node.name)}"
    return bp.title if bp.position else f"{bp.title}: any {bp.where}"


def _describe_change(change: Change, name: str) -> str:
    title = clip(name) or f"#{change.number}"
    if change.old is None:
        return f"{title} was inserted"
    if change.new is None:
        return f"{title} was deleted"
    return f"{title} went from {brief(change.old)} to {brief(change.new)}"


def _guards_on_every_token(test: str, fires_on_error: bool) -> Traps:
    return Traps(guards=tuple(Guard(token, test, fires_on_error) for token in INSTRUCTIONS))


def _insertion_reports(names: Iterable[str], program: Program) -> Traps:
    """Build guards that never fire, but report each new node of these names to `naming`."""
    insertions = (at for name in names for at in insertions_by_name(program).get(name, ()))
    return Traps(guards=tuple(Guard(at + 1, "report_insertion(m, p)") for at in sorted(insertions)))


def _traps_on_name(name: str, program: Program) -> Traps:
    """Build traps in front of whatever inserts, writes or deletes a node of this name."""
    insertions = insertions_by_name(program).get(name, frozenset())
    inputs = {index + 1 for index, called in enumerate(program.input_names) if called == name}
    is_argument = any(name in names for names in program.argument_names.values())

    def tests(x: str) -> Iterator[str]:
        if insertions:
            yield f"births[{x}] in {set(insertions)}"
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
    return Traps(places=frozenset(insertions), guards=guards)
