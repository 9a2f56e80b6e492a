"""Calls as people see them: their names, the phase of the protocol, and the call tree.

The tree is never stored. One level of it is found by replaying with traps on that level's
`K` and `R`, so memory is spent only on the rows that are open.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from isaldbg.core.history.history import History
from isaldbg.core.history.replay import Observer
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, tokens_that
from isaldbg.core.language.program import Program, Signature
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.runtime import MAX_SHOWN_ARGUMENTS
from isaldbg.core.machine.state import Abridged, Argument, Frame, Machine
from isaldbg.core.machine.traps import Guard, Traps
from isaldbg.core.text.display import brief
from isaldbg.core.work import finish

PAGE_CALLS = 200
PAGE_STEPS = 10_000_000  # about a second: how far a page looks beyond the steps reached
MAX_CLEAN_UP = 64
ARGUMENT_WIDTH = 16

Phase = Literal["call", "body", "clean-up", "return"]

_TIDYING = tokens_that(Action.MOVE, Action.DELETE, Action.WAIT) | {
    token for token, i in INSTRUCTIONS.items() if i.action is Action.STORE and i.source
}


class Call(NamedTuple):
    title: str  # "fact(3)"
    depth: int
    call_step: int  # IP is on the K
    return_step: int | None = None  # just after the R; None if that was not seen
    results: str = ""
    has_calls: bool = True

    def __str__(self) -> str:
        return f"{self.title} → {self.results if self.return_step else '…'}"

    @property
    def steps(self) -> str:
        if self.return_step is None:
            return f"from step {self.call_step + 1:,}, not returned"
        return f"steps {self.call_step + 1:,}–{self.return_step:,}"


class Page(NamedTuple):
    calls: tuple[Call, ...]
    more_from: int | None  # the step at which the next page starts


def call_title(frame: Frame, program: Program) -> str:
    takes = program.functions.get(frame.entry, Signature()).arguments
    listed = _listed(frame.arguments, takes, program.argument_names.get(frame.entry, ()))
    return f"{program.function_name(frame.entry)}({listed})"


def _listed(values: Sequence[Argument], count: int, names: Sequence[str] = ()) -> str:
    shown = [v.text if isinstance(v, Abridged) else brief(v, ARGUMENT_WIDTH) for v in values]
    for index, name in enumerate(names[: len(shown)]):
        shown[index] = f"{name}={shown[index]}" if name else shown[index]
    return ", ".join(shown + ["…"] * (count > MAX_SHOWN_ARGUMENTS))


def phase_of(
    m: Machine, program: Program, last: Event | None, coming: Event | None
) -> Phase | None:
    """The part of the protocol that a step belongs to; None outside any call."""
    for event in (coming, last):
        if event and not event.no_op and event.instruction.action in (Action.CALL, Action.RETURN):
            return "call" if event.instruction.action is Action.CALL else "return"
    if not m.stack:
        return None
    return "clean-up" if _is_clean_up(program.tokens, m.ip - 1) else "body"


def _is_clean_up(tokens: Sequence[str], index: int) -> bool:
    """In a run of moves, copies and at least one D that leads straight to an R."""
    start = stop = index
    while stop < min(len(tokens), index + MAX_CLEAN_UP) and tokens[stop] in _TIDYING:
        stop += 1
    while start > max(0, index - MAX_CLEAN_UP) and tokens[start - 1] in _TIDYING:
        start -= 1
    return stop < len(tokens) and tokens[stop] == "R" and "D" in tokens[start:stop]


def calls_from(history: History, depth: int, first_step: int) -> Page:
    """List the calls made at a depth, from a step until the frame at that depth returns."""
    replay, level = history.replay_at(first_step), _CallsAtDepth(depth)
    m, horizon = replay.machine, max(history.frontier, first_step + PAGE_STEPS)
    if len(m.stack) >= depth:
        finish(replay.scan(horizon, level), history.token)
    has_more = not replay.end and len(m.stack) == depth
    return Page(tuple(level.calls), m.step if has_more else None)


class _CallsAtDepth(Observer):
    """Collects one page of the calls that a frame makes."""

    def __init__(self, depth: int) -> None:
        self.calls: list[Call] = []
        self._depth = depth
        self._frame: Frame | None = None  # of the last call, until it returns
        self._traps = {nested: _level_traps(depth, nested) for nested in (False, True)}
        self.traps = self._traps[False]

    def on_event(self, event: Event, m: Machine) -> None:
        calls, depth = self.calls, len(m.stack)
        if not self._frame and depth > self._depth:
            self._frame = frame = m.frame(depth)
            calls.append(
                Call(call_title(frame, m.program), depth, frame.call_step, has_calls=False)
            )
        elif depth > self._depth + 1:
            calls[-1] = calls[-1]._replace(has_calls=True)
        elif self._frame and depth == self._depth:
            results = results_of(m, self._frame, m.program)
            calls[-1], self._frame = calls[-1]._replace(return_step=m.step, results=results), None
        self.traps = self._traps[bool(calls) and calls[-1].has_calls]
        self.is_done = depth < self._depth or (not self._frame and len(calls) == PAGE_CALLS)


def _level_traps(depth: int, knows_of_nested: bool) -> Traps:
    """One nested call is enough to know that a row can be opened."""
    calling = f"len(stack) <= {depth if knows_of_nested else depth + 1}"
    guards = [Guard(token, calling) for token in sorted(tokens_that(Action.CALL))]
    return Traps(guards=(*guards, Guard("R", f"len(stack) <= {depth + 1}")))


def results_of(m: Machine, frame: Frame, program: Program) -> str:
    """What a call left; `m` is the machine just after its return."""
    leaves = program.functions.get(frame.entry, Signature()).results
    shown = _listed(m.output(min(leaves, MAX_SHOWN_ARGUMENTS)), leaves)
    return shown if leaves == 1 else f"({shown})"
