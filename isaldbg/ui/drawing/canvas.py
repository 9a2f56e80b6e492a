"""A grid of cells. All that is drawn passes through `put`, which makes any text harmless."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

from rich.cells import split_graphemes
from rich.segment import Segment
from textual.geometry import Region
from textual.strip import Strip

from isaldbg.ui.drawing.palette import Palette
from isaldbg.ui.drawing.text import Span, drawable, fit, width_of

# The characters of a box: its four corners in reading order, then its two kinds of side.
ROUND, DASHED, HEAVY, HEAVY_DASHED = "╭╮╰╯─│", "╭╮╰╯╌┆", "┏┓┗┛━┃", "┏┓┗┛╍┇"

CACHED_LENGTH = 400  # text up to a row long is cached, as most of a paint repeats the last one
CAPTION_INSET = 3  # a corner, a dash and a space


class CanvasRow(NamedTuple):
    """The text and the style of each cell. A wide character leaves the next cell's text empty."""

    texts: list[str]
    styles: list[str]


class Canvas:
    """A grid of styled cells, with the regions that can be clicked. Drawing is clipped to it."""

    def __init__(self, width: int, height: int) -> None:
        self.width, self.height = width, height
        self.rows: list[CanvasRow] = [CanvasRow([" "] * width, [""] * width) for _ in range(height)]
        self._targets: list[tuple[Region, int]] = []
        self._left_caption_ends: dict[int, int] = {}  # by row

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
        """Draw spans in a row, cut with an ellipsis to `width`. Give the column after them."""
        stop = self.width if width is None else x + width
        for text, style in spans:
            x = self.put(x, y, fit(text, stop - x), style)
        return x

    def centre(self, x: int, y: int, width: int, text: str, style: str = "") -> None:
        """Draw text in the middle of `width` columns."""
        text = fit(text, width)
        self.put(x + (width - width_of([(text, style)])) // 2, y, text, style)

    def restyle(self, x: int, y: int, width: int, style: str) -> None:
        """Add a style to cells that are drawn already."""
        if 0 <= y < self.height:
            styles = self.rows[y].styles
            part = slice(max(x, 0), max(x + width, 0))
            styles[part] = [f"{old} {style}" for old in styles[part]]

    def box(self, region: Region, style: str, lines: str = ROUND) -> None:
        """Draw a border on the outermost cells of a region."""
        x, y, width, height = region
        top_left, top_right, bottom_left, bottom_right, across, down = list(lines)
        self.put(x, y, top_left + across * (width - 2) + top_right, style)
        for row in range(y + 1, y + height - 1):
            self.put(x, row, down, style)
            self.put(x + width - 1, row, down, style)
        self.put(x, y + height - 1, bottom_left + across * (width - 2) + bottom_right, style)

    def caption(self, spans: Sequence[Span], bottom: bool = False, right: bool = False) -> None:
        """Set words into the canvas's own border, by default at the top left.

        One on the right cuts an earlier one on the left short, so that they never read as one.
        """
        width = min(width_of(spans), self.width - 2 * CAPTION_INSET)
        if width <= 0:
            return
        x = self.width - width - CAPTION_INSET if right else CAPTION_INSET
        y = self.height - 1 if bottom else 0
        if not right:
            self._left_caption_ends[y] = x + width
        elif CAPTION_INSET < x - 1 <= self._left_caption_ends.get(y, 0):
            self.put(x - 2, y, "…", "dim")
        self.put(x - 1, y, " " * (width + 2))
        self.spans(x, y, spans, width)

    def below(self, y: int) -> "Canvas":
        """The rows from `y` down, as a canvas that draws on this one."""
        part = Canvas(self.width, 0)
        part.rows = self.rows[y:]
        part.height = len(part.rows)
        return part

    def paste(self, other: "Canvas", x: int, y: int) -> None:
        """Copy another canvas onto this one, with its targets."""
        for (texts, styles), (new_texts, new_styles) in zip(
            self.rows[y:], other.rows, strict=False
        ):
            texts[x : x + other.width], styles[x : x + other.width] = new_texts, new_styles
        self._targets += [(area.translate((x, y)), target) for area, target in other._targets]

    def target(self, region: Region, target: int) -> None:
        """Record the number that a click on a region selects. A later region covers an earlier."""
        self._targets.append((region, target))

    def target_at(self, x: int, y: int) -> int | None:
        return next(
            (target for area, target in reversed(self._targets) if area.contains(x, y)), None
        )

    def strip(self, y: int, palette: Palette) -> Strip:
        """One row, in the form that Textual paints."""
        texts, styles = self.rows[y]
        segments, x = [], 0
        for style, run in groupby(styles):
            length = len(list(run))
            segments.append(Segment("".join(texts[x : x + length]), palette.rich_style(style)))
            x += length
        return Strip(segments, self.width)


def _cells(text: str) -> list[str]:
    """Split text into terminal cells. A wide character is followed by an empty one."""
    text = drawable(text)
    # ASCII, box drawing and geometric shapes are all one cell wide.
    if text.isascii() or all(c < "\x7f" or "─" <= c <= "◯" for c in text):
        return list(text)
    cells: list[str] = []
    graphemes, _ = split_graphemes(text)
    for start, stop, width in graphemes:
        if width:
            cells += [text[start:stop], *[""] * (width - 1)]
    return cells


_known_cells = lru_cache(maxsize=4096)(_cells)
