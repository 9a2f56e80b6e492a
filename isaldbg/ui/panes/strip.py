"""The program as a strip of tokens: bare under the source, framed, or large for a projector."""

from collections.abc import Callable, Iterator
from itertools import accumulate, groupby
from typing import NamedTuple

from rich.cells import cell_len
from textual.geometry import Region

from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program
from isaldbg.core.text.display import plural
from isaldbg.ui.drawing import large_letters
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span, fit
from isaldbg.ui.panes.program import ProgramPane, symbol_among

BAND = 4  # rows for one line of tokens: labels, IP and JP, the tokens, and their positions
LARGE_STRIP = 6  # rows for IP and JP, large tokens, and their positions
BARE_STRIP = 2  # rows for IP and JP and the tokens, with no border
NUMBERED_STRIP = 3  # and for their positions
MIN_ITEM_WIDTH = 6  # a token of three letters, with room round it
LARGE_MACROS_FROM = 140  # columns; with fewer, a macro in large letters would fill the strip
LONGEST_TEXT = 24  # of a macro or a label; more would crowd out the tokens round it


# Items differ in width, so rows are laid out from the start of a chunk of this many positions:
# the picture then depends on the cursor alone, and its cost not on the program's length.
CHUNK = 600
LOOK_BEHIND, LOOK_AHEAD = 1, 2  # items that a single row keeps in sight of the cursor


OVERLAP = LOOK_BEHIND + LOOK_AHEAD  # so its pages share this many items
POINTER_FAMILIES = "BKMNPCZ"  # in these tokens, a p, an s or a t names a pointer


class StripItem(NamedTuple):
    """What the strip shows as one unit: a token, a closed macro, or the program's end."""

    positions: range
    text: str
    label: str

    @property
    def is_macro(self) -> bool:
        return self.text.startswith("[")


def items_from(
    program: Program, position: int, is_open: Callable[[int], bool]
) -> Iterator[StripItem]:
    """Give the items from a position on. `is_open` is asked of each macro's first position."""
    while position <= len(program) + 1:
        macro = program.macro_at(position)
        if macro and not is_open(macro.positions.start):
            positions, text = macro.positions, f"[{macro.text}]"
        else:
            positions = range(position, position + 1)
            text = program.tokens[position - 1] if position <= len(program) else "end"
        yield StripItem(positions, text, program.label_at.get(positions.start, ""))
        position = positions.stop


