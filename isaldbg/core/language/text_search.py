"""Finds a word, a label or a line number in a program's text, which need not parse."""

import re
from typing import NamedTuple

from isaldbg.core.language.scanner import COMMENT
from isaldbg.core.text.display import clip, plural

MAX_LINE_DIGITS = 9  # a longer number is no line of any file that can be opened


class Found(NamedTuple):
    """A part of the text. Lines and columns count from 1."""

    line: int
    column: int
    length: int
    remark: str = ""  # on how it was found, such as by wrapping round


def find_first(text: str, query: str, line: int, column: int) -> Found | None:
    """Find the line of that number, or else a label's definition, or else the nearest match.

    That is the first one at or after the given place.
    """
    number = _line_number(query)
    if number is not None and 1 <= number <= _line_count(text):
        return Found(number, 1, 0)
    if definition := _definition(text, query):
        return _found(text, definition.start("name"), len(definition["name"]), "its definition")
    found = _match_from(text, query, _offset(text, line, column))
    if found and number is not None:
        return found._replace(remark=f"as text, for there is no line {number}")
    return found


def find_next(text: str, query: str, line: int, column: int) -> Found | None:
    """Find the first match after a place, wrapping round. A number may be only a line's."""
    after = _offset(text, line, column) + 1
    return _match_from(text, query, after) or find_first(text, query, line, column)


def why_not_found(text: str, query: str) -> str:
    if (number := _line_number(query)) is not None:
        return f"line {number} is not found: the text has {plural(_line_count(text), 'line')}"
    return f"'{clip(query)}' is not found"


def _match_from(text: str, query: str, offset: int) -> Found | None:
    pattern = re.compile(_literal(query))
    if match := pattern.search(text, offset):
        return _found(text, match.start(), len(match[0]))
    if match := pattern.search(text):
        is_alone = not pattern.search(text, match.start() + 1)
        remark = "the only match" if is_alone else "wrapped round to the top"
        return _found(text, match.start(), len(match[0]), remark)
    return None


def _definition(text: str, query: str) -> re.Match[str] | None:
    """Find where the label of this name is defined; for half a word, one that starts so."""
    if not query.isidentifier():
        return None
    name = _literal(query)
    if not re.search(rf"{name}(?<!\w{name})\b", text):
        name += r"\w*"
    for match in re.finditer(rf"(?<![^\s,])(?P<name>{name}):", text):
        start_of_line = text.rfind("\n", 0, match.start()) + 1
        if not COMMENT.search(text, start_of_line, match.start()):
            return match
    # A function's name is a label too, unless a label of that name is declared as well.
    declared = (rf"@(?i:{kind})[ \t]+(?P<name>{name})\b" for kind in ("label", "function"))
    return next(filter(None, (re.search(pattern, text) for pattern in declared)), None)


def _literal(query: str) -> str:
    """Make the pattern for a query, which matches in any case unless it has a capital."""
    return f"(?i:{re.escape(query)})" if query == query.lower() else re.escape(query)


def _line_number(query: str) -> int | None:
    return int(query) if query.isdecimal() and len(query) <= MAX_LINE_DIGITS else None


def _line_count(text: str) -> int:
    return text.removesuffix("\n").count("\n") + 1


def _offset(text: str, line: int, column: int) -> int:
    *above, _ = text.split("\n", line - 1)
    return sum(map(len, above)) + len(above) + column - 1


def _found(text: str, offset: int, length: int, remark: str = "") -> Found:
    line = text.count("\n", 0, offset) + 1
    return Found(line, offset - text.rfind("\n", 0, offset), length, remark)
