"""Counts the search's work, so that it decides the same on any computer, and minds the clock."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from time import monotonic
from typing import NamedTuple

from isaldbg.core.language.program import Case
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.repair.search_machine import PAUSED, Code, Ending, State, bounded, runner

SLICE = 8_000  # steps between polls: two or three milliseconds
RUN_OVERHEAD = 25  # what starting a run costs, in steps
LEVELS = 4  # of patience with a candidate; each allows this many times more than the one before:
GROWTH = 12


class OutOfTime(Exception):
    pass


class Progress(NamedTuple):
    tried: int
    stage: str


class Effort:
    def __init__(
        self, seconds: float, poll: Callable[[], None], on_progress: Callable[[Progress], None]
    ) -> None:
        self.deadline = monotonic() + seconds
        self.tried = 0
        self.work = 0  # in steps
        self.stage = "running the cases"
        self._poll, self._on_progress = poll, on_progress
        self._due = 0
        self._run = runner()

    def poll(self) -> None:
        self._due = self.work + SLICE
        self._poll()
        self._on_progress(Progress(self.tried, self.stage))
        if monotonic() > self.deadline:
            raise OutOfTime

    def spend(self, steps: int) -> None:
        self.work += steps
        if self.work > self._due:
            self.poll()

    def run(self, bounds: Machine, code: Code, state: State, steps: int) -> Ending:
        done = 0
        while True:
            ending, state, taken = self._run(bounds, code, state, min(steps - done, SLICE))
            done += taken
            self.work += taken + RUN_OVERHEAD + (state[5] + len(code.opcodes)) // 16
            if self.work > self._due:
                self.poll()
            if ending != PAUSED or done >= steps:
                return ending, state, done


def bounds_for(cases: Sequence[Case], level: int, limits: Limits) -> Machine:
    """Room for what the cases themselves show, and some to spare."""
    values = [value for case in cases for value in (*case.inputs, *case.expected)]
    room = GROWTH**level
    bits = max((value.bit_length() for value in values if type(value) is int), default=0)
    letters = sum(len(value) for value in values if type(value) is str)
    return bounded(
        replace(
            limits,
            int_bits=min(limits.int_bits, (96 + 3 * bits) * 4**level),
            string_length=min(limits.string_length, (100 + 4 * letters) * room),
            nodes=min(limits.nodes, (24 + 3 * len(values)) * room),
            frames=min(limits.frames, (12 + len(values)) * room),
        )
    )