def rows_around(
    program: Program,
    cursor: int,
    is_open: Callable[[int], bool],
    width_of: Callable[[StripItem], int],
    width: int,
    count: int,
) -> list[list[StripItem]]:
    """Break the program into pages of `count` rows, and give the page that holds the cursor."""
    first = max(1, (cursor - 1) // CHUNK * CHUNK)
    rows: list[list[StripItem]] = [[]]
    used = 0
    for item in items_from(program, first, is_open):
        row = rows[-1]
        if row and used + width_of(item) > width:
            overlaps = count == 1 and len(row) > 2 * OVERLAP
            last_on_page = row[-1 - LOOK_AHEAD] if overlaps else row[-1]
            if len(rows) < count:
                rows.append([])
            elif cursor < last_on_page.positions.stop:
                break
            else:  # turn the page
                rows = [row[-OVERLAP:] if overlaps else []]
            row = rows[-1]
            used = sum(map(width_of, row))
            while row and used + width_of(item) > width and cursor >= row[0].positions.stop:
                used -= width_of(row.pop(0))
        row.append(item)
        used += width_of(item)
    return rows


class StripPane(ProgramPane):
    """Draws the tokens round the cursor in one of three forms: bare, framed or large."""

    # These three are as last drawn.
    _shown = range(0)  # positions
    _is_bare = False
    _items_per_band = 1

    @property
    def heading(self) -> str:
        return f"Program · {plural(len(self.state.view.program), 'token')}"

    def move_vertically(self, by: int) -> None:
        """Move the cursor by a band when the strip fills the screen, and otherwise by a token."""
        self.move_selection(by * self._items_per_band if self.state.is_maximised else by)

    def _off_screen_markers(self) -> tuple[list[Span], list[Span]]:
        """Captions for IP and JP where they lie before, and after, the positions shown."""
        view = self.state.view
        before: list[Span] = []
        after: list[Span] = []
        for name, position in (("IP", view.ip), ("JP", view.jp)):
            if not position or position in self._shown or not view.program.tokens:
                continue
            if position >= self._shown.stop:
                side, text = after, f"{name} {position} ▸"
            else:
                side, text = before, f"◂ {name} {position}"
            side.append((f" {text}" if side else text, f"{name.lower()} bold"))
        return before, after

    def draw(self, canvas: Canvas) -> None:
        self._is_bare = canvas.height <= NUMBERED_STRIP
        is_large = (
            self.state.is_presenting
            and not self.state.is_maximised
            and canvas.height >= LARGE_STRIP
        )
        if is_large:
            self._draw_large(canvas)
            self._draw_off_screen_markers(canvas)
        elif self._is_bare:
            self.fill(canvas)
            self._draw_off_screen_markers(canvas)
        else:
            super().draw(canvas)

    def _draw_off_screen_markers(self, canvas: Canvas) -> None:
        """Put the captions in the top row: each at its own end if that is free, or at the other."""
        before, after = self._off_screen_markers()
        for spans, belongs_right in ((before, False), (after, True)):
            width = sum(len(text) for text, _ in spans)
            left, right = 1, canvas.width - width - 1
            for x in (right, left) if belongs_right else (left, right):
                covered = canvas.rows[0].texts[max(x - 1, 0) : x + width + 1]
                if not "".join(covered).strip():
                    canvas.spans(x, 0, spans)
                    break

    def fill(self, inside: Canvas) -> None:
        state, program = self.state, self.state.view.program
        height = min(BAND, inside.height)
        count = max(1, inside.height // height)
        rows = rows_around(
            program, state.cursor, state.is_macro_open, self._width, inside.width - 2, count
        )
        self._items_per_band = len(rows[0])
        self._shown = range(rows[0][0].positions.start, rows[-1][-1].positions.stop)
        below = 0 if self._is_bare and height < NUMBERED_STRIP else 1  # the row of positions
        token_y = max(0, height - below - 1)
        for band, row in enumerate(rows):
            self._draw_band(inside, band * BAND, height, token_y, row)
        inside.put(0, token_y, "◂" if self._shown.start > 1 else "", "dim")
        more = "▸" if self._shown.stop <= len(program) + 1 else ""
        inside.put(inside.width - 1, token_y + (len(rows) - 1) * BAND, more, "dim")

    def annotate(self, canvas: Canvas) -> None:
        before, after = self._off_screen_markers()
        canvas.caption(before, bottom=True)
        canvas.caption(after, bottom=True, right=True)

    def _width(self, item: StripItem) -> int:
        """The columns that an item takes in the bare or the framed form."""
        padded = min(cell_len(item.text), LONGEST_TEXT) + 2
        if not self._is_bare:
            widest_position = len(str(len(self.state.view.program) + 1)) + 2
            return max(padded + 1, widest_position, MIN_ITEM_WIDTH)
        width = max(padded, len(" IP▼"), len(str(item.positions.start)) + 1)
        if item.label:  # it goes in front, as there is no row above for it
            width += min(cell_len(item.label), LONGEST_TEXT) + 2
        return width

    def _draw_band(
        self, canvas: Canvas, top: int, height: int, token_y: int, row: list[StripItem]
    ) -> None:
        """Draw one row of items: positions, tokens, IP and JP, and labels, as room allows."""
        symbols, y = self.breakpoint_symbols(), top + token_y
        edges = list(accumulate(map(self._width, row), initial=1))
        if token_y >= 2:
            self._draw_labels(canvas, y - 2, row, edges)
        for item, x, stop in zip(row, edges, edges[1:], strict=False):
            canvas.target(Region(x, top, stop - x, height), item.positions.start)
            if self._is_bare and item.label:
                x = canvas.put(x, y, f" {fit(item.label, LONGEST_TEXT)}:", "label bold")
            symbol = symbol_among(symbols, item.positions)
            self._draw_markers(canvas, x, y - 1, item)
            text = fit(item.text, LONGEST_TEXT)
            canvas.put(x, y, f" {text:<{2 if self._is_bare else 3}} ", self._style_of(item))
            if self._is_bare:
                canvas.put(x, y, symbol, "bad bold")
                symbol = ""
            style = "bad bold" if symbol else "dim"
            if self.state.cursor in item.positions and self.state.cursor != self.state.ip:
                style += " text bold selection"
            number = f"{symbol or ' '}{item.positions.start}"
            canvas.put(x, y + 1, f"{number:<{min(5, stop - x)}}", style)

    def _style_of(self, item: StripItem) -> str:
        """The style of an item, with the background that shows IP or the cursor."""
        style = self._text_style(item)
        if self.state.ip in item.positions:
            return f"{style} reverse"
        return f"{style} selection" if self.state.cursor in item.positions else style

    def _text_style(self, item: StripItem) -> str:
        view = self.state.view
        if self.state.ip in item.positions:
            return "ip bold" if view.ip else "good bold"
        if view.last and view.last.position in item.positions:
            return "change bold underline"
        if item.is_macro:
            return "focus bold"
        return "dim" if item.text == "end" else "bold"

    def _draw_large(self, canvas: Canvas) -> None:
        """Draw for a projector: IP and JP, large tokens, and their positions and labels."""
        state, symbols = self.state, self.breakpoint_symbols()

        def large_width(item: StripItem) -> int | None:
            """None for an item that must be drawn in ordinary letters."""
            if item.is_macro and canvas.width < LARGE_MACROS_FROM:
                return None
            return large_letters.width(fit(item.text, LONGEST_TEXT))

        def width(item: StripItem) -> int:
            text_width = large_width(item) or min(cell_len(item.text), LONGEST_TEXT) + 1
            return max(text_width, MIN_ITEM_WIDTH) + 3

        (row,) = rows_around(
            state.view.program, state.cursor, state.is_macro_open, width, canvas.width - 2, count=1
        )
        x, top = 1, canvas.height - LARGE_STRIP + 1
        bottom = top + large_letters.HEIGHT
        for item in row:
            # Large letters are hard to read when underlined or in reverse, so the row below them
            # shows IP and the cursor instead.
            style = self._text_style(item).removesuffix(" underline")
            text = fit(item.text, LONGEST_TEXT)
            self._draw_markers(canvas, x, top - 1, item)
            if large_width(item):
                colours_pointers = style == "bold" and text[0] in POINTER_FAMILIES
                spans = [(c, c if colours_pointers and c in POINTERS else style) for c in text]
                large_letters.put(canvas, x + 1, top, spans)
            else:
                canvas.put(x + 1, top + 1, text, style)
            symbol = symbol_among(symbols, item.positions) or " "
            below = [(symbol, "bad bold"), (f"{item.positions.start} ", "dim")]
            canvas.spans(x, bottom, [*below, (item.label, "label bold")], width(item))
            if state.ip in item.positions or state.cursor in item.positions:
                canvas.restyle(x, bottom, width(item) - 2, self._style_of(item))
            canvas.target(Region(x, 0, width(item), canvas.height), item.positions.start)
            x += width(item)
        self._shown = range(row[0].positions.start, row[-1].positions.stop)

    def _draw_markers(self, canvas: Canvas, x: int, y: int, item: StripItem) -> None:
        """Draw IP▼ and JP▼ over an item that they point at."""
        view = self.state.view
        has_ip = view.ip in item.positions
        has_jp = view.jp in item.positions and bool(view.program.tokens)
        jp_style = "jp bold reverse" if view.last and view.last.sets_jp else "jp bold"
        if has_ip and has_jp:
            canvas.spans(x, y, [("IP", "ip bold"), ("▼", "ip"), ("JP", jp_style)])
        elif has_ip or has_jp:
            canvas.put(x + 1, y, "IP▼" if has_ip else "JP▼", "ip bold" if has_ip else jp_style)

    def _draw_labels(self, canvas: Canvas, y: int, row: list[StripItem], edges: list[int]) -> None:
        """Draw each label over its item, and each open macro as a bracket over its tokens."""
        program = self.state.view.program
        for item, x in zip(row, edges, strict=False):
            canvas.put(x, y, f" {item.label}:" if item.label else "", "label bold")
        by_macro = groupby(range(len(row)), lambda n: program.macro_at(row[n].positions.start))
        for macro, indices in by_macro:
            own = list(indices)
            first, last = row[own[0]], row[own[-1]]
            if macro and not first.is_macro:
                start, width = edges[own[0]], edges[own[-1] + 1] - edges[own[0]] - 1
                opening = "╭" if first.positions[0] == macro.positions[0] else "┄"
                closing = "╮" if last.positions[0] == macro.positions[-1] else "┄"
                canvas.put(start, y, opening + "─" * (width - 2) + closing, "dim")
                named = [(f"{first.label}: ", "label bold")] if first.label else []
                canvas.spans(start + 1, y, [*named, (f"{macro.text} ", "focus")], width - 2)
