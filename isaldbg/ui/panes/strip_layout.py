"""How the strip is cut into cells and rows: a cell is a token, or a macro that is not open."""

from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple

from isaldbg.core.language.program import Program

# Cells differ in width, so rows are laid out from the start of a chunk of this many positions:
# the picture then depends on the cursor alone, and its cost not on the program's length.
CHUNK = 600
LOOK_BEHIND, LOOK_AHEAD = 1, 2  # cells that a single row keeps in sight of the cursor


class Cell(NamedTuple):
    positions: range
    text: str
    label: str


def cells_from(program: Program, position: int, is_open: Callable[[int], bool]) -> Iterator[Cell]:
    """To the end, which has a cell too. `is_open` is asked of a macro's first position."""
    while position <= len(program) + 1:
        macro, label = program.macro_at(position), program.label_at.get(position, "")
        if macro and not is_open(macro.positions.start):
            yield Cell(
                macro.positions, f"[{macro.text}]", program.label_at.get(macro.positions.start, "")
            )
            position = macro.positions.stop
        else:
            token = "".join(program.tokens[position - 1 : position]) or "end"
            yield Cell(range(position, position + 1), token, label)
            position += 1


def rows_round(
    program: Program,
    cursor: int,
    is_open: Callable[[int], bool],
    width_of: Callable[[Cell], int],
    width: int,
    count: int,
) -> list[list[Cell]]:
    """The page of `count` rows that holds the cursor."""
    first = max(1, (cursor - 1) // CHUNK * CHUNK)
    cells = cells_from(program, first, is_open)
    rows: list[list[Cell]] = [[]]
    used = 0
    for cell in cells:
        if rows[-1] and used + width_of(cell) > width:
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
                rows[-1] and used + width_of(cell) > width and cursor >= rows[-1][0].positions.stop
            ):
                used -= width_of(rows[-1].pop(0))
        rows[-1].append(cell)
        used += width_of(cell)
    return rows
