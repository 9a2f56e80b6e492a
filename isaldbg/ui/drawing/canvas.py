"""A grid of cells. All that is drawn passes through `put`, which makes any text harmless."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby

from rich.cells import split_graphemes
from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip

from isaldbg.ui.drawing.palette import Palette
from isaldbg.ui.drawing.text import Span, drawable, fit, width_of

ROUND, DASHED, HEAVY, HEAVY_DASHED = "╭╮╰╯─│", "╭╮╰╯╌┆", "┏┓┗┛━┃", "┏┓┗┛╍┇"

CACHED_LENGTH = 400  # most of a paint is text that the last paint had too
Row = tuple[list[str], list[str]]  # each cell's text and style; a wide character leaves one empty


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.rows: list[Row] = [([" "] * width, [""] * width) for _ in range(height)]
        self._targets: list[tuple[Region, int]] = []

    def put(self, x: int, y: int, text: str, style: str = "") -> int:
        """Draw what falls on the canvas, and give the column after the text."""
        cells = _cells(text) if len(text) > CACHED_LENGTH else _known_cells(text)
        start, stop = max(x, 0), min(x + len(cells), self.width)
        if 0 <= y < self.height and start < stop:
            texts, styles = self.rows[y]
            shown = cells[start - x : stop - x]
            # A wide character that is cut in half, old or new, becomes a space.
            shown[0] = shown[0] or " "
            if stop - x < len(cells) and not cells[stop - x]:
                shown[-1] = " "
            if start and not texts[start]:
                texts[start - 1] = " "
            if stop < self.width and not texts[stop]:
                texts[stop] = " "
            texts[start:stop], styles[start:stop] = shown, [style] * len(shown)
        return x + len(cells)

    def spans(self, x: int, y: int, spans: Iterable[Span], width: int | None = None) -> int:
        stop = self.width if width is None else x + width
        for text, style in spans:
            x = self.put(x, y, fit(text, stop - x), style)
        return x

    def centre(self, x: int, y: int, width: int, text: str, style: str = "") -> None:
        text = fit(text, width)
        self.put(x + (width - width_of([(text, style)])) // 2, y, text, style)

    def restyle(self, x: int, y: int, width: int, style: str) -> None:
        if 0 <= y < self.height:
            styles = self.rows[y][1]
            part = slice(max(x, 0), max(x + width, 0))
            styles[part] = [f"{old} {style}" for old in styles[part]]

    def box(self, region: Region, style: str, lines: str = ROUND) -> None:
        x, y, width, height = region
        self.put(x, y, lines[0] + lines[4] * (width - 2) + lines[1], style)
        for row in range(y + 1, y + height - 1):
            self.put(x, row, lines[5], style)
            self.put(x + width - 1, row, lines[5], style)
        self.put(x, y + height - 1, lines[2] + lines[4] * (width - 2) + lines[3], style)

    def caption(self, spans: Sequence[Span], bottom: bool = False, right: bool = False) -> None:
        """Words set into the canvas's own frame."""
        width = min(width_of(spans), self.width - 6)
        if width > 0:
            x, y = self.width - width - 4 if right else 2, self.height - 1 if bottom else 0
            self.put(x, y, " " * (width + 2))
            self.spans(x + 1, y, spans, width)

    def below(self, y: int) -> "Canvas":
        """The rows from `y` down, as a canvas that draws on this one."""
        part = Canvas(self.width, 0)
        part.rows = self.rows[y:]
        part.height = len(part.rows)
        return part

    def paste(self, other: "Canvas", x: int, y: int) -> None:
        for (texts, styles), (new_texts, new_styles) in zip(
            self.rows[y:], other.rows, strict=False
        ):
            texts[x : x + other.width], styles[x : x + other.width] = new_texts, new_styles
        self._targets += [(area.translate((x, y)), target) for area, target in other._targets]

    def target(self, region: Region, target: int) -> None:
        """Say what a click on a region means."""
        self._targets.append((region, target))

    def target_at(self, x: int, y: int) -> int | None:
        return next(
            (target for area, target in reversed(self._targets) if area.contains(x, y)), None
        )

    def strip(self, y: int, palette: Palette) -> Strip:
        texts, styles = self.rows[y]
        segments, x = [], 0
        for style, run in groupby(styles):
            length = len(list(run))
            segments.append(Segment("".join(texts[x : x + length]), palette.rich_style(style)))
            x += length
        return Strip(segments, self.width)


def _cells(text: str) -> list[str]:
    text = drawable(text)
    if text.isascii() or all(c < "\x7f" or "─" <= c <= "◯" for c in text):
        return list(text)
    cells: list[str] = []
    for start, stop, width in split_graphemes(text)[0]:
        cells += [text[start:stop], *[""] * (width - 1)] if width else []
    return cells


_known_cells = lru_cache(maxsize=4096)(_cells)
