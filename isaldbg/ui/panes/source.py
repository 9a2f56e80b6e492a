"""The program as it was written, with what each line does beside it."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from typing import NamedTuple

from rich.cells import cell_len
from textual.geometry import Region

from isaldbg.core.language.scanner import COMMENT
from isaldbg.core.session.paging import line_of, lines_shown, page_start
from isaldbg.core.text.display import plural
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.syntax import highlights
from isaldbg.ui.drawing.text import drawable, fit
from isaldbg.ui.panes.base import FRAME
from isaldbg.ui.panes.effects import GAP, draw_effect, effect_on, effect_width
from isaldbg.ui.panes.findings import finding_symbol
from isaldbg.ui.panes.program import ProgramPane, symbol_among

TAB = 4
MAX_MEASURED = 400  # characters of a line; no pane is wider
GUTTER_SYMBOLS = 4  # columns beside the line's number: a breakpoint, a finding, IP and a space
DEEP_INDENT_FROM = 60  # columns for code; with fewer, indents are squeezed
SIDEWAYS_CONTEXT = (4, 12)  # characters of a long line kept in sight before and after the cursor
MIN_COMMENT_WIDTH = 4  # less would show nothing but its marker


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


class SourcePane(ProgramPane):
    """Draws the lines round the cursor, with code, comments and effects in columns."""

    _cut_effect = ""  # the cursor's line's effect if it did not fit, to go in the border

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
        left, effect_room = digits + GUTTER_SYMBOLS, effect_width(inside.width)
        parts = {number: _LineParts.of(program.source_lines[number - 1]) for number in numbers}
        room = inside.width - left - effect_room - GAP
        most_indent = 2 * TAB if room >= DEEP_INDENT_FROM else 2
        comment_x, effect_x = self._columns(parts, most_indent, room)
        self._cut_effect = ""
        for y, number in enumerate(numbers):
            self._draw_gutter(inside, y, number, digits)
            part, effect = parts[number], effect_on(state, number)
            code_x = left + min(part.indent, most_indent)
            code_stop = comment_stop = inside.width
            if effect:  # code may take a third of the effects' room; a comment may take none
                code_stop -= effect_room * 2 // 3 + GAP
                comment_stop = left + effect_x - GAP
            end = self._draw_code(inside, Region(code_x, y, code_stop - code_x, 1), number, part)
            if part.comment:
                x = max(left + comment_x, end + 1) if part.code_end else left
                if comment_stop - x >= MIN_COMMENT_WIDTH:
                    end = self._draw_comment(
                        inside, Region(x, y, comment_stop - x, 1), part.comment
                    )
            if effect:
                is_whole = draw_effect(inside, y, left + effect_x, end, effect, state.view.step)
                if not is_whole and number == cursor_line:
                    self._cut_effect = f"{number}: {effect.text}"

    def annotate(self, canvas: Canvas) -> None:
        """Add an effect that was cut, and the first finding if no list shows the findings."""
        canvas.caption([(self._cut_effect, "effect")], bottom=True, right=True)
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

    def _columns(
        self, parts: dict[int, _LineParts], most_indent: int, room: int
    ) -> tuple[int, int]:
        """Choose where comments and effects start. That depends on the page, not on the step."""
        coded = [part for part in parts.values() if part.code_end]
        widths = [min(one.indent, most_indent) + one.code_end - one.indent for one in coded]
        commented = [width for width, one in zip(widths, coded, strict=True) if one.comment]
        comment = max((cell_len(one.comment) for one in coded), default=0)
        comment_x = min(max(commented, default=0) + GAP, max(room - comment, room // 2))
        return comment_x, min(max(comment_x + comment, *widths, 0), room) + GAP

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

    def _draw_comment(self, canvas: Canvas, area: Region, comment: str) -> int:
        """Draw a comment or a directive, and give the column after it."""
        _, _, style = next(highlights(comment, is_assembly=False))
        return canvas.put(area.x, area.y, fit(comment, area.width), style)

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
