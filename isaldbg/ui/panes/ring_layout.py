"""Which nodes of the ring are drawn, and where.

The ring snakes through an even number of rows and returns up the left side. The result depends
only on the ring's size, the pointers' ranks and the room, so a step always styles the same.
"""

from collections.abc import Sequence
from typing import NamedTuple

from textual.geometry import Region

from isaldbg.core.session.folding import fold
from isaldbg.core.session.view import RING_REACH

MARGIN = 2  # for the bend at each end of a row
ROOMY_FOLDED = 16  # a folded ring takes comfortable boxes if this many fit


class BoxSize(NamedTuple):
    height: int
    narrowest: int
    widest: int
    gap: int
    marker: int = 1  # the height of p, s and t


HUGE = BoxSize(9, 24, 44, 5, marker=4)
LARGE = BoxSize(5, 15, 29, 4)
NORMAL = BoxSize(3, 12, 24, 4)
COMPACT = BoxSize(3, 7, 12, 2)
FLAT = BoxSize(1, 8, 16, 2)


class Grid(NamedTuple):
    box_size: BoxSize
    rows: int  # 1 means that a bare wire closes the loop
    columns: int

    @property
    def capacity(self) -> int:
        return min(self.rows * self.columns, RING_REACH)


class Slot(NamedTuple):
    ranks: range  # one node, or a fold; a fold may run past the last rank and on from 0
    box: Region
    leftwards: bool
    markers_below: bool
    box_size: BoxSize


class RingLayout(NamedTuple):
    slots: list[Slot]
    wires: list[int]  # the y of each row's wire, an even number of them
    left: int
    right: int


def lay_out(
    size: int, anchors: Sequence[int], width: int, height: int, label: int, is_presenting: bool
) -> RingLayout:
    """`anchors` are the ranks to keep in sight, in order of importance; `label` a box's title."""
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
    rows = -(-size // _columns(NORMAL, 4, width, 0))
    return _height(NORMAL, max(2, rows + rows % 2))


def _columns(box_size: BoxSize, rows: int, width: int, least: int) -> int:
    least += 4 * (box_size is FLAT)  # its value is on the same row as its title
    pitch = max(box_size.narrowest, least) + box_size.gap
    return max(1, (width - _margins(rows) + box_size.gap) // pitch)


def _height(box_size: BoxSize, rows: int) -> int:
    if rows <= 2:
        return rows * (box_size.height + box_size.marker) + (rows == 1)
    return rows * (box_size.height + box_size.marker)


def _margins(rows: int) -> int:
    return 2 * MARGIN + 2 * (rows > 2)


def _grids(width: int, height: int, least: int, is_presenting: bool) -> list[Grid]:
    """The grids that fit, the most readable first."""
    shapes = [(HUGE, 1), (HUGE, 2)] * is_presenting + [(LARGE, rows) for rows in (1, 2, 4)]
    shapes += [(box_size, rows) for box_size in (NORMAL, COMPACT) for rows in (1, 2, 4, 6, 8)]
    shapes += [(FLAT, 2)] * (height < _height(COMPACT, 2))
    fitting = [shape for shape in shapes if _height(*shape) <= height] or [(FLAT, 1)]
    return [
        Grid(box_size, rows, _columns(box_size, rows, width, least)) for box_size, rows in fitting
    ]


def _place(runs: list[range], grid: Grid, width: int, height: int, least: int) -> RingLayout:
    box_size = grid.box_size
    rows = 1 if len(runs) == 1 else grid.rows
    columns = -(-len(runs) // rows)
    room = width - _margins(rows)
    room -= 2 * (
        room >= columns * (max(box_size.narrowest, least) + box_size.gap)
    )  # clear of the frame
    box = max(min((room + box_size.gap) // columns - box_size.gap, max(box_size.widest, least)), 3)
    gap = min(3 * box_size.gap, (room - box * columns) // (columns - 1)) if columns > 1 else 0
    span = columns * (box + gap) - gap
    left = (width - span - _margins(rows)) // 2 + _margins(rows) - MARGIN

    spare = max(0, height - _height(box_size, rows))
    between = min(spare // max(rows - 1, 1), (box_size.height + 1) // 2 if rows <= 2 else 2)
    between *= rows > 1
    pitch = box_size.height + between + (rows > 2)
    top = (spare - between * max(rows - 1, 1)) // 2 + min(box_size.marker, height - 1)
    slots, wires, done = [], [], 0
    for row in range(rows):
        count = -(-(len(runs) - done) // (rows - row))
        y, indent = top + row * pitch, (columns - count) * (box + gap) // 2
        wires.append(y + box_size.height // 2)
        for index, ranks in enumerate(runs[done : done + count]):
            column = count - 1 - index if row % 2 else index
            region = Region(left + indent + column * (box + gap), y, box, box_size.height)
            slots.append(Slot(ranks, region, bool(row % 2), rows == 2 and row == 1, box_size))
        done += count
    if rows == 1:
        wires.append(top + pitch)
    return RingLayout(slots, wires, left - MARGIN, left + span + MARGIN - 1)
