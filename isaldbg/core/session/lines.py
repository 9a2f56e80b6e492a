"""Describes source lines: what each does in the present pass, or in every pass of the run."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from isaldbg.core.analysis.line_effects.search import FrameAtStep, PassesByLine, PassSearch
from isaldbg.core.analysis.line_effects.tracker import LineView, PassTracker, shown_depths
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.describe import Unfinished, all_events
from isaldbg.core.session.session import Session
from isaldbg.core.values import Value
from isaldbg.core.work import SLICE_SECONDS, Task

ONE_LINE_SECONDS = 0.2  # the longest that a command's answer waits for a line's effect
COPIED_AT_ONCE = 20_000  # nodes and frames; a larger machine is copied only in the background


class PassView(NamedTuple):
    """A row of a trace by line."""

    line: int
    step: int  # just after it
    depth: int  # of the frame that it ran in
    text: str
    ring: list[Value]  # from p, or the first few of it
    size: int


class LineEffects:
    """Works out the effects of the lines in sight, a slice at a time, and remembers its work."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._search = PassSearch(session.history)
        self._request: object = None
        self._found: list[PassesByLine] = []  # for each frame, the innermost first
        self._task: Task[None] | None = None

    def at_present(self, lines: range, depth: int | None, seconds: float) -> Mapping[int, LineView]:
        """Give the passes, by line, that are known after so long; `depth` picks an outer frame."""
        history = self._session.history
        if self._search.timeline is not history.timeline:
            self._search = PassSearch(history)
        m = history.machine
        request = (self._search, m.step, lines, depth)
        if request != self._request:
            self._request = request
            self._start(lines, _shown_frames(m, depth) if lines else [])
        if seconds and m.size + len(m.stack) <= COPIED_AT_ONCE:
            self.work(seconds)
        return {line: one for found in reversed(self._found) for line, one in found.items()}

    def work(self, seconds: float = SLICE_SECONDS) -> bool:
        """Go on with what was last asked; False if there was nothing left to do."""
        if self._search.timeline is not self._session.history.timeline:
            return False
        return self._task is not None and self._task.work(seconds)

    def _start(self, lines: range, frames: list[FrameAtStep]) -> None:
        self._found = [{} for _ in frames]
        searches = [
            self._search.find(frame, lines, found)
            for frame, found in zip(frames, self._found, strict=True)
        ]
        self._task = Task(step for search in searches for step in search)


def line_at_ip(session: Session) -> tuple[int, LineView | None]:
    """Give the number of the line that IP is on, or 0 once halted, and its effect."""
    m = session.history.machine
    if m.halted:
        return 0, None
    line = m.program.lines[m.ip - 1]
    return line, effect_of(session, line)


def effect_of(session: Session, line: int) -> LineView | None:
    """Find the present pass through a line; None if it has none, or that takes long to find."""
    return LineEffects(session).at_present(range(line, line + 1), None, ONE_LINE_SECONDS).get(line)


def _shown_frames(m: Machine, chosen_depth: int | None) -> list[FrameAtStep]:
    top = len(m.stack) if chosen_depth is None else min(chosen_depth, len(m.stack))
    return [
        FrameAtStep(
            depth,
            first_step=m.frame(depth).call_step + 1 if depth else 0,
            step=m.frame(depth + 1).call_step if depth < len(m.stack) else m.step,
        )
        for depth in shown_depths(m, top)
    ]


def all_passes(session: Session, budget: int, most_nodes: int | None = None) -> Iterator[PassView]:
    """List the passes of the whole run, and raise Unfinished if it does not halt.

    A line that calls has a row up to the call, and one for the whole of it if it goes on after.
    """
    m = session.history.timeline.start().machine
    tracker = PassTracker(m, session.history.timeline.edits)

    def rows(passes: list[LineView], depth: int) -> Iterator[PassView]:
        for one in passes:
            if one.depth == depth:  # not the caller's, whose line ended with its call
                yield PassView(one.line, m.step, depth, one.text, m.output(most_nodes), m.size)

    depth = 0
    try:
        for event, m in all_events(session, budget):
            depth = event.before.depth
            yield from rows(tracker.see(event, m), depth)
    except Unfinished:
        yield from rows(tracker.unfinished(), depth)
        raise
