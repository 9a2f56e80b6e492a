"""Chooses the nodes to draw of a ring that is too large: those near the pointers."""

from collections.abc import Sequence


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
