"""Editing, saving, reloading and recovering, without ever losing what anyone wrote."""

from collections.abc import Callable
from itertools import zip_longest
from typing import TYPE_CHECKING

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.files.recovery import DECLINED_DAYS, AbandonedWork, UnsavedWork, find_lost
from isaldbg.core.language.program import Program
from isaldbg.core.session.live_preview import apply_edited_program
from isaldbg.core.session.session import Session
from isaldbg.core.work import Cancelled
from isaldbg.ui.dialogs.recovery_dialog import RecoveryDialog, restore_note, restore_run
from isaldbg.ui.editor.autosave import Autosave
from isaldbg.ui.editor.program_file import ProgramFile
from isaldbg.ui.editor.saving import Callback, Saver
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job

if TYPE_CHECKING:
    from isaldbg.core.files.links import Snapshot
    from isaldbg.ui.editor.editor import Editor


class EditorActions:
    """Keeps the editor's text, the file on disk, the autosave and the debugger in step."""

    def __init__(self, controller: Controller, file: ProgramFile) -> None:
        self._controller = controller
        self._file = file
        self._editor: Editor | None = None
        self._saver = Saver(controller, file, self._show_notice)
        self._autosave = Autosave(controller, file, self._warn)
        self._has_checked_recovery = False
        self._has_left = False  # the user has agreed to leave this program
        self._replaced: list[tuple[str, str]] = []  # the text before and after each fix

    def open_editor(self, line: int | None = None) -> None:
        """Open the editor at a line, by default at the cursor."""
        state, program = self._controller.state, self._controller.state.run.program
        editor = self._the_editor()
        position = program.positions_on(line).start if line else state.cursor
        index = min(position, len(program)) - 1
        if index >= 0 and program.source == self._file.text:  # or else it stays by the error
            editor.go_to(program.lines[index], program.columns[index])
        # What was said as a new file was opened, such as a name like its own, must not be missed.
        notice = "; ".join(notice.text for notice in state.notices)
        editor.notice, editor.warning = (notice, "change"), ""
        state.notices.clear()
        self._controller.pause()
        state.editor, editor.case_offset = editor, 0
        self._controller.redraw()

    def replace_text(self, old: Program, text: str, notice: str) -> bool:
        """Replace the whole text with one derived from `old`, such as a fix, and load it.

        False, with nothing changed, if the user's text is no longer that of `old`.
        """
        if self._file.text != old.source:
            self._show_notice(
                "your text has an error or has changed, so nothing was replaced", "bad"
            )
            return False
        self._replaced.append((old.source, text))
        self._set_text(text, notice)
        return True

    def undo_replacement(self) -> bool:
        """Take back `replace_text`. False unless that is the last thing that was done."""
        if (
            not self._replaced
            or self._replaced[-1][1] != self._file.text
            or self._controller.state.run.edits
        ):
            return False
        self._set_text(self._replaced.pop()[0], "undone: the text is as it was")
        return True

    def _set_text(self, text: str, notice: str) -> None:
        editor = self._the_editor()  # made first, so that its Ctrl-Z knows the old text too
        self._file.text = text
        editor.show_text()
        self._load(notice)

    def watch_disk(self) -> None:
        """Update the autosave, and follow changes to the file. Called a few times a second.

        The first call also offers any work that an earlier run left unsaved.
        """
        screen = self._controller.screen
        if screen.app.return_code is not None:
            return
        if self._has_left and screen.is_active:  # the list of samples was closed with no choice
            self._has_left = self._autosave.is_paused = False
        self._autosave.update()
        if not self._has_checked_recovery:
            self._has_checked_recovery = True
            lost, notes = find_lost(self._file.path, self._file.saved_text)
            self._add_notices(notes)
            self._offer_recovery(lost)
        self._follow_file()

    def keep_unsaved_work(self) -> None:
        """Write the autosave now, for a signal or a crash.

        Any thread may call it, and the screen may be gone.
        """
        self._autosave.write_now()

    def save(self, then: Callback = lambda: None) -> None:
        """Save the program or the lesson. `then` is called only if that succeeds."""

        def saved() -> None:
            self._autosave.update()
            then()

        self._saver.save(saved)

    def when_safe_to_leave(self, leave: Callback) -> None:
        """Call `leave` once the user has saved or discarded any unsaved text and notes."""

        def go() -> None:
            self._has_left = True
            self._autosave.discard()
            leave()

        def check_notes() -> None:
            view = self._controller.state.run
            if view.has_unsaved_notes:
                kinds = []
                if view.bookmarks:
                    kinds.append("bookmarks")
                if view.edits:
                    kinds.append("what-if edits")
                text = f"Your {' and '.join(kinds)} are not saved."
                self._offer_to_save(text, self._saver.save_lesson, go)
            else:
                go()

        if self._controller.host.is_work_kept:
            go()
        elif self._file.is_modified:
            text = "Your changes to the program are not saved."
            self._offer_to_save(text, self.save, check_notes)
        else:
            check_notes()

    def _offer_to_save(self, text: str, save: Callable[[Callback], None], then: Callback) -> None:
        self._saver.choose(text, {"s save them": lambda: save(then), "d discard them": then})

    def _the_editor(self) -> "Editor":
        """The one editor, which is made on first use."""
        from isaldbg.ui.editor.editor import Editor

        if self._editor is None:
            copy = self._controller.screen.app.copy_to_clipboard
            self._editor = Editor(self._file, self.save, self._close_editor, copy)
        return self._editor

    def _close_editor(self) -> None:
        """Close it and load its text at once, so that the keys after Esc act on the new program."""
        state = self._controller.state
        case_offset = state.editor.case_offset if state.editor else 0
        state.editor = None
        self._load("edited", case_offset)

    def _show_notice(self, text: str, style: str) -> None:
        """Replace the notices with one, in the editor too."""
        self._controller.state.is_modified = self._file.is_modified
        if self._editor:
            self._editor.notice = (text, style)
        self._controller.state.notices.clear()
        self._add_notices([text], style)

    def _add_notices(self, notes: list[str], style: str = "change") -> None:
        for note in notes:
            self._controller.add_notice(note, style)
            self._controller.redraw()

    def _warn(self, text: str) -> None:
        """Show a warning. In the editor it stays, since whoever is typing would miss a notice."""
        if editor := self._controller.state.editor:
            editor.warning = text
            self._controller.redraw()
        else:
            self._add_notices([text])

    def _follow_file(self) -> None:
        """Load the file again if it has changed on disk, unless there is unsaved text."""
        file = self._file
        try:
            document = file.changed_on_disk()
        except IsalError as error:
            self._show_notice(str(error), "bad")
            return
        if document and file.is_modified:
            self._show_notice("the file has changed on disk; your unsaved text is kept", "change")
        elif document:
            file.adopt(document)
            if self._editor:
                self._editor.show_text()
            self._load("the file changed on disk")

    def _load(self, cause: str, case_offset: int = 0) -> None:
        """Send the text to the debugger if it has changed, and move on by `case_offset` cases.

        `cause` starts the notice that reports the outcome.
        """
        text, is_changed = self._file.text, self._file.text != self._file.loaded_text
        self._controller.state.is_modified = self._file.is_modified
        if not (is_changed or case_offset):
            return
        self._file.loaded_text = text

        def reload(session: Session) -> Stop:
            try:
                program = self._file.parse(text) if is_changed else session.debugger.program
                return apply_edited_program(session, program, case_offset)
            except ParseError as error:
                first = error.problems[0]
                fault = f"line {first.line}: {first.message}"
                raise IsalError(f"{cause}, but the last good program is kept: {fault}") from None

        def loaded(stop: Stop) -> None:
            self._controller.add_notice(
                f"{cause}; {'your place is kept' if stop.step else 'the run starts again'}"
            )
            self._controller.show_stop(stop)

        self._controller.state.notices.clear()
        self._controller.prepare_to_move()
        self._controller.submit(Job(reload, loaded, "loading"))

    def _offer_recovery(self, copies: list[AbandonedWork]) -> None:
        """Offer the newest copy of unsaved work; if the user deletes it, offer the next."""

        def answered(answer: str) -> None:
            if answer == "delete":
                newest.copy.remove()
                self._offer_recovery(older)
                return
            for lost in older if answer == "restore" else copies:
                lost.copy.release()
            if answer == "restore":
                self._restore(newest, has_older=bool(older))
            else:
                self._show_notice(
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

        def restored(result: list[str] | IsalError) -> None:
            if isinstance(result, IsalError):
                lost.copy.release()
                self._show_notice(
                    f"not all was restored, so {lost.copy.path} is kept: {result}", "bad"
                )
            else:
                self._autosave.replace(lost.copy)
                notes = list(result)
                if has_older:
                    notes.append("an older copy will be offered next time")
                self._show_notice("; ".join(["restored, and not yet saved", *notes]), "good")

        if lost.work.text is not None:
            self._file.is_outdated = lost.is_behind
        self._bring_back(lost.work, restored)

    def resume(self, snapshot: "Snapshot", then: Callable[[bool], None]) -> None:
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

        def resumed(result: list[str] | IsalError) -> None:
            notes = [f"not all was restored: {result}"] if isinstance(result, IsalError) else result
            self._controller.state.is_modified = file.is_modified
            self._add_notices(notes)
            then(not notes)

        self._bring_back(work, resumed, snapshot.step)

    def _bring_back(
        self, work: UnsavedWork, then: Callable[[list[str] | IsalError], None], step: int = 0
    ) -> None:
        """Take up some work's text and marks, and go to a step. `then` gets notes or an error."""
        file = self._file
        if work.text is not None:
            editor = self._the_editor()
            file.text = work.text
            editor.show_text()  # as an edit, which Ctrl-Z takes back
        file.loaded_text = file.text  # so that leaving the editor meanwhile loads nothing

        def restore(session: Session) -> list[str] | IsalError:
            try:
                notes = restore_run(session, work, file)
            except IsalError as error:
                return error
            except Cancelled:
                return IsalError("it was stopped before it had finished")
            if step:
                session.debugger.goto(step)
            return notes

        def restored(result: list[str] | IsalError) -> None:
            file.loaded_text = self._controller.state.run.program.source
            if file.text != file.loaded_text and not work.note:
                self.open_editor()
                self._the_editor().go_to(_first_changed_line(file.loaded_text, file.text), 1)
                self._controller.redraw()
            restore_note(self._controller, work)
            then(result)

        self._controller.prepare_to_move()
        self._controller.submit(Job(restore, restored, "restoring", waits=True))


def _first_changed_line(old: str, new: str) -> int:
    """Find the number of the first line that differs, or the new text's last if it is shorter."""
    lines = new.split("\n")
    pairs = enumerate(zip_longest(old.split("\n"), lines), start=1)
    return min(len(lines), next((number for number, (a, b) in pairs if a != b), 1))
