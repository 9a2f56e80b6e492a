"""Chooses which part of a long list, or of the source, to show round the cursor."""

import re
from bisect import bisect_left
from collections.abc import Sequence
from functools import lru_cache

from isaldbg.core.language.program import Program

ROOMY = 14  # with fewer rows than this, lines without code or a label give way to those with
LABEL_SEARCH_LINES = 6  # above its token; a function's comments may lie between the two
MIN_ROWS_FOR_CONTEXT = 7  # with room for two lines above the cursor, and not just one
MIN_ROWS_FOR_NEXT = 5  # with room for a line below it too
_LABEL = re.compile(r"\s*(?:[^\s;#/]+:|[;#/]+\s*@(?:label|function)\b)", re.I)


def page_start(index: int, count: int, room: int, before: int = 1, after: int = 1) -> int:
    """Choose the first of `count` items to show, in `room` rows that include item `index`.

    It turns whole pages, so that the items seldom move. If there is room, `before` and `after`
    more items stay in sight on either side.
    """
    if room <= 2 * (before + after):
        before = after = 0
    stride = max(1, room - before - after)
    return max(0, min((index - before) // stride * stride, count - room))


def line_of(program: Program, position: int) -> int:
    """Give the source line of a position. For the end, that is the last token's line."""
    return program.lines[min(position, len(program)) - 1] if program.tokens else 1


def lines_shown(program: Program, line: int, room: int) -> Sequence[int]:
    """Choose the source lines to draw round `line`, in `room` rows."""
    lines: Sequence[int] = range(1, len(program.source_lines) + 1)
    if len(lines) > room and room < ROOMY and program.tokens:
        lines = code_lines(program)
    before = 2 if room >= MIN_ROWS_FOR_CONTEXT else 1
    after = 1 if room >= MIN_ROWS_FOR_NEXT else 0
    first = page_start(bisect_left(lines, line), len(lines), room, before, after)
    return lines[first : first + room]


@lru_cache(maxsize=2)  # the program that runs, and the one in the editor
def code_lines(program: Program) -> Sequence[int]:
    """List the lines that have a token, or the label of one."""
    numbers = set(program.lines)
    for position in program.label_at:
        line = line_of(program, position)
        for above in range(line - 1, max(0, line - 1 - LABEL_SEARCH_LINES), -1):
            if above in numbers or _LABEL.match(program.source_lines[above - 1]):
                numbers.add(above)
                break
    return sorted(numbers)
