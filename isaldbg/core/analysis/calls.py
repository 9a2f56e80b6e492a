"""Describes calls: their names and results, the phase of the protocol, and the call tree.

The tree is never stored. One level of it is found by replaying with traps on that level's
`K` and `R`, so memory is spent only on the rows that are open.
"""

from collections.abc import Sequence
from typing import Literal, NamedTuple
from weakref import WeakKeyDictionary

from isaldbg.core.analysis.call_horizon import (
    HORIZON_STEPS,
    CallHorizon,
    find_horizon,
    last_checkpoint_in_call,
)
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import Observer, Replay
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, tokens_that
from isaldbg.core.language.program import MAX_SHOWN_ARGUMENTS, Program, Signature
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.state import Abridged, Argument, Frame, Machine
from isaldbg.core.machine.traps import Guard, Traps
from isaldbg.core.text.display import brief
from isaldbg.core.work import Slices, finish

PAGE_CALLS = 200  # a few screens of rows
SHORT_LEVEL_STEPS = 10_000  # most levels end sooner, and then nothing needs to run ahead
MAX_CLEAN_UP = 64  # tokens searched each way, so that a very long function stays quick
ARGUMENT_WIDTH = 16  # characters; a few such arguments fit in the stack's pane

Phase = Literal["call", "body", "clean-up", "return"]

_CLEAN_UP_TOKENS = tokens_that(Action.MOVE, Action.DELETE, Action.WAIT) | {
    token for token, i in INSTRUCTIONS.items() if i.action is Action.STORE and i.source
}
_horizons: WeakKeyDictionary[History, CallHorizon] = WeakKeyDictionary()


class Call(NamedTuple):
    """A row of the call tree."""

    title: str  # "fact(3)"
    depth: int
    call_step: int  # IP is on the K
    return_step: int | None = None  # just after the R; None if that was not seen
    results: str = ""
    has_calls: bool = False
    no_return: str = "not returned"  # what is known instead of a `return_step`

    def __str__(self) -> str:
        return f"{self.title} → {self.results if self.return_step else '…'}"

    @property
    def steps(self) -> str:
        if self.return_step is None:
            return f"from step {self.call_step + 1:,}, {self.no_return}"
        return f"steps {self.call_step + 1:,}–{self.return_step:,}"


class CallPage(NamedTuple):
    """Some of the calls that one frame makes, in order."""

    calls: tuple[Call, ...]
    more_from: int | None  # the step at which the next page starts


def call_title(frame: Frame, program: Program) -> str:
    """Write a call with its arguments: "fact(n=3)"."""
    takes = program.functions.get(frame.entry, Signature()).arguments
    listed = _value_list(frame.arguments, takes, program.argument_names.get(frame.entry, ()))
    return f"{program.function_name(frame.entry)}({listed})"


def results_of(m: Machine, frame: Frame, program: Program) -> str:
    """Write what a call left, from the machine just after its return."""
    leaves = program.functions.get(frame.entry, Signature()).results
    shown = _value_list(m.output(min(leaves, MAX_SHOWN_ARGUMENTS)), leaves)
    return shown if leaves == 1 else f"({shown})"


def _value_list(values: Sequence[Argument], total: int, names: Sequence[str] = ()) -> str:
    """Write the first few of `total` values, each with its name if it has one."""
    shown = [v.text if isinstance(v, Abridged) else brief(v, ARGUMENT_WIDTH) for v in values]
    for index, name in enumerate(names[: len(shown)]):
        if name:
            shown[index] = f"{name}={shown[index]}"
    if total > MAX_SHOWN_ARGUMENTS:
        shown.append("…")
    return ", ".join(shown)


def phase_of(
    m: Machine, program: Program, last: Event | None, coming: Event | None
) -> Phase | None:
    """Name the part of the protocol that a step belongs to; None outside any call."""
    for event in (coming, last):
        if event and not event.no_op and event.instruction.action in (Action.CALL, Action.RETURN):
            return "call" if event.instruction.action is Action.CALL else "return"
    if not m.stack:
        return None
    return "clean-up" if _is_clean_up(program.tokens, m.ip - 1) else "body"


def _is_clean_up(tokens: Sequence[str], index: int) -> bool:
    """Whether a token is in a run of moves, copies and at least one D that ends at an R."""
    start = stop = index
    while stop < min(len(tokens), index + MAX_CLEAN_UP) and tokens[stop] in _CLEAN_UP_TOKENS:
        stop += 1
    while start > max(0, index - MAX_CLEAN_UP) and tokens[start - 1] in _CLEAN_UP_TOKENS:
        start -= 1
    return stop < len(tokens) and tokens[stop] == "R" and "D" in tokens[start:stop]


def calls_from(history: History, depth: int, first_step: int) -> CallPage:
    """List the calls made at a depth, from a step until the frame at that depth returns."""
    return finish(_LevelScan(history, depth, first_step).page(), history.token)


class _CallsAtDepth(Observer):
    """Collects one page of the calls that a frame makes."""

    def __init__(self, depth: int) -> None:
        self.calls: list[Call] = []
        self.callee: Frame | None = None  # of the last call, until it returns
        self._depth = depth
        self._own_traps = _call_traps(depth, calls_up_to=depth)
        self._nested_traps = _call_traps(depth, calls_up_to=depth + 1)
        self.traps = self._nested_traps

    def on_event(self, event: Event, m: Machine) -> None:
        depth = len(m.stack)
        if not self.callee and depth > self._depth:
            self.callee = m.frame(depth)
            self.calls.append(
                Call(call_title(self.callee, m.program), depth, self.callee.call_step)
            )
            self.traps = self._nested_traps
        elif depth > self._depth + 1:
            self.note_nested_call()
        elif self.callee and depth == self._depth:
            results = results_of(m, self.callee, m.program)
            self.calls[-1] = self.calls[-1]._replace(return_step=m.step, results=results)
            self.callee = None
        is_full = not self.callee and len(self.calls) == PAGE_CALLS
        self.is_done = depth < self._depth or is_full

    def note_nested_call(self) -> None:
        """Mark the last call as one that can be opened. Its further calls need no trap."""
        self.calls[-1] = self.calls[-1]._replace(has_calls=True)
        self.traps = self._own_traps


