"""The program as it was written, with what each line does beside it."""

from bisect import bisect_left
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from rich.cells import cell_len
from textual.geometry import Region

from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import COMMENT
from isaldbg.core.session.paging import line_of, lines_shown, page_start
from isaldbg.core.text.display import plural
from isaldbg.ui.drawing.canvas import CAPTION_INSET, Canvas
from isaldbg.ui.drawing.syntax import highlights
from isaldbg.ui.drawing.text import drawable, fit
from isaldbg.ui.panes.base import FRAME
from isaldbg.ui.panes.effects import (
    GAP,
    USUAL_EFFECT_WIDTH,
    draw_effect,
    effect_column,
    effect_on,
    effect_width,
    fitted,
)
from isaldbg.ui.panes.findings import finding_symbol
from isaldbg.ui.panes.program import ProgramPane, symbol_among

TAB = 4
MAX_MEASURED = 400  # characters of a line; no pane is wider
GUTTER_SYMBOLS = 4  # columns beside the line's number: a breakpoint, a finding, IP and a space
DEEP_INDENT_FROM = 60  # columns for code; with fewer, indents are squeezed
SIDEWAYS_CONTEXT = (4, 12)  # characters of a long line kept in sight before and after the cursor
MIN_COMMENT_WIDTH = 8  # less would not show a word of it
MEASURED_LINES = 500  # of a program, to see how wide its pane should be


class _LineParts(NamedTuple):
    """A line cut up, so that its padding can be left out when room is short."""

    indent: int  # characters before the code
    code_end: int
    comment: str

    @staticmethod
    def of(text: str) -> "_LineParts":
        marker = COMMENT.search(text)
        code = text[: marker.start() if marker else len(text)].rstrip()
        comment = text[marker.start() : marker.start() + MAX_MEASURED].rstrip() if marker else ""
        return _LineParts(
            len(code) - len(code.lstrip()), len(code), drawable(comment.expandtabs(1))
        )


class _Columns(NamedTuple):
    """How some lines are laid out, in columns from the start of the code."""

    code_end: int
    comment: int
    text_end: int  # of the longest line of code with its comment


