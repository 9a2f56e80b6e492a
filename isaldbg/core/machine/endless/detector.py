"""Decides when to try each proof that a run never halts, and puts a proof into words.

There are two proofs: a state that recurs (`repeated_state`), and a loop whose every round takes
the same path though its values change (`fixed_path`). They are tried by the step, not by the
clock, so every command proves the same runs endless, with the same words.

A *look* runs a copy of the machine ahead, to see if its present state recurs.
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

        A run whose data keep changing may yet meet a limit. It is left to do so if that is soon,
        as for a growing ring, or if the user chose the limits.
        """
        return self.repeats_state or (not self.grows_ring and limits == Limits())


class EndlessDetector:
    """Watches one run for a proof that it never halts.

    `start` gives a fresh machine at `first_step`, after which the run has no what-if edit.
    A run's *length* is counted from there.
    """

    def __init__(self, engine: Engine, start: Callable[[], Machine], first_step: int = 0) -> None:
        self.proof: Endless | None = None
        self._engine = engine
        self._start = start
        self._first_step = first_step
        self._next_look = FIRST_LOOK_STEP  # a length, as are the steps below
        self._untried_steps = list(FIXED_PATH_STEPS)
        self._saved: dict[int, Machine] = {}  # for each of those, a state to replay it from

    def is_due(self, m: Machine) -> bool:
        """Whether `look` has anything to do at this step."""
        if self.proof:
            return False
        length = m.step - self._first_step
        return length >= self._next_look or self._has_untried_step(length // FIXED_PATH_WAIT)

    def look(self, m: Machine, checkpoints: Sequence[Machine] = ()) -> Slices[None]:
        """Try whichever proofs are due. The run's checkpoints, if any, shorten the search."""
        if self.proof:
            return
        length, period = m.step - self._first_step, None
        if length >= self._next_look:
            self._save(m, length)
            period = yield from self._scheduled_look(m, length)
            self._next_look = 2 * length
        if period:
            yield from self._prove_from_period(period, checkpoints)
        else:
            yield from self._try_fixed_paths(length // FIXED_PATH_WAIT)

    def look_at_stop(self, m: Machine, steps_ahead: int, may_grow: bool = False) -> Slices[None]:
        """Try all that could show a stopped run to have been endless by now.

        A run that has been right round its loop has had its largest ring, so the look gives up at
        a larger one, unless `may_grow`.
        """
        if self.proof:
            return
        length, period = m.step - self._first_step, None
        if m.large_value_bytes:  # steps may be slow, so spend only a share of the run's time
            steps_ahead = min(steps_ahead, length // QUICK_LOOK_SLOWDOWN)
        if steps_ahead:
            steps_ahead = min(steps_ahead, QUICK_LOOK_STEPS)
            period = yield from quick_look(self._engine, m, steps_ahead, may_grow)
        if period:
            yield from self._prove_from_period(period)
        else:
            yield from self._try_fixed_paths(length)

    def look_beyond(self, m: Machine) -> Slices[None]:
        """Try harder at the end of a budget, where a proof saves someone from raising it."""
        yield from self.look_at_stop(m, LAST_LOOK_STEPS, may_grow=True)
        if not self.proof and m.step - self._first_step < FIXED_PATH_STEPS[0]:
            self.proof = yield from _fixed_path(m)

    def _scheduled_look(self, m: Machine, length: int) -> Slices[int | None]:
        """Look as far ahead as a run of this length can afford, and give the period if found."""
        steps = length // LOOK_SHARE
        if steps > QUICK_LOOK_SLOWDOWN * QUICK_LOOK_STEPS:
            return (yield from long_look(self._engine, m, steps))
        least = 1 if m.large_value_bytes else LEAST_LOOK_STEPS
        return (yield from quick_look(self._engine, m, max(steps // QUICK_LOOK_SLOWDOWN, least)))

    def _prove_from_period(self, period: int, checkpoints: Sequence[Machine] = ()) -> Slices[None]:
        """Turn the period that a look has found into a proof."""
        self.proof = yield from self._repeated_state(period, checkpoints)
        # A proof at an earlier step comes first, however soon a later one was noticed.
        yield from self._try_fixed_paths(self.proof.start - self._first_step)

    def _repeated_state(self, period: int, checkpoints: Sequence[Machine] = ()) -> Slices[Endless]:
        states = [self._start(), *checkpoints]
        start = yield from first_recurring_step(self._engine, states, period)
        return Endless(start, period, repeats_state=True)

    def _has_untried_step(self, up_to: int) -> bool:
        return bool(self._untried_steps) and self._untried_steps[0] <= up_to

    def _try_fixed_paths(self, up_to: int) -> Slices[None]:
        """Try the fixed path at each of its steps up to a length, until it gives a proof."""
        while self._has_untried_step(up_to):
            length = self._untried_steps[0]
            m = self._saved.pop(length, None) or self._start()
            yield from self._engine.advance(m, self._first_step + length)
            if proof := (yield from _fixed_path(m)):
                # The whole state may recur too, and that proof says more.
                steps_ahead = LEAST_LOOK_STEPS if m.large_value_bytes else QUICK_LOOK_STEPS
                if period := (yield from quick_look(self._engine, m, steps_ahead)):
                    proof = yield from self._repeated_state(period)
                self.proof = proof
                return
            del self._untried_steps[0]

    def _save(self, m: Machine, length: int) -> None:
        """Keep this state, to shorten the replay to the next step of the fixed path."""
        steps_to_come = [step for step in self._untried_steps if step >= length]
        if steps_to_come:
            self._saved[steps_to_come[0]] = m.copy()


def _fixed_path(m: Machine) -> Slices[Endless | None]:
    after = yield from fixed_round(m)
    if after is None:
        return None
    period = after.step - m.step
    return Endless(m.step, period, repeats_state=False, grows_ring=after.size > m.size)
