"""Draws the buffer into a region: line numbers, highlighting, errors, selection and cursor."""

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from textual.geometry import Region

from isaldbg.core.errors import Problem
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.syntax import highlights
from isaldbg.ui.drawing.text import Span
from isaldbg.ui.editor.buffer import Buffer
from isaldbg.ui.editor.glyphs import glyph_after, glyph_before, glyphs, index_at, width_between
from isaldbg.ui.editor.positions import TextPositions
from isaldbg.ui.editor.text import Place

MAX_HIGHLIGHTED = 2000  # characters of a line; highlighting more would delay a key
MARGIN = 2  # lines kept in sight above and below the cursor
MIN_TEXT_WIDTH = 7  # the line numbers go if they would leave less
MIN_TEXT_BESIDE_POSITIONS = 24  # likewise

_StyledRange = tuple[int, int, str]  # the start and stop of some characters, and their style


class DrawnRow(NamedTuple):
    """Where a line of the text was drawn."""

    y: int
    line: int  # from 1
    end: int  # the canvas's column after the text


@dataclass
class ScrollWindow:
    """The part of the text that is in sight."""

    top: int = 0
    left: int = 0  # in characters, so that a long line is never measured from its start
    follows_cursor: bool = True
    area: Region = field(default_factory=Region)  # where the text was last drawn

    def place_at(self, buffer: Buffer, x: int, y: int) -> Place:
        """The place in the text that is drawn at a cell of the canvas."""
        row = max(0, min(self.top + y - self.area.y, len(buffer.lines) - 1))
        line = buffer.lines[row]
        return Place(row, index_at(line, x - self.area.x, _first_shown(line, self.left)))

    def follow(self, buffer: Buffer) -> None:
        """Scroll until the cursor is in sight. After a long jump, centre it."""
        (row, column), (width, height) = buffer.cursor, self.area.size
        margin = min(MARGIN, (height - 1) // 2)
        if not self.top - height // 2 <= row < self.top + height + height // 2:
            self.top = row - height // 2
        self.top = max(min(self.top, row - margin), row + margin - height + 1)
        line = buffer.lines[row]

        stop = glyph_after(line, column)

        def fits(left: int) -> bool:  # with a cell to spare, for the sign of more
            is_near = 0 <= column - left < width
            return is_near and width_between(line, _first_shown(line, left), stop) < width

        if fits(0):
            self.left = 0
        elif not fits(self.left):
            starts = range(max(0, column - width * 2 // 3), column)
            self.left = next(filter(fits, starts), column)


def draw_buffer(
    canvas: Canvas,
    region: Region,
    buffer: Buffer,
    window: ScrollWindow,
    is_assembly: bool = False,
    problems: Mapping[int, Sequence[Problem]] | None = None,
    has_cursor: bool = True,
    positions: TextPositions | None = None,
    doubtful: Container[int] = (),
) -> list[DrawnRow]:
    """Draw the lines in sight, and say where each went.

    `problems` are by line, from 1. The `doubtful` lines are marked as those with a hint are.
    """
    digits = max(2, len(str(len(buffer.lines))))
    gutter = digits + 2  # with the sign of an error, and that of text scrolled out of sight
    position_width = len(f" @{max(10, positions.total)}") if positions else 0
    if region.width - gutter - position_width < MIN_TEXT_BESIDE_POSITIONS:
        positions, position_width = None, 0
    gutter += position_width
    if region.width - gutter < MIN_TEXT_WIDTH:
        gutter = 0
    window.area = area = region.shrink((0, 0, 0, gutter))
    if not area.area:
        return []
    buffer.page = max(1, area.height - 1)
    if window.follows_cursor:
        window.follow(buffer)
    window.top = max(0, min(window.top, len(buffer.lines) - area.height))
    drawn = []
    for y, row in zip(area.line_range, range(window.top, len(buffer.lines)), strict=False):
        line, here = buffer.lines[row], (problems or {}).get(row + 1, ())
        if gutter:
            sign, style = _sign(bool(here), row + 1 in doubtful, row == buffer.cursor.row)
            x = canvas.put(region.x, y, f"{sign}{row + 1:>{digits}}", style)
            if positions and (first_position := positions.firsts.get(row + 1)):
                canvas.put(x, y, f"@{first_position}".rjust(position_width), "dim")
            canvas.put(area.x - 1, y, "‹" if window.left and line else " ", "dim")
        styles = (
            *((p.column - 1, p.column - 1 + p.length, "bad bold underline") for p in here),
            *_selection_and_cursor(buffer, row, has_cursor),
        )
        lay_out = _lay_out_cached if len(line) <= MAX_HIGHLIGHTED else _lay_out
        first = _first_shown(line, window.left)
        spans, width = lay_out(line, first, area.width, is_assembly, styles)
        x = area.x
        for text, style in spans:
            x = canvas.put(x, y, text, style)
        drawn.append(DrawnRow(y, row + 1, area.x + width))
    return drawn


def _sign(has_error: bool, is_doubtful: bool, has_cursor: bool) -> Span:
    """Choose the sign in front of a line's number, and the style of both."""
    if has_error:
        return "!", "bad bold"
    if is_doubtful:
        return "?", "change bold"
    return " ", "bold" if has_cursor else "dim"


def _first_shown(line: str, left: int) -> int:
    """The start of the glyph that holds the character at `left`."""
    return glyph_before(line, left + 1) if 0 < left < len(line) else left


def _selection_and_cursor(buffer: Buffer, row: int, has_cursor: bool) -> Iterable[_StyledRange]:
    start, stop = buffer.selection
    if start.row <= row <= stop.row:
        last = stop.column if row == stop.row else len(buffer.lines[row]) + 1
        yield start.column if row == start.row else 0, last, "selection"
    if has_cursor and row == buffer.cursor.row:
        column = buffer.cursor.column
        yield _first_shown(buffer.lines[row], column), column + 1, "reverse"


def _lay_out(
    line: str, first: int, room: int, is_assembly: bool, ranges: tuple[_StyledRange, ...]
) -> tuple[list[Span], int]:
    """Make the spans for what fits of a line from its character `first` on, and their width."""
    shown: list[tuple[int, str]] = []
    width, is_cut = 0, False
    for glyph in glyphs(line, first):
        if is_cut := width + glyph.width >= room:
            break
        shown.append((glyph.start, glyph.text))
        width += glyph.width
    if not is_cut and first <= len(line):
        shown.append((len(line), " "))  # the line's end, for the cursor and the selection
    styles = [""] * (shown[-1][0] + 1 - first if shown else 0)
    for start, stop, style in (*highlights(line[:MAX_HIGHLIGHTED], is_assembly), *ranges):
        for index in range(max(start - first, 0), min(stop - first, len(styles))):
            styles[index] += f" {style}"
    runs = groupby(shown, lambda each: styles[each[0] - first])
    spans = [("".join(text for _, text in run), style) for style, run in runs]
    if is_cut:
        return [*spans, ("›".rjust(room - width), "dim")], room
    return spans, width


_lay_out_cached = lru_cache(maxsize=512)(_lay_out)
