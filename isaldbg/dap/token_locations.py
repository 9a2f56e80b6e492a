"""Where the tokens stand in the text as an editor shows it.

An editor ends lines only at CR and LF, and counts columns in UTF-16 units. Our reader ends lines
at more characters, drops stray byte-order marks, and counts code points.
"""

import re
from array import array
from bisect import bisect_left, bisect_right

from isaldbg.core.files.loading import Opened
from isaldbg.core.language.scanner import LINE_END

LineColumn = tuple[int, int]  # a line and a column, both from 1

EDITOR_LINE_END = re.compile("\r\n|\r|\n")
_TWO_UNITS = re.compile("[\U00010000-\U0010ffff]")


def is_embedded(opened: Opened) -> bool:
    """Then the editor has no file to show, and fetches the program's text from us."""
    return bool(opened.lesson) or opened.path is None


def units(text: str) -> int:
    return len(text) + len(_TWO_UNITS.findall(text))


def first_units(text: str, count: int) -> str:
    encoded = text.encode("utf-16-le", "surrogatepass")
    return encoded[: 2 * max(0, count)].decode("utf-16-le", "surrogatepass")


class TokenLocations:
    def __init__(self, opened: Opened) -> None:
        self.program = opened.program
        text = self.program.source if is_embedded(opened) else opened.document.text
        self._our_lines = _line_starts(LINE_END, text, len(text) - len(text.lstrip("\ufeff")))
        self._their_lines = _line_starts(EDITOR_LINE_END, text, 0)
        self._wide = array("q", (match.start() for match in _TWO_UNITS.finditer(text)))
        self._positions = range(1, len(self.program) + 1)

    def start(self, position: int) -> LineColumn:
        """Where a token starts, or the last one if the position is past the end."""
        position = min(position, len(self.program))
        return self._place(self._offset(position)) if position else (1, 1)

    def position_near(self, place: LineColumn) -> int | None:
        """The token under a place, or else the first one after it."""
        position = bisect_right(self._positions, place, key=self._end) + 1
        return position if position in self._positions else None

    def starts_between(self, first: LineColumn, last: LineColumn, most: int) -> list[int]:
        """The tokens and whole macros that start from one place to another, inclusive."""
        found: list[int] = []
        position = bisect_left(self._positions, first, key=self.start) + 1
        while position in self._positions and self.start(position) <= last and len(found) < most:
            found.append(position)
            position = self.program.span(position).stop
        return found

    def _end(self, position: int) -> LineColumn:
        return self._place(self._offset(position) + self.program.width(position))

    def _offset(self, position: int) -> int:
        line, column = self.program.lines[position - 1], self.program.columns[position - 1]
        return self._our_lines[line - 1] + column - 1

    def _place(self, offset: int) -> LineColumn:
        line = bisect_right(self._their_lines, offset)
        start = self._their_lines[line - 1]
        wide = bisect_left(self._wide, offset) - bisect_left(self._wide, start)
        return line, offset - start + wide + 1


def _line_starts(line_end: re.Pattern[str], text: str, first: int) -> "array[int]":
    starts = array("q", [first])
    starts.extend(match.end() for match in line_end.finditer(text))
    return starts
