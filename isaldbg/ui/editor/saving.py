"""Saves a program or a lesson, with a question wherever something could be lost."""

from collections.abc import Callable
from pathlib import Path

from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import CannotEncode, ChangedOnDisk
from isaldbg.core.session.session import Session
from isaldbg.ui.dialogs.choice_dialog import ChoiceDialog
from isaldbg.ui.dialogs.name_dialog import NameDialog
from isaldbg.ui.editor.program_file import ProgramFile, free_name
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job

Callback = Callable[[], None]


class Saver:
    """Saves the open file, and offers a way out of each failure.

    Each method calls its `then` only once the work is on disk.
    """

    def __init__(
        self, controller: Controller, file: ProgramFile, show_notice: Callable[[str, str], None]
    ) -> None:
        self._controller = controller
        self._file = file
        self._show_notice = show_notice

    def save(self, then: Callback) -> None:
        """Save the program or the lesson. For a sample, ask for a name first."""
        file = self._file

        def save_as(path: Path) -> None:
            if file.is_lesson:
                self.save_lesson(then, path if file.is_sample else None)
            else:
                self._save_program(path, then)

        if file.is_sample:
            text = f"{file.path.name} is a sample. Name a copy of your own, in the current folder."
            dialog = NameDialog(text, free_name(Path(file.path.name)), file.path_for)
            self._controller.open_dialog(dialog, save_as)
        else:
            save_as(file.path)

    def save_lesson(self, then: Callback, chosen: Path | None = None) -> None:
        """Save the session as a lesson, under a free name if its file has changed on disk.

        A lesson holds the program that runs, so edited text is loaded first.
        """
        file, text = self._file, self._file.text
        if file.is_lesson and file.is_sample and chosen is None:
            self.save(then)
            return
        notes: list[str] = []

        def save(session: Session) -> Path | IsalError:
            path = chosen or session.suggested_lesson_path
            try:
                if file.is_lesson and text != session.debugger.program.source:
                    notes.extend(session.debugger.reload(file.parse(text)).notes)
                    file.loaded_text = text
                if file.is_lesson and file.is_outdated and path == file.path:
                    path = free_name(path)
                try:
                    session.save_lesson(path)
                except ChangedOnDisk:
                    session.save_lesson(path := free_name(path))
            except IsalError as error:
                return error
            if chosen:
                session.rename(path)
            return path

        def saved(result: Path | IsalError) -> None:
            if isinstance(result, IsalError):
                self._show_notice(f"not saved: {str(result).splitlines()[0]}", "bad")
                return
            if file.is_lesson:
                file.was_saved(result, text)
            self._show_notice("; ".join([f"lesson saved as {result}", *notes]), "good")
            then()

        self._controller.submit(Job(save, saved, "saving"))

    def choose(self, text: str, choices: dict[str, Callback]) -> None:
        """Ask a question, and call the function of the choice that is made."""
        self._controller.open_dialog(
            ChoiceDialog(text, list(choices)), lambda choice: choices[choice]()
        )

    def _save_program(
        self, path: Path, then: Callback, overwrite: bool = False, utf8: bool = False
    ) -> None:
        """Write the program. If that fails, ask what to do instead, and try again."""

        def again(path: Path, overwrite: bool = False, utf8: bool = utf8) -> Callback:
            return lambda: self._save_program(path, then, overwrite, utf8)

        is_renamed = path != self._file.path
        try:
            self._file.save(path, overwrite, utf8)
        except ChangedOnDisk as error:
            copy = free_name(path)
            choices = {
                f"c save mine as {copy.name}": again(copy),
                "o overwrite it with mine": again(path, overwrite=True),
            }
            self.choose(f"{error}.", choices)
        except CannotEncode as error:
            self.choose(
                f"Not saved: {error}.", {"u save it as UTF-8": again(path, overwrite, utf8=True)}
            )
        except IsalError as error:
            copy = free_name(Path(path.name))
            self.choose(f"Not saved: {error}.", {f"c save a copy as ./{copy}": again(copy)})
        else:
            if is_renamed:
                self._controller.submit(Job(lambda s: s.rename(path), label="saving", waits=True))
            self._controller.host.note_saved(path)
            self._show_notice(f"saved {path}", "good")
            then()
