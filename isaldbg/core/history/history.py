"""Every step of a run, in bounded memory.

The machine is deterministic, so a step is rebuilt, not stored:

- *checkpoints* are whole copies, a few milliseconds of replay apart at first. Their number is
  capped, so in a long run the gaps widen, except just behind the current step;
- the *undo log* holds undo records for the steps just before the current one.

Going back along the undo log costs microseconds. Any other move costs one copy and the replay of at
most one gap, whose last steps are recorded to refill the undo log.
"""

from dataclasses import dataclass, replace
from time import perf_counter

from isaldbg.core.history.checkpoints import Checkpoints
from isaldbg.core.history.replay import Replay, RunEnd, StepResult, Timeline
from isaldbg.core.history.undo_log import UndoLog, UndoRecord
from isaldbg.core.history.what_if import EditLog
from isaldbg.core.machine.endless.detector import Endless, EndlessDetector
from isaldbg.core.machine.events import Event, observe
from isaldbg.core.machine.fast.engine import HOT
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import NO_TRAPS, Traps
from isaldbg.core.work import CancelToken, finish

UNDO_LOG_MEMORY_SHARE = 1 / 32  # small, since a step that the log drops can still be replayed


@dataclass(frozen=True)
class Tuning:
    """Trades the history's speed against its memory. Tests shrink these to cross every boundary."""

    spacing: float = 0.004  # seconds of replay between checkpoints: too short to notice
    checkpoints: int = 512  # the widest gap in 100 million steps replays in under 100 ms
    undo_steps: int = 256  # refills in under ten milliseconds
    hot: int = HOT  # when the engine compiles a piece of code


