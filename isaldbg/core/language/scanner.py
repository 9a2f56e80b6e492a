"""Cuts source text into lines, words and comments, whatever tool it has been through."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from isaldbg.core.language.instructions import INSTRUCTIONS

LINE_END = re.compile("\r\n|[\r\n\x0b\u2028\u2029]")
COMMENT = re.compile(";|#|//")
WORD = re.compile("[^\\s,\u200b-\u200f\u2060\ufeff]+")
TOKEN = re.compile("|".join(sorted(INSTRUCTIONS, key=len, reverse=True)))

_ANY_CASE = {token.lower(): token for token in INSTRUCTIONS}
_OPENING_FENCE = re.compile(r"\s*(`+|~{3,})(?:[ \t]*([\w+-]+)\s*$)?")
_CLOSING_FENCE = re.compile(r"(`{1,20}|~{3,20})$")


class Line(NamedTuple):
    number: int
    code: str
    comment: str  # with its marker; it starts where `code` ends


def normalise(text: str) -> str:
    """The text with plain line ends, and no byte-order mark or final Ctrl-Z."""
    return _without_marks(LINE_END.sub("\n", text))


def unwrapped(json_text: str) -> str:
    """JSON without the marks or the fence that a tool put round it. Its strings are untouched."""
    lines = re.split("\r\n|\r|\n", _without_marks(json_text))
    return "\n".join(_without_fence(lines))


def _without_marks(text: str) -> str:
    trimmed = text.rstrip()
    return (trimmed.rstrip("\x1a") if trimmed.endswith("\x1a") else text).lstrip("\ufeff")


def split_word(word: str) -> tuple[str, ...]:
    """The tokens that a word spells; none if it is anything else."""
    if word.isascii() and word.lower() in _ANY_CASE:
        return (_ANY_CASE[word.lower()],)
    tokens = TOKEN.findall(word)
    if sum(map(len, tokens)) != len(word):
        return ()
    return tuple(INSTRUCTIONS[token].token for token in tokens)  # shared, to save memory


def scan(source: str) -> Iterator[Line]:
    for number, text in enumerate(_without_fence(source.split("\n")), start=1):
        marker = COMMENT.search(text)
        cut = marker.start() if marker else len(text)
        yield Line(number, text[:cut], text[cut:])


def _without_fence(lines: list[str]) -> list[str]:
    """Blank out a Markdown fence round the program, keeping every line and column."""
    filled = [index for index, text in enumerate(lines) if text.strip()]
    opening = _OPENING_FENCE.match(lines[filled[0]]) if filled else None
    if not opening:
        return lines
    first, last = filled[0], filled[-1]
    # Chat tools allow code straight after the fence, so exact tokens are no language name.
    is_code = opening[2] and "".join(split_word(opening[2])) == opening[2]
    cut = opening.end(1) if is_code else opening.end()
    lines[first] = " " * cut + lines[first][cut:]
    lines[last] = _CLOSING_FENCE.sub("", lines[last].rstrip())
    return lines
