"""A run seen from afar: its shape over time, and how often each line ran.

Each has a machine of its own that runs a slice at a time, so a forward run pays nothing for them.
"""

from collections import Counter
from itertools import accumulate
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.machine.fast.engine import SLICE_SECONDS
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.traps import Guard, Traps

MOST_SAMPLES = 512  # more than a timeline has columns; at twice this, neighbours are merged
LOOKS = 4  # at the ring's size in each sample's stretch; the depth's peak is exact
_TALLY = Traps(tally=True)
_NOTE_FLOW = Traps(
    guards=tuple(
        Guard(token, "m.listener(HERE, STEP)") for token, i in INSTRUCTIONS.items() if i.goto
    )
)


class Sample(NamedTuple):
    """The peaks since the sample before."""

    step: int
    depth: int
    size: int


class _Follower:
    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        self._replay = timeline.start()
        self.machine = self._replay.machine
        self._is_stopped = False

    @property
    def is_over(self) -> bool:
        return self._is_stopped or self.machine.halted

    def work(self, goal: int) -> bool:
        """One slice towards a step; False if there was nothing left to do."""
        if self.is_over or self.machine.step >= goal:
            return False
        deadline = perf_counter() + SLICE_SECONDS
        try:
            while not self.is_over and self.machine.step < goal and perf_counter() < deadline:
                self._advance(goal)
        except LimitReached:
            self._is_stopped = True
        return True

    def _advance(self, goal: int) -> None:
        raise NotImplementedError


class Shape(_Follower):
    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self.samples = [Sample(0, 0, self.machine.size)]
        self._stride = 1
        self._size = 0

    def _advance(self, goal: int) -> None:
        m, due = self.machine, self.samples[-1].step + self._stride
        self._replay.step()
        m.peak_depth = max(m.peak_depth, len(m.stack))
        self._replay.run(min(due, m.step + self._stride // LOOKS), _TALLY)
        self._size = max(self._size, m.size)
        if m.step < due and not m.halted:
            return
        self.samples.append(Sample(m.step, m.peak_depth, self._size))
        m.peak_depth = self._size = 0
        if len(self.samples) > 2 * MOST_SAMPLES:
            pairs = zip(self.samples[1::2], self.samples[2::2], strict=True)
            self.samples[1:] = [Sample(*map(max, *pair)) for pair in pairs]
            self._stride *= 2


class LineCounts(_Follower):
    """Only the tokens that can jump are noted: all between two of them ran once, in order."""

    def __init__(self, timeline: Timeline) -> None:
        super().__init__(timeline)
        self._changes: Counter[int] = Counter()  # in the count, from the position before
        self._noted = 0  # steps
        self.machine.listener = self._note
        self._totals: tuple[int, list[int]] = (-1, [])

    def of(self, lines: range) -> dict[int, int]:
        """For those with code: how often its busiest token ran."""
        program = self.timeline.program
        if self._totals[0] != self._noted:
            changes = (self._changes.get(at, 0) for at in range(len(program) + 1))
            self._totals = self._noted, list(accumulate(changes))
        spans = ((line, program.positions_on(line)) for line in lines)
        return {line: max(self._totals[1][at.start : at.stop]) for line, at in spans if at}

    def _note(self, position: int, step: int) -> None:
        """The token at `position` leads from this step to the next."""
        self._changes[position - (step - self._noted)] += step >= self._noted
        self._changes[position + 1] -= step >= self._noted
        self._noted = step + 1

    def _advance(self, goal: int) -> None:
        m, position = self.machine, self.machine.ip
        self._replay.step()
        self._note(position, m.step - 1)
        try:
            self._replay.run(goal, _NOTE_FLOW)
        finally:
            if m.step > self._noted:
                self._note(m.ip - 1, m.step - 1)
