"""Every step of a run, in bounded memory.

The machine is deterministic, so a step is rebuilt, not stored:

- *checkpoints* are whole copies, a few milliseconds of replay apart at first. Their number is
  capped, so in a long run the gaps widen, except just behind the cursor;
- the *undo log* holds undo records for the steps just before the cursor.

Going back along the undo log costs microseconds. Any other move costs one copy and the replay of at
most one gap, whose last steps are recorded to refill the undo log.
"""

from dataclasses import dataclass, replace
from time import perf_counter

from isaldbg.core.history.checkpoints import Checkpoints
from isaldbg.core.history.replay import End, Replay, StepResult, Timeline
from isaldbg.core.history.undo_log import UndoLog, UndoRecord
from isaldbg.core.history.what_if import Edits
from isaldbg.core.machine.endless.detector import Endless, EndlessDetector
from isaldbg.core.machine.events import Event, observe
from isaldbg.core.machine.fast.engine import HOT
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import NO_TRAPS, Traps
from isaldbg.core.work import CancelToken, finish


@dataclass(frozen=True)
class Tuning:
    """Affects speed and memory only. Tests shrink these to cross every boundary."""

    spacing: float = 0.004  # seconds of replay between checkpoints: too short to notice
    checkpoints: int = 512  # the widest gap in 100 million steps replays in under 100 ms
    undo_steps: int = 256  # refills in about two milliseconds
    hot: int = HOT


class History:
    def __init__(self, timeline: Timeline, tuning: Tuning, token: CancelToken) -> None:
        self.timeline = timeline
        self.tuning = tuning
        self.token = token  # checked between slices
        self.frontier = 0  # the furthest step reached
        self.end: End | None = None
        self._detector = self._new_detector()
        self._replay = timeline.start()
        self._undo_log = UndoLog(tuning.undo_steps, timeline.limits.memory // 32)
        self.checkpoints = Checkpoints(self.machine, tuning.spacing, tuning.checkpoints)
        self._moved(0.0)

    @property
    def machine(self) -> Machine:
        return self._replay.machine

    @property
    def last_result(self) -> StepResult | None:
        """How the current step came about; None straight after `run` or `jump`."""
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
        return self._undo_log.latest(count)

    def step(self) -> bool:
        """Take one recorded step, unless the run is over."""
        m = self.machine
        if self.at_end:
            return False
        started, undo = perf_counter(), UndoRecord.before_step(m)
        try:
            last_result = self._replay.step()
        except LimitReached as limit:
            self.end = End(m.step, str(limit))
            return False
        if self.timeline.edits.at(m.step):
            self._undo_log.clear()  # the record does not cover what the edits touched
        self._undo_log.push(undo, last_result, m)
        self._moved(perf_counter() - started)
        return True

    def run(self, goal: int, traps: Traps = NO_TRAPS) -> bool:
        """Run one fast slice, and say if it got anywhere."""
        m = self.machine
        started, first = perf_counter(), m.step
        try:
            self._replay.run_slice(goal, traps)
        except LimitReached as limit:
            self.end = End(m.step, str(limit))
        if m.step == first:
            return False
        self._undo_log.clear()
        self._moved(perf_counter() - started)
        return True

    def peek(self) -> Event | None:
        """What the next instruction will do; None at the end."""
        m = self.machine
        if self.at_end:
            return None
        undo = UndoRecord.before_step(m)
        try:
            event = observe(m)
        except LimitReached as limit:
            self.end = End(m.step, str(limit))
            return None
        undo.restore(m)
        return event

    def jump(self, step: int) -> None:
        """Go to a step, or to the end if that is sooner, without learning how it came about."""
        nearest = self.checkpoints.step_before(step)
        if not nearest <= self.machine.step <= step:
            self.restore(step)
        while self.machine.step < step and self.step():
            self.token.check()  # just after a recorded step, so that a cancel knows its result
            self.run(step)

    def seek(self, step: int) -> None:
        """Go to a step, or to the end if that is sooner."""
        step = min(step, self.end.step) if self.end else step
        if 0 <= self.machine.step - step <= self._undo_log.reach:
            while self.machine.step > step:
                self._undo_log.undo(self.machine)
            return
        before = max(0, step - 1)
        run_up = max(self.checkpoints.step_before(before), before - self.tuning.undo_steps)
        if not run_up <= self.machine.step <= before:
            self.jump(run_up)
        while self.machine.step < step and self.step():
            self.token.check()
        if self.last_result is None:  # the run ended during the jump
            self.seek(self.machine.step)

    def restore(self, step: int) -> None:
        """Go to the last checkpoint at or before a step, whatever state the machine is in."""
        self._undo_log.clear()
        self._replay = Replay(self.timeline, self.checkpoints.restore(step))

    def replay_at(self, step: int, token: CancelToken | None = None) -> Replay:
        """A machine of the caller's own, at a step that the run reaches."""
        replay = Replay(self.timeline, self.checkpoints.restore(step))
        finish(replay.advance(step), token or self.token)
        return replay

    def rewrite(self, edits: Edits, step: int) -> None:
        """Change to a timeline whose edits differ from `step` on, and go to that step."""
        timeline = replace(self.timeline, edits=edits)
        replay = Replay(timeline, self.replay_at(step - 1).machine) if step else timeline.start()
        undo = UndoRecord.before_step(replay.machine)
        last_result = replay.step() if step else StepResult(None)
        # A bad edit has raised by now, and nothing has changed.
        self.timeline, self._replay = timeline, replay
        self.frontier, self.end, self._detector = step, None, self._new_detector()
        self._undo_log.clear()
        self._undo_log.push(undo, last_result, self.machine)
        self.checkpoints.replace_from(self.machine)
        self._moved(0.0)

    def rewrite_future(self, edits: Edits, step: int) -> None:
        """The same for a later step, and for edits that are known to be good; it stays here."""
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

    def _moved(self, seconds: float) -> None:
        m = self.machine
        self.frontier = max(self.frontier, m.step)
        if m.halted:
            self.end = End(m.step)
        self.checkpoints.offer(m, seconds)
