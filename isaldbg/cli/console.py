"""Exit statuses, messages and progress. Results go to stdout, and all of this to stderr."""

import sys
from collections.abc import Iterable
from enum import IntEnum
from time import monotonic

PROGRESS_DELAY = 0.3  # seconds, so that a quick run shows none
PROGRESS_INTERVAL = 0.1  # seconds; nobody can read a counter that changes faster


class ExitStatus(IntEnum):
    """What the process tells the shell."""

    DONE = 0
    FOUND = 1  # a failed case, a finding or a difference
    BAD_INPUT = 2
    STOPPED = 3  # the run did not halt
    CRASHED = 70  # EX_SOFTWARE in sysexits.h
    INTERRUPTED = 130  # as shells report Ctrl-C


def say(message: str) -> None:
    """Print a message on stderr, after whatever has been printed on stdout."""
    sys.stdout.flush()
    print(f"isaldbg: {message}", file=sys.stderr)


def say_notes(notes: Iterable[str]) -> None:
    for note in notes:
        say(f"note: {note}")


class ProgressLine:
    """Shows progress on one line of a terminal, and erases it when the `with` block ends."""

    def __init__(self, label: str = "running", wanted: bool = True) -> None:
        self._label = label
        self._is_wanted = wanted and sys.stderr.isatty()
        self._due = monotonic() + PROGRESS_DELAY
        self._width = 0

    def __call__(self, step: int) -> None:
        """Show the step reached. This lets the object be passed as `on_progress`."""
        if self._is_wanted:
            self.show(f"step {step:,}")

    def show(self, how_far: str) -> None:
        self.show_unlabelled(f"{self._label}: {how_far}")

    def show_unlabelled(self, text: str) -> None:
        """Show the text alone, unless it is too soon after the start or the last update."""
        if self._is_wanted and monotonic() > self._due:
            self._due = monotonic() + PROGRESS_INTERVAL
            self._overwrite(f"{text} (Ctrl-C stops)")

    def erase(self) -> None:
        if self._width:
            self._overwrite("")

    def __enter__(self) -> "ProgressLine":
        return self

    def __exit__(self, *_: object) -> None:
        self.erase()

    def _overwrite(self, text: str) -> None:
        print(f"\r{text:<{self._width}}\r", end="", file=sys.stderr, flush=True)
        self._width = len(text)
