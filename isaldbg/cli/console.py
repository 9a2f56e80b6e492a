"""Exit statuses, messages and progress. Results go to stdout, and all of this to stderr."""

import sys
from collections.abc import Iterable
from enum import IntEnum
from time import monotonic

PROGRESS_DELAY = 0.3  # a quick run shows none
PROGRESS_INTERVAL = 0.1


class ExitStatus(IntEnum):
    DONE = 0
    FOUND = 1
    BAD_INPUT = 2
    STOPPED = 3
    CRASHED = 70
    INTERRUPTED = 130


def say(message: str) -> None:
    sys.stdout.flush()
    print(f"isaldbg: {message}", file=sys.stderr)


def say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"note: {note}")


class ProgressLine:
    """A counter on one line of a terminal, wiped when the `with` block ends."""

    def __init__(self, what: str = "running", wanted: bool = True) -> None:
        self._what = what
        self._is_wanted = wanted and sys.stderr.isatty()
        self._due = monotonic() + PROGRESS_DELAY
        self._width = 0

    def __call__(self, step: int) -> None:
        if self._is_wanted:
            self.tell(f"step {step:,}")

    def tell(self, how_far: str) -> None:
        self.tell_whole(f"{self._what}: {how_far}")

    def tell_whole(self, text: str) -> None:
        if self._is_wanted and monotonic() > self._due:
            self._due = monotonic() + PROGRESS_INTERVAL
            self._show(f"{text} (Ctrl-C stops)")

    def wipe(self) -> None:
        if self._width:
            self._show("")

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        self.wipe()

    def _show(self, text: str) -> None:
        print(f"\r{text:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(text)
