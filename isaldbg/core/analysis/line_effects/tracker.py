"""Cuts a run's steps into passes through source lines.

A *pass* is one execution of a line. It ends at a jump, or when IP leaves the line. A call does not
end it: the pass waits, and goes on after the return if the line has more tokens.

A frame's steps are also cut into *segments* by its backward jumps, so a segment has at most one
pass through each line. A step shows the passes of its own segment, those yet to come included.
For the lines above that segment's start, it shows the latest earlier segment that began higher up.
So a loop's lines show the present round, while the lines before the loop keep what they did.

The tracker is driven in order, through a whole run or a range of it, or by `search`, which shows it
only the steps on the lines in sight.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from isaldbg.core.analysis.line_effects.clauses import Clause, written
from isaldbg.core.analysis.line_effects.summary import PassSummary
from isaldbg.core.history.what_if import EditLog
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.state import Frame, Machine

SHOWN_CALLERS = 8  # frames searched for other functions; a screen seldom holds more of them


class LineView(NamedTuple):
    """One pass through a source line, and its net effect."""

    clauses: tuple[Clause, ...]
    start: int  # the step whose IP is on its first token
    stop: int | None  # the step after its last token; None if it was not seen to end
    has_no_op: bool
    line: int = 0
    depth: int = 0  # of the frame that it ran in

    @property
    def text(self) -> str:
        return written(self.clauses)

    def is_over(self, step: int) -> bool:
        return self.stop is not None and self.stop <= step


@dataclass
class _OpenPass:
    """A pass that has begun and not ended."""

    line: int
    depth: int
    start: int
    summary: PassSummary
    is_whole: bool  # the tracker saw its first step
    position: int = 0  # of its latest token

    def report(self, stop: int | None) -> list[LineView]:
        """Describe the pass so far; nothing if its beginning was missed."""
        if not self.is_whole:
            return []
        clauses, has_no_op = self.summary.clauses(), self.summary.has_no_op
        return [LineView(clauses, self.start, stop, has_no_op, self.line, self.depth)]


class PassTracker:
    """Follows the passes of a frame and of the calls that it makes."""

    def __init__(self, m: Machine, edits: EditLog, may_be_mid_pass: bool = False) -> None:
        """Start at the machine's step. If that may be inside a pass, the pass is left out."""
        self._program = m.program
        self._edits = edits
        self._frame = _top_frame(m)
        self._open: _OpenPass | None = None
        self._waiting: list[_OpenPass] = []  # for their calls to return; the innermost last
        self._is_next_whole = not may_be_mid_pass

    def see(self, event: Event, m: Machine) -> list[LineView]:
        """Take a step, with the machine just after it, and give the passes that it ended.

        A pass that makes a call is given at the call, with no `stop`, and again when it ends.
        """
        current = self._open or self._begin(event)
        current.position = event.position
        if event.step - 1 > current.start and self._edits.at(event.step - 1):
            current.summary.see_edit()
        current.summary.see(event, m)
        self._open = None
        if len(m.stack) > current.depth:
            self._waiting.append(current)
            self._frame = _top_frame(m)
            return current.report(stop=None)
        if len(m.stack) < current.depth:
            return current.report(m.step) + self.see_return(m)
        if event.jumped or not _line_goes_on(m, event.position):
            return current.report(m.step)
        self._open = current
        return []

    def see_return(self, m: Machine) -> list[LineView]:
        """Resume the caller's pass, and give it if the call was the last thing on its line.

        `see` does this at an R. Call it directly after skipping the steps of a call.
        """
        self._frame = _top_frame(m)
        if not self._waiting:  # the call was made before the tracker started
            self._is_next_whole = not _line_goes_on(m, m.ip - 1)
            return []
        caller = self._waiting.pop()
        caller.summary.see_return(m)
        if _line_goes_on(m, caller.position):
            self._open = caller
            return []
        return caller.report(m.step)

    def unfinished(self) -> list[LineView]:
        """Give the innermost frame's pass, if the run stopped in the middle of one."""
        return self._open.report(stop=None) if self._open else []

    def _begin(self, event: Event) -> _OpenPass:
        is_whole, self._is_next_whole = self._is_next_whole, True
        return _OpenPass(
            line=self._program.lines[event.position - 1],
            depth=event.before.depth,
            start=event.step - 1,
            summary=PassSummary(self._program, self._frame),
            is_whole=is_whole,
        )


def starts_segment(event: Event, m: Machine) -> bool:
    """Whether a step, or a what-if edit just after it, moved IP backwards within its frame."""
    return len(m.stack) == event.before.depth and m.ip <= event.position


def shown_depths(m: Machine, top: int) -> Iterator[int]:
    """List the frames whose passes are shown: from `top` outwards, one for each function."""
    entries = set()
    for depth in range(top, max(top - SHOWN_CALLERS, 0), -1):
        entry = m.frame(depth).entry
        if entry not in entries:
            entries.add(entry)
            yield depth
    yield 0


def _top_frame(m: Machine) -> Frame | None:
    return m.frame(len(m.stack)) if m.stack else None


def _line_goes_on(m: Machine, position: int) -> bool:
    """Whether IP is on the token after a position, and that is on the same line."""
    lines = m.program.lines
    return not m.halted and m.ip == position + 1 and lines[position] == lines[position - 1]
