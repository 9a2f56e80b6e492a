"""The lines' effects at every step of a range, from one run through it.

`LineEffects` searches for those of one step, which for each of many would take quadratic time.
Rounds and stretches are as in `analysis/rounds.py`.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from isaldbg.core.analysis.line_effects.summary import PassSummary, ends_pass
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.lines import CALLERS, LineView
from isaldbg.core.session.session import Session

BEHIND, AHEAD = 20_000, 2_000  # steps outside the range in which passes are looked for


@dataclass(eq=False)
class Stretch:
    first_line: int
    above: "Stretch | None" = None  # the frame's latest earlier one that began higher up
    passes: dict[int, LineView] = field(default_factory=dict)


class Share(NamedTuple):
    """A stretch, of which only the lines before `stop` are shown."""

    stretch: Stretch
    stop: int


Round = tuple[Share, ...]  # where two have a line, the first counts


@dataclass
class _Frame:
    entry: int
    stretch: Stretch
    effect: PassSummary | None = None  # of the pass that is under way
    start: int = 0
    position: int = 0  # of its latest token


def rounds_between(session: Session, first: int, last: int) -> list[Round]:
    """One for each step. The run must reach `last`."""
    replay = session.history.replay_at(max(0, first - BEHIND))
    m, rounds = replay.machine, []
    log = _Log(m)
    with suppress(LimitReached):
        while True:
            if first <= m.step <= last:
                rounds.append(log.round)
            if m.halted or m.step >= last + AHEAD:
                break
            log.begin_pass()
            if event := replay.step().event:
                log.see(event)
            session.token.check()
    return rounds


class _Log:
    def __init__(self, m: Machine) -> None:
        self._m, self._lines = m, m.program.lines
        self._frames: dict[int, _Frame] = {}  # by depth
        self._round: Round | None = None
        self._is_mid_pass = m.step > 0  # a pass that was not seen whole is left out

    @property
    def round(self) -> Round:
        self._round = self._round or tuple(self._shares())
        return self._round

    def begin_pass(self) -> None:
        frame = self._frame(len(self._m.stack))
        if frame.effect is None and not self._is_mid_pass:
            frame.effect, frame.start = PassSummary(self._m), self._m.step

    def see(self, event: Event) -> None:
        m, depth = self._m, event.before.depth
        frame = self._frame(depth)
        frame.position = event.position
        if frame.effect:
            frame.effect.see(event, m)
        if len(m.stack) > depth:
            self._write(frame, None)
            self._round, self._is_mid_pass = None, False
            return
        if ends_pass(event, m) or len(m.stack) < depth:
            self._write(frame, m.step)
            self._is_mid_pass = False
        if len(m.stack) < depth:
            del self._frames[depth]
            self._return_to(self._frame(depth - 1))
        elif m.ip <= event.position:
            line, above = self._lines[m.ip - 1], frame.stretch
            while above.above and above.first_line >= line:
                above = above.above
            frame.stretch, self._round = Stretch(line, above), None

    def _return_to(self, caller: _Frame) -> None:
        m, self._round = self._m, None
        goes_on = not m.halted and self._lines[m.ip - 1] == self._lines[m.ip - 2]
        self._is_mid_pass = goes_on and caller.effect is None
        if caller.effect:
            caller.effect.see_return(m)
            if not goes_on:
                self._write(caller, m.step)

    def _write(self, frame: _Frame, stop: int | None) -> None:
        if effect := frame.effect:
            one = LineView(effect.text(), frame.start, stop, effect.has_no_op)
            frame.stretch.passes[self._lines[frame.position - 1]] = one
        if stop is not None:
            frame.effect = None

    def _frame(self, depth: int) -> _Frame:
        if depth not in self._frames:
            self._frames[depth] = _Frame(self._m.frame(depth).entry if depth else 0, Stretch(0))
        return self._frames[depth]

    def _shares(self) -> Iterator[Share]:
        """Of the innermost frame, then of its callers: one frame for each function."""
        top, entries = len(self._m.stack), set()
        for depth in (*range(top, max(top - CALLERS, 0), -1), 0):
            frame = self._frame(depth)
            stretch = None if frame.entry in entries else frame.stretch
            entries.add(frame.entry)
            stop = len(self._m.program.source_lines) + 1
            while stretch:
                yield Share(stretch, stop)
                stop, stretch = stretch.first_line, stretch.above
