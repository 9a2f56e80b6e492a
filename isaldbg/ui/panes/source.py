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
    _cut_effect = ""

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
        numbers = lines_shown(program, line_of(program, state.cursor), inside.height)
        digits = len(str(len(program.source_lines)))
        left, kept = digits + 4, effect_width(inside.width)
        parts = {number: _LineParts.of(program.source_lines[number - 1]) for number in numbers}
        room = inside.width - left - kept - GAP
        most_indent = TAB * 2 if room >= 60 else 2
        comment_x, effect_x = self._columns(parts, most_indent, room)
        self._cut_effect = ""
        for y, number in enumerate(numbers):
            self._gutter(inside, y, number, digits)
            part, effect = parts[number], effect_on(state, number)
            start = left + min(part.indent, most_indent)
            # Code may take some of the effects' room; a comment may not.
            area = Region(start, y, inside.width - start - (kept * 2 // 3 + GAP) * bool(effect), 1)
            end = self._code(inside, area, number, part)
            if part.comment:
                x = max(left + comment_x, end + 1) if part.code_end else left
                stop = left + effect_x - GAP if effect else inside.width
                end = self._comment(inside, Region(x, y, stop - x, 1), part.comment) or end
            is_whole = not effect or draw_effect(
                inside, y, left + effect_x, end, effect, state.view.step
            )
            if effect and not is_whole and number == line_of(program, state.cursor):
                self._cut_effect = f"{number}: {effect.text}"

    def annotate(self, canvas: Canvas) -> None:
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
        """Where comments and effects start. These depend on the page, not on the step."""
        coded = [part for part in parts.values() if part.code_end]
        widths = [min(one.indent, most_indent) + one.code_end - one.indent for one in coded]
        commented = [width for width, one in zip(widths, coded, strict=True) if one.comment]
        comment = max((cell_len(one.comment) for one in coded), default=0)
        comment_x = min(max(commented, default=0) + GAP, max(room - comment, room // 2))
        return comment_x, min(max(comment_x + comment, *widths, 0), room) + GAP

    def _gutter(self, canvas: Canvas, y: int, number: int, digits: int) -> None:
        state = self.state
        positions = state.view.program.positions_on(number)
        is_here = state.ip in positions
        canvas.put(0, y, symbol_among(self.breakpoint_symbols(), positions), "bad")
        canvas.put(1, y, f"{number:>{digits}}", "text bold" if is_here else "dim")
        if found := next((one for one in state.findings if one.line == number), None):
            canvas.put(digits + 1, y, finding_symbol(found), "change bold")
        canvas.put(digits + 2, y, "▶" * is_here, "ip bold")
        if positions:
            canvas.target(Region(0, y, canvas.width, 1), positions.start)

    def _comment(self, canvas: Canvas, area: Region, comment: str) -> int:
        if area.width < 4:
            return 0
        (*_, style), *_ = highlights(comment, False)
        return canvas.put(area.x, area.y, fit(comment, area.width), style)

    def _code(self, canvas: Canvas, area: Region, number: int, part: _LineParts) -> int:
        """Gives the column after it."""
        program = self.state.view.program
        positions, centre = program.positions_on(number), min(self.state.cursor, len(program))
        skipped = part.indent
        if centre in positions:  # a long line turns pages sideways
            column = program.columns[centre - 1] - 1 - skipped
            if column + program.width(centre) >= area.width:
                skipped += page_start(column, part.code_end - skipped + 1, area.width, 4, 12)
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
        lowest = bisect_left(program.columns, skipped + 1, positions.start - 1, positions.stop - 1)
        self._tokens(canvas, area.y, range(lowest + 1, positions.stop), skipped, len(text), x_of)
        return end

    def _tokens(
        self,
        canvas: Canvas,
        y: int,
        positions: Sequence[int],
        skipped: int,
        length: int,
        x_of: Callable[[int], int],
    ) -> None:
        """Mark IP, JP, the cursor and the breakpoints, and make each token a target for clicks."""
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
