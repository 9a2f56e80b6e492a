"""Looks things up in the steps before one step, without moving the user's machine.

Steps nearby are replayed slowly, in short blocks whose events are kept. The rest is searched one
interval between checkpoints at a time, at nearly full speed, and a few numbers are kept for each interval.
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
from isaldbg.core.history.what_if import Edit, MovePointer, SetValue
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import MIB
from isaldbg.core.machine.state import Machine
from isaldbg.core.work import finish

BLOCK_STEPS = 64  # under a millisecond
NEAR_BLOCKS = 4  # searched slowly before a fast search is worth starting
RUN_UP_BLOCKS = 64  # a machine is kept this far before a block, as the next is likely there
KEPT_BLOCKS, KEPT_HEAVY_BLOCKS = 128, 6  # events keep their values alive
KEPT_INTERVALS = 50_000
SCANS_BEFORE_INDEX = 2  # of one interval, for nodes; then one more notes every node that it writes
INDEXED_NUMBERS = 1_000_000  # in all; 8 bytes each


class IntervalHits(NamedTuple):
    """What a search found in the steps after `start`, up to `stop`."""

    start: int
    stop: int
    hits: int
    last: int  # the step of the last hit
    floor: int  # 0 if there is none


class HitCount(NamedTuple):
    """All the hits since a floor."""

    query: Query
    intervals: tuple[IntervalHits, ...]  # earliest first
    floor: int

    @property
    def total(self) -> int:
        return sum(interval.hits for interval in self.intervals)


class _HitCollector(Observer):
    """Collects the steps that a query's probes report, since its last floor."""

    def __init__(self, query: Query) -> None:
        self.traps, self.subject = query.traps, query.node
        self.steps: list[int] = []
        self.floor = 0

    def on_probe(self, step: int, value: int) -> None:
        if value:
            self.steps.append(step + 1)
        else:
            self.steps.clear()
            self.floor = step + 1


class _StoreTargets(Observer):
    """Collects the nodes, up to the newest given, that a store is aimed at."""

    def __init__(self, newest: int) -> None:
        self.traps, self.subject = on_stores_to_older_nodes(), newest
        self.numbers: set[int] = set()

    def on_probe(self, step: int, value: int) -> None:
        self.numbers.add(value)


class _StoreIndex(NamedTuple):
    """Of the nodes that were there when a interval began, those that it aimed a store at."""

    newest: int
    written: "array[int]"


class StepSearch:
    def __init__(self, history: History) -> None:
        self.timeline = history.timeline
        self.program = history.timeline.program
        self.now = history.machine.step
        self._history = history
        # An engine keeps the code of few sets of traps, and the breakpoints' must not be evicted.
        self._searching = replace(self.timeline, engine=Engine(self.program, history.tuning.hot))
        self._tokens = frozenset(self.program.tokens)
        self._blocks: dict[int, list[tuple[Event, str]]] = {}
        self._intervals: dict[tuple[str, int, int, int], IntervalHits] = {}
        self._scans: Counter[tuple[int, int]] = Counter()
        self._indexes: dict[tuple[int, int], _StoreIndex] = {}
        self._indexed = 0
        self._run_up: Machine | None = None
        self._scanned: tuple[object, list[int]] = (None, [])

    def event(self, step: int) -> Event:
        """The instruction that led to a step."""
        return self._record(step)[0]

    def call_around(self, step: int) -> str:
        """The title of the call in which that instruction ran; empty for the main program."""
        return self._record(step)[1]

    def last_edit(self, subject: int | str, step: int) -> Edit | None:
        """Of a node or a pointer, at or before a step."""
        subject = "jp" if subject == JP else subject
        for edit in reversed(self.timeline.edits.all):
            is_value = isinstance(edit, SetValue) and edit.node == subject
            is_move = isinstance(edit, MovePointer) and edit.pointer == subject
            if edit.step <= step and (is_value or is_move):
                return edit
        return None

    def last(self, query: Query, step: int, after: int = 0) -> Event | None:
        """The latest hit at or before a step. The probes must be on tokens, not on positions."""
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

    def hit_count(self, query: Query, step: int, after: int = 0) -> HitCount:
        intervals = []
        for interval in self._intervals_before(query, step, after):
            intervals.append(interval)
            if interval.floor:
                after = interval.floor
                break
        return HitCount(query, tuple(reversed(intervals)), after)

    def nth(self, hit_count: HitCount, index: int) -> Event:
        """A hit_count's hit, counted from 0."""
        for interval in hit_count.intervals:
            if index < interval.hits:
                break
            index -= interval.hits
        if index == interval.hits - 1:
            return self.event(interval.last)
        if self._scanned[0] != (key := (hit_count.query.name, hit_count.query.node, interval)):
            self._scanned = (key, self._scan(hit_count.query, interval.start, interval.stop).steps)
        return self.event(self._scanned[1][index])

    def _intervals_before(self, query: Query, stop: int, after: int) -> Iterator[IntervalHits]:
        while stop > after:
            start = max(after, self._history.checkpoints.step_before(stop - 1))
            key = (query.name, query.node, start, stop)
            if key not in self._intervals:
                if len(self._intervals) >= KEPT_INTERVALS:
                    self._intervals.clear()
                is_idle = self._leaves_alone(query.node, start, stop)
                hits = _HitCollector(query) if is_idle else self._scan(query, start, stop)
                last = hits.steps[-1] if hits.steps else 0
                self._intervals[key] = IntervalHits(start, stop, len(hits.steps), last, hits.floor)
            yield self._intervals[key]
            stop = start

    def _leaves_alone(self, node: int, start: int, stop: int) -> bool:
        """Whether a interval surely has nothing on a node. Each level of a recursion asks of another."""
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

    def _scan(self, query: Query, start: int, stop: int) -> _HitCollector:
        replay, hits = Replay(self._searching, self._machine_at(start)), _HitCollector(query)
        finish(replay.scan(stop, hits), self._history.token)
        return hits

    def _record(self, step: int) -> tuple[Event, str]:
        block, index = divmod(step - 1, BLOCK_STEPS)
        if block not in self._blocks:
            self._load(block)
        return self._blocks[block][index]

    def _load(self, block: int) -> None:
        start = block * BLOCK_STEPS
        earlier = start - RUN_UP_BLOCKS * BLOCK_STEPS
        if earlier > self._history.checkpoints.step_before(start) and not (
            self._run_up and earlier <= self._run_up.step <= start
        ):
            self._run_up = self._machine_at(earlier)
        m = self._machine_at(start)
        replay, records, depth, title = Replay(self.timeline, m), [], 0, ""
        while m.step < min(start + BLOCK_STEPS, self.now):
            if len(m.stack) != depth:
                depth = len(m.stack)
                title = call_title(m.frame(depth), self.program) if depth else ""
            event = replay.step().event
            assert event is not None
            records.append((event, title))
            if m.large_value_bytes:  # single steps may be slow
                self._history.token.check()
        self._history.token.check()
        while len(self._blocks) >= (
            KEPT_HEAVY_BLOCKS if m.large_value_bytes > 16 * MIB else KEPT_BLOCKS
        ):
            del self._blocks[next(iter(self._blocks))]
        self._blocks[block] = records

    def _machine_at(self, step: int) -> Machine:
        kept = self._run_up
        if not (kept and self._history.checkpoints.step_before(step) < kept.step <= step):
            return self._history.replay_at(step).machine
        replay = Replay(self.timeline, kept.copy())
        finish(replay.advance(step), self._history.token)
        return replay.machine
