"""Shapes and text in only the parts of SVG that slide programs read too."""

import re
from html import escape
from unicodedata import category, east_asian_width

from isaldbg.core.text.display import visible

CELL = 0.61  # a monospaced letter's width, in ems
FONTS = "'DejaVu Sans Mono', Menlo, Consolas, monospace"
PAPER, INK, DIM = "#ffffff", "#1b1f24", "#565f6b"


class SvgDrawing:
    def __init__(self) -> None:
        self._parts: list[str] = []

    def add(self, tag: str, text: str = "", /, **attributes: object) -> None:
        written = "".join(
            f' {name.replace("_", "-")}="{round(value, 1) if isinstance(value, float) else value}"'
            for name, value in attributes.items()
        )
        self._parts.append(
            f"<{tag}{written}>{_xml(text)}</{tag}>" if text else f"<{tag}{written}/>"
        )

    def text(
        self, x: float, y: float, text: str, size: int, fill: str = INK, **more: object
    ) -> None:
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

    def wire(self, path: str) -> None:
        self.add("path", d=path, fill="none", stroke=DIM, stroke_width=2)

    def arrowhead(self, x: float, y: float, direction: int) -> None:
        self.add("path", d=f"M{x:.1f} {y}l{-10 * direction} -6v12z", fill=DIM)

    def document(self, width: int, height: int, title: str, description: str) -> str:
        head = (
            '<?xml version="1.0" encoding="UTF-8"?>',
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" role="img" font-family="{FONTS}" '
            'xml:space="preserve">',
            f"<title>{_xml(title)}</title>",
            f"<desc>{_xml(description)}</desc>",
            f'<rect width="{width}" height="{height}" fill="{PAPER}"/>',
        )
        return "\n".join([*head, *self._parts, "</svg>\n"])


def _legible(text: str) -> str:
    """XML also forbids two characters that a terminal takes."""
    return re.sub("[\ufffe\uffff]", lambda match: ascii(match[0])[1:-1], visible(text))


def _xml(text: str) -> str:
    return escape(_legible(text), quote=False)


def cells_in(text: str) -> int:
    spacing = (letter for letter in _legible(text) if category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if east_asian_width(letter) in "WF" else 1 for letter in spacing)


def width_of(text: str, size: int) -> float:
    return cells_in(text) * size * CELL


def _start_of(text: str, cells: int) -> str:
    text = text[: 2 * cells]
    while cells_in(text) > cells:
        text = text[:-1]
    return text


def fit(text: str, cells: int) -> str:
    return text if _start_of(text, cells) == text else _start_of(text, cells - 1) + "…"


def wrapped(text: str, cells: int) -> list[str]:
    rows = []
    while text:
        row = _start_of(text, cells)
        if row != text and " " in row.strip():
            row = row.rpartition(" ")[0]
        rows.append(row)
        text = text[len(row) :].removeprefix(" ")
    return rows
