"""Chooses the nodes to draw of a ring that is too large: a frame's, or those near the pointers."""

from collections.abc import Callable, Collection, Mapping, Sequence

from isaldbg.core.session.describe import StepView
from isaldbg.core.session.frames import Grouping

USUAL_FRAME = 4  # nodes that an open frame has room for, so that it can grow and nothing moves
MAX_BOXES = 40  # no row is wide enough for more


def fold(size: int, anchors: Sequence[int], capacity: int) -> list[range]:
    """Divide a ring's ranks among at most `capacity` boxes, each one node or a fold of several.

    The nodes near the `anchors`, which are ranks in order of importance, get boxes of their own.
    The last fold may run on past `size`, round to the start of the ring.
    """
    if size <= capacity:
        return [range(rank, rank + 1) for rank in range(size)]
    shown = _ranks_near(size, anchors, capacity)
    for offset in range(capacity):  # use up what room is left
        rank = (anchors[0] + offset) % size
        if len(_boxes(size, shown | {rank})) <= capacity:
            shown.add(rank)
    return _boxes(size, shown)[: max(capacity, 1)]


def fold_by_frame(
    grouping: Grouping,
    needed: Sequence[int],
    room: int,
    width_of: Callable[[range], int] = lambda _: 1,
    usual_width: int = 1,
) -> list[range] | None:
    """Divide a ring's ranks among boxes in one row, as `fold` does, but folding whole frames.

    The open frame's nodes and the `needed` ranks get boxes; None if they do not fit in `room`.
    Then so do the nodes of the nearest frames, as far as leaves the open one room to grow.
    """
    size, opened = len(grouping.depths), grouping.opened

    def width(boxes: list[range]) -> int:
        return sum(map(width_of, boxes))

    own = set(grouping.open_ranks)
    spare = usual_width * max(0, USUAL_FRAME - len(own))
    # What the step needs is left out of this choice, or frames would open and close with each step.
    choices = [own]
    for depth in _nearest_first(grouping.depths, opened):
        wider = choices[-1] | _ranks_of(grouping.depths, depth)
        if len(wider) > MAX_BOXES or width(_rows_of(size, wider)[-1]) + spare > room:
            break
        choices.append(wider)
    # Nodes that come after all the others move nothing, so they may take the spare room.
    after = range(max(choices[-1], default=size), size)
    if len(after) <= MAX_BOXES:
        choices.append(choices[-1].union(after))
    for shown in reversed(choices):
        if len(shown) <= MAX_BOXES:
            for boxes in _rows_of(size, shown.union(needed)):
                if width(boxes) <= room:
                    return boxes
    return None


def ranks_in_step(
    ranks: Mapping[str, int], last: StepView | None, coming: StepView | None
) -> list[int]:
    """List the ranks that a picture must show: p's, then those that the two steps are about."""
    pointers = (
        "p" + (last.subjects_after if last else "") + (coming.subjects_before if coming else "")
    )
    return list(dict.fromkeys(ranks[pointer] for pointer in pointers))


def _nearest_first(depths: Sequence[int], opened: int) -> list[int]:
    """List the frames that have nodes, the nearest to the open one first, and callers first."""
    return sorted(set(depths), key=lambda depth: (abs(depth - opened), depth))


def _ranks_of(depths: Sequence[int], depth: int) -> set[int]:
    return {rank for rank, its_depth in enumerate(depths) if its_depth == depth}


def _rows_of(size: int, shown: Collection[int]) -> list[list[range]]:
    """Lay the shown ranks out from rank 0, with a fold for each gap.

    If the row both starts and ends with a gap, a second row has the two as one fold, in front.
    """
    boxes, done = [], 0
    for rank in sorted(shown):
        boxes += [range(done, rank), range(rank, rank + 1)]
        done = rank + 1
    row = [box for box in (*boxes, range(done, size)) if box]
    if not shown or 0 in shown or done == size:
        return [row]
    return [row, [range(done, size + row[0].stop), *row[1:-1]]]


def _ranks_near(size: int, anchors: Sequence[int], capacity: int) -> set[int]:
    """Choose the largest page round each anchor that fits, dropping anchors only if none does.

    Pages start at fixed ranks, so that a pointer can move without the nodes moving.
    """
    largest_page = capacity - 3  # which leaves room for a node on either side, and for a fold
    layouts = [(page, 1) for page in range(largest_page, 0, -1)]
    layouts.append((1, 0))  # the anchors alone
    for kept in range(len(anchors), 0, -1):
        for page, margin in layouts:
            starts = {anchor - anchor % page for anchor in anchors[:kept]}
            shown = {
                rank % size
                for start in starts
                for rank in range(start - margin, min(start + page, size) + margin)
            }
            if len(shown) <= capacity and len(_boxes(size, shown)) <= capacity:
                return shown
    return {anchors[0]}


def _boxes(size: int, shown: set[int]) -> list[range]:
    """Give each shown rank a box, and each gap between two of them a fold."""
    ranks, boxes = sorted(shown), []
    for rank, following in zip(ranks, [*ranks[1:], ranks[0] + size], strict=True):
        boxes.append(range(rank, rank + 1))
        if following > rank + 1:
            boxes.append(range(rank + 1, following))
    if boxes[-1] == range(size, size + 1):  # this gap is only rank 0, which belongs in front
        return [range(1), *boxes[:-1]]
    return boxes
