"""Matches the items of a sequence with those of its edited form, in near-linear time.

`difflib` is quadratic where lines repeat, as those of programs do.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

# The search costs the square of this. After so many edits it goes on from the furthest point.
MOST_EDITS_AT_ONCE = 32


class Match(NamedTuple):
    """A run of items that is the same in both sequences."""

    old: int
    new: int
    size: int


class _Path(NamedTuple):
    """A way through both sequences: the run that it ends with, and the path before that edit."""

    last: Match
    before: "_Path | None"


def align(old: Sequence[str], new: Sequence[str]) -> Iterator[Match]:
    """Yield matching runs in order. The last reaches the end of both, and any may be empty."""
    i = j = 0
    for old_at, new_at in [*_unique_pairs(old, new), (len(old), len(new))]:
        if old_at > i and new_at > j:
            for match in _fewest_edits(old[i:old_at], new[j:new_at]):
                yield Match(i + match.old, j + match.new, match.size)
        yield Match(old_at, new_at, 1 if old_at < len(old) else 0)
        i, j = old_at + 1, new_at + 1


def align_lines(old: Sequence[str], new: Sequence[str]) -> list[Match]:
    """Align, but leave every line in its place if that takes no more edits.

    Then two lines that exchange their words are both changed, and neither is moved.
    """
    matches = list(align(old, new))
    if len(old) != len(new):
        return matches
    edits = i = j = 0
    for match in matches:
        edits += max(match.old - i, match.new - j)
        i, j = match.old + match.size, match.new + match.size
    in_place = [Match(at, at, 1) for at, line in enumerate(old) if line == new[at]]
    if len(old) - len(in_place) > edits:
        return matches
    return [*in_place, Match(len(old), len(new), 0)]


def _unique_pairs(old: Sequence[str], new: Sequence[str]) -> list[tuple[int, int]]:
    """Pair the most items that occur once in each, in the same order, as patience diff does."""
    in_old, in_new = Counter(old), Counter(new)
    places = {item: i for i, item in enumerate(old) if in_old[item] == in_new[item] == 1}
    pairs = [(places[item], j) for j, item in enumerate(new) if item in places]
    ends: list[int] = []  # for each length, the lowest old index that ends a chain so long
    ranks = []
    for i, _ in pairs:
        rank = bisect_left(ends, i)
        ends[rank : rank + 1] = [i]
        ranks.append(rank)
    chain: list[tuple[int, int]] = []
    for pair, rank in zip(reversed(pairs), reversed(ranks), strict=True):
        if rank == len(ends) - 1 - len(chain):
            chain.append(pair)
    return chain[::-1]


def _fewest_edits(old: Sequence[str], new: Sequence[str]) -> Iterator[Match]:
    """Yield the runs that are left by few insertions, deletions and replacements."""
    if set(old).isdisjoint(new):
        return
    i = j = 0
    while i < len(old) and j < len(new):
        path: _Path | None = _furthest_path(old, new, i, j)
        runs = []
        while path:
            runs.append(path.last)
            path = path.before
        yield from reversed(runs)
        i, j = runs[0].old + runs[0].size, runs[0].new + runs[0].size


def _furthest_path(old: Sequence[str], new: Sequence[str], i: int, j: int) -> _Path:
    """Find the path from i and j that gets furthest with few edits, by Ukkonen's algorithm."""

    def run_from(i: int, j: int) -> Match:
        size, most = 0, min(len(old) - i, len(new) - j)
        while size < most and old[i + size] == new[j + size]:
            size += 1
        return Match(i, j, size)

    def progress(path: _Path) -> int:
        return path.last.old + path.last.new + 2 * path.last.size

    paths = [_Path(run_from(i, j), None)]
    for _ in range(MOST_EDITS_AT_ONCE):
        if progress(max(paths, key=progress)) == len(old) + len(new):
            break
        starts: dict[int, tuple[int, _Path]] = {}  # the furthest old index for each j - i
        for path in paths:
            i, j = path.last.old + path.last.size, path.last.new + path.last.size
            for x, y in ((i + 1, j + 1), (i + 1, j), (i, j + 1)):
                is_further = y - x not in starts or x > starts[y - x][0]
                if is_further and x <= len(old) and y <= len(new):
                    starts[y - x] = (x, path)
        paths = [_Path(run_from(x, x + shift), path) for shift, (x, path) in starts.items()]
    return max(paths, key=progress)
