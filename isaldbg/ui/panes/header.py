"""The top line."""

from collections import Counter
from pathlib import PurePath

from isaldbg.core.session.view import View
from isaldbg.core.text.display import brief_list
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span, fit, width_of
from isaldbg.ui.panes.base import Pane
from isaldbg.ui.screen.state import ScreenState

MAX_CASE_SYMBOLS = 12  # more cases than this are counted
NAME_WIDTH = 16  # the file's name gets this much, or a third of the room if that is more
INPUT_FROM_WIDTH = 13  # less would show nothing but the word "input"
# By whether the case has passed; None while it is still running.
_CASE_SYMBOLS = {True: ("✓", "good bold"), False: ("✗", "bad bold"), None: ("·", "dim")}


class HeaderPane(Pane):
    """Shows the file, the cases and the input on the left, and the step and status on the right."""

    def draw(self, canvas: Canvas) -> None:
        state, view = self.state, self.state.view
        right: list[Span] = []
        if state.score is not None:
            right.append((f"score {sum(state.score.values())}/{len(state.score)}  ", "label bold"))
        right += [("step ", "dim"), (f"{view.step:,}", "bold")]
        if view.end:
            right.append((f" of {view.end.step:,}", "dim"))
        status, style = _status(state)
        right += [("  ", ""), (f" {status} ", f"{style} bold reverse")]
        room = canvas.width - width_of(right) - 3
        name = fit(PurePath(view.program.name).name, max(room // 3, min(room, NAME_WIDTH)))
        left = [(name, "bold")]
        is_modified = state.editor.is_modified if state.editor else state.is_modified
        if is_modified:
            left.append((" (unsaved)", "change"))
        left += _about_the_run(view, room - width_of(left))
        canvas.spans(1, 0, left, room)
        canvas.spans(max(0, room + 2), 0, right)


def _about_the_run(view: View, room: int) -> list[Span]:
    """The cases and the input, in the fullest form that fits."""
    given = brief_list(view.inputs)
    plain = [("  input ", "dim"), (given, "")]
    if not view.cases:
        return plain if room >= INPUT_FROM_WIDTH else []
    symbols = _case_symbols(view)
    if view.case is None:
        return [*symbols, *plain]
    expected = brief_list(view.case.case.expected)
    short_name = f"  case {view.case.number}"
    long_name = f"{short_name} of {len(view.cases)}"
    forms = [
        [(name, "dim"), *symbols, (f"  {given}", ""), (verb, "dim"), (expected, "")]
        for name, verb in ((long_name, " should give "), (long_name, " → "), (short_name, " → "))
    ]
    return next((form for form in forms if width_of(form) <= room), forms[-1])


def _case_symbols(view: View) -> list[Span]:
    """A symbol for each case, with the current one in reverse; or, for many, a count of each."""
    if len(view.cases) > MAX_CASE_SYMBOLS:
        counts = Counter(one.passed for one in view.cases)
        return [
            (f" {counts[passed]:,}{symbol}", style)
            for passed, (symbol, style) in _CASE_SYMBOLS.items()
            if counts[passed]
        ]
    spans = [(" ", "")]
    for one in view.cases:
        symbol, style = _CASE_SYMBOLS[one.passed]
        spans.append((symbol, f"{style} reverse" if one == view.case else style))
    return spans


def _status(state: ScreenState) -> Span:
    """What the debugger is doing now, such as "paused" or "halted"."""
    view, stop = state.view, state.stop
    if state.editor:
        return "editing", "focus"
    if state.activity:
        return f"{'never halts' if view.endless else state.activity}… space pauses", "change"
    if state.playing:
        return f"{'▶' if state.playing > 0 else '◀'} playing {state.speed:,}/s", "good"
    if stop and stop.hits:
        return f"paused: {stop.hits[0].title}", "bad"
    if view.at_end:
        return ("halted", "good") if view.ip is None else ("at a limit", "bad")
    if not view.endless:
        return "paused", "dim"
    return "never halts" if stop and stop.reason == "loop" else "paused · never halts", "change"
