"""Cuts source text into lines, words and comments.

It accepts what editors and chat tools add: any line ends, invisible spaces and Markdown fences.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from isaldbg.core.language.instructions import INSTRUCTIONS

LINE_END = re.compile("\r\n|[\r\n\x0b\u2028\u2029]")
COMMENT = re.compile(";|#|//")
SEPARATORS = "\\s,\u200b-\u200f\u2060\ufeff"
WORD = re.compile(f"[^{SEPARATORS}]+")
# Grouped by first letter, which is several times faster than 70 alternatives.
TOKEN = re.compile(
    "|".join(
        f"{first}(?:{'|'.join(token[1:] for token in family)})"
        for first, family in groupby(sorted(INSTRUCTIONS, reverse=True), key=lambda x: x[0])
    )
)

# A run of lines with nothing to read, or else one line. A directive has an @, and a case a ].
# The run is bounded because the regex engine keeps state for each repetition.
_SKIPPED_OR_LINE = re.compile(r"(?:\n++|[^\S\n]*+(?:(?:[;#]|//)[^\n@＠\]]*+)?\n){1,500}|(.+)\n?")
_ANY_CASE = {token.lower(): token for token in INSTRUCTIONS}
_OPENING_FENCE = re.compile(r"\s*(`+|~{3,})(?:[ \t]*([\w+-]+)\s*$)?")
_CLOSING_FENCE = re.compile(r"(`{1,20}|~{3,20})$")


class SourceLine(NamedTuple):
    """A line of source, split at the start of its comment."""

    number: int
    code: str
    comment: str  # with its marker; it starts where `code` ends


def normalise(text: str) -> str:
    """Make every line end a newline, and drop a byte-order mark and a final Ctrl-Z."""
    return _without_bom_or_ctrl_z(_with_plain_ends(text, "\r\x0b\u2028\u2029"))


def unwrapped(json_text: str) -> str:
    """Strip a byte-order mark, Ctrl-Z or Markdown fence from JSON, leaving its strings alone."""
    return without_fence(_with_plain_ends(_without_bom_or_ctrl_z(json_text), "\r"))


def _with_plain_ends(text: str, ends: str) -> str:
    for end in ("\r\n", *ends):
        text = text.replace(end, "\n")
    return text


def _without_bom_or_ctrl_z(text: str) -> str:
    trimmed = text.rstrip()
    return (trimmed.rstrip("\x1a") if trimmed.endswith("\x1a") else text).lstrip("\ufeff")


def split_word(word: str) -> tuple[str, ...]:
    """Split a word into the tokens that it spells; none if it is anything else."""
    if word.isascii() and word.lower() in _ANY_CASE:
        return (_ANY_CASE[word.lower()],)
    if TOKEN.sub("", word):
        return ()
    tokens = TOKEN.findall(word)
    return tuple(INSTRUCTIONS[token].token for token in tokens)  # shared, to save memory


def scan(source: str) -> Iterator[SourceLine]:
    """Yield every line of a program's source."""
    for number, text in enumerate(without_fence(source).split("\n"), start=1):
        yield _split_line(number, text)


def significant_lines(text: str) -> Iterator[SourceLine]:
    """Yield the lines that may hold code or a directive. The text must have no fence."""
    number, counted = 1, 0
    for found in _SKIPPED_OR_LINE.finditer(text):
        if found[1] is not None:
            number += text.count("\n", counted, found.start())
            counted = found.start()
            yield _split_line(number, found[1])


def _split_line(number: int, text: str) -> SourceLine:
    marker = COMMENT.search(text)
    cut = marker.start() if marker else len(text)
    return SourceLine(number, text[:cut], text[cut:])


def without_fence(text: str) -> str:
    """Blank out a Markdown fence round the program, keeping every line and column."""
    body = text.lstrip()
    if not body.startswith(("`", "~~~")):
        return text
    start = text.rfind("\n", 0, len(text) - len(body)) + 1
    opening = _OPENING_FENCE.match(text[start:].partition("\n")[0])
    assert opening
    # Chat tools allow code straight after the fence, so exact tokens are no language name.
    is_code = opening[2] and not TOKEN.sub("", opening[2])
    cut = opening.end(1) if is_code else opening.end()
    last = text.rfind("\n", 0, len(text.rstrip())) + 1
    text = text[:start] + " " * cut + text[start + cut :]
    line, end, rest = text[last:].partition("\n")
    return text[:last] + _CLOSING_FENCE.sub("", line.rstrip()) + end + rest
