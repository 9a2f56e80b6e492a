"""Writes SVG, using only the features that presentation programs also read, and measures text."""

import re
from html import escape
from unicodedata import category, east_asian_width

from isaldbg.core.text.display import visible

CELL_EMS = 0.61  # a monospaced letter's width, in ems
FONTS = "'DejaVu Sans Mono', Menlo, Consolas, monospace"
WHITE, INK, DIM = "#ffffff", "#1b1f24", "#565f6b"


class SvgDrawing:
    """Collects shapes and text, and joins them into a document."""

    def __init__(self) -> None:
        self._parts: list[str] = []

    def add(self, tag: str, text: str = "", /, **attributes: object) -> None:
        """Add an element. An underscore in an attribute's name stands for a hyphen."""
        written = ""
        for name, value in attributes.items():
            shown = round(value, 1) if isinstance(value, float) else value
            written += f' {name.replace("_", "-")}="{shown}"'
        if text:
            self._parts.append(f"<{tag}{written}>{_xml(text)}</{tag}>")
        else:
            self._parts.append(f"<{tag}{written}/>")

    def text(
        self, x: float, y: float, text: str, size: int, fill: str = INK, **more: object
    ) -> None:
        """Add text whose baseline is at `y`. Empty text adds nothing."""
        if text:
            self.add("text", text, x=x, y=y, font_size=size, fill=fill, **more)

    def centred(
        self, x: float, y: float, text: str, size: int, fill: str = INK, weight: str = "normal"
    ) -> None:
        self.text(x, y, text, size, fill, text_anchor="middle", font_weight=weight)

    def box(
        self, x: float, y: float, width: float, height: float, fill: str, **more: object
    ) -> None:
        self.add("rect", x=x, y=y, width=width, height=height, rx=6, fill=fill, **more)

    def line(self, path: str) -> None:
        self.add("path", d=path, fill="none", stroke=DIM, stroke_width=2)

    def arrowhead(self, x: float, y: float, direction: int) -> None:
        """Add an arrowhead with its tip at (x, y). It points right for 1, and left for -1."""
        self.add("path", d=f"M{x:.1f} {y}l{-10 * direction} -6v12z", fill=DIM)

    def document(self, width: int, height: int, title: str, description: str) -> str:
        """Return the whole file. The title and description are for screen readers."""
        head = (
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" font-family="{FONTS}" '
            'xml:space="preserve">',
            f"<title>{_xml(title)}</title>",
            f"<desc>{_xml(description)}</desc>",
            f'<rect width="{width}" height="{height}" fill="{WHITE}"/>',
        )
        return "\n".join([*head, *self._parts, "</svg>\n"])


def _printable(text: str) -> str:
    """Escape control characters, and two more that XML forbids."""
    return re.sub("[\ufffe\uffff]", lambda match: ascii(match[0])[1:-1], visible(text))


def _xml(text: str) -> str:
    return escape(_printable(text), quote=False)


def cells_in(text: str) -> int:
    """Count the monospaced cells that text takes: two for a wide letter, none for an accent."""
    spacing = (letter for letter in _printable(text) if category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in spacing)


def width_of(text: str, size: int) -> float:
    """Estimate the width of text in pixels, at a font size."""
    return cells_in(text) * size * CELL_EMS


def _prefix_that_fits(text: str, cells: int) -> str:
    text = text[: 2 * cells]  # a first cut, which leaves room for accents, keeps the loop short
    while cells_in(text) > cells:
        text = text[:-1]
    return text


def fit(text: str, cells: int) -> str:
    """Cut text to so many cells, ending it with an ellipsis if any is lost."""
    return (
        text if _prefix_that_fits(text, cells) == text else _prefix_that_fits(text, cells - 1) + "…"
    )


def wrapped(text: str, cells: int) -> list[str]:
    """Break text into rows of at most so many cells, at spaces where it can."""
    rows = []
    while text:
        row = _prefix_that_fits(text, cells)
        if row != text and " " in row.strip():
            row = row.rpartition(" ")[0]
        rows.append(row)
        text = text[len(row) :].removeprefix(" ")
    return rows