class History:
    """One run's machine, which can be moved to any step, forwards or back.

    `seek` is the usual move. `step` goes slowly and records what happened; `run` and `skip_to` go
    fast and record nothing.
    """

    def __init__(self, timeline: Timeline, tuning: Tuning, token: CancelToken) -> None:
        self.timeline = timeline
        self.tuning = tuning
        self.token = token  # checked between slices
        self.frontier = 0  # the furthest step reached
        self.end: RunEnd | None = None  # once it has been reached
        self._detector = self._new_detector()
        self._replay = timeline.start()
        undo_bytes = int(timeline.limits.memory * UNDO_LOG_MEMORY_SHARE)
        self._undo_log = UndoLog(tuning.undo_steps, undo_bytes)
        self.checkpoints = Checkpoints(self.machine, tuning.spacing, tuning.checkpoints)
        self._after_move(0.0)

    @property
    def machine(self) -> Machine:
        return self._replay.machine

    @property
    def last_result(self) -> StepResult | None:
        """What the step that led here did; None straight after `run` or `skip_to`."""
        return self._undo_log.last_result if self.machine.step else StepResult(None)

    @property
    def last_event(self) -> Event | None:
        return self.last_result.event if self.last_result else None

    @property
    def endless(self) -> Endless | None:
        """The proof that the run never halts, if a move has found one."""
        return self._detector.proof

    @property
    def at_end(self) -> bool:
        return self.end is not None and self.end.step == self.machine.step

    def latest_results(self, count: int) -> list[StepResult]:
        """Return what up to `count` of the latest steps did, as far as the undo log knows."""
        return self._undo_log.latest(count)

    def step(self) -> bool:
        """Take one step and record it in the undo log. Return False if the run is over."""
        m = self.machine
        if self.at_end:
            return False
        started, record = perf_counter(), UndoRecord.before_step(m)
        try:
            result = self._replay.step()
        except LimitReached as limit:
            self.end = RunEnd(m.step, str(limit))
            return False
        if self.timeline.edits.at(m.step):
            self._undo_log.clear()  # the record does not cover what the edits touched
        self._undo_log.push(record, result, m)
        self._after_move(perf_counter() - started)
        return True

    def run(self, goal: int, traps: Traps = NO_TRAPS) -> bool:
        """Run one fast slice towards step `goal`, or up to a trap. Return whether it moved."""
        m = self.machine
        started, first = perf_counter(), m.step
        try:
            self._replay.run_slice(goal, traps)
        except LimitReached as limit:
            self.end = RunEnd(m.step, str(limit))
        if m.step == first:
            return False
        self._undo_log.clear()
        self._after_move(perf_counter() - started)
        return True

    def peek(self) -> Event | None:
        """Return what the next instruction will do, without moving; None at the end."""
        m = self.machine
        if self.at_end:
            return None
        record = UndoRecord.before_step(m)
        try:
            event = observe(m)
        except LimitReached as limit:
            self.end = RunEnd(m.step, str(limit))
            return None
        record.restore(m)
        return event

    def skip_to(self, step: int) -> None:
        """Go to a step, or to the end if that is sooner, without refilling the undo log."""
        nearest = self.checkpoints.step_before(step)
        if not nearest <= self.machine.step <= step:
            self.restore(step)
        while self.machine.step < step and self.step():
            self.token.check()  # just after a recorded step, so that a cancel knows its result
            self.run(step)

    def seek(self, step: int) -> None:
        """Go to a step, or to the end if that is sooner, so that `last_result` is known there."""
        step = min(step, self.end.step) if self.end else step
        if 0 <= self.machine.step - step <= self._undo_log.undoable_steps:
            while self.machine.step > step:
                self._undo_log.undo(self.machine)
            return
        # Run fast to a little before the step, and record the rest, to refill the undo log.
        before = max(0, step - 1)
        record_from = max(self.checkpoints.step_before(before), before - self.tuning.undo_steps)
        if not record_from <= self.machine.step <= before:
            self.skip_to(record_from)
        while self.machine.step < step and self.step():
            self.token.check()
        if self.last_result is None:  # the run ended before the recorded steps began
            self.seek(self.machine.step)

    def restore(self, step: int) -> None:
        """Go to the last checkpoint at or before a step, whatever state the machine is in."""
        self._undo_log.clear()
        self._replay = Replay(self.timeline, self.checkpoints.restore(step))

    def replay_at(self, step: int, token: CancelToken | None = None) -> Replay:
        """Return a separate replay at a step that the run reaches. The history does not move."""
        replay = Replay(self.timeline, self.checkpoints.restore(step))
        finish(replay.advance(step), token or self.token)
        return replay

    def rewrite(self, edits: EditLog, step: int) -> None:
        """Change to a timeline whose edits differ from `step` on, and go to that step."""
        timeline = replace(self.timeline, edits=edits)
        replay = Replay(timeline, self.replay_at(step - 1).machine) if step else timeline.start()
        record = UndoRecord.before_step(replay.machine)
        result = replay.step() if step else StepResult(None)
        # A bad edit has raised by now, and nothing has changed.
        self.timeline, self._replay = timeline, replay
        self.frontier, self.end, self._detector = step, None, self._new_detector()
        self._undo_log.clear()
        self._undo_log.push(record, result, self.machine)
        self.checkpoints.replace_from(self.machine)
        self._after_move(0.0)

    def rewrite_future(self, edits: EditLog, step: int) -> None:
        """Change to a timeline whose edits differ from a later `step` on, without moving.

        The edits are not checked, so they must be known to be valid.
        """
        self.timeline = replace(self.timeline, edits=edits)
        self._replay = Replay(self.timeline, self.machine)
        self.frontier, self.end = min(self.frontier, step), None
        self._detector = self._new_detector()
        self.checkpoints.drop_from(step)

    def look_for_proof(self, is_out_of_budget: bool = False) -> None:
        """Try to prove that the run never halts, if a try is due at this step."""
        m, detector, last_edit = self.machine, self._detector, self.timeline.edits.last_step
        if self.end or m.step < last_edit:
            return
        if is_out_of_budget:
            finish(detector.look_beyond(m), self.token)
        elif detector.is_due(m):
            finish(detector.look(m, self.checkpoints.after(last_edit)), self.token)

    def _new_detector(self) -> EndlessDetector:
        first = self.timeline.edits.last_step
        return EndlessDetector(self.timeline.engine, lambda: self.replay_at(first).machine, first)

    def _after_move(self, seconds: float) -> None:
        """Note how far the run has got, and save a checkpoint if one is due."""
        m = self.machine
        self.frontier = max(self.frontier, m.step)
        if m.halted:
            self.end = RunEnd(m.step)
        self.checkpoints.save_if_due(m, seconds)
