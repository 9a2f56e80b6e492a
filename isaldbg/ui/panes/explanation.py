"""The sentences under the panes: what the last step did, what the next will do, and notices."""

from collections.abc import Iterator
from typing import NamedTuple

from isaldbg.core.session.describe import StepView
from isaldbg.core.session.mismatch import HighlightedList
from isaldbg.core.session.view import View
from isaldbg.core.text.display import brief_list, plural
from isaldbg.ui.drawing import large_letters
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span, width_of, with_names, wrap
from isaldbg.ui.panes.base import Pane
from isaldbg.ui.screen.state import ScreenState

INDENT = 8  # columns for the labels, at least
LARGE_TEXT_FROM = 140  # columns; with fewer, the terminal's own letters are large already
LONGEST_NOTE = 10_000  # characters; no screen holds more


STEP_LINES = 2  # "did" and "next", which come first
PRESENTED_SMALL_ROWS = 3  # kept on a projector for the lines other than a lesson's note
MAX_WRAPPED_ROWS = 60  # more than the pane is ever given


class ExplanationLine(NamedTuple):
    """One labelled sentence, which may wrap over several rows."""

    label: str
    text: str
    style: str = ""
    label_style: str = "dim"
    token: str = ""  # what a sentence starts with; its pointers' names are coloured too
    difference: HighlightedList | None = (
        None  # a list that the text starts with, and its wrong part
    )
    is_note: bool = False


class ExplanationPane(Pane):
    """Draws the explanation. If rows are short, the later lines are kept, and wrap first."""

    def draw(self, canvas: Canvas) -> None:
        lines = explanation_lines(self.state)
        if self.state.is_presenting and not self.state.editor:
            canvas, lines = _draw_one_large(canvas, lines)
            lines = [line._replace(style=f"{line.style} bold") for line in lines]
        dropped = min(STEP_LINES, max(0, len(lines) - canvas.height))
        lines = lines[dropped : dropped + canvas.height]
        indent = _indent(lines)
        spare = canvas.height - len(lines)
        wrapped = []
        for line in reversed(lines):
            rows = wrap(line.text, canvas.width - indent, most=1 + spare)
            spare -= len(rows) - 1
            wrapped.append(rows)
        y = 0
        for line, rows in zip(lines, reversed(wrapped), strict=True):
            _draw_line(canvas, indent, y, line, rows)
            y += len(rows)


def _draw_line(canvas: Canvas, x: int, y: int, line: ExplanationLine, rows: list[str]) -> None:
    canvas.put(1, y, line.label, line.label_style)
    for at, row in enumerate(rows, start=y):
        canvas.spans(x, at, with_names(row, line.style, has_pointers=bool(line.token)))
    canvas.restyle(x, y, width_of([(line.token, "")]), line.label_style)
    if line.difference:
        before, wrong, _ = line.difference
        start = x + width_of([(before, "")])
        canvas.restyle(start, y, width_of([(wrong, "")]), f"{line.label_style} reverse")


def explanation_lines(state: ScreenState) -> list[ExplanationLine]:
    """All that there is to say about this step, or about the text in the editor."""
    if state.editor:
        return list(_about_the_edited_text(state, state.editor.status_message()))
    notices = [ExplanationLine("", text, style) for text, style in state.notices]
    return [_did(state), *_next(state), *_remarks(state), *notices]


def rows_needed(state: ScreenState, width: int) -> int:
    """The rows that the explanation takes when nothing is cut."""
    lines = explanation_lines(state)
    return sum(len(wrap(line.text, width - _indent(lines), MAX_WRAPPED_ROWS)) for line in lines)


def presentation_rows(state: ScreenState, width: int, most: int, most_large: int) -> int:
    """The pane's height on a projector: up to `most`, with large letters if they fit `most_large`.

    There is room for a lesson's longest note at every step, so that the ring holds still.
    """
    note = max(state.view.bookmarks.values(), key=len, default="")[:LONGEST_NOTE]
    note_rows = len(wrap(note, width - INDENT)) if note else 0
    small = min(most, max(rows_needed(state, width), PRESENTED_SMALL_ROWS + note_rows))
    if width >= LARGE_TEXT_FROM:
        large_note_lines = len(large_letters.wrap(note, width - 2) or ())
        # Try for the whole note in large letters, and then for just a sentence's two lines.
        for count in (max(2, large_note_lines), 2):
            rows = PRESENTED_SMALL_ROWS + large_letters.HEIGHT * count
            if rows <= most_large:
                return max(rows, small)
    return max(STEP_LINES, small)


def _draw_one_large(
    canvas: Canvas, lines: list[ExplanationLine]
) -> tuple[Canvas, list[ExplanationLine]]:
    """Draw a lesson's note, or else the first sentence, in large letters if there is room.

    Gives the rest of the canvas, and the lines that are still to be drawn.
    """
    if canvas.width < LARGE_TEXT_FROM:
        return canvas, lines
    notes = [line for line in lines if line.is_note]
    for line in [*notes, lines[0]]:
        rows = large_letters.wrap(line.text[:LONGEST_NOTE], canvas.width - 2)
        if not rows or line.style == "dim":
            continue
        others = [other for other in lines if other is not line]
        small_rows = sum(len(wrap(other.text, canvas.width - _indent(lines))) for other in others)
        large_rows = large_letters.HEIGHT * len(rows)
        if large_rows + small_rows <= canvas.height:
            for index, row in enumerate(rows):
                style = line.style if line.token else line.label_style
                spans = with_names(row, style, has_pointers=bool(line.token))
                large_letters.put(canvas, 1, large_letters.HEIGHT * index, spans)
            return canvas.below(large_rows), others
    return canvas, lines


