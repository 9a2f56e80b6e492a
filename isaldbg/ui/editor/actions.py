"""Opens the editor, saves its text and loads it into the debugger, and never loses any of it."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.language.program import Program
from isaldbg.core.session.live_preview import apply_edited_program
from isaldbg.core.session.session import Session
from isaldbg.ui.editor.autosave import Autosave
from isaldbg.ui.editor.program_file import ProgramFile
from isaldbg.ui.editor.restoring import Restorer
from isaldbg.ui.editor.saving import Callback, Saver
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job

if TYPE_CHECKING:
    from isaldbg.ui.editor.editor import Editor


class EditorActions:
    """Keeps the editor's text, the file on disk, the autosave and the debugger in step."""

    def __init__(self, controller: Controller, file: ProgramFile) -> None:
        self._controller = controller
        self._file = file
        self._editor: Editor | None = None
        self._saver = Saver(controller, file, self.show_notice)
        self._autosave = Autosave(controller, file, self._warn)
        self.restorer = Restorer(controller, file, self._autosave, self)
        self._has_checked_recovery = False
        self._has_left = False  # the user has agreed to leave this program
        self._replaced: list[tuple[str, str]] = []  # the text before and after each fix

    def open_editor(self, line: int | None = None) -> None:
        """Open the editor at a line, by default at the cursor."""
        state, program = self._controller.state, self._controller.state.run.program
        editor = self.editor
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
            self.show_notice(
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
        editor = self.editor  # made first, so that its Ctrl-Z knows the old text too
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
            self.restorer.offer_lost_work()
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

    @property
    def editor(self) -> "Editor":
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

    def show_notice(self, text: str, style: str) -> None:
        """Replace the notices with one, in the editor too."""
        self._controller.state.is_modified = self._file.is_modified
        if self._editor:
            self._editor.notice = (text, style)
        self._controller.state.notices.clear()
        self.add_notices([text], style)

    def add_notices(self, notes: list[str], style: str = "change") -> None:
        for note in notes:
            self._controller.add_notice(note, style)
            self._controller.redraw()

    def _warn(self, text: str) -> None:
        """Show a warning. In the editor it stays, since whoever is typing would miss a notice."""
        if editor := self._controller.state.editor:
            editor.warning = text
            self._controller.redraw()
        else:
            self.add_notices([text])

    def _follow_file(self) -> None:
        """Load the file again if it has changed on disk, unless there is unsaved text."""
        file = self._file
        try:
            document = file.changed_on_disk()
        except IsalError as error:
            self.show_notice(str(error), "bad")
            return
        if document and file.is_modified:
            self.show_notice("the file has changed on disk; your unsaved text is kept", "change")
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
