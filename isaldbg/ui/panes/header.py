"""The top line."""

from collections import Counter
from pathlib import PurePath

from isaldbg.core.session.view import View
from isaldbg.core.text.display import brief_list
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span, fit, width_of
from isaldbg.ui.panes.base import Pane
from isaldbg.ui.screen.state import ScreenState

MOST_MARKS = 12  # more cases than this are counted
_MARKS = {True: ("✓", "good bold"), False: ("✗", "bad bold"), None: ("·", "dim")}


class HeaderPane(Pane):
    def draw(self, canvas: Canvas) -> None:
        state, view = self.state, self.state.view
        right: list[Span] = [("step ", "dim"), (f"{view.step:,}", "bold")]
        if view.end:
            right.append((f" of {view.end.step:,}", "dim"))
        if state.score is not None:
            right.insert(
                0, (f"score {sum(state.score.values())}/{len(state.score)}  ", "label bold")
            )
        status, style = _status(state)
        right += [("  ", ""), (f" {status} ", f"{style} bold reverse")]
        room = canvas.width - width_of(right) - 3
        name = fit(PurePath(view.program.name).name, max(room // 3, min(room, 16)))
        left = [
            (name, "bold"),
            (
                " (unsaved)" * (state.editor.is_modified if state.editor else state.is_modified),
                "change",
            ),
        ]
        left += _about_the_run(state.view, room - width_of(left))
        canvas.spans(1, 0, left, room)
        canvas.spans(max(0, room + 2), 0, right)


def _about_the_run(view: View, room: int) -> list[Span]:
    """The cases and the input, in the fullest form that fits."""
    given = brief_list(view.inputs)
    plain = [("  input ", "dim"), (given, "")]
    if not view.cases:
        return plain if room > 12 else []
    marks = _case_marks(view)
    if view.case is None:
        return [*marks, *plain]
    number, expected = view.case.number, brief_list(view.case.case.expected)
    forms = [
        [
            (f"  case {number}{total}", "dim"),
            *marks,
            (f"  {given}", ""),
            (verb, "dim"),
            (expected, ""),
        ]
        for total, verb in (
            (f" of {len(view.cases)}", " should give "),
            (f" of {len(view.cases)}", " → "),
            ("", " → "),
        )
    ]
    return next((form for form in forms if width_of(form) <= room), forms[-1])


def _case_marks(view: View) -> list[Span]:
    if len(view.cases) > MOST_MARKS:
        counts = Counter(one.passed for one in view.cases)
        return [
            (f" {counts[passed]:,}{mark}", style)
            for passed, (mark, style) in _MARKS.items()
            if counts[passed]
        ]
    spans = [(" ", "")]
    for one in view.cases:
        mark, style = _MARKS[one.passed]
        spans.append((mark, f"{style} reverse" if one == view.case else style))
    return spans


def _status(state: ScreenState) -> Span:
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
