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
# The checkpoints together may take this much, which keeps a long run under 150 MB in all. Where
# the machine is large, they may take as much as this many copies of it, so that gaps stay short.
USUAL_MAX_BYTES = 96 * MIB
MIN_COPIES = 16
MEMORY_SHARE = 7 / 8  # of the memory limit; the rest is for the undo log and for looking ahead
MAX_UNPACKED_NODES = 64  # a larger ring is worth packing into arrays
PROTECTED_BEHIND = 2  # so many behind the newest are evicted last, so that `back` stays quick


class Checkpoints:
    """A run's saved machines, in the order of their steps. There is always one at step 0."""

    def __init__(self, origin: Machine, spacing: float, max_count: int) -> None:
        self._steps: list[int] = []
        self._machines: list[Machine] = []
        self._large_values: dict[int, list[Value]] = {}  # by step
        self._reference_counts: Counter[int] = Counter()  # of those values, by id
        self._bytes = 0
        self._max_bytes = int(origin.limits.memory * MEMORY_SHARE)
        self._min_spacing = self._spacing = spacing
        self._max_count = max_count
        self._unsaved_seconds = 0.0  # of running, since the last checkpoint was made or passed
        self._saved_at = 0  # the step of that checkpoint
        self._add(origin)

    def __len__(self) -> int:
        return len(self._steps)

    def step_before(self, step: int) -> int:
        """The step of the last checkpoint at or before this one."""
        return self._steps[bisect_right(self._steps, step) - 1]

    def restore(self, step: int) -> Machine:
        """Return a copy of the last checkpoint at or before this step."""
        self._unsaved_seconds, self._saved_at = 0.0, self.step_before(step)
        m = self._machines[bisect_right(self._steps, step) - 1].copy()
        m.unpack()
        return m

    def after(self, step: int) -> list[Machine]:
        """Return the checkpoints after this step. They are not copies, so only read them."""
        return self._machines[bisect_right(self._steps, step) :]

    def save_if_due(self, m: Machine, seconds: float) -> None:
        """Count the time that `m` has just run, and save a copy of it if one is due."""
        self._unsaved_seconds += seconds
        if self._unsaved_seconds < self._spacing:
            return
        previous = self.step_before(m.step)
        # If the replay has passed an older checkpoint meanwhile, that one serves.
        if previous <= self._saved_at and previous < m.step:
            started = perf_counter()
            self._add(m)
            self._spacing = max(self._min_spacing, RUN_PER_COPY * (perf_counter() - started))
            self._evict(m)
        self._unsaved_seconds, self._saved_at = 0.0, self.step_before(m.step)

    def replace_from(self, m: Machine) -> None:
        """Replace the checkpoints from `m`'s step on with a copy of `m`."""
        self.drop_from(m.step)
        self._add(m)
        self._evict(m)

    def drop_from(self, step: int) -> None:
        """Remove the checkpoints at and after this step."""
        while self._steps and self._steps[-1] >= step:
            self._remove(len(self._steps) - 1)

    def _add(self, m: Machine) -> None:
        """Save a copy of `m`. A large value that several copies share is counted once."""
        checkpoint = m.copy()
        checkpoint.pack(MAX_UNPACKED_NODES)
        large = list(filter(extra_bytes, m.values)) if m.large_value_bytes else []
        index = bisect_left(self._steps, m.step)
        self._steps.insert(index, m.step)
        self._machines.insert(index, checkpoint)
        self._large_values[m.step] = large
        self._bytes += m.structure_bytes
        for value in large:
            if not self._reference_counts[id(value)]:
                self._bytes += extra_bytes(value)
            self._reference_counts[id(value)] += 1

    def _remove(self, index: int) -> None:
        self._bytes -= self._machines.pop(index).structure_bytes
        for value in self._large_values.pop(self._steps.pop(index)):
            self._reference_counts[id(value)] -= 1
            if not self._reference_counts[id(value)]:
                del self._reference_counts[id(value)]
                self._bytes -= extra_bytes(value)

    def _evict(self, live: Machine) -> None:
        """Remove checkpoints until their number and their bytes are within bounds."""
        live_bytes = live.structure_bytes + sum(map(extra_bytes, self._large_values[live.step]))
        wanted = max(USUAL_MAX_BYTES, MIN_COPIES * live_bytes)
        room = min(wanted, self._max_bytes - live.structure_bytes)
        while len(self) > 1 and (len(self) > self._max_count or self._bytes > room):
            self._remove(self._least_useful(live.step))

    def _least_useful(self, current_step: int) -> int:
        """Find the index of the checkpoint whose removal leaves the smallest gap.

        That keeps the gaps within a factor of two. The one at the current step goes last of all,
        and those just behind it next to last. The first is never chosen.
        """
        steps = self._steps
        # gaps[i] is what removing checkpoint i + 1 leaves. The last has no successor, so it is
        # given one as far on again.
        successors = [*steps[2:], 2 * steps[-1]]
        gaps = [after - before for before, after in zip(steps, successors, strict=False)]
        penalty = 4 * steps[-1]  # more than any gap
        current = bisect_right(steps, current_step) - 1
        for index in range(max(1, current - PROTECTED_BEHIND), current + 1):
            gaps[index - 1] += 2 * penalty if index == current else penalty
        return gaps.index(min(gaps)) + 1
