"""A line as the editor shows it. Each function looks only at the part that it is asked about."""

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from rich.cells import cell_len

from isaldbg.core.text.display import HIDDEN
from isaldbg.ui.drawing.text import drawable

TAB = 4
MAX_ACCENTS = 8  # on one letter; the cursor stops at any more
PLACEHOLDER = "�"


class Glyph(NamedTuple):
    """A character with its accents."""

    start: int
    text: str  # harmless, and at least one cell wide
    width: int


def glyph_after(line: str, index: int) -> int:
    """Where the next glyph starts."""
    last = min(len(line), index + 1 + MAX_ACCENTS)
    return next((at for at in range(index + 1, last) if not _is_accent(line[at])), last)


def glyph_before(line: str, index: int) -> int:
    """Where the glyph before `index` starts."""
    first = max(0, index - 1 - MAX_ACCENTS)
    return next((at for at in range(index - 1, first, -1) if not _is_accent(line[at])), first)


def glyphs(line: str, start: int = 0) -> Iterator[Glyph]:
    """Give a line's glyphs, with tabs as spaces and a placeholder for what cannot be seen."""
    x = 0
    while start < len(line):
        stop = glyph_after(line, start)
        text = line[start:stop]
        if text[0] == "\t":
            text = " " * (TAB - x % TAB)
        elif not (text.isascii() and text.isprintable()):
            is_unseen = HIDDEN.search(text) or _is_accent(text[0]) or not cell_len(text[0])
            text = PLACEHOLDER if is_unseen else drawable(text)
        width = len(text) if text.isascii() else cell_len(text)
        yield Glyph(start, text, width)
        start, x = stop, x + width


def width_between(line: str, start: int, stop: int) -> int:
    return sum(glyph.width for glyph in glyphs(line[start:stop]))


def index_at(line: str, cells: int, start: int = 0) -> int:
    """The glyph that is drawn so many cells to the right of `start`, or else the line's end."""
    for glyph in glyphs(line, start):
        cells -= glyph.width
        if cells < 0:
            return glyph.start
    return len(line)


def _is_accent(character: str) -> bool:
    if character.isascii():
        return False
    return unicodedata.category(character).startswith("M") or not drawable(character)
