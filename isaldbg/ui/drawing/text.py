"""Measuring and cutting text in terminal cells, where some characters take two."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, chop_cells, set_cell_size

from isaldbg.core.text.display import visible

Span = tuple[str, str]  # text and its style; see `Palette.rich_style`
KeyHint = tuple[str, str]  # a key, and what it does

_JOINERS = dict.fromkeys([0x200D, 0xFE0E, 0xFE0F, *range(0x1F3FB, 0x1F400)])  # and skin tones
_POINTER = re.compile(r"""("(?:[^"\\]|\\.)*")|(?<![\w'])([pst]|IP|JP)(?!\w)""")


def drawable(text: str) -> str:
    """Made visible, and without the joiners whose effect on width terminals disagree about."""
    return text if text.isascii() and text.isprintable() else visible(text).translate(_JOINERS)


def width_of(spans: Iterable[Span]) -> int:
    return sum(cell_len(drawable(text)) for text, _ in spans)


def fit(text: str, width: int) -> str:
    """The text made visible, and cut with an ellipsis if it is too wide."""
    text = drawable(text[: 4 * max(width, 0) + 1])
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1).rstrip() + "…" if width > 0 else ""


def wrap(text: str, width: int, most: int = 1000) -> list[str]:
    width = max(width, 2)
    lines = [""]
    for word in drawable(text[: 4 * width * most]).split(" "):
        if lines[-1] and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines[len(lines) - (not lines[-1]) :] = chop_cells(word, width) or [""]
    if len(lines) > most:
        lines[most - 1 :] = [fit(" ".join(lines[most - 1 :]), width)]
    return lines


def with_pointers(text: str, style: str = "") -> list[Span]:
    """A sentence with each pointer's name in its colour."""
    spans, done = [], 0
    for match in _POINTER.finditer(text):
        if match[2]:
            spans += [(text[done : match.start()], style), (match[2], f"{match[2].lower()} bold")]
            done = match.end()
    return [*spans, (text[done:], style)]


def hint_spans(hints: Sequence[tuple[str, str]], width: int) -> list[Span]:
    """(key, what it does) pairs; when room is short the last two outlast those before them."""
    kept = list(hints)
    while len(kept) > 1 and sum(len(key) + len(what) + 3 for key, what in kept) > width + 2:
        del kept[max(0, len(kept) - 3)]
    spans = [((key, "focus bold"), (f" {what}", "dim"), ("  ", "")) for key, what in kept]
    return [span for three in spans for span in three][:-1]
