"""Keeps a copy of whatever is unsaved, up to date and without delaying a key."""

from collections.abc import Callable
from itertools import count
from pathlib import Path
from threading import Event, Lock, Thread
from typing import Any, NamedTuple

from isaldbg.core.files.recovery import RecoveryFile, UnsavedWork
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import visible
from isaldbg.ui.editor.program_file import ProgramFile
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.prompt import COMMAND_LABEL, NOTE_LABEL
from isaldbg.ui.screen.worker import Job

FETCH_SECONDS = 0.5  # the longest that an exit waits for the worker
WRITE_SECONDS = 3  # and for a write that is under way


class _CopyContents(NamedTuple):
    """What the copy should hold: the work, with the file and the text that it started from."""

    file: Path
    saved_text: str
    work: UnsavedWork


class Autosave:
    """Writes the unsaved text, bookmarks and what-if edits to a file in the state folder.

    The last two, here called notes, belong to the worker, and are fetched whenever they change.
    """

    def __init__(
        self, controller: Controller, file: ProgramFile, warn: Callable[[str], None]
    ) -> None:
        self.is_paused = False
        self._controller = controller
        self._file = file
        self._warn = warn
        self._notes: dict[str, Any] | None = None
        self._fetched_for: object = None  # the notes' fingerprint when they were last asked for
        self._fetched = Event()
        self._fetched.set()
        self._sent: _CopyContents | None = None  # what was last given to `_write`
        self._versions = count(1)  # so that a slow write never overwrites a later one
        self._failure = ""
        self._has_warned = False
        self._writer: Thread | None = None
        self._lock = Lock()  # for the three below
        self._copy: RecoveryFile | None = None
        self._copy_of: Path | None = None
        self._written_version = 0

    def update(self) -> None:
        """Bring the copy up to date, on another thread. Called a few times a second."""
        if self._failure and not self._has_warned:
            self._has_warned = True
            self._warn(f"no spare copy of unsaved work can be kept, so save often: {self._failure}")
        if not self._is_wanted or (self._writer and self._writer.is_alive()):
            return
        if self._fetched.is_set() and self._fetched_for != self._notes_fingerprint():
            self._fetch_notes()
        if (contents := self._contents()) != self._sent:
            self._sent = contents
            self._writer = Thread(
                target=self._write, args=(contents, next(self._versions)), daemon=True
            )
            self._writer.start()

    def write_now(self) -> None:
        """Bring the copy up to date before returning: at a signal or a crash, on any thread."""
        if not self._is_wanted:
            return
        if self._controller.pending or self._fetched_for != self._notes_fingerprint():
            self._fetch_notes()
            self._fetched.wait(FETCH_SECONDS)
        self._sent = self._contents()
        self._write(self._sent, next(self._versions))

    def discard(self) -> None:
        """Delete the copy, and make no other until `is_paused` is cleared."""
        self.is_paused, self._sent = True, None
        self._write(None, next(self._versions))

    def replace(self, restored: RecoveryFile) -> None:
        """Write our own copy of work that was just restored, and only then delete the old one."""
        self.is_paused = False
        self._fetched_for = object()  # equal to no fingerprint, so that the notes are fetched
        self.write_now()
        if not self._failure and self._fetched.is_set():
            restored.remove()
        else:
            restored.release()

    @property
    def _is_wanted(self) -> bool:
        return self._controller.host.needs_autosave and not self.is_paused

    def _notes_fingerprint(self) -> object:
        """A value that changes whenever the unsaved notes may have."""
        view = self._controller.state.run
        if not view.has_unsaved_notes:
            return None
        return view.bookmarks, view.edits, view.inputs, view.program, view.breakpoints

    def _fetch_notes(self) -> None:
        """Ask the worker for the unsaved notes. `_fetched` is set once they have come."""
        self._fetched_for, self._fetched = self._notes_fingerprint(), (fetched := Event())

        def fetch(session: Session) -> None:
            try:
                self._notes = session.unsaved_lesson()
            finally:
                fetched.set()

        self._controller.submit(Job(fetch, lambda _: self.update(), is_instant=True, waits=True))

    def _contents(self) -> _CopyContents | None:
        """What the copy should hold now; None if nothing is unsaved."""
        file, view = self._file, self._controller.state.run
        note, step = self._note_being_typed(), view.step
        if not note and self._sent and not self._fetched.is_set():
            # A note that was just entered is not among the fetched ones yet.
            note, step = self._sent.work.note, self._sent.work.step
        running = view.program.source
        work = UnsavedWork(
            text=file.text if file.is_modified else None,
            running=running if self._notes and running != file.saved_text else None,
            marks=self._notes,
            note=note,
            step=step if note else 0,
        )
        base = "\0" if file.is_outdated else file.saved_text  # no file has this text
        return None if work == UnsavedWork() else _CopyContents(file.path, base, work)

    def _note_being_typed(self) -> str:
        state = self._controller.state
        label, text = (state.prompt.label, state.prompt.text) if state.prompt else ("", "")
        if label == COMMAND_LABEL and text.startswith("bookmark "):
            return text.removeprefix("bookmark ")
        return (
            text if label == NOTE_LABEL and text != state.run.bookmarks.get(state.run.step) else ""
        )

    def _write(self, contents: _CopyContents | None, version: int) -> None:
        """Write the copy, or delete it for None, unless a later version has been written."""
        if not self._lock.acquire(timeout=WRITE_SECONDS):
            return
        try:
            if version > self._written_version:
                self._written_version = version
                self._put(contents)
        except (OSError, RuntimeError) as error:  # the second is for a user with no home
            place, cause = getattr(error, "filename", ""), getattr(error, "strerror", "")
            self._failure = visible(f"{(cause or str(error)).lower()} {place or ''}".strip())
            self._sent = None  # so that it is tried again
        finally:
            self._lock.release()

    def _put(self, contents: _CopyContents | None) -> None:
        if self._copy and (contents is None or contents.file != self._copy_of):
            self._copy.remove()
            self._copy = None
        if contents:
            self._copy, self._copy_of = self._copy or RecoveryFile.new(contents.file), contents.file
            self._copy.write(*contents)
