"""How the strip is cut into items and rows: a item is a token, or a macro that is not open."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from isaldbg.core.language.program import Program

# Cells differ in width, so rows are laid out from the start of a chunk of this many positions:
# the picture then depends on the cursor alone, and its cost not on the program's length.
CHUNK = 600
LOOK_BEHIND, LOOK_AHEAD = 1, 2  # items that a single row keeps in sight of the cursor


class StripItem(NamedTuple):
    positions: range
    text: str
    label: str


def items_from(
    program: Program, position: int, is_open: Callable[[int], bool]
) -> Iterator[StripItem]:
    """To the end, which has a item too. `is_open` is asked of a macro's first position."""
    while position <= len(program) + 1:
        macro, label = program.macro_at(position), program.label_at.get(position, "")
        if macro and not is_open(macro.positions.start):
            yield StripItem(
                macro.positions, f"[{macro.text}]", program.label_at.get(macro.positions.start, "")
            )
            position = macro.positions.stop
        else:
            token = "".join(program.tokens[position - 1 : position]) or "end"
            yield StripItem(range(position, position + 1), token, label)
            position += 1


def rows_around(
    program: Program,
    cursor: int,
    is_open: Callable[[int], bool],
    width_of: Callable[[StripItem], int],
    width: int,
    count: int,
) -> list[list[StripItem]]:
    """The page of `count` rows that holds the cursor."""
    first = max(1, (cursor - 1) // CHUNK * CHUNK)
    items = items_from(program, first, is_open)
    rows: list[list[StripItem]] = [[]]
    used = 0
    for item in items:
        if rows[-1] and used + width_of(item) > width:
            if len(rows) < count:
                rows.append([])
            else:
                row = rows[-1]
                overlaps = count == 1 and len(row) > 2 * (LOOK_BEHIND + LOOK_AHEAD)
                if cursor < row[-1 - LOOK_AHEAD * overlaps].positions.stop:
                    break
                rows = [list(islice(row, len(row) - (LOOK_BEHIND + LOOK_AHEAD) * overlaps, None))]
            used = sum(map(width_of, rows[-1]))
            while (
                rows[-1] and used + width_of(item) > width and cursor >= rows[-1][0].positions.stop
            ):
                used -= width_of(rows[-1].pop(0))
        rows[-1].append(item)
        used += width_of(item)
    return rows
