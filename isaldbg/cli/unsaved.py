"""Keeps a copy of the plain prompt's unsaved notes and edits, and offers a lost one back."""

from collections.abc import Callable

from isaldbg.cli.console import say, say_notes
from isaldbg.core.errors import IsalError
from isaldbg.core.files.recovery import Copy, Lost, Work, find_lost
from isaldbg.core.session.session import Session


class UnsavedWork:
    def __init__(self, session: Session, is_wanted: bool) -> None:
        self._session = session
        self._file = session.opened.path if session.opened and is_wanted else None
        self._text = session.debugger.program.source
        self._copy: Copy | None = None
        self._kept: object = None

    def offer_lost(self, ask: Callable[[str], str]) -> None:
        copies, notes = find_lost(self._file, self._text) if self._file else ([], [])
        say_notes(notes)
        for lost in copies:
            work = lost.work
            if work.text is not None or work.running is not None or work.note:
                say_notes([f"there is unsaved text from {lost.when}; the screen can restore it"])
            elif self._copy is None:
                question = f"Restore the unsaved notes and edits of {lost.when}?"
                self._answer(lost, ask(f"{question} Type yes, later or delete: ").lower())
            if lost.copy is not self._copy:
                lost.copy.release()

    def keep(self) -> None:
        if self._file is None or (marks := self._session.unsaved_marks()) is self._kept:
            return
        self._kept = marks
        if marks is None:
            self.discard()
            return
        try:
            self._copy = self._copy or Copy.new(self._file)
            self._copy.write(self._file, self._text, Work(marks=marks))
        except (OSError, RuntimeError):  # the second is for a user with no home
            self._file = None
            say_notes(["the state folder cannot be written, so no copy of unsaved work is kept"])

    def discard(self) -> None:
        if self._copy:
            self._copy.remove()
        self._copy = None

    def _answer(self, lost: Lost, answer: str) -> None:
        if answer == "delete":
            lost.copy.remove()
        elif answer in ("y", "yes"):
            try:
                say_notes(self._session.restore_marks(lost.work.marks))
            except IsalError as error:
                say(str(error))
            else:
                self._copy = lost.copy
                print("Restored, and not yet saved.")
