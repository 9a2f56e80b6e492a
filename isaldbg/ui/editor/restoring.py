"""Brings work back: a copy that an earlier run left unsaved, or a link's snapshot."""

from collections.abc import Callable
from contextlib import suppress
from itertools import zip_longest
from typing import TYPE_CHECKING

from isaldbg.core.errors import IsalError
from isaldbg.core.files.recovery import DECLINED_DAYS, AbandonedWork, UnsavedWork, find_lost
from isaldbg.core.session.session import Session
from isaldbg.core.work import Cancelled
from isaldbg.ui.dialogs.recovery_dialog import RecoveryDialog
from isaldbg.ui.editor.autosave import Autosave
from isaldbg.ui.editor.program_file import ProgramFile
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job

if TYPE_CHECKING:
    from isaldbg.core.files.links import SessionSnapshot
    from isaldbg.ui.editor.actions import EditorActions

_Result = list[str] | IsalError  # notes for the user, or why not all was restored


class Restorer:
    """Puts stored text into the editor, and stored notes and edits into the debugger."""

    def __init__(
        self,
        controller: Controller,
        file: ProgramFile,
        autosave: Autosave,
        actions: "EditorActions",
    ) -> None:
        self._controller = controller
        self._file = file
        self._autosave = autosave
        self._actions = actions

    def offer_lost_work(self) -> None:
        """Offer any work on this file that an earlier run left unsaved."""
        copies, notes = find_lost(self._file.path, self._file.saved_text)
        self._actions.add_notices(notes)
        self._offer(copies)

    def _offer(self, copies: list[AbandonedWork]) -> None:
        """Offer the newest copy of unsaved work; if the user deletes it, offer the next."""

        def answered(answer: str) -> None:
            if answer == "delete":
                newest.copy.remove()
                self._offer(older)
                return
            for lost in older if answer == "restore" else copies:
                lost.copy.release()
            if answer == "restore":
                self._restore(newest, has_older=bool(older))
            else:
                self._actions.show_notice(
                    f"the unsaved work will be offered again for {DECLINED_DAYS} days",
                    "change",
                )

        if copies:
            newest, *older = copies
            self._controller.open_dialog(
                RecoveryDialog(newest, self._file.path.name, len(older), answered)
            )

    def _restore(self, lost: AbandonedWork, has_older: bool) -> None:
        """Bring back a copy's text and notes. The copy is kept unless all of it was restored."""

        def restored(result: _Result) -> None:
            if isinstance(result, IsalError):
                lost.copy.release()
                self._actions.show_notice(
                    f"not all was restored, so {lost.copy.path} is kept: {result}", "bad"
                )
            else:
                self._autosave.replace(lost.copy)
                notes = list(result)
                if has_older:
                    notes.append("an older copy will be offered next time")
                self._actions.show_notice(
                    "; ".join(["restored, and not yet saved", *notes]), "good"
                )

        if lost.work.text is not None:
            self._file.is_outdated = lost.is_behind
        self._bring_back(lost.work, restored)

    def resume(self, snapshot: "SessionSnapshot", then: Callable[[bool], None]) -> None:
        """Go to where a snapshot was taken. `then` is told whether all of its marks came back."""
        file, running = self._file, snapshot.read_lesson().program
        # A lesson's text always ends in a newline, which the file's may lack.
        is_as_saved = running.source.removesuffix("\n") == file.saved_text.removesuffix("\n")
        source = file.saved_text if is_as_saved else running.source
        text = source if snapshot.text is None else snapshot.text
        work = UnsavedWork(
            text=None if text == file.text else text,
            running=None if source == file.loaded_text else source,
            marks=snapshot.lesson,
        )

        def resumed(result: _Result) -> None:
            notes = [f"not all was restored: {result}"] if isinstance(result, IsalError) else result
            self._controller.state.is_modified = file.is_modified
            self._actions.add_notices(notes)
            then(not notes)

        self._bring_back(work, resumed, snapshot.step)

    def _bring_back(
        self, work: UnsavedWork, then: Callable[[_Result], None], step: int = 0
    ) -> None:
        """Take up some work's text and marks, and go to a step."""
        file = self._file
        if work.text is not None:
            editor = self._actions.editor  # made first, so that it knows the old text
            file.text = work.text
            editor.show_text()  # as an edit, which Ctrl-Z takes back
        file.loaded_text = file.text  # so that leaving the editor meanwhile loads nothing

        def restore(session: Session) -> _Result:
            try:
                notes = _restore_run(session, work, file)
            except IsalError as error:
                return error
            except Cancelled:
                return IsalError("it was stopped before it had finished")
            if step:
                session.debugger.goto(step)
            return notes

        def restored(result: _Result) -> None:
            file.loaded_text = self._controller.state.run.program.source
            if file.text != file.loaded_text and not work.note:
                self._actions.open_editor()
                self._actions.editor.go_to(_first_changed_line(file.loaded_text, file.text), 1)
                self._controller.redraw()
            _restore_note(self._controller, work)
            then(result)

        self._controller.prepare_to_move()
        self._controller.submit(Job(restore, restored, "restoring", waits=True))


def _first_changed_line(old: str, new: str) -> int:
    """Find the number of the first line that differs, or the new text's last if it is shorter."""
    lines = new.split("\n")
    pairs = enumerate(zip_longest(old.split("\n"), lines), start=1)
    return min(len(lines), next((number for number, (a, b) in pairs if a != b), 1))


def _restore_run(session: Session, work: UnsavedWork, file: ProgramFile) -> list[str]:
    """Load the recovered text and notes into the session, and give what to tell the user.

    It runs on the worker. What-if edits are made again on the text that they were made on.
    """
    notes: list[str] = []
    text = work.running if work.marks else work.text
    if text is not None:
        with suppress(IsalError):  # the editor will show what is wrong with it
            notes += session.debugger.reload(file.parse(text)).notes
    if work.marks:
        notes += session.restore_notes_and_edits(work.marks)
    return notes


def _restore_note(controller: Controller, work: UnsavedWork) -> None:
    """Reopen the prompt of a note that was being typed, at its step."""
    if work.note:
        controller.run_command(f"goto {work.step}", waits=True)
        controller.open_note_prompt(work.note)
