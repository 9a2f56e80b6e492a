"""Follows the open program, and gives it as kept work whenever it has changed."""

import os
from collections.abc import Callable
from dataclasses import replace

from isaldbg.core.files.links import SessionSnapshot, snapshot_of
from isaldbg.core.session.session import Session
from isaldbg.ui.screen.main import MainScreen
from isaldbg.ui.screen.worker import Job
from isaldbg.web.tab.kept_work import KeptWork


def new_id() -> str:
    return os.urandom(8).hex()


class WorkTracker:
    """Keeps the work of one main screen, under one id."""

    def __init__(
        self, screen: MainScreen, id: str, is_own: bool, keep: Callable[[str, KeptWork, bool], None]
    ) -> None:
        """`keep` takes the id, the work, and whether files hold all its text and notes."""
        self.screen = screen
        self._id = id
        self._is_own = is_own
        self._keep = keep
        self._kept: object = None  # the `_fingerprint` of what was last kept
        self._first_content: object = None
        self._is_fetching = False

    def update(self) -> None:
        """Keep the work if it has changed. It is called after every paint."""
        screen, state = self.screen, self.screen.controller.state
        if screen.is_resuming or self._is_fetching or self._fingerprint() == self._kept:
            return
        if screen.has_lost_marks:  # so the stored work is all that has them, and must stay
            screen.has_lost_marks, self._id = False, new_id()
        if self._first_content is None:
            self._first_content = self._content()
        self._is_own = self._is_own or self._content() != self._first_content
        if self._is_own or not state.activity:
            self._is_fetching, self._kept = True, self._fingerprint()
            self.take_snapshot(self._fetched)

    def take_snapshot(self, then: Callable[[SessionSnapshot], None]) -> None:
        """Ask the worker where the user is, once the keys typed so far have had their effect."""

        def read(session: Session) -> tuple[SessionSnapshot, str]:
            return snapshot_of(session.debugger), session.debugger.program.source

        def finish(found: tuple[SessionSnapshot, str]) -> None:
            snapshot, running = found
            text = self.screen.file.text
            then(snapshot if text == running else replace(snapshot, text=text))

        self.screen.controller.submit(Job(read, finish, is_instant=True, waits=True, is_quiet=True))

    def _fetched(self, snapshot: SessionSnapshot) -> None:
        self._is_fetching = False
        file = self.screen.file
        work = KeptWork(file.path.name, file.saved_bytes, snapshot, self._is_own)
        is_saved = not (file.is_modified or self.screen.controller.state.run.has_unsaved_notes)
        self._keep(self._id, work, is_saved)
        self.update()

    def _content(self) -> object:
        """What makes a sample or a link the visitor's own, once they change it."""
        view = self.screen.controller.state.run
        return self.screen.file.text, sorted(view.bookmarks.values()), view.edits

    def _fingerprint(self) -> object:
        """A value that changes whenever the kept work would."""
        state, file = self.screen.controller.state, self.screen.file
        view = state.run
        marks = (
            view.bookmarks,
            view.edits,
            view.has_unsaved_notes,
            view.breakpoints,
            [text for _, text, _ in view.displays],
        )
        step = None if state.activity or state.playing else view.step  # where it comes to rest
        return file.text, file.saved_text, file.path, view.program, view.inputs, marks, step
