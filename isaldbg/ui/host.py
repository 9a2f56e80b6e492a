"""All that differs between the places where the screen runs: a terminal, and a browser's tab."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Protocol

from textual.driver import Driver

from isaldbg.core.session.session import Session
from isaldbg.ui.screen.thread_worker import ThreadWorker
from isaldbg.ui.screen.worker import DebuggerWorker, WorkerUpdate

HelpEntry = tuple[str, str]  # a term and its meaning


class Host(Protocol):
    """What the screen needs of its surroundings. `web/tab/host.py` has the browser's."""

    # Input and output.
    driver_class: type[Driver] | None  # None for the system's own terminal
    can_quit: bool

    # Files.
    how_to_open: str  # finishes "choose a sample, or …"
    needs_autosave: bool  # whether unsaved work is to be copied to the state folder
    is_work_kept: bool  # whether a program can be left now, and none of it lost

    def path_to_open(self, sample: Path) -> Path:
        """Give the file by which to open a sample."""

    def note_saved(self, path: Path) -> None:
        """Learn that the program has been saved."""

    def adapt_help(self, entries: Sequence[HelpEntry]) -> Sequence[HelpEntry]:
        """Reword or leave out the entries that are true only of a terminal."""

    def make_worker(
        self, session: Session, deliver: Callable[[WorkerUpdate], object]
    ) -> DebuggerWorker: ...

    def copy(self, text: str) -> None:
        """Put text on the system's clipboard, without waiting for that."""


class TerminalHost:
    """A terminal, with threads and a disk."""

    driver_class: type[Driver] | None = None
    can_quit = True
    how_to_open = "start it as: isaldbg FILE"
    needs_autosave = True
    is_work_kept = False

    def path_to_open(self, sample: Path) -> Path:
        return sample

    def note_saved(self, path: Path) -> None:
        """Do nothing: the file is on the disk."""

    def adapt_help(self, entries: Sequence[HelpEntry]) -> Sequence[HelpEntry]:
        return entries

    def make_worker(
        self, session: Session, deliver: Callable[[WorkerUpdate], object]
    ) -> DebuggerWorker:
        return ThreadWorker(session, deliver)

    def copy(self, text: str) -> None:
        from isaldbg.ui.terminal.clipboard import copy_with_tool

        copy_with_tool(text)
