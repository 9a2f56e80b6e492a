"""Keeps a copy of whatever is unsaved, up to date and without delaying a key."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any, NamedTuple

from isaldbg.core.files.recovery import Copy, Work
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import visible
from isaldbg.ui.editor.program_file import ProgramFile
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.prompt import COMMAND_LABEL, NOTE_LABEL
from isaldbg.ui.screen.worker import Job

MARKS_SECONDS = 0.5  # the longest that an ending waits for the worker
WRITE_SECONDS = 3  # and for a write that is under way


class _Wanted(NamedTuple):
    file: Path
    saved_text: str
    work: Work


class Keeper:
    def __init__(
        self, controller: Controller, file: ProgramFile, warn: Callable[[str], None]
    ) -> None:
        self.is_paused = False
        self._controller = controller
        self._file = file
        self._warn = warn
        self._marks: dict[str, Any] | None = None
        self._asked: object = None  # what the view showed when the marks were last asked for
        self._answered = Event()
        self._answered.set()
        self._sent: _Wanted | None = None
        self._turns = count(1)
        self._failure = ""
        self._has_warned = False
        self._writer: Thread | None = None
        self._lock = Lock()  # for the three below
        self._copy: Copy | None = None
        self._copy_of: Path | None = None
        self._written_turn = 0

    def keep(self) -> None:
        """Called a few times a second. The writing is done on another thread."""
        if self._failure and not self._has_warned:
            self._has_warned = True
            self._warn(f"no spare copy of unsaved work can be kept, so save often: {self._failure}")
        if self.is_paused or (self._writer and self._writer.is_alive()):
            return
        if self._answered.is_set() and self._asked != self._signs_of_marks():
            self._ask_for_marks()
        if (wanted := self._wanted()) != self._sent:
            self._sent = wanted
            self._writer = Thread(target=self._write, args=(wanted, next(self._turns)), daemon=True)
            self._writer.start()

    def keep_now(self) -> None:
        """At a signal or a crash, on any thread."""
        if self.is_paused:
            return
        if self._controller.pending or self._asked != self._signs_of_marks():
            self._ask_for_marks()
            self._answered.wait(MARKS_SECONDS)
        self._sent = self._wanted()
        self._write(self._sent, next(self._turns))

    def discard(self) -> None:
        """Until `is_paused` is cleared."""
        self.is_paused, self._sent = True, None
        self._write(None, next(self._turns))

    def replace(self, restored: Copy) -> None:
        """A restored copy goes only once its work is in this debugger's own."""
        self.is_paused = False
        self._asked = object()
        self.keep_now()
        if not self._failure and self._answered.is_set():
            restored.remove()
        else:
            restored.release()

    def _signs_of_marks(self) -> object:
        view = self._controller.state.run
        if not view.has_unsaved_notes:
            return None
        return view.bookmarks, view.edits, view.inputs, view.program, view.breakpoints

    def _ask_for_marks(self) -> None:
        self._asked, self._answered = self._signs_of_marks(), (answered := Event())

        def fetch(session: Session) -> None:
            try:
                self._marks = session.unsaved_marks()
            finally:
                answered.set()

        self._controller.submit(Job(fetch, lambda _: self.keep(), is_instant=True, waits=True))

    def _wanted(self) -> _Wanted | None:
        file, view = self._file, self._controller.state.run
        note, step = self._note_being_typed(), view.step
        if not note and self._sent and not self._answered.is_set():
            note, step = self._sent.work.note, self._sent.work.step  # it is on its way to the marks
        running = view.program.source
        work = Work(
            file.text if file.is_modified else None,
            running if self._marks and running != file.saved_text else None,
            self._marks,
            note,
            step if note else 0,
        )
        base = "\0" if file.is_behind else file.saved_text  # no file has this text
        return None if work == Work() else _Wanted(file.path, base, work)

    def _note_being_typed(self) -> str:
        state = self._controller.state
        label, text = (state.prompt.label, state.prompt.text) if state.prompt else ("", "")
        if label == COMMAND_LABEL and text.startswith("bookmark "):
            return text.removeprefix("bookmark ")
        return (
            text if label == NOTE_LABEL and text != state.run.bookmarks.get(state.run.step) else ""
        )

    def _write(self, wanted: _Wanted | None, turn: int) -> None:
        if not self._lock.acquire(timeout=WRITE_SECONDS):
            return
        try:
            if turn > self._written_turn:
                self._written_turn = turn
                self._put(wanted)
        except (OSError, RuntimeError) as error:  # the second is for a user with no home
            place, cause = getattr(error, "filename", ""), getattr(error, "strerror", "")
            self._failure = visible(f"{(cause or str(error)).lower()} {place or ''}".strip())
            self._sent = None  # so that it is tried again
        finally:
            self._lock.release()

    def _put(self, wanted: _Wanted | None) -> None:
        if self._copy and (wanted is None or wanted.file != self._copy_of):
            self._copy.remove()
            self._copy = None
        if wanted:
            self._copy, self._copy_of = self._copy or Copy.new(wanted.file), wanted.file
            self._copy.write(*wanted)