def _columns(parts: Iterable[_LineParts], most_indent: int, room: int) -> _Columns:
    """Line the comments up, but not so far right that they would not fit in `room`."""
    coded = [part for part in parts if part.code_end]
    widths = [min(one.indent, most_indent) + one.code_end - one.indent for one in coded]
    commented = [
        (width, cell_len(one.comment))
        for width, one in zip(widths, coded, strict=True)
        if one.comment
    ]
    longest_comment = max((comment for _, comment in commented), default=0)
    lined_up = max((width for width, _ in commented), default=0) + GAP
    comment_x = min(lined_up, max(room - longest_comment, room // 2))
    ends = [max(comment_x, width + 1) + comment for width, comment in commented]
    return _Columns(max(widths, default=0), comment_x, max(ends + widths, default=0))


@lru_cache(maxsize=1)
def whole_width(program: Program) -> int:
    """The pane's width at which no comment is cut beside an effect of the usual length."""
    parts = [_LineParts.of(line) for line in program.source_lines[:MEASURED_LINES]]
    beside_effects = _columns(parts, 2 * TAB, room=2 * MAX_MEASURED).text_end
    alone = max((cell_len(one.comment) for one in parts if not one.code_end), default=0)
    gutter = len(str(len(program.source_lines))) + GUTTER_SYMBOLS
    return FRAME + gutter + max(beside_effects + GAP + USUAL_EFFECT_WIDTH, alone)


class SourcePane(ProgramPane):
    """Draws the lines round the cursor, with code, comments and effects in columns."""

    _cut_effect: LineView | None = None  # the cursor's line's, if it did not fit

    @property
    def heading(self) -> str:
        view = self.state.view
        if view.counts is None:
            return "Source"
        first = "" if view.end and view.end.step == view.counted else "the first "
        return f"Source · times run in {first}{plural(view.counted, 'step')}"

    def note_placement(self, region: Region | None) -> None:
        self.state.source_rows = max(0, region.height - FRAME) if region else 0

    def move_vertically(self, by: int) -> None:
        """Move the cursor to the start of the next or the previous line that has code."""
        program = self.state.view.program
        if not program.tokens:
            return

        def positions_on_line_of(position: int) -> range:
            return program.positions_on(program.lines[self._clamp(position) - 1])

        here = positions_on_line_of(self.selected)
        self.select(positions_on_line_of(here.stop if by > 0 else here.start - 1).start)

    def turn_wheel(self, by: int) -> None:
        self.move_vertically(by)

    def fill(self, inside: Canvas) -> None:
        state, program = self.state, self.state.view.program
        cursor_line = line_of(program, state.cursor)
        numbers = lines_shown(program, cursor_line, inside.height)
        digits = len(str(len(program.source_lines)))
        left = digits + GUTTER_SYMBOLS
        parts = {number: _LineParts.of(program.source_lines[number - 1]) for number in numbers}
        effects = {number: one for number in numbers if (one := effect_on(state, number))}
        if not effect_width(inside.width):
            effects = {}
        room = inside.width - left - effect_width(inside.width) - GAP
        most_indent = 2 * TAB if room >= DEEP_INDENT_FROM else 2
        columns = _columns(parts.values(), most_indent, room)
        effect_x = effect_column(
            inside.width, left + columns.code_end, left + columns.text_end, effects.values()
        )
        self._cut_effect = None
        for y, number in enumerate(numbers):
            self._draw_gutter(inside, y, number, digits)
            part, effect = parts[number], effects.get(number)
            code_x = left + min(part.indent, most_indent)
            stop = effect_x - GAP if effect else inside.width
            end = self._draw_code(inside, Region(code_x, y, stop - code_x, 1), number, part)
            x = max(left + columns.comment, end + 1) if part.code_end else left
            if part.comment and stop - x >= min(MIN_COMMENT_WIDTH, len(part.comment)):
                self._draw_comment(inside, Region(x, y, stop - x, 1), part.comment)
            if effect:
                is_whole = draw_effect(inside, effect_x, y, effect, state.view.step)
                if not is_whole and number == cursor_line:
                    self._cut_effect = effect

    def annotate(self, canvas: Canvas) -> None:
        """Add an effect that was cut, and the first finding if no list shows the findings."""
        if effect := self._cut_effect:
            line = f"{effect.line}: "
            text = fitted(effect, canvas.width - 2 * CAPTION_INSET - len(line))
            canvas.caption([(line + text, "effect")], bottom=True, right=True)
        if self.state.findings and not (self.state.lists_findings or self.state.shows_counts):
            first, *others = self.state.findings
            more = f" and {len(others):,} more" if others else ""
            canvas.caption(
                [
                    (f"{finding_symbol(first)} {first.kind}{more}", "change bold"),
                    (" · press !", "dim"),
                ],
                right=True,
            )

    def _draw_gutter(self, canvas: Canvas, y: int, number: int, digits: int) -> None:
        """Draw a line's number, with its breakpoint, its finding and IP."""
        state = self.state
        positions = state.view.program.positions_on(number)
        is_here = state.ip in positions
        canvas.put(0, y, symbol_among(self.breakpoint_symbols(), positions), "bad")
        canvas.put(1, y, f"{number:>{digits}}", "text bold" if is_here else "dim")
        if found := next((one for one in state.findings if one.line == number), None):
            canvas.put(digits + 1, y, finding_symbol(found), "change bold")
        if is_here:
            canvas.put(digits + 2, y, "▶", "ip bold")
        if positions:
            canvas.target(Region(0, y, canvas.width, 1), positions.start)

    def _draw_comment(self, canvas: Canvas, area: Region, comment: str) -> None:
        """Draw a comment or a directive."""
        _, _, style = next(highlights(comment, is_assembly=False))
        canvas.put(area.x, area.y, fit(comment, area.width), style)

    def _draw_code(self, canvas: Canvas, area: Region, number: int, part: _LineParts) -> int:
        """Draw a line's code, highlighted, and give the column after it."""
        program = self.state.view.program
        positions, centre = program.positions_on(number), min(self.state.cursor, len(program))
        skipped = part.indent
        if centre in positions:  # a long line turns pages sideways
            column = program.columns[centre - 1] - 1 - skipped
            if column + program.width(centre) >= area.width:
                skipped += page_start(
                    column, part.code_end - skipped + 1, area.width, *SIDEWAYS_CONTEXT
                )
        text = program.source_lines[number - 1][
            skipped : min(part.code_end, skipped + area.width + 1)
        ]
        is_plain = text.isascii() and text.isprintable()

        def x_of(index: int) -> int:
            cells = index if is_plain else cell_len(drawable(text[: max(0, index)].expandtabs(TAB)))
            return min(area.x + cells, area.right)

        end = canvas.put(area.x, area.y, fit(text.expandtabs(TAB), area.width))
        for start, stop, style in highlights(text, program.is_assembly):
            canvas.restyle(x_of(start), area.y, x_of(stop) - x_of(start), style)
        # The index of the line's first token that is not scrolled out of sight.
        lowest = bisect_left(program.columns, skipped + 1, positions.start - 1, positions.stop - 1)
        self._style_tokens(
            canvas, area.y, range(lowest + 1, positions.stop), skipped, len(text), x_of
        )
        return end

    def _style_tokens(
        self,
        canvas: Canvas,
        y: int,
        positions: Sequence[int],
        skipped: int,
        length: int,
        x_of: Callable[[int], int],
    ) -> None:
        """Style IP, JP, the cursor and the breakpoints, and make each token a target for clicks.

        The text that is drawn leaves out the line's first `skipped` characters, and has `length` of
        them. `x_of` gives the column for an index into it.
        """
        state, program = self.state, self.state.view.program
        styles = dict.fromkeys(self.breakpoint_symbols(), "bad")
        for position, style in ((state.view.jp, "underline"), (state.cursor, "selection")):
            styles[position] = f"{styles.get(position, '')} {style}"
        styles[state.ip] = "ip bold reverse"
        for position in positions:
            index = program.columns[position - 1] - 1 - skipped
            if index >= length:
                break
            x = x_of(index)
            width = x_of(index + program.width(position)) - x
            canvas.target(Region(x, y, width, 1), program.span(position).start)
            if position in styles:
                canvas.restyle(x, y, width, styles[position])
