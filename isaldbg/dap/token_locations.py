"""Finds the line and column of each token, in the text as an editor shows it.

An editor ends lines only at CR and LF, and counts columns in UTF-16 units. Our reader ends lines at
more characters, drops stray byte-order marks, and counts code points.
"""

import re
from array import array
from bisect import bisect_left, bisect_right
from typing import NamedTuple

from isaldbg.core.files.loading import OpenedProgram
from isaldbg.core.language.scanner import LINE_END

EDITOR_LINE_END = re.compile("\r\n|\r|\n")
_TWO_UNITS = re.compile("[\U00010000-\U0010ffff]")


class LineColumn(NamedTuple):
    """A location in the editor's text. Both count from 1."""

    line: int
    column: int  # in UTF-16 units


def is_embedded(opened: OpenedProgram) -> bool:
    """Whether the program has no file of its own, so that the editor must ask us for its text."""
    return bool(opened.lesson) or opened.path is None


def utf16_length(text: str) -> int:
    return len(text) + len(_TWO_UNITS.findall(text))


def utf16_prefix(text: str, count: int) -> str:
    """Return the first `count` UTF-16 units of a text."""
    encoded = text.encode("utf-16-le", "surrogatepass")
    return encoded[: 2 * max(0, count)].decode("utf-16-le", "surrogatepass")


class TokenLocations:
    """Maps between a program's positions and locations in the editor."""

    def __init__(self, opened: OpenedProgram) -> None:
        self.program = opened.program
        text = self.program.source if is_embedded(opened) else opened.document.text
        self._our_lines = _line_starts(LINE_END, text, len(text) - len(text.lstrip("\ufeff")))
        self._editor_lines = _line_starts(EDITOR_LINE_END, text, 0)
        # The offsets of the characters that take two UTF-16 units.
        self._wide = array("q", (match.start() for match in _TWO_UNITS.finditer(text)))
        self._positions = range(1, len(self.program) + 1)

    def start(self, position: int) -> LineColumn:
        """Find where a token starts, or the last one if the position is past the end."""
        position = min(position, len(self.program))
        return self._location_of(self._offset(position)) if position else LineColumn(1, 1)

    def position_near(self, location: LineColumn) -> int | None:
        """Find the token at a location, or else the first one after it; None if there is none."""
        position = bisect_right(self._positions, location, key=self._end) + 1
        return position if position in self._positions else None

    def starts_between(self, first: LineColumn, last: LineColumn, most: int) -> list[int]:
        """List up to `most` tokens and whole macros that start from `first` to `last`."""
        found: list[int] = []
        position = bisect_left(self._positions, first, key=self.start) + 1
        while position in self._positions and self.start(position) <= last and len(found) < most:
            found.append(position)
            position = self.program.span(position).stop
        return found

    def _end(self, position: int) -> LineColumn:
        return self._location_of(self._offset(position) + self.program.width(position))

    def _offset(self, position: int) -> int:
        """Find the index in the text of a token's first character."""
        line, column = self.program.lines[position - 1], self.program.columns[position - 1]
        return self._our_lines[line - 1] + column - 1

    def _location_of(self, offset: int) -> LineColumn:
        line = bisect_right(self._editor_lines, offset)
        start = self._editor_lines[line - 1]
        wide = bisect_left(self._wide, offset) - bisect_left(self._wide, start)
        return LineColumn(line, offset - start + wide + 1)


def _line_starts(line_end: re.Pattern[str], text: str, first: int) -> "array[int]":
    """List the offset at which each line starts, given that of the first."""
    starts = array("q", [first])
    starts.extend(match.end() for match in line_end.finditer(text))
    return starts
