"""Editing, saving, reloading and recovering, without ever losing what anyone wrote."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.files.recovery import Lost, find_lost
from isaldbg.core.language.program import Program
from isaldbg.core.session.describe import Stop
from isaldbg.core.session.live_preview import adopt
from isaldbg.core.session.session import Session
from isaldbg.ui.dialogs.recovery_dialog import Offer, restore_note, restore_run
from isaldbg.ui.editor.autosave import Keeper
from isaldbg.ui.editor.program_file import ProgramFile
from isaldbg.ui.editor.saving import Saving, Then
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job

if TYPE_CHECKING:
    from isaldbg.ui.editor.editor import Editor


class EditorActions:
    def __init__(self, controller: Controller, file: ProgramFile) -> None:
        self._controller = controller
        self._file = file
        self._editor: Editor | None = None
        self._saving = Saving(controller, file, self._tell)
        self._keeper = Keeper(controller, file, self._warn)
        self._has_looked_for_lost = False
        self._has_left = False
        self._replaced: list[tuple[str, str]] = []  # the text before and after each fix

    def open_editor(self, line: int | None = None) -> None:
        state, program = self._controller.state, self._controller.state.run.program
        editor = self._the_editor()
        position = program.positions_on(line).start if line else state.cursor
        index = min(position, len(program)) - 1
        if index >= 0 and program.source == self._file.text:  # or else it stays by the error
            editor.go_to(program.lines[index], program.columns[index])
        # What was said as a new file was opened, such as a name like its own, must not be missed.
        news = "; ".join(notice.text for notice in state.notices)
        editor.news, editor.warning = (news, "change"), ""
        state.notices.clear()
        self._controller.pause()
        state.editor, editor.turns = editor, 0
        self._controller.redraw()

    def replace_text(self, old: Program, text: str, news: str) -> bool:
        """Unless the user's text is no longer that of the program which the new one came from."""
        if self._file.text != old.source:
            self._tell("your text has an error or has changed, so nothing was replaced", "bad")
            return False
        self._replaced.append((old.source, text))
        self._set_text(text, news)
        return True

    def undo_replacement(self) -> bool:
        """False unless that is the last thing that was done."""
        if (
            not self._replaced
            or self._replaced[-1][1] != self._file.text
            or self._controller.state.run.edits
        ):
            return False
        self._set_text(self._replaced.pop()[0], "undone: the text is as it was")
        return True

    def _set_text(self, text: str, news: str) -> None:
        editor = self._the_editor()  # made first, so that its Ctrl-Z knows the old text too
        self._file.text = text
        editor.show_text()
        self._load(news)

    def watch_disk(self) -> None:
        """Called a few times a second."""
        screen = self._controller.screen
        if screen.app.return_code is not None:
            return
        if self._has_left and screen.is_active:  # the list of samples was closed with no choice
            self._has_left = self._keeper.is_paused = False
        self._keeper.keep()
        if not self._has_looked_for_lost:
            self._has_looked_for_lost = True
            lost, notes = find_lost(self._file.path, self._file.saved_text)
            self._say(notes)
            self._offer(lost)
        self._follow_file()

    def keep_unsaved_work(self) -> None:
        """For a signal or a crash. Any thread may call it, and the screen may be gone."""
        self._keeper.keep_now()

    def save(self, then: Then = lambda: None) -> None:
        def saved() -> None:
            self._keeper.keep()
            then()

        self._saving.save(saved)

    def when_safe_to_leave(self, leave: Then) -> None:
        def go() -> None:
            self._has_left = True
            self._keeper.discard()
            leave()

        def about_notes() -> None:
            view = self._controller.state.run
            if view.has_unsaved_notes:
                kinds = ["bookmarks"] * bool(view.bookmarks) + ["what-if edits"] * bool(view.edits)
                text = f"Your {' and '.join(kinds)} are not saved."
                self._offer_to_save(text, self._saving.save_lesson, go)
            else:
                go()

        if self._file.is_modified:
            text = "Your changes to the program are not saved."
            self._offer_to_save(text, self.save, about_notes)
        else:
            about_notes()

    def _offer_to_save(self, text: str, save: Callable[[Then], None], then: Then) -> None:
        self._saving.choose(text, {"s save them": lambda: save(then), "d discard them": then})

    def _the_editor(self) -> "Editor":
        from isaldbg.ui.editor.editor import Editor

        if self._editor is None:
            copy = self._controller.screen.app.copy_to_clipboard
            self._editor = Editor(self._file, self.save, self._close_editor, copy)
        return self._editor

    def _close_editor(self) -> None:
        """At once, so that the keys typed after Esc act on the edited program."""
        state = self._controller.state
        turns, state.editor = state.editor.turns if state.editor else 0, None
        self._load("edited", turns)

    def _tell(self, text: str, look: str) -> None:
        self._controller.state.is_modified = self._file.is_modified
        if self._editor:
            self._editor.news = (text, look)
        self._controller.state.notices.clear()
        self._say([text], look)

    def _say(self, notes: list[str], look: str = "change") -> None:
        for note in notes:
            self._controller.say(note, look)
            self._controller.redraw()

    def _warn(self, text: str) -> None:
        if editor := self._controller.state.editor:
            editor.warning = text
            self._controller.redraw()
        else:
            self._say([text])

    def _follow_file(self) -> None:
        file = self._file
        try:
            document = file.changed_on_disk()
        except IsalError as error:
            self._tell(str(error), "bad")
            return
        if document and file.is_modified:
            self._tell("the file has changed on disk; your unsaved text is kept", "change")
        elif document:
            file.adopt(document)
            if self._editor:
                self._editor.show_text()
            self._load("the file changed on disk")

    def _load(self, cause: str, turns: int = 0) -> None:
        """`turns` is how many cases on from its own the run should be."""
        text, is_changed = self._file.text, self._file.text != self._file.loaded_text
        self._controller.state.is_modified = self._file.is_modified
        if not (is_changed or turns):
            return
        self._file.loaded_text = text

        def reload(session: Session) -> Stop:
            try:
                program = self._file.parse(text) if is_changed else session.debugger.program
                return adopt(session, program, turns)
            except ParseError as error:
                first = error.problems[0]
                fault = f"line {first.line}: {first.message}"
                raise IsalError(f"{cause}, but the last good program is kept: {fault}") from None

        def loaded(stop: Stop) -> None:
            self._controller.say(
                f"{cause}; {'your place is kept' if stop.step else 'the run starts again'}"
            )
            self._controller.show_stop(stop)

        self._controller.state.notices.clear()
        self._controller.prepare_to_move()
        self._controller.submit(Job(reload, loaded, "loading"))

    def _offer(self, copies: list[Lost]) -> None:
        def answered(answer: str) -> None:
            if answer == "delete":
                newest.copy.remove()
                self._offer(older)
                return
            for lost in older if answer == "restore" else copies:
                lost.copy.release()
            if answer == "restore":
                self._restore(newest, ["an older copy will be offered next time"] * bool(older))
            else:
                self._tell("the unsaved work will be offered again at the next start", "change")

        if copies:
            newest, *older = copies
            self._controller.open(Offer(newest, self._file.path.name, len(older), answered))

    def _restore(self, lost: Lost, later: list[str]) -> None:
        file, work = self._file, lost.work
        if work.text is not None:
            editor = self._the_editor()
            file.text, file.is_behind = work.text, lost.is_behind
            file.loaded_text = work.text  # so that leaving the editor meanwhile loads nothing
            editor.show_text()  # as an edit, which Ctrl-Z takes back

        def restore(session: Session) -> list[str] | IsalError:
            try:
                return restore_run(session, work, file)
            except IsalError as error:
                return error

        def restored(result: list[str] | IsalError) -> None:
            file.loaded_text = self._controller.state.run.program.source
            if file.text != file.loaded_text and not work.note:
                self.open_editor()
            restore_note(self._controller, work)
            if isinstance(result, IsalError):
                lost.copy.release()
                self._tell(f"not all was restored, so {lost.copy.path} is kept: {result}", "bad")
            else:
                self._keeper.replace(lost.copy)
                self._tell("; ".join(["restored, and not yet saved", *result, *later]), "good")

        self._controller.prepare_to_move()
        self._controller.submit(Job(restore, restored, "restoring", waits=True))
