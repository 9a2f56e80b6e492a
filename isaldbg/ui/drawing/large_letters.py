"""Text four rows tall, in both cases, drawn with half blocks for the back of the room."""

from collections.abc import Iterable
from functools import lru_cache
from unicodedata import normalize

from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span

HEIGHT = 4
SPACE = 2  # columns between words
# Each letter, then its seven rows of dots from the top, in base 32. The last row hangs below.
_SHEET = """
A2557550 B6565560 C3444430 D6555560 E7464470 F7464440 G3445530 H5575550 I7222270 J1111520
K9acca90 L4444470 Mhrlhhh0 N9db9990 O2555520 P6556440 Q2555521 R6556550 S3421160 T7222220
U5555570 V5555220 Whhhlrh0 X5522550 Y5552220 Z7122470 a0035530 b4465560 c0034430 d1135530
e0027430 f1272220 g0035316 h4465550 i1011110 j1011112 k4456550 l2222210 m00ulll0 n0065550
o0025520 p0065644 q0035311 r0056440 s0036160 t2272210 u0055530 v0055220 w00hlla0 x0052250
y0055316 z0072470 07555570 12622270 26112470 36121160 45557110 57461160 63475570 77112220
87575570 97557160 .0000010 ,0000012 :0010010 ;0010012 !1111010 ?6122020 '1100000 ’1100000
"5500000 “5500000 ”5500000 (1222210 )2111120 [3222230 ]3111130 +0027200 -0003000 −0007000
–0007000 —000f000 =0070700 ×0052500 ÷0207020 /1122440 *0525000 <0124210 >0421240 #avaava0
@ehnnge0 _0000007 %pq248b0 ^2500000 √322qa40 π00vaaa0 …00000l0 →042v240 ¿0202243 ¡0101111
`2100000
"""
_DOTS = {word[0]: [int(row, 32) for row in word[1:]] for word in _SHEET.split()}
# each as one row of dots
_ACCENTS = {"\u0300": 6, "\u0301": 3, "\u0302": 2, "\u0303": 7, "\u0308": 5}


@lru_cache(maxsize=512)
def _glyph(letter: str) -> tuple[str, ...] | None:
    """The rows of a letter, with a blank column after it; None if the font lacks it."""
    if letter == " ":
        return (" " * SPACE,) * HEIGHT
    base, *accents = list(normalize("NFD", letter))
    dots = _DOTS.get(base)
    if dots is None:
        return None
    if accents:
        if len(accents) > 1 or accents[0] not in _ACCENTS or base not in "aeinouy":
            return None
        dots = [_ACCENTS[accents[0]], 0, *dots[2:]]  # these letters leave two rows free on top
    # Each cell shows two dots, one above the other.
    rows, width = [*dots, 0], max(dots).bit_length()
    return tuple(
        "".join(" ▄▀█"[2 * (top >> bit & 1) + (low >> bit & 1)] for bit in reversed(range(width)))
        + " "
        for top, low in zip(rows[::2], rows[1::2], strict=True)
    )


def width(text: str) -> int | None:
    """The width of text in large letters; None if the font lacks one of its characters."""
    glyphs = [_glyph(letter) for letter in text]
    return sum(len(glyph[0]) for glyph in glyphs if glyph) if all(glyphs) else None


def put(canvas: Canvas, x: int, y: int, spans: Iterable[Span]) -> int:
    """Draw spans in large letters, and give the column after them."""
    for text, style in spans:
        glyphs = [glyph for letter in text if (glyph := _glyph(letter))]
        for row in range(HEIGHT):
            after = canvas.put(x, y + row, "".join(glyph[row] for glyph in glyphs), style)
        x = after
    return x


@lru_cache(maxsize=256)
def wrap(text: str, room: int) -> tuple[str, ...] | None:
    """Break text into lines of large letters; None if it cannot all be drawn so large."""
    lines, used = [""], 0
    for word in text.split():
        size = width(word)
        if size is None or size > room:
            return None
        if lines[-1] and used + SPACE + size > room:
            lines.append("")
        used = used + SPACE + size if lines[-1] else size
        lines[-1] = f"{lines[-1]} {word}".lstrip()
    return tuple(lines)
