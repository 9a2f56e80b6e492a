"""Copies of the machine to replay from, spaced by replay time and bounded in number and bytes."""

from bisect import bisect_left, bisect_right
from collections import Counter
from time import perf_counter

from isaldbg.core.machine.limits import MIB, extra_bytes
from isaldbg.core.machine.state import Machine
from isaldbg.core.values import Value

# Running this many times as long as a copy took keeps copying under a tenth of the time. As a
# growing ring takes longer to copy, its checkpoints spread out and their total stays linear.
RUN_PER_COPY = 12
# Checkpoints keep to this much, or to so many times the live data if that is more.
MODEST_BYTES, MODEST_COPIES = 96 * MIB, 16
KEPT_AS_LISTS = 64  # nodes; a larger ring is worth packing
NEAR_CURSOR = 2  # this many behind the newest are evicted last, so that `back` stays quick


class Checkpoints:
    def __init__(self, origin: Machine, spacing: float, most: int) -> None:
        self._steps: list[int] = []
        self._machines: list[Machine] = []
        self._large: dict[int, list[Value]] = {}  # by step
        self._holders: Counter[int] = Counter()  # by id: checkpoints share their large values
        self._bytes = 0
        self._max_bytes = (
            origin.limits.memory * 7 // 8
        )  # the rest is for the undo log and look-ahead
        self._least_spacing = self._spacing = spacing
        self._most = most
        self._unsaved = 0.0  # seconds of running since the last checkpoint was made or passed
        self._saved_at = 0
        self._add(origin)

    def __len__(self) -> int:
        return len(self._steps)

    def step_before(self, step: int) -> int:
        """The step of the last checkpoint at or before this one."""
        return self._steps[bisect_right(self._steps, step) - 1]

    def restore(self, step: int) -> Machine:
        """A machine of the caller's own, at `step_before(step)`."""
        self._unsaved, self._saved_at = 0.0, self.step_before(step)
        m = self._machines[bisect_right(self._steps, step) - 1].copy()
        m.unpack()
        return m

    def after(self, step: int) -> list[Machine]:
        """The later checkpoints themselves, which must only be read."""
        return self._machines[bisect_right(self._steps, step) :]

    def offer(self, m: Machine, seconds: float) -> None:
        """Note that `m` has run for so long, and copy it if that is due."""
        self._unsaved += seconds
        if self._unsaved < self._spacing:
            return
        previous = self.step_before(m.step)
        if previous <= self._saved_at and previous < m.step:
            started = perf_counter()
            self._add(m)
            self._spacing = max(self._least_spacing, RUN_PER_COPY * (perf_counter() - started))
            self._thin_out(m)
        self._unsaved, self._saved_at = 0.0, self.step_before(m.step)

    def replace_from(self, m: Machine) -> None:
        """Forget the future: it now runs on from `m`."""
        self.drop_from(m.step)
        self._add(m)
        self._thin_out(m)

    def drop_from(self, step: int) -> None:
        while self._steps and self._steps[-1] >= step:
            self._remove(len(self._steps) - 1)

    def _add(self, m: Machine) -> None:
        twin = m.copy()
        twin.pack(KEPT_AS_LISTS)
        large = list(filter(extra_bytes, m.values)) if m.large_value_bytes else []
        index = bisect_left(self._steps, m.step)
        self._steps[index:index], self._machines[index:index] = [m.step], [twin]
        self._large[m.step] = large
        self._bytes += m.structure_bytes
        for value in large:
            self._bytes += 0 if self._holders[id(value)] else extra_bytes(value)
            self._holders[id(value)] += 1

    def _remove(self, index: int) -> None:
        self._bytes -= self._machines.pop(index).structure_bytes
        for value in self._large.pop(self._steps.pop(index)):
            self._holders[id(value)] -= 1
            if not self._holders[id(value)]:
                del self._holders[id(value)]
                self._bytes -= extra_bytes(value)

    def _thin_out(self, live: Machine) -> None:
        """Evict whichever leaves the smallest gap, which keeps the gaps within a factor of two."""
        steps, data = (
            self._steps,
            live.structure_bytes + sum(map(extra_bytes, self._large[live.step])),
        )
        room = min(self._max_bytes - live.structure_bytes, max(MODEST_BYTES, MODEST_COPIES * data))
        while len(steps) > 1 and (len(steps) > self._most or self._bytes > room):
            cursor = bisect_right(steps, live.step) - 1
            gaps = [b - a for a, b in zip(steps, [*steps[2:], 2 * steps[-1]], strict=False)]
            for near in range(max(1, cursor - NEAR_CURSOR), cursor + 1):
                gaps[near - 1] += 4 * steps[-1] * (1 + (near == cursor))
            self._remove(gaps.index(min(gaps)) + 1)
