"""Which nodes of the ring are drawn, and where.

The ring snakes through an even number of rows and returns up the left side. The result depends
only on the ring's size, the pointers' ranks and the room, so a step always styles the same.
"""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

from textual.geometry import Region

from isaldbg.core.session.folding import fold
from isaldbg.core.session.view import RING_REACH

MARGIN = 2  # for the bend at each end of a row
ROOMY_FOLDED = 16  # a folded ring takes comfortable boxes if this many fit


class BoxSize(NamedTuple):
    """One of the sizes in which nodes are drawn."""

    height: int
    narrowest: int
    widest: int
    gap: int  # the least number of columns between boxes
    marker: int = 1  # the height of p, s and t


OUTER_WIRE = 2  # columns for the wire that passes the inner bends, with more than two rows
FLAT_VALUE = 4  # columns for a flat box's value, which is on the same row as its title

HUGE = BoxSize(9, 24, 44, 5, marker=4)
LARGE = BoxSize(5, 15, 29, 4)
NORMAL = BoxSize(3, 12, 24, 4)
COMPACT = BoxSize(3, 7, 12, 2)
FLAT = BoxSize(1, 8, 16, 2)


class Grid(NamedTuple):
    """An arrangement of boxes of one size."""

    box_size: BoxSize
    rows: int  # 1 means that a bare wire closes the loop
    columns: int

    @property
    def capacity(self) -> int:
        return min(self.rows * self.columns, RING_REACH)


class Slot(NamedTuple):
    """The place of one node, or of a fold: a run of nodes that is drawn as "… 12 more"."""

    ranks: range  # one node, or a fold; a fold may run past the last rank and on from 0
    box: Region
    leftwards: bool
    markers_below: bool
    box_size: BoxSize


class RingLayout(NamedTuple):
    """Where the boxes and the wires go."""

    slots: list[Slot]
    wires: list[int]  # the y of each row's wire, an even number of them
    left: int  # the columns of the bends
    right: int


def lay_out(
    size: int, anchors: Sequence[int], width: int, height: int, label: int, is_presenting: bool
) -> RingLayout:
    """Choose the most readable grid that holds the ring, or else fold it, and place the boxes.

    `anchors` are the ranks to keep in sight, in order of importance. `label` is the width of the
    longest node number.
    """
    grids = _grids(width, height, label + 2, is_presenting)
    grid = next((grid for grid in grids if grid.capacity >= size), None)
    if grid is None:
        roomy = [
            grid for grid in grids if grid.box_size is NORMAL and grid.capacity >= ROOMY_FOLDED
        ]
        grid = max(roomy or grids, key=lambda grid: grid.capacity)
    return _place(fold(size, anchors, grid.capacity), grid, width, height, label + 2)


def height_for(size: int, width: int) -> int:
    """The least height at which a ring is drawn whole in comfortable boxes."""
    rows = ceil(size / _columns(NORMAL, rows=4, width=width, least=0))
    return _height(NORMAL, max(2, rows + rows % 2))


def _columns(box_size: BoxSize, rows: int, width: int, least: int) -> int:
    """How many boxes fit in a row, each at least `least` wide."""
    if box_size is FLAT:
        least += FLAT_VALUE
    pitch = max(box_size.narrowest, least) + box_size.gap
    return max(1, (width - _margins(rows) + box_size.gap) // pitch)


def _height(box_size: BoxSize, rows: int) -> int:
    height = rows * (box_size.height + box_size.marker)
    return height + 1 if rows == 1 else height  # a single row needs one more, for the wire back


def _margins(rows: int) -> int:
    """The columns that the bends at both ends take."""
    return 2 * MARGIN + OUTER_WIRE if rows > 2 else 2 * MARGIN


def _grids(width: int, height: int, least: int, is_presenting: bool) -> list[Grid]:
    """The grids that fit, the most readable first."""
    shapes = [(HUGE, 1), (HUGE, 2)] if is_presenting else []
    shapes += [(LARGE, rows) for rows in (1, 2, 4)]
    shapes += [(box_size, rows) for box_size in (NORMAL, COMPACT) for rows in (1, 2, 4, 6, 8)]
    if height < _height(COMPACT, 2):
        shapes.append((FLAT, 2))
    fitting = [shape for shape in shapes if _height(*shape) <= height] or [(FLAT, 1)]
    return [
        Grid(box_size, rows, _columns(box_size, rows, width, least)) for box_size, rows in fitting
    ]


def _place(runs: list[range], grid: Grid, width: int, height: int, least: int) -> RingLayout:
    """Give each run of ranks a box, with the rows as even as possible and the whole centred."""
    size = grid.box_size
    rows = 1 if len(runs) == 1 else grid.rows
    columns = ceil(len(runs) / rows)
    box_width, gap = _box_width_and_gap(size, columns, width - _margins(rows), least)
    span = columns * (box_width + gap) - gap
    left = (width - span - _margins(rows)) // 2 + _margins(rows) - MARGIN
    top, pitch = _top_and_pitch(size, rows, height)

    slots, wires, done = [], [], 0
    for row in range(rows):
        count = ceil((len(runs) - done) / (rows - row))
        y, indent = top + row * pitch, (columns - count) * (box_width + gap) // 2
        leftwards, markers_below = row % 2 == 1, rows == 2 and row == 1
        wires.append(y + size.height // 2)
        for index, ranks in enumerate(runs[done : done + count]):
            column = count - 1 - index if leftwards else index
            box = Region(left + indent + column * (box_width + gap), y, box_width, size.height)
            slots.append(Slot(ranks, box, leftwards, markers_below, size))
        done += count
    if rows == 1:
        wires.append(top + pitch)
    return RingLayout(slots, wires, left - MARGIN, left + span + MARGIN - 1)


def _box_width_and_gap(size: BoxSize, columns: int, room: int, least: int) -> tuple[int, int]:
    """Share out a row: the boxes grow first, and then the gaps, to three times their least."""
    if room >= columns * (max(size.narrowest, least) + size.gap):
        room -= 2  # keep clear of the pane's border
    width = min((room + size.gap) // columns - size.gap, max(size.widest, least))
    width = max(width, 3)  # two sides, and a cell between them
    if columns == 1:
        return width, 0
    return width, min(3 * size.gap, (room - width * columns) // (columns - 1))


def _top_and_pitch(size: BoxSize, rows: int, height: int) -> tuple[int, int]:
    """The y of the first row of boxes, and the distance from each row to the next."""
    spare = max(0, height - _height(size, rows))
    if rows == 1:
        between = 0
    else:
        most_between = (size.height + 1) // 2 if rows == 2 else 2
        between = min(spare // (rows - 1), most_between)
    pitch = size.height + between
    if rows > 2:  # with two rows, the pointers go above the first and below the second
        pitch += 1
    top = (spare - between * (rows - 1)) // 2 + min(size.marker, height - 1)
    return top, pitch
