"""Measuring and cutting text in terminal cells, where some characters take two."""

import re
from collections.abc import Iterable, Sequence

from rich.cells import cell_len, chop_cells, set_cell_size

from isaldbg.core.text.display import visible

Span = tuple[str, str]  # text and its style; see `Palette.rich_style`
KeyHint = tuple[str, str]  # a key, and what it does

CHARACTERS_PER_CELL = 4  # allowing for accents; long text is cut to this before it is measured
LASTING_HINTS = 2  # the last hints, such as help and quit, are the last to be dropped

_JOINERS = dict.fromkeys([0x200D, 0xFE0E, 0xFE0F, *range(0x1F3FB, 0x1F400)])  # and skin tones
# Quoted strings are matched too, so that names inside them are passed over.
_NAME = re.compile(
    r"""(?P<string>"(?:[^"\\]|\\.)*")|(?P<node>`[^`\s]+`)|(?<![\w'])(?P<pointer>[pst]|IP|JP)(?!\w)"""
)


def drawable(text: str) -> str:
    """Escape control characters, and drop the joiners whose width terminals disagree about."""
    return text if text.isascii() and text.isprintable() else visible(text).translate(_JOINERS)


def width_of(spans: Iterable[Span]) -> int:
    """The number of cells that spans take."""
    return sum(cell_len(drawable(text)) for text, _ in spans)


def fit(text: str, width: int) -> str:
    """The text made visible, and cut with an ellipsis if it is too wide."""
    text = drawable(text[: CHARACTERS_PER_CELL * max(width, 0) + 1])
    if cell_len(text) <= width:
        return text
    return set_cell_size(text, width - 1).rstrip() + "…" if width > 0 else ""


def fit_end(text: str, width: int) -> str:
    """As `fit`, but it is the start that is cut: by whole words, unless the last is too wide."""
    text = drawable(text)
    cut = fit(text[::-1], width)[::-1]
    _, space, whole_words = cut.partition(" ")
    is_mid_word = cut != text and not text.endswith(f" {cut[1:]}")
    return f"…{whole_words}" if is_mid_word and space else cut


def wrap(text: str, width: int, most: int = 1000) -> list[str]:
    """Break text into at most `most` lines, at spaces where possible. The last may be cut."""
    width = max(width, 2)  # room for a wide character
    lines = [""]
    for word in drawable(text[: CHARACTERS_PER_CELL * width * most]).split(" "):
        if lines[-1] and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
            continue
        if not lines[-1]:
            lines.pop()
        lines += chop_cells(word, width) or [""]
    if len(lines) > most:
        lines[most - 1 :] = [fit(" ".join(lines[most - 1 :]), width)]
    return lines


def with_names(text: str, style: str = "", has_pointers: bool = False) -> list[Span]:
    """Split a sentence into spans, with `names` in bold and perhaps each pointer in its colour."""
    spans, done = [], 0
    for match in _NAME.finditer(text):
        if match["node"]:
            own_style = f"{style} bold"
        elif match["pointer"] and has_pointers:
            own_style = f"{match['pointer'].lower()} bold"
        else:
            continue
        spans += [(text[done : match.start()], style), (match[0], own_style)]
        done = match.end()
    return [*spans, (text[done:], style)]


def hint_spans(hints: Sequence[KeyHint], width: int) -> list[Span]:
    """Lay key hints out in a row. If room is short, those before the last two are dropped first."""
    kept = list(hints)
    while len(kept) > 1 and len("  ".join(f"{key} {what}" for key, what in kept)) > width:
        del kept[max(0, len(kept) - LASTING_HINTS - 1)]
    spans: list[Span] = []
    for key, what in kept:
        if spans:
            spans.append(("  ", ""))
        spans += [(key, "focus bold"), (f" {what}", "dim")]
    return spans
