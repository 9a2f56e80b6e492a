"""Which nodes to draw of a ring that is too large: those round the pointers."""

from collections.abc import Sequence


def fold(size: int, anchors: Sequence[int], capacity: int) -> list[range]:
    """At most `capacity` runs that cover the ring: single nodes, and folds of the rest."""
    if size <= capacity:
        return [range(rank, rank + 1) for rank in range(size)]
    shown = _neighbourhoods(size, anchors, capacity)
    for rank in (anchors[0] + offset for offset in range(capacity)):  # use up what room is left
        if len(_runs(size, shown | {rank % size})) <= capacity:
            shown.add(rank % size)
    return _runs(size, shown)[: max(capacity, 1)]


def _neighbourhoods(size: int, anchors: Sequence[int], capacity: int) -> set[int]:
    """Whole pages round each anchor, so that a pointer can move without the nodes moving."""
    for kept in range(len(anchors), 0, -1):
        for page, margin in [*((page, 1) for page in range(capacity - 3, 0, -1)), (1, 0)]:
            starts = {anchor - anchor % page for anchor in anchors[:kept]}
            shown = {
                rank % size
                for start in starts
                for rank in range(start - margin, min(start + page, size) + margin)
            }
            if len(shown) <= capacity and len(_runs(size, shown)) <= capacity:
                return shown
    return {anchors[0]}


def _runs(size: int, shown: set[int]) -> list[range]:
    ranks, runs = sorted(shown), []
    for rank, following in zip(ranks, [*ranks[1:], ranks[0] + size], strict=True):
        runs.append(range(rank, rank + 1))
        if following > rank + 1:
            runs.append(range(rank + 1, following))
    return [range(1), *runs[:-1]] if runs[-1] == range(size, size + 1) else runs
