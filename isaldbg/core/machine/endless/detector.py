"""Decides when to try each proof that a run never halts, and puts a proof into words.

There are two proofs: a state that recurs (`repeated_state`), and a loop whose every round takes
the same path though its values change (`fixed_path`). They are tried by the step, not by the
clock, so every command proves the same runs endless, with the same words.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from isaldbg.core.machine.endless.fixed_path import fixed_round
from isaldbg.core.machine.endless.repeated_state import (
    QUICK_LOOK_STEPS,
    first_recurring_step,
    long_look,
    quick_look,
)
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.work import Slices

# A look for a repeated state is due each time that the run has doubled in length. It goes this
# fraction of that length ahead, which keeps its cost to a few percent of the run's.
LOOK_SHARE = 32
QUICK_LOOK_SLOWDOWN = 4  # how much slower its uncompiled steps are than the run's
LEAST_LOOK_STEPS = 200  # the usual loop of homework is shorter than this
FIRST_LOOK_STEP = 32  # early, since steps on large values can take milliseconds each
LAST_LOOK_STEPS = 10_000  # about two milliseconds, spent only to explain a stop

# The fixed path is tried at these steps: one when most programs are past their set-up, and one
# for those that are not. Each replays up to its step, so it waits until the run is far longer.
FIXED_PATH_STEPS = (5_000, 50_000)
FIXED_PATH_WAIT = 10


class Endless(NamedTuple):
    """A proof that a run never halts: from step `start`, it goes round in `period` steps."""

    start: int
    period: int
    repeats_state: bool  # or else only the path repeats
    grows_ring: bool = False

    @property
    def step(self) -> int:
        """The step at which a run may stop, since it has shown that it never halts."""
        return self.start + self.period if self.repeats_state else self.start

    def describe(self, step: int = 0) -> str:
        """Put the proof into words, for someone who is at a step."""
        if not self.repeats_state:
            return (
                f"by step {self.start:,} it is in a loop that it cannot leave: "
                "this never halts, whatever the budget"
            )
        step = max(step, self.step)
        original = self.start + (step - self.start) % self.period
        return f"step {step:,} repeats step {original:,}: this never halts"

    def is_worth_stopping(self, limits: Limits) -> bool:
        """Whether a run to the end should stop at the proof.

        One whose data change may yet end at a limit. It goes on to there if that is soon, as for
        a growing ring, or if the user chose the limits.
        """
        return self.repeats_state or (not self.grows_ring and limits == Limits())


class EndlessDetector:
    """Watches one run. `start` gives a fresh machine at the step from which no edit follows."""

    def __init__(self, engine: Engine, start: Callable[[], Machine], first_step: int = 0) -> None:
        self.proof: Endless | None = None
        self._engine = engine
        self._start = start
        self._first_step = first_step
        self._next_look = FIRST_LOOK_STEP  # like the next two, counted from the first step
        self._fixed_path_steps = list(FIXED_PATH_STEPS)

    def is_due(self, m: Machine) -> bool:
        """Whether `look` has anything to do at this step."""
        length = m.step - self._first_step
        return not self.proof and (length >= self._next_look or self._is_path_due(length))

    def look(self, m: Machine, checkpoints: Sequence[Machine] = ()) -> Slices[None]:
        """Try whichever proofs are due. The run's checkpoints, if any, shorten the search."""
        length, period = m.step - self._first_step, None
        if length >= self._next_look and not self.proof:
            period = yield from self._scheduled_look(m, length)
            self._next_look = 2 * length
        yield from self._prove(length, period, checkpoints, is_over=False)

    def look_at_stop(self, m: Machine, steps_ahead: int) -> Slices[None]:
        """Try all that could show a stopped run to have been endless by now."""
        length, period = m.step - self._first_step, None
        if m.large_value_bytes:  # steps may be slow, so spend only a share of the run's time
            steps_ahead = min(steps_ahead, length // QUICK_LOOK_SLOWDOWN)
        if steps_ahead and not self.proof:
            period = yield from quick_look(self._engine, m, min(steps_ahead, QUICK_LOOK_STEPS))
        yield from self._prove(length, period, (), is_over=True)

    def look_beyond(self, m: Machine) -> Slices[None]:
        """Try harder at the end of a budget, where a proof saves someone from raising it."""
        yield from self.look_at_stop(m, LAST_LOOK_STEPS)
        if not self.proof and m.step - self._first_step < FIXED_PATH_STEPS[0]:
            self.proof = yield from self._fixed_path(m)

    def _is_path_due(self, length: int, wait: int = FIXED_PATH_WAIT) -> bool:
        return bool(self._fixed_path_steps) and length >= wait * self._fixed_path_steps[0]

    def _scheduled_look(self, m: Machine, length: int) -> Slices[int | None]:
        steps = length // LOOK_SHARE
        if steps > QUICK_LOOK_SLOWDOWN * QUICK_LOOK_STEPS:
            return (yield from long_look(self._engine, m, steps))
        least = 1 if m.large_value_bytes else LEAST_LOOK_STEPS
        return (yield from quick_look(self._engine, m, max(steps // QUICK_LOOK_SLOWDOWN, least)))

    def _prove(
        self, length: int, period: int | None, checkpoints: Sequence[Machine], is_over: bool
    ) -> Slices[None]:
        """Try the fixed paths that are due, and then use the period that a look has found."""
        if period:
            self.proof = yield from self._repeated_state(period, checkpoints)
            length = self.proof.start - self._first_step
        # A proof at an earlier step comes first, however soon a later one was noticed.
        wait = 1 if is_over or period else FIXED_PATH_WAIT
        while (period or not self.proof) and self._is_path_due(length, wait):
            m = self._start()
            yield from self._engine.advance(m, self._first_step + self._fixed_path_steps[0])
            if proof := (yield from self._fixed_path(m)):
                period = yield from quick_look(self._engine, m, _steps_to_tell_apart(m))
                self.proof = (yield from self._repeated_state(period, ())) if period else proof
                return
            del self._fixed_path_steps[0]

    def _repeated_state(self, period: int, checkpoints: Sequence[Machine]) -> Slices[Endless]:
        states = [self._start(), *checkpoints]
        start = yield from first_recurring_step(self._engine, states, period)
        return Endless(start, period, repeats_state=True)

    def _fixed_path(self, m: Machine) -> Slices[Endless | None]:
        after = yield from fixed_round(m)
        if after is None:
            return None
        return Endless(m.step, after.step - m.step, False, grows_ring=after.size > m.size)


def _steps_to_tell_apart(m: Machine) -> int:
    """How far to look for a repeated state, which says more, in a loop known to be endless."""
    return LEAST_LOOK_STEPS if m.large_value_bytes else QUICK_LOOK_STEPS
