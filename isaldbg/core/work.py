"""Long work that is written as a generator, so that it can stop for a key."""

from collections.abc import Iterator
from time import perf_counter


def work_on(slices: Iterator[None], seconds: float) -> bool:
    """Take slices for about so long, and at least one; False if there was none left."""
    deadline, has_worked = perf_counter() + seconds, False
    for _ in slices:
        has_worked = True
        if perf_counter() > deadline:
            break
    return has_worked
