"""The program as a strip of tokens: two bare rows under the source, or framed, with positions."""

from collections.abc import Callable, Iterator
from itertools import accumulate, groupby, islice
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
MIN_ITEM_WIDTH = 6  # a token of three letters, with room round it
LARGE_MACROS_FROM = 140  # columns; with fewer, a macro in large letters would fill the strip
LONGEST_TEXT = 24


# Cells differ in width, so rows are laid out from the start of a chunk of this many positions:
# the picture then depends on the cursor alone, and its cost not on the program's length.
CHUNK = 600
LOOK_BEHIND, LOOK_AHEAD = 1, 2  # items that a single row keeps in sight of the cursor


class StripItem(NamedTuple):
    positions: range
    text: str
    label: str


def items_from(
    program: Program, position: int, is_open: Callable[[int], bool]
) -> Iterator[StripItem]:
    """To the end, which has a item too. `is_open` is asked of a macro's first position."""
    while position <= len(program) + 1:
        macro, label = program.macro_at(position), program.label_at.get(position, "")
        if macro and not is_open(macro.positions.start):
            yield StripItem(
                macro.positions, f"[{macro.text}]", program.label_at.get(macro.positions.start, "")
            )
            position = macro.positions.stop
        else:
            token = "".join(program.tokens[position - 1 : position]) or "end"
            yield StripItem(range(position, position + 1), token, label)
            position += 1