def _indent(lines: list[ExplanationLine]) -> int:
    """The column at which the texts start, after the longest label."""
    longest = max((len(line.label) for line in lines), default=0)
    return max(INDENT, longest + 2) if longest else 1


def _about_the_edited_text(state: ScreenState, status: Span | None) -> Iterator[ExplanationLine]:
    """The editor's message if it has one; or else how the text runs, and one remark on it."""
    view, preview = state.view, state.preview
    if status:
        yield ExplanationLine("", *status)
        return
    if preview and preview.error:
        yield ExplanationLine("", preview.error, "bad")
        return
    case = view.case
    if not (view.program.tokens or case):
        yield ExplanationLine(
            "", "Type a program; a line such as  ; @test [3, 4] -> [7]  gives it an input.", "dim"
        )
    elif case and case.passed:
        failing = [one.number for one in view.cases if one.passed is False]
        others = f"; case {failing[0]} does not" if failing else ""
        yield ExplanationLine("", f"✓ case {case.number} passes{others}", "good")
    elif case and case.passed is False:
        expected = brief_list(case.case.expected)
        if case.actual:
            text = f"✗ case {case.number} gives {brief_list(case.actual)}, not {expected}"
        else:
            text = f"✗ case {case.number} should give {expected}: {case.problem}"
        yield ExplanationLine("", text, "bad")
    elif case:
        yield ExplanationLine("", f"case {case.number} is running…", "dim")
    elif view.end and not view.end.limit:
        yield ExplanationLine(
            "",
            f"✓ {plural(len(view.program), 'token')}; it halts at step {view.end.step:,}",
            "good",
        )
    if view.program.notes:
        yield ExplanationLine("", view.program.notes[0], "change")
    elif view.findings:
        yield ExplanationLine(
            "", f"! line {view.findings[0].line}: {view.findings[0].message}", "change"
        )
    elif preview and preview.line in view.effects:
        yield ExplanationLine(
            "", f"line {preview.line}: {view.effects[preview.line].text}", "effect"
        )


def _sentence(label: str, step: StepView, style: str) -> ExplanationLine:
    return ExplanationLine(
        label, step.sentence, "change bold" if step.is_no_op else "", style, step.token
    )


def _did(state: ScreenState) -> ExplanationLine:
    view = state.view
    if view.last:
        return _sentence("did", view.last, "change bold")
    return ExplanationLine("did", "…" if view.step else "nothing yet: this is the start", "dim")


def _next(state: ScreenState) -> Iterator[ExplanationLine]:
    """What the next step will do; or the output, the limit, or predict mode's question."""
    view = state.view
    if wrong := view.mismatch:
        actual, expected = "".join(wrong.actual), "".join(wrong.expected)
        yield ExplanationLine("output", actual, "bold", "bad bold", difference=wrong.actual)
        text = f"{expected}  ✗ {wrong.remark}; W shows why"
        yield ExplanationLine("expected", text, "", "good bold", difference=wrong.expected)
    elif view.output:
        verdict = "  ✓ as expected" if view.case else ""
        yield ExplanationLine("output", view.output + verdict, "good bold", "good bold")
    elif not view.coming:
        yield ExplanationLine("limit", view.end.limit if view.end else "", "bad", "bad bold")
    elif state.score is None:
        yield _sentence("next", view.coming, "ip bold")
    else:
        yield ExplanationLine(
            "guess", view.question or "→ runs the rest of this macro", "bold", "label bold"
        )


def _remarks(state: ScreenState) -> Iterator[ExplanationLine]:
    """The displayed expressions; then the selected frame, or what is special at this step."""
    view = state.view
    if view.displays:
        shown = " · ".join(f"{text} = {value}" for _, text, value in view.displays)
        yield ExplanationLine("shown", shown, "", "label bold")
    if state.depth is not None:
        yield ExplanationLine("frame", _frame_summary(view, state.depth), "", "label bold")
        return
    if view.edits_here:
        edits = ", ".join(edit.describe() for edit in view.edits_here)
        yield ExplanationLine("what if", f"{edits} (z undoes it)", "", "change bold")
    if view.step in view.bookmarks:
        place = f"{sorted(view.bookmarks).index(view.step) + 1}/{len(view.bookmarks)}"
        yield ExplanationLine(
            f"◆ {place}",
            view.bookmarks[view.step] or "bookmark",
            "bold",
            "label bold",
            is_note=True,
        )
    if here := [found for found in state.findings if found.step == view.step]:
        found = next((one for one in here if one.is_hint), here[0])  # it names the cause
        others = ", ".join(one.kind for one in here if one is not found)
        stop = "" if found.message.endswith("…") else "."
        text = f"line {found.line}, {found.kind}: {found.message}{stop} {found.fix}"
        if others:
            text += f" Also found here: {others}."
        yield ExplanationLine("hint" if found.is_hint else "!", text, "change", "change bold")
    if view.endless and view.step >= view.endless.step:
        yield ExplanationLine("loop", view.endless.describe(view.step), "change", "change bold")


def _frame_summary(view: View, depth: int) -> str:
    """Describe a frame: its values, its call, and what its function declares."""
    frame, state = view.frames.get(depth), view.frame_states.get(depth)
    if state is None:  # the next view will bring it
        return "…"
    holds = f" has {', '.join(state.values)}" if state.values else ""
    if frame is None:
        return f"the main program{holds}"
    parts = [frame.title + holds, f"called in step {frame.call_step + 1:,}"]
    parts.append(f"returns to {view.program.describe_address(frame.return_to)}")
    if declared := frame.signature:
        parts.append(f"takes {plural(declared.arguments, 'node')}, leaves {declared.results}")
    return "; ".join(parts)
