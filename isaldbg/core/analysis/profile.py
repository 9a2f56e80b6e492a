"""A run seen from afar: its shape over time, and how often each line ran.

Each has a machine of its own that runs a slice at a time, so a forward run pays nothing for them.
"""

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
LOOKS = 4  # at the ring's size in each sample's stretch; the depth's peak is exact
_TALLY = Traps(tally=True)
_JUMPS = Traps(probes=tuple(Probe(token) for token, i in INSTRUCTIONS.items() if i.may_jump))


class Sample(NamedTuple):
    """The peaks since the sample before."""

    step: int
    depth: int
    size: int


class _BackgroundReplay(Observer):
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

    def _follow(self, goal: int) -> Slices[None]:
        raise NotImplementedError


class PeakSampler(_BackgroundReplay):
    """Samples the depth of calls and the size of the ring, for the timeline."""

    traps = _TALLY

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.samples = [Sample(0, 0, self.machine.size)]
        self._stride = 1
        self._size = 0

    def on_event(self, event: Event, m: Machine) -> None:
        m.peak_depth = max(m.peak_depth, len(m.stack))

    def _follow(self, goal: int) -> Slices[None]:
        m = self.machine
        while m.step < goal and not self._replay.end:
            due = self.samples[-1].step + self._stride
            for step in self._replay.scan(min(due, m.step + 1 + self._stride // LOOKS), self):
                self._sample(due)
                yield step

    def _sample(self, due: int) -> None:
        m = self.machine
        self._size = max(self._size, m.size)
        if m.step < due and not m.halted:
            return
        self.samples.append(Sample(m.step, m.peak_depth, self._size))
        m.peak_depth = self._size = 0
        if len(self.samples) > 2 * MOST_SAMPLES:
            pairs = zip(self.samples[1::2], self.samples[2::2], strict=True)
            self.samples[1:] = [Sample(*map(max, *pair)) for pair in pairs]
            self._stride *= 2


class LineCounts(_BackgroundReplay):
    """Only the tokens that can jump are noted: all between two of them ran once, in order."""

    traps = _JUMPS

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._changes: Counter[int] = Counter()  # in the count, from the position before
        self._noted = 0  # steps
        self._totals: tuple[int, list[int]] = (-1, [])

    def of(self, lines: range) -> dict[int, int]:
        """For those with code: how often its busiest token ran."""
        program = self.timeline.program
        if self._totals[0] != self._noted:
            changes = (self._changes.get(at, 0) for at in range(len(program) + 1))
            self._totals = self._noted, list(accumulate(changes))
        spans = ((line, program.positions_on(line)) for line in lines)
        return {line: max(self._totals[1][at.start : at.stop]) for line, at in spans if at}

    def on_probe(self, step: int, value: int) -> None:
        self._note(value, step)

    def on_event(self, event: Event, m: Machine) -> None:
        self._note(event.position, event.step - 1)  # an edit may have moved IP after it

    def _follow(self, goal: int) -> Slices[None]:
        m = self.machine
        for step in self._replay.scan(goal, self):
            self._note(m.ip - 1, step - 1)
            yield step
        self._note(m.ip - 1, m.step - 1)

    def _note(self, position: int, step: int) -> None:
        """Count the straight run of tokens that ends with the one at `position`, at `step`."""
        if step >= self._noted:
            self._changes[position - (step - self._noted)] += 1
            self._changes[position + 1] -= 1
            self._noted = step + 1
