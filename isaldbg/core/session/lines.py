"""The one description of a source line: what it does in the pass that one is in."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from isaldbg.core.analysis.line_effects.search import Pass, PassSearch
from isaldbg.core.analysis.line_effects.summary import PassSummary, ends_pass
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.describe import Unfinished, all_events
from isaldbg.core.session.session import Session
from isaldbg.core.values import Value
from isaldbg.core.work import SLICE_SECONDS, Task

ONE_LINE_SECONDS = 0.2
CALLERS = 8  # frames searched for other functions, whose lines may be in sight too
COPIED_AT_ONCE = 20_000  # nodes and frames; a larger machine is copied only when all is quiet


class LineView(NamedTuple):
    text: str
    start: int  # the step whose IP is on the pass's first token
    stop: int | None  # the step after its last; None if a call in it was not seen to return
    has_no_op: bool

    def is_over(self, step: int) -> bool:
        return self.stop is not None and self.stop <= step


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
        self._rounds = PassSearch(session.history)
        self._asked: object = None
        self._found: list[dict[int, Pass]] = []  # for each frame, the innermost first
        self._task: Task[None] | None = None

    def at_present(self, lines: range, depth: int | None, seconds: float) -> Mapping[int, LineView]:
        """By line, as far as is known after so long; `depth` chooses an outer frame."""
        history = self._session.history
        if self._rounds.timeline is not history.timeline:
            self._rounds = PassSearch(history)
        m = history.machine
        if self._asked != (asked := (self._rounds, m.step, lines, depth)):
            frames = list(_frames(m, depth)) if lines else []
            self._asked, self._found = asked, [{} for _ in frames]
            searches = [
                self._rounds.passes(*frame, lines, found)
                for frame, found in zip(frames, self._found, strict=True)
            ]
            self._task = Task(step for search in searches for step in search)
        if seconds and m.size + len(m.stack) <= COPIED_AT_ONCE:
            self.work(seconds)
        return {
            line: LineView(one.text, one.start, one.stop, one.has_no_op)
            for found in reversed(self._found)
            for line, one in found.items()
        }

    def work(self, seconds: float = SLICE_SECONDS) -> bool:
        """Go on with what was last asked; False if there was nothing left to do."""
        if self._rounds.timeline is not self._session.history.timeline:
            return False
        return self._task is not None and self._task.work(seconds)


def line_at_ip(session: Session) -> tuple[int, LineView | None]:
    """Its number, which is 0 once halted, and its effect unless that takes long to find."""
    m = session.history.machine
    line = 0 if m.halted else session.debugger.program.lines[m.ip - 1]
    return line, effect_of(session, line) if line else None


def effect_of(session: Session, line: int) -> LineView | None:
    return LineEffects(session).at_present(range(line, line + 1), None, ONE_LINE_SECONDS).get(line)


def _frames(m: Machine, chosen: int | None) -> Iterator[tuple[int, int, int]]:
    """(step, depth, first step) of a frame, then of its callers: one for each function."""
    top = len(m.stack) if chosen is None else min(chosen, len(m.stack))
    entries = set()
    for depth in (*range(top, max(top - CALLERS, 0), -1), 0):
        entry, floor = (m.frame(depth).entry, m.frame(depth).call_step + 1) if depth else (0, 0)
        if entry not in entries:
            entries.add(entry)
            yield m.frame(depth + 1).call_step if depth < len(m.stack) else m.step, depth, floor


def all_passes(session: Session, budget: int, most_nodes: int | None = None) -> Iterator[PassView]:
    """The whole run; Unfinished if it does not halt.

    A line that calls has a row up to the call, and one for the whole of it if it goes on after.
    """
    lines = session.debugger.program.lines
    waiting: list[tuple[int, PassSummary]] = []  # the callers' passes
    effect: PassSummary | None = PassSummary(session.history.timeline.start().machine)
    line = depth = 0

    def row(of: PassSummary) -> PassView:
        return PassView(line, m.step, depth, of.text(), m.output(most_nodes), m.size)

    is_open = False
    try:
        for event, m in all_events(session, budget):
            assert effect is not None
            line, depth = lines[event.position - 1], event.before.depth
            effect.see(event, m)
            is_open = not ends_pass(event, m)
            if is_open:
                continue
            yield row(effect)
            if event.after.depth > depth:
                waiting.append((line, effect))
            effect = None
            if event.after.depth < depth:
                line, caller = waiting.pop()
                caller.see_return(m)
                effect = caller if not m.halted and lines[m.ip - 1] == line else None
            effect = effect or PassSummary(m)
    except Unfinished:
        if is_open and effect:
            yield row(effect)
        raise
