"""The lines that say what the last step did and what the next will do."""

from collections.abc import Iterator
from typing import NamedTuple

from isaldbg.core.session.describe import StepView
from isaldbg.core.session.mismatch import Marked
from isaldbg.core.session.view import View
from isaldbg.core.text.display import brief_list, plural
from isaldbg.ui.drawing import large_letters
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span, width_of, with_pointers, wrap
from isaldbg.ui.panes.base import Pane
from isaldbg.ui.screen.state import ScreenState

INDENT = 8
LARGE_TEXT_FROM = 140  # columns; with fewer, the terminal's own letters are large already
LONGEST_NOTE = 10_000  # characters; no screen holds more


class ExplanationLine(NamedTuple):
    label: str
    text: str
    style: str = ""
    label_style: str = "dim"
    token: str = ""  # what a sentence starts with; its pointers' names are coloured too
    difference: Marked | None = None  # the list that the text starts with
    is_note: bool = False


class ExplanationPane(Pane):
    def draw(self, canvas: Canvas) -> None:
        lines = explanation_lines(self.state)
        if self.state.is_presenting and not self.state.editor:
            canvas = _draw_largest(canvas, lines)
            lines = [line._replace(style=f"{line.style} bold") for line in lines]
        del lines[: max(0, min(2, len(lines) - canvas.height))]  # news outranks did and next
        del lines[canvas.height :]
        indent = _indent(lines)
        spare, shares = canvas.height - len(lines), []
        for line in reversed(lines):
            shares.append(wrap(line.text, canvas.width - indent, 1 + spare))
            spare -= len(shares[-1]) - 1
        y = 0
        for line, rows in zip(lines, reversed(shares), strict=True):
            canvas.put(1, y, line.label, line.label_style)
            for at, row in enumerate(rows, start=y):
                canvas.spans(
                    indent,
                    at,
                    with_pointers(row, line.style) if line.token else [(row, line.style)],
                )
            canvas.restyle(indent, y, width_of([(line.token, "")]), line.label_style)
            if line.difference:
                before, difference = (width_of([(text, "")]) for text in line.difference[:2])
                canvas.restyle(indent + before, y, difference, f"{line.label_style} reverse")
            y += len(rows)


def explanation_lines(state: ScreenState) -> list[ExplanationLine]:
    if state.editor:
        return list(_about_the_edited_text(state, state.editor.status_message()))
    notices = [ExplanationLine("", text, style) for text, style in state.notices]
    return [_did(state), *_next(state), *_remarks(state), *notices]


def rows_needed(state: ScreenState, width: int) -> int:
    lines = explanation_lines(state)
    return sum(len(wrap(line.text, width - _indent(lines), 60)) for line in lines)


def presentation_rows(state: ScreenState, width: int, most: int, most_large: int) -> int:
    """With room for a lesson's longest note at every step, so that the ring holds still."""
    note = max(state.view.bookmarks.values(), key=len, default="")[:LONGEST_NOTE]
    small = max(rows_needed(state, width), 3 + len(wrap(note, width - INDENT)) * bool(note))
    for count in (max(2, len(large_letters.wrap(note, width - 2) or "")), 2):
        if width >= LARGE_TEXT_FROM and (rows := 3 + large_letters.HEIGHT * count) <= most_large:
            return max(rows, min(small, most))
    return max(2, min(small, most))


def _draw_largest(canvas: Canvas, lines: list[ExplanationLine]) -> Canvas:
    """Take one line out and draw it large, if there is room. Gives the canvas for the others."""
    for line in sorted(lines, key=lambda line: not line.is_note)[
        : 2 if any(one.is_note for one in lines) else 1
    ]:
        rows = (
            large_letters.wrap(line.text[:LONGEST_NOTE], canvas.width - 2)
            if canvas.width >= LARGE_TEXT_FROM
            else None
        )
        others = [other for other in lines if other is not line]
        small = sum(len(wrap(other.text, canvas.width - _indent(lines))) for other in others)
        if (
            rows
            and line.style != "dim"
            and large_letters.HEIGHT * len(rows) + small <= canvas.height
        ):
            for index, row in enumerate(rows):
                spans = with_pointers(row, line.style) if line.token else [(row, line.label_style)]
                large_letters.put(canvas, 1, large_letters.HEIGHT * index, spans)
            lines[:] = others
            return canvas.below(large_letters.HEIGHT * len(rows))
    return canvas


def _indent(lines: list[ExplanationLine]) -> int:
    longest = max((len(line.label) for line in lines), default=0)
    return max(INDENT, longest + 2) if longest else 1


def _about_the_edited_text(state: ScreenState, status: Span | None) -> Iterator[ExplanationLine]:
    view, preview = state.view, state.preview
    if status or (preview and preview.error):
        yield ExplanationLine("", *(status or (preview.error if preview else "", "bad")))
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
        gives = f" gives {brief_list(case.actual)}" if case.actual else f": {case.problem}"
        yield ExplanationLine(
            "", f"✗ case {case.number}{gives}, not {brief_list(case.case.expected)}", "bad"
        )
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
        text = f"line {found.line}, {found.kind}: {found.message}. {found.fix}"
        text += f" Also found here: {others}." * bool(others)
        yield ExplanationLine("hint" if found.is_hint else "!", text, "change", "change bold")
    if view.endless and view.step >= view.endless.step:
        yield ExplanationLine("loop", view.endless.describe(view.step), "change", "change bold")


def _frame_summary(view: View, depth: int) -> str:
    held, nodes = view.holdings if view.viewport.depth == depth else None, ""
    if held:
        listed = ", ".join(held.titles) + ", …" * (held.total > len(held.titles))
        noun = "temporaries" if depth else "nodes"
        nodes = f"; its {noun}: {listed}" if held.total else f"; it has no {noun}"
    called = view.frames.get(depth)
    if not called:
        return f"{'…' if depth else 'the main program'}{nodes}"
    declared = called.signature
    counts = f"; takes {plural(declared[0], 'node')}, leaves {declared[1]}" if declared else ""
    site = f"called at {called.call_site} in step {called.call_step + 1:,}"
    return f"{called.title}, {site} with p on {called.primary}{counts}{nodes}"
