"""Digits three cells square, and larger, for a node's value."""

from isaldbg.ui.drawing.canvas import Canvas

SIZE = 3

_SHEET = (
    "┏━┓╺┓ ╺━┓╺━┓╻ ╻┏━╸┏━╸╺━┓┏━┓┏━┓   ",
    "┃ ┃ ┃ ┏━┛ ━┫┗━┫┗━┓┣━┓  ┃┣━┫┗━┫╺━╸",
    "┗━┛╺┻╸┗━╸╺━┛  ╹╺━┛┗━┛  ╹┗━┛╺━┛   ",
)
_GLYPHS = {
    digit: [row[SIZE * index : SIZE * (index + 1)] for row in _SHEET]
    for index, digit in enumerate("0123456789-")
} | {".": [" ", " ", "▪"], "…": [" ", " ", "…"]}


# Digits of three by five blocks; each row of one is an octal digit.
_BLOCKS = {
    **{"0": "75557", "1": "26227", "2": "71747", "3": "71717", "4": "55711", "5": "74717"},
    **{"6": "74757", "7": "71111", "8": "75757", "9": "75717", "-": "00700", ".": "00002"},
}
BLOCK_HEIGHT = 5


def block_rows(text: str) -> list[str] | None:
    """The rows of a number in the largest digits; None if the text is anything else."""
    if not set(text) <= set(_BLOCKS):
        return None
    rows = ("0".join(f"{int(_BLOCKS[c][y]):03b}" for c in text) for y in range(BLOCK_HEIGHT))
    return [row.replace("0", "  ").replace("1", "██") for row in rows]


def large_width(text: str) -> int | None:
    """The width of text in digits three cells square; None if the font lacks a character."""
    glyphs = [_GLYPHS.get(character) for character in text]
    return sum(len(glyph[0]) for glyph in glyphs if glyph) if all(glyphs) else None


def put_large(canvas: Canvas, x: int, y: int, text: str, style: str) -> int:
    """Draw text in digits three cells square, and give the column after it."""
    after = x
    for row in range(SIZE):
        after = canvas.put(x, y + row, "".join(_GLYPHS[letter][row] for letter in text), style)
    return after
