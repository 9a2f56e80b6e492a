"""Searches the steps before the present one, without moving the user's machine.

Steps nearby are replayed slowly, in short blocks whose events are kept. The rest is searched at
nearly full speed, one *interval* between checkpoints at a time, keeping a few numbers for each.
"""

from array import array
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from isaldbg.core.analysis.calls import call_title
from isaldbg.core.analysis.why.queries import Query, on_stores_to_older_nodes
from isaldbg.core.explain.formulas import JP
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import Observer, Replay
from isaldbg.core.history.what_if import MovePointer, SetValue, WhatIfEdit
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import MIB
from isaldbg.core.machine.state import Machine
from isaldbg.core.work import finish

BLOCK_STEPS = 64  # under a millisecond
NEAR_BLOCKS = 4  # searched slowly before a fast search is worth starting
RUN_UP_BLOCKS = 64  # a machine is kept this far before a block, as the next is likely there
KEPT_BLOCKS = 128  # enough for a screen of the tree
# Events keep their values alive, so few blocks are kept of a machine with very large values.
HEAVY_BYTES = 16 * MIB
KEPT_HEAVY_BLOCKS = 6
KEPT_INTERVALS = 50_000  # about ten megabytes
# After so many scans of one interval for nodes, one more indexes every node that it writes.
SCANS_BEFORE_INDEX = 2
INDEXED_NUMBERS = 1_000_000  # in all; 8 bytes each


class IntervalHits(NamedTuple):
    """What a search found in the steps after `start`, up to `stop`."""

    start: int
    stop: int
    hits: int
    last: int  # the step of the last hit
    reset: int  # the step of the last reset; 0 if there is none


class HitCount(NamedTuple):
    """All of a query's hits since its last reset."""

    query: Query
    intervals: tuple[IntervalHits, ...]  # earliest first

    @property
    def total(self) -> int:
        return sum(interval.hits for interval in self.intervals)


class _Hits(NamedTuple):
    """A query's hits in one interval, since the last reset."""

    steps_before: list[int]  # the step in front of each
    reset: int  # 0 if there is none


class _HitCollector(Observer):
    """Collects what a query's probes report."""

    def __init__(self, query: Query) -> None:
        self.traps, self.subject = query.traps, query.node
        self._reports: dict[int, int] = {}  # by step: true for a hit, false for a reset
        # A loop may report at every other step, and a built-in is quicker to call than a method.
        self.on_probe = self._reports.__setitem__  # type: ignore[method-assign, assignment]

    def hits(self) -> _Hits:
        steps, are_hits = list(self._reports), list(self._reports.values())
        if all(are_hits):
            return _Hits(steps, reset=0)
        last_reset = len(steps) - 1 - are_hits[::-1].index(False)
        return _Hits(steps[last_reset + 1 :], reset=steps[last_reset] + 1)


class _StoreTargets(Observer):
    """Collects the nodes, up to the newest given, that a store is aimed at."""

    def __init__(self, newest: int) -> None:
        self.traps, self.subject = on_stores_to_older_nodes(), newest
        self.numbers: set[int] = set()

    def on_probe(self, step: int, value: int) -> None:
        self.numbers.add(value)


class _StoreIndex(NamedTuple):
    """The nodes that an interval aimed a store at, of those that were there when it began."""

    newest: int  # the highest number of any node at its start
    written: "array[int]"


class _Step(NamedTuple):
    """A step that was replayed slowly."""

    event: Event
    call: str  # the call that it ran in; empty for the main program


