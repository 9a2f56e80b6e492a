"""Counts the search's work, so that it decides alike on any computer, and sets each run's limits.

Work is counted in steps of the search's machine. A million take about a third of a second. Other
jobs are charged at roughly the steps that would take as long.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from time import monotonic

from isaldbg.core.language.program import Case
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.repair.search_machine import (
    PAUSED,
    CandidateEnd,
    RunState,
    SlotCode,
    bounds_of,
    runner,
)
from isaldbg.core.work import CancelToken

SLICE_STEPS = 8_000  # between checks of the token: two or three milliseconds

# The work of other jobs.
RUN_WORK = 25  # to start a run
COPIES_PER_STEP = 16  # nodes or slots that can be copied in the time of a step
PARSE_WORK = 40  # for each token of a program that is written and parsed

# A candidate is first run at level 0. One that needs more gets further levels, if it looks likely.
LEVELS = 4
LEVEL_GROWTH = 12  # in steps and room; so the last level allows about a million steps
BITS_GROWTH = 4  # less, because arithmetic takes longer on larger ints


class WorkBudget:
    """Runs the search's machine and counts the work. It checks for a cancel and the deadline."""

    def __init__(self, token: CancelToken, on_progress: Callable[[int, str], None]) -> None:
        """`on_progress` is given the number of candidates tried, and the activity."""
        self.tried = 0
        self.work = 0
        self.activity = "running the cases"
        self.token = CancelToken(self._report)
        self._callers_token, self._on_progress = token, on_progress
        self._next_check = 0
        self._run = runner()

    def _report(self, step: int) -> None:
        self._next_check = self.work + SLICE_STEPS
        self._callers_token.check()
        self._on_progress(self.tried, self.activity)

    @property
    def seconds_left(self) -> float:
        return self.token.deadline - monotonic()

    @contextmanager
    def within(self, seconds: float) -> Iterator[None]:
        """Make the work in this block raise `TimedOut` after so long."""
        outer = self.token
        self.token = outer.within(seconds)
        try:
            yield
        finally:
            self.token = outer

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self._next_check:
            self.token.check()

    def run(self, bounds: Machine, code: SlotCode, state: RunState, steps: int) -> CandidateEnd:
        """Run at most so many steps, in slices."""
        done = 0
        while True:
            ending, state, taken = self._run(bounds, code, state, min(steps - done, SLICE_STEPS))
            done += taken
            self.spend(taken + RUN_WORK + (state.size + len(code.opcodes)) // COPIES_PER_STEP)
            if ending != PAUSED or done >= steps:
                return ending, state, done


def bounds_for(cases: Sequence[Case], level: int, limits: Limits) -> Machine:
    """Make the limits of a run at a level: a few times what the cases show, and some to spare.

    They are tight so that a candidate whose data grow without end is dropped within a few steps.
    """
    values = [value for case in cases for value in (*case.inputs, *case.expected)]
    growth = LEVEL_GROWTH**level
    bits = max((value.bit_length() for value in values if type(value) is int), default=0)
    letters = sum(len(value) for value in values if type(value) is str)
    return bounds_of(
        replace(
            limits,
            int_bits=min(limits.int_bits, (96 + 3 * bits) * BITS_GROWTH**level),
            string_length=min(limits.string_length, (100 + 4 * letters) * growth),
            nodes=min(limits.nodes, (24 + 3 * len(values)) * growth),
            frames=min(limits.frames, (12 + len(values)) * growth),
        )
    )
