"""The run's shape as a row of bars: its call depth if it makes calls, and else its ring's size."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache

from isaldbg.core.session.view import Sample

BLOCKS = " ▁▂▃▄▅▆▇█"
LEAST_RANGE = 5  # so that a node or a call coming and going is a ripple, not a cliff


@lru_cache(maxsize=4)
def bars(samples: Sequence[Sample], total: int, columns: int, rows: int) -> tuple[str, list[str]]:
    """What they measure, and their rows from the top; nothing if the run is flat."""
    has_calls = any(sample.depth for sample in samples)
    values = [sample.depth if has_calls else sample.size for sample in samples]
    least, most = min(values, default=0), max(values, default=0)
    if least == most:
        return "", []
    steps, scale = [sample.step for sample in samples], total / max(columns - 1, 1)
    heights = []
    for column in range(columns):
        first = bisect_left(steps, (column - 0.5) * scale)
        stop = bisect_right(steps, (column + 0.5) * scale)
        if (
            first == stop
            and first
            and (first == len(steps) or steps[first] - steps[first - 1] == 1)
        ):
            first -= first == len(steps) or steps[first] - column * scale > 0.5
        value = max(values[first : max(stop, first + 1)], default=least)
        is_known = (column - 0.5) * scale <= steps[-1]
        share = (value - least) / max(most - least, LEAST_RANGE)
        heights.append(1 + round(share * (8 * rows - 2)) if is_known else 0)
    drawn = [
        "".join(BLOCKS[max(0, min(height - 8 * row, 8))] for height in heights)
        for row in reversed(range(rows))
    ]
    return "calls" if has_calls else "nodes", drawn