class BackwardSearch:
    """Answers queries about earlier steps, and remembers what it has replayed."""

    def __init__(self, history: History) -> None:
        self.timeline = history.timeline
        self.program = history.timeline.program
        self.now = history.machine.step
        self._history = history
        # An engine keeps the code of few sets of traps, and the breakpoints' must not be evicted.
        self._searching = replace(self.timeline, engine=Engine(self.program, history.tuning.hot))
        self._tokens = frozenset(self.program.tokens)
        self._blocks: dict[int, list[_Step]] = {}
        self._intervals: dict[tuple[str, int, int, int], IntervalHits] = {}
        self._scans: Counter[tuple[int, int]] = Counter()
        self._indexes: dict[tuple[int, int], _StoreIndex] = {}
        self._indexed = 0
        self._run_up: Machine | None = None
        # The interval that `nth` last scanned, with its query, and the steps before its hits.
        self._scanned_key: object = None
        self._scanned_hits: list[int] = []

    def event(self, step: int) -> Event:
        """Give the instruction that led to a step."""
        return self._step(step).event

    def call_around(self, step: int) -> str:
        """Name the call in which that instruction ran; empty for the main program."""
        return self._step(step).call

    def last_edit(self, subject: int | str, step: int) -> WhatIfEdit | None:
        """Find the last what-if edit of a node or a pointer, at or before a step."""
        subject = "jp" if subject == JP else subject
        for edit in reversed(self.timeline.edits.all):
            is_value = isinstance(edit, SetValue) and edit.node == subject
            is_move = isinstance(edit, MovePointer) and edit.pointer == subject
            if edit.step <= step and (is_value or is_move):
                return edit
        return None

    def last(self, query: Query, step: int, after: int = 0) -> Event | None:
        """Find the last hit at or before a step. The probes must be on tokens, not positions."""
        if not any(probe.where in self._tokens for probe in query.traps.probes):
            return None
        while step > after:
            near = max(after, (step // BLOCK_STEPS - NEAR_BLOCKS) * BLOCK_STEPS)
            for at in range(step, near, -1):
                if query.is_hit(event := self.event(at)):
                    return event
            step = next(
                (
                    interval.last
                    for interval in self._intervals_before(query, near, after)
                    if interval.hits
                ),
                0,
            )
        return None

    def count(self, query: Query, step: int, after: int = 0) -> HitCount:
        """Count the hits up to a step, since the last reset or step `after`."""
        intervals = []
        for interval in self._intervals_before(query, step, after):
            intervals.append(interval)
            if interval.reset:
                break
        return HitCount(query, tuple(reversed(intervals)))

    def nth(self, hit_count: HitCount, index: int) -> Event:
        """Find one of the counted hits, by its index from 0."""
        for interval in hit_count.intervals:
            if index < interval.hits:
                break
            index -= interval.hits
        if index == interval.hits - 1:
            return self.event(interval.last)
        key = (hit_count.query.name, hit_count.query.node, interval)
        if self._scanned_key != key:
            self._scanned_hits = self._scan(
                hit_count.query, interval.start, interval.stop
            ).steps_before
            self._scanned_key = key
        return self.event(self._scanned_hits[index] + 1)

    def _intervals_before(self, query: Query, stop: int, after: int) -> Iterator[IntervalHits]:
        """Search the intervals between two steps, the latest first."""
        while stop > after:
            start = max(after, self._history.checkpoints.step_before(stop - 1))
            key = (query.name, query.node, start, stop)
            if key not in self._intervals:
                if len(self._intervals) >= KEPT_INTERVALS:
                    self._intervals.clear()
                is_idle = self._leaves_alone(query.node, start, stop)
                steps, reset = _Hits([], 0) if is_idle else self._scan(query, start, stop)
                last = steps[-1] + 1 if steps else 0
                self._intervals[key] = IntervalHits(start, stop, len(steps), last, reset)
            yield self._intervals[key]
            stop = start

    def _leaves_alone(self, node: int, start: int, stop: int) -> bool:
        """Whether an interval's index shows that it never touches a node.

        Each level of a recursion asks about another node, and would otherwise scan it again.
        """
        if node == JP:
            return False
        self._scans[start, stop] += 1
        is_due = self._scans[start, stop] > SCANS_BEFORE_INDEX and self._indexed < INDEXED_NUMBERS
        if is_due and (start, stop) not in self._indexes:
            self._indexes[start, stop] = self._index(start, stop)
            self._indexed += len(self._indexes[start, stop].written)
        index = self._indexes.get((start, stop))
        return index is not None and node <= index.newest and node not in index.written

    def _index(self, start: int, stop: int) -> _StoreIndex:
        m = self._machine_at(start)
        written = _StoreTargets(m.created)
        finish(Replay(self._searching, m).scan(stop, written), self._history.token)
        return _StoreIndex(written.subject, array("Q", written.numbers))

    def _scan(self, query: Query, start: int, stop: int) -> _Hits:
        replay, collector = Replay(self._searching, self._machine_at(start)), _HitCollector(query)
        finish(replay.scan(stop, collector), self._history.token)
        return collector.hits()

    def _step(self, step: int) -> _Step:
        block, index = divmod(step - 1, BLOCK_STEPS)
        if block not in self._blocks:
            self._load(block)
        return self._blocks[block][index]

    def _load(self, block: int) -> None:
        """Replay a block slowly, and keep its steps."""
        start = block * BLOCK_STEPS
        earlier = start - RUN_UP_BLOCKS * BLOCK_STEPS
        has_run_up = self._run_up is not None and earlier <= self._run_up.step <= start
        if earlier > self._history.checkpoints.step_before(start) and not has_run_up:
            self._run_up = self._machine_at(earlier)
        m = self._machine_at(start)
        replay, steps = Replay(self.timeline, m), []
        depth, call = 0, ""
        while m.step < min(start + BLOCK_STEPS, self.now):
            if len(m.stack) != depth:
                depth = len(m.stack)
                call = call_title(m.frame(depth), self.program) if depth else ""
            event = replay.step().event
            assert event is not None
            steps.append(_Step(event, call))
            if m.large_value_bytes:  # single steps may be slow
                self._history.token.check()
        self._history.token.check()
        most = KEPT_HEAVY_BLOCKS if m.large_value_bytes > HEAVY_BYTES else KEPT_BLOCKS
        while len(self._blocks) >= most:
            del self._blocks[next(iter(self._blocks))]
        self._blocks[block] = steps

    def _machine_at(self, step: int) -> Machine:
        """Make a machine at a step, from the run-up machine if that is nearer than a checkpoint."""
        kept = self._run_up
        if not (kept and self._history.checkpoints.step_before(step) < kept.step <= step):
            return self._history.replay_at(step).machine
        replay = Replay(self.timeline, kept.copy())
        finish(replay.advance(step), self._history.token)
        return replay.machine