def rows_around(
    program: Program,
    cursor: int,
    is_open: Callable[[int], bool],
    width_of: Callable[[StripItem], int],
    width: int,
    count: int,
) -> list[list[StripItem]]:
    """The page of `count` rows that holds the cursor."""
    first = max(1, (cursor - 1) // CHUNK * CHUNK)
    items = items_from(program, first, is_open)
    rows: list[list[StripItem]] = [[]]
    used = 0
    for item in items:
        if rows[-1] and used + width_of(item) > width:
            if len(rows) < count:
                rows.append([])
            else:
                row = rows[-1]
                overlaps = count == 1 and len(row) > 2 * (LOOK_BEHIND + LOOK_AHEAD)
                if cursor < row[-1 - LOOK_AHEAD * overlaps].positions.stop:
                    break
                rows = [list(islice(row, len(row) - (LOOK_BEHIND + LOOK_AHEAD) * overlaps, None))]
            used = sum(map(width_of, rows[-1]))
            while (
                rows[-1] and used + width_of(item) > width and cursor >= rows[-1][0].positions.stop
            ):
                used -= width_of(rows[-1].pop(0))
        rows[-1].append(item)
        used += width_of(item)
    return rows


class StripPane(ProgramPane):
    _shown = range(0)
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
        self._is_bare = canvas.height <= BARE_STRIP
        is_large = (
            self.state.is_presenting
            and not self.state.is_maximised
            and canvas.height >= LARGE_STRIP
        )
        if is_large:
            self._large(canvas)
            return
        if not self._is_bare:
            super().draw(canvas)
            return
        self.fill(canvas)
        self._edges(canvas)

    def _edges(self, canvas: Canvas) -> None:
        """IP and JP when they are out of sight, wherever the markers' row has room."""
        before, after = self._off_screen_markers()
        for spans, at_right in ((before, False), (after, True)):
            width = sum(len(text) for text, _ in spans)
            for x in (canvas.width - width - 1, 1) if at_right else (1, canvas.width - width - 1):
                if not "".join(canvas.rows[0][0][max(x - 1, 0) : x + width + 1]).strip():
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
        below = 0 if self._is_bare else 1  # the row of positions
        token_y = max(0, height - below - 1)
        for band, row in enumerate(rows):
            self._band(inside, band * BAND, height, token_y, row)
        inside.put(0, token_y, "◂" if self._shown.start > 1 else "", "dim")
        more = "▸" if self._shown.stop <= len(program) + 1 else ""
        inside.put(inside.width - 1, token_y + (len(rows) - 1) * BAND, more, "dim")

    def annotate(self, canvas: Canvas) -> None:
        before, after = self._off_screen_markers()
        canvas.caption(before, bottom=True)
        canvas.caption(after, bottom=True, right=True)

    def _width(self, item: StripItem) -> int:
        text = min(cell_len(item.text), LONGEST_TEXT) + 2
        if self._is_bare:  # the label goes in front, as there is no row above for it
            return max(text, 4) + (min(cell_len(item.label), LONGEST_TEXT) + 2) * bool(item.label)
        least = len(str(len(self.state.view.program) + 1)) + 2
        return max(text + 1, least, MIN_ITEM_WIDTH)

    def _band(
        self, canvas: Canvas, top: int, height: int, token_y: int, row: list[StripItem]
    ) -> None:
        """From the bottom up: positions, tokens, markers and names, as far as there is room."""
        symbols, y = self.breakpoint_symbols(), top + token_y
        edges = list(accumulate(map(self._width, row), initial=1))
        if token_y >= 2:
            self._names(canvas, y - 2, row, edges)
        for item, x, stop in zip(row, edges, edges[1:], strict=False):
            canvas.target(Region(x, top, stop - x, height), item.positions.start)
            if self._is_bare and item.label:
                x = canvas.put(x, y, f" {fit(item.label, LONGEST_TEXT)}:", "label bold")
            symbol = symbol_among(symbols, item.positions)
            self._markers(canvas, x, y - 1, item)
            text = fit(item.text, LONGEST_TEXT)
            canvas.put(x, y, f" {text:<{2 if self._is_bare else 3}} ", self._style_of(item))
            if self._is_bare:
                canvas.put(x, y, symbol, "bad bold")
                continue
            style = "bad bold" if symbol else "dim"
            if self.state.cursor in item.positions and self.state.cursor != self.state.ip:
                style += " text bold selection"
            number = f"{symbol or ' '}{item.positions.start}"
            canvas.put(x, y + 1, f"{number:<5}", style)

    def _style_of(self, item: StripItem) -> str:
        state = self.state
        if state.ip in item.positions:
            return "ip bold reverse" if state.view.ip else "good bold reverse"
        style = "dim" if item.text == "end" else "focus bold" if item.text[0] == "[" else "bold"
        if state.view.last and state.view.last.position in item.positions:
            style = "change bold underline"
        return f"{style} selection" if state.cursor in item.positions else style

    def _large(self, canvas: Canvas) -> None:
        """For the projector: the markers and labels, the tokens as spelt, and their positions."""
        state, symbols = self.state, self.breakpoint_symbols()

        def large_width(item: StripItem) -> int | None:
            is_small = item.text[0] == "[" and canvas.width < LARGE_MACROS_FROM
            return None if is_small else large_letters.width(fit(item.text, LONGEST_TEXT))

        def width(item: StripItem) -> int:
            return (
                max(large_width(item) or min(cell_len(item.text), LONGEST_TEXT) + 1, MIN_ITEM_WIDTH)
                + 3
            )

        (row,) = rows_around(
            state.view.program, state.cursor, state.is_macro_open, width, canvas.width - 2, 1
        )
        x, top = 1, canvas.height - LARGE_STRIP + 1
        for item in row:
            # Large letters are hard to read in reverse, so the row below them is reversed instead.
            style, text = self._style_of(item), fit(item.text, LONGEST_TEXT)
            is_picked = "reverse" in style or "selection" in style
            ink = " ".join(style.split()[:2]).replace(" selection", "")
            self._markers(canvas, x, top - 1, item)
            if large_width(item):
                names_pointers = ink == "bold" and text[0] in "BKMNPCZ"
                spans = [(c, c if names_pointers and c in POINTERS else ink) for c in text]
                large_letters.put(canvas, x + 1, top, spans)
            else:
                canvas.put(x + 1, top + 1, text, ink)
            symbol = symbol_among(symbols, item.positions) or " "
            below = [(symbol, "bad bold"), (f"{item.positions.start} ", "dim")]
            canvas.spans(
                x, top + large_letters.HEIGHT, [*below, (item.label, "label bold")], width(item)
            )
            if is_picked:
                canvas.restyle(x, top + large_letters.HEIGHT, width(item) - 2, style)
            canvas.target(Region(x, 0, width(item), canvas.height), item.positions.start)
            x += width(item)
        self._shown = range(row[0].positions.start, row[-1].positions.stop)
        self._edges(canvas)

    def _markers(self, canvas: Canvas, x: int, y: int, item: StripItem) -> None:
        view = self.state.view
        has_ip = view.ip in item.positions
        has_jp = view.jp in item.positions and bool(view.program.tokens)
        jp_style = "jp bold reverse" if view.last and view.last.sets_jp else "jp bold"
        if has_ip and has_jp:
            canvas.spans(x, y, [("IP", "ip bold"), ("▼", "ip"), ("JP", jp_style)])
        elif has_ip or has_jp:
            canvas.put(x + 1, y, "IP▼" if has_ip else "JP▼", "ip bold" if has_ip else jp_style)

    def _names(self, canvas: Canvas, y: int, row: list[StripItem], edges: list[int]) -> None:
        """Each label over its item, and each open macro as a bracket over its tokens."""
        program = self.state.view.program
        for item, x in zip(row, edges, strict=False):
            canvas.put(x, y, f" {item.label}:" if item.label else "", "label bold")
        for macro, grouped in groupby(
            range(len(row)), lambda n: program.macro_at(row[n].positions[0])
        ):
            own = list(grouped)
            first, last = row[own[0]], row[own[-1]]
            if macro and first.text[0] != "[":
                start, width = edges[own[0]], edges[own[-1] + 1] - edges[own[0]] - 1
                opening = "╭" if first.positions[0] == macro.positions[0] else "┄"
                closing = "╮" if last.positions[0] == macro.positions[-1] else "┄"
                canvas.put(start, y, opening + "─" * (width - 2) + closing, "dim")
                named = [(f"{first.label}: ", "label bold")] if first.label else []
                canvas.spans(start + 1, y, [*named, (f"{macro.text} ", "focus")], width - 2)
