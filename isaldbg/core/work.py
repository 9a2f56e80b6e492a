"""Runs long work in short slices, so that it can be cancelled or interleaved without a thread.

Work is written as a generator of `Slices`, which yields every few milliseconds. In the background
it is wrapped in a `Task` and given a turn now and then. Work that blocks takes a `CancelToken`
and checks it as often; `finish` runs a generator in that way.
"""

from collections.abc import Callable, Generator
from math import inf
from time import monotonic, perf_counter
from typing import Generic, TypeVar

SLICE_SECONDS = 0.003  # well inside a frame of the screen

T = TypeVar("T")
# Yields the step that it has reached, for showing progress, and returns its result.
Slices = Generator[int, None, T]


class Cancelled(Exception):
    """Raised by `CancelToken.check` to abandon the work."""


class TimedOut(Cancelled):
    """Raised by `CancelToken.check` once the token's deadline has passed."""


class CancelToken:
    """Lets work that blocks report progress, be cancelled and run out of time."""

    def __init__(
        self, on_progress: Callable[[int], None] | None = None, seconds: float = inf
    ) -> None:
        """`on_progress` is called at every check, with the last step that was reported."""
        self.deadline = monotonic() + seconds
        self._on_progress = on_progress
        self._step = 0
        self._is_cancelled = False

    def within(self, seconds: float) -> "CancelToken":
        """Make a token for part of the work. It stops when this one does, or after `seconds`."""
        return CancelToken(self.check, seconds)

    def cancel(self) -> None:
        """Make the next check raise. It is safe from `on_progress`, a thread or a signal."""
        self._is_cancelled = True

    def reset(self) -> None:
        """Forget a cancel that came after the work that it was meant for."""
        self._is_cancelled = False

    def check(self, step: int | None = None) -> None:
        """Report the step reached, and raise if the work should stop.

        A cancel raises only once, so the work can still tidy up.
        """
        if step is not None:
            self._step = step
        if self._on_progress:
            self._on_progress(self._step)
        if self._is_cancelled:
            self._is_cancelled = False
            raise Cancelled
        if self.deadline < inf and monotonic() > self.deadline:
            raise TimedOut


def finish(slices: Slices[T], token: CancelToken | None = None) -> T:
    """Run the work to its end, checking the token between slices, and give its result."""
    while True:
        try:
            step = next(slices)
        except StopIteration as end:
            result: T = end.value
            return result
        if token:
            token.check(step)


class Task(Generic[T]):
    """Runs a generator of slices in the background, a turn at a time."""

    def __init__(self, slices: Slices[T]) -> None:
        self.is_done = False
        self.step = 0  # the last that it reported
        self.result: T | None = None
        self._slices = slices

    def work(self, seconds: float = SLICE_SECONDS) -> bool:
        """Run at least one slice, and more until `seconds` have passed. False if already done."""
        if self.is_done:
            return False
        deadline = perf_counter() + seconds
        try:
            self.step = next(self._slices)
            while perf_counter() < deadline:
                self.step = next(self._slices)
        except StopIteration as end:
            self.is_done, self.result = True, end.value
        return True

    def finish(self, token: CancelToken) -> None:
        """Run to the end, checking the token between turns. A cancelled task can be resumed."""
        while self.work():
            token.check(self.step)