def _call_traps(depth: int, calls_up_to: int) -> Traps:
    """Trap the returns to a depth and from it, and the calls made up to another depth."""
    calls = [Guard(k, f"len(stack) <= {calls_up_to}") for k in sorted(tokens_that(Action.CALL))]
    return Traps(guards=(*calls, Guard("R", f"len(stack) <= {depth + 1}")))


class _LevelScan:
    """Finds one page of one level, skipping the steps that the horizon shows to add nothing."""

    def __init__(self, history: History, depth: int, first_step: int) -> None:
        self._history = history
        self._depth = depth
        self._first_step = first_step
        self._level = _CallsAtDepth(depth)
        known = _horizons.get(history)
        self._known = known if known and known.timeline is history.timeline else None
        self._replay = Replay(history.timeline, self._checkpoint_before(first_step))

    @property
    def _is_over(self) -> bool:
        return self._level.is_done or self._replay.end is not None

    def page(self) -> Slices[CallPage]:
        yield from self._replay.advance(self._first_step)
        if len(self._replay.machine.stack) < self._depth:
            return CallPage((), None)
        horizon = self._known
        if not (horizon and self._reaches_far_enough(horizon)):
            yield from self._replay.scan(self._first_step + SHORT_LEVEL_STEPS, self._level)
            if self._is_over:
                return self._page_so_far()
            horizon = _horizons[self._history] = yield from self._run_ahead()
        goal = horizon.step
        if horizon.is_endless:
            goal = max(goal, self._first_step + HORIZON_STEPS)
        while not self._is_over:
            if self._is_settled(horizon):
                return self._page_to(horizon)
            if self._replay.machine.step >= goal:
                break
            self._skip_into_callee(horizon)
            yield next(self._replay.scan(goal, self._level), goal)  # one slice
        return self._page_so_far()

    def _reaches_far_enough(self, horizon: CallHorizon) -> bool:
        is_ahead = horizon.step > self._first_step and horizon.step >= self._history.frontier
        return horizon.is_final or is_ahead

    def _run_ahead(self) -> Slices[CallHorizon]:
        """Find a new horizon, starting from the furthest step that is cheap to reach."""
        history, ahead = self._history, self._replay
        start = max(history.timeline.edits.last_step, history.frontier)
        if start > ahead.machine.step:
            ahead = Replay(history.timeline, self._checkpoint_before(start))
            yield from ahead.advance(start)
        goal = max(start, self._first_step + HORIZON_STEPS)
        return (yield from find_horizon(history, ahead.machine, goal))

    def _checkpoint_before(self, step: int) -> Machine:
        """Copy the last checkpoint at or before a step, the history's or the horizon's."""
        checkpoints = self._history.checkpoints
        for m in reversed(self._known.checkpoints if self._known else ()):
            if checkpoints.step_before(step) < m.step <= step:
                return m.copy()
        return checkpoints.restore(step)

    def _is_settled(self, horizon: CallHorizon) -> bool:
        """Whether the steps from here to the horizon would change nothing on the page."""
        level = self._level
        calls_are_over = self._replay.machine.step >= horizon.no_calls_from
        if not level.callee:
            return calls_are_over
        if not horizon.is_open(self._depth + 1, level.callee.call_step):
            return False
        if len(horizon.open_calls) > self._depth + 1:
            level.note_nested_call()
        return level.calls[-1].has_calls or calls_are_over

    def _skip_into_callee(self, horizon: CallHorizon) -> None:
        """Go to the last checkpoint in the present call, if only its return is still unknown."""
        level, step = self._level, self._replay.machine.step
        if not level.callee or not (level.calls[-1].has_calls or step >= horizon.no_calls_from):
            return
        for checkpoints in (horizon.checkpoints, self._history.checkpoints.after(step)):
            later = [m for m in checkpoints if m.step > step]
            if m := last_checkpoint_in_call(later, self._depth + 1, level.callee.call_step):
                self._replay = Replay(self._history.timeline, m)
                return

    def _page_so_far(self) -> CallPage:
        """Make the page of the steps that were scanned."""
        m = self._replay.machine
        if self._replay.end or len(m.stack) < self._depth:
            return CallPage(tuple(self._level.calls), None)
        if self._level.callee:
            return self._page_with_open_call(f"not returned by step {m.step:,}")
        return CallPage(tuple(self._level.calls), m.step)

    def _page_to(self, horizon: CallHorizon) -> CallPage:
        """Make the page of the steps up to the horizon, once it is settled."""
        m, depth = self._replay.machine, self._depth
        if self._level.callee and horizon.is_endless:
            return self._page_with_open_call("never returns")
        if self._level.callee and not horizon.has_ended:
            return self._page_with_open_call(f"not returned by step {horizon.step:,}")
        frame_lasts = depth == 0 or horizon.is_open(depth, m.frame(depth).call_step)
        may_call_later = frame_lasts and not horizon.is_final
        return CallPage(tuple(self._level.calls), horizon.step if may_call_later else None)

    def _page_with_open_call(self, no_return: str) -> CallPage:
        *returned, last = self._level.calls
        return CallPage((*returned, last._replace(no_return=no_return)), None)
