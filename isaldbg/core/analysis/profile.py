"""Profiles a run: its depth of calls and size of ring over time, and how often each line ran.

Each has a machine of its own that runs a slice at a time, so a forward run pays nothing for them.
"""

from abc import ABC, abstractmethod
from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from isaldbg.core.history.replay import Observer, Timeline
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Probe, Traps
from isaldbg.core.work import Slices, Task

MOST_SAMPLES = 512  # more than a timeline has columns; at twice this, neighbours are merged
SIZE_READINGS = 4  # for each sample; the size's peak is an estimate, but the depth's is exact


class PeakSample(NamedTuple):
    """The greatest depth of calls and size of ring since the sample before."""

    step: int
    depth: int
    size: int


class _BackgroundReplay(Observer, ABC):
    """Follows a timeline on a machine of its own."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._replay = timeline.start()
        self.machine = self._replay.machine

    def work(self, goal: int) -> bool:
        """Take one slice towards a step; False if there was nothing left to do."""
        if self._replay.end or self.machine.step >= goal:
            return False
        return Task(self._follow(goal)).work()

    @abstractmethod
    def _follow(self, goal: int) -> Slices[None]:
        """Scan towards a step. What was learnt must be up to date at each yield."""


class PeakSampler(_BackgroundReplay):
    """Samples the depth of calls and the size of the ring, for the timeline."""

    traps = Traps(tally=True)

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.samples = [PeakSample(step=0, depth=0, size=self.machine.size)]
        self._steps_per_sample = 1
        self._peak_size = 0

    def on_event(self, event: Event, m: Machine) -> None:
        m.peak_depth = max(m.peak_depth, len(m.stack))

    def _follow(self, goal: int) -> Slices[None]:
        m = self.machine
        while m.step < goal and not self._replay.end:
            due = self.samples[-1].step + self._steps_per_sample
            next_reading = m.step + 1 + self._steps_per_sample // SIZE_READINGS
            for step in self._replay.scan(min(due, next_reading), self):
                self._sample(due)
                yield step

    def _sample(self, due: int) -> None:
        """Read the ring's size, and add a sample if one is due."""
        m = self.machine
        self._peak_size = max(self._peak_size, m.size)
        if m.step < due and not m.halted:
            return
        self.samples.append(PeakSample(m.step, m.peak_depth, self._peak_size))
        m.peak_depth = self._peak_size = 0
        if len(self.samples) > 2 * MOST_SAMPLES:
            pairs = zip(self.samples[1::2], self.samples[2::2], strict=True)
            self.samples[1:] = [
                PeakSample(b.step, max(a.depth, b.depth), max(a.size, b.size)) for a, b in pairs
            ]
            self._steps_per_sample *= 2


class LineCounts(_BackgroundReplay):
    """Counts how often each line ran.

    Only the tokens that can jump are probed: all between two of them ran once, in order.
    """

    traps = Traps(probes=tuple(Probe(token) for token, i in INSTRUCTIONS.items() if i.may_jump))

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._differences: Counter[int] = Counter()  # each position's count, less the one before
        self._counted_steps = 0
        self._totals: list[int] = []  # by position; emptied when the differences change

    def of(self, lines: range) -> dict[int, int]:
        """Give, for each line that has code, how often its busiest token ran."""
        program = self.timeline.program
        if not self._totals:
            self._totals = list(accumulate(self._differences[at] for at in range(len(program) + 1)))
        spans = ((line, program.positions_on(line)) for line in lines)
        return {line: max(self._totals[at.start : at.stop]) for line, at in spans if at}

    def on_probe(self, step: int, value: int) -> None:
        self._count_to(value, step)

    def on_event(self, event: Event, m: Machine) -> None:
        self._count_to(event.position, event.step - 1)  # an edit may have moved IP after it

    def _follow(self, goal: int) -> Slices[None]:
        m = self.machine
        for step in self._replay.scan(goal, self):
            self._count_to(m.ip - 1, step - 1)
            yield step
        self._count_to(m.ip - 1, m.step - 1)

    def _count_to(self, position: int, step: int) -> None:
        """Count the straight run of tokens that ends with the one at `position`, at `step`."""
        if step >= self._counted_steps:
            self._differences[position - (step - self._counted_steps)] += 1
            self._differences[position + 1] -= 1
            self._counted_steps, self._totals = step + 1, []
