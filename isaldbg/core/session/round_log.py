"""Lists the passes that each step of a range shows, from one run through the range.

`LineEffects` searches for those of one step, which for each of many would take quadratic time.
Passes and segments are defined in `analysis/line_effects/tracker.py`.
"""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from isaldbg.core.analysis.line_effects.tracker import (
    LineView,
    PassTracker,
    shown_depths,
    starts_segment,
)
from isaldbg.core.history.what_if import EditLog
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.session import Session

# Steps outside the range in which passes are looked for. Each is run slowly, so these are modest.
STEPS_BEFORE = 20_000
STEPS_AFTER = 2_000


@dataclass(eq=False)
class Segment:
    """A frame's passes from one backward jump to the next, by line."""

    first_line: int = 0  # 0 for a frame's first segment
    above: "Segment | None" = None  # the frame's latest earlier segment that began higher up
    passes: dict[int, LineView] = field(default_factory=dict)


class SegmentPart(NamedTuple):
    """The part of a segment that a step shows: its lines before `stop`."""

    segment: Segment
    stop: int


Round = tuple[SegmentPart, ...]  # all that a step shows; where two have a line, the first counts


def rounds_between(session: Session, first: int, last: int) -> list[Round]:
    """List what each step shows, from `first` to `last`, which the run must reach."""
    replay = session.history.replay_at(max(0, first - STEPS_BEFORE))
    m, shown = replay.machine, []
    log = _SegmentLog(m, session.history.timeline.edits)
    with suppress(LimitReached):
        while True:
            if first <= m.step <= last:
                shown.append(log.shown())
            if m.halted or m.step >= last + STEPS_AFTER:
                break
            if event := replay.step().event:
                log.see(event)
            session.token.check()
    return shown


class _SegmentLog:
    """Files a tracker's passes under their segments, as one machine runs."""

    def __init__(self, m: Machine, edits: EditLog) -> None:
        self._m = m
        self._tracker = PassTracker(m, edits, may_be_mid_pass=m.step > 0)
        self._segments: defaultdict[int, Segment] = defaultdict(Segment)  # the latest, by depth
        self._shown: Round | None = None

    def shown(self) -> Round:
        """Give what the present step shows: the same object until the segment or frame changes."""
        if self._shown is None:
            self._shown = tuple(self._parts())
        return self._shown

    def see(self, event: Event) -> None:
        m, depth = self._m, event.before.depth
        for one in self._tracker.see(event, m):
            self._segments[one.depth].passes[one.line] = one
        if len(m.stack) != depth:
            self._segments.pop(len(m.stack) + 1, None)  # that of a call which has returned
            self._shown = None
        elif starts_segment(event, m):
            line, above = m.program.lines[m.ip - 1], self._segments[depth]
            while above.above and above.first_line >= line:
                above = above.above
            self._segments[depth] = Segment(line, above)
            self._shown = None

    def _parts(self) -> Iterator[SegmentPart]:
        m = self._m
        for depth in shown_depths(m, len(m.stack)):
            segment: Segment | None = self._segments[depth]
            stop = len(m.program.source_lines) + 1
            while segment:
                yield SegmentPart(segment, stop)
                stop, segment = segment.first_line, segment.above
