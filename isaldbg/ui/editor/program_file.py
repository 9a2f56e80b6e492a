"""The program's text: as it is on disk, and as the user has changed it."""

import os
from itertools import chain, count
from pathlib import Path

from isaldbg.core.errors import IsalError
from isaldbg.core.files import editing
from isaldbg.core.files.documents import ChangedOnDisk, Document, read_document
from isaldbg.core.files.guard import check_destination
from isaldbg.core.files.loading import Loader, OpenedProgram, is_assembly, is_program_name
from isaldbg.core.files.samples import FOLDER, is_bundled
from isaldbg.core.files.writing import write_document
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import normalise
from isaldbg.core.text.display import visible


class ProgramFile:
    """Holds the saved and the edited text of the open file, and reads and writes it."""

    def __init__(self, opened: OpenedProgram, loader: Loader) -> None:
        assert opened.path is not None
        self.path = opened.path
        self.is_lesson = opened.lesson is not None
        # In a checkout, a sample that is opened by a relative path is edited in place.
        self.is_sample = is_bundled(self.path) or self.path.is_relative_to(FOLDER)
        self.is_outdated = False  # the text was recovered from before the file last changed
        self.loaded_text = opened.program.source  # what was last sent to the debugger
        # They differ from the start only if a file with errors was opened to be edited.
        self.saved_text = self.loaded_text if opened.lesson else normalise(opened.document.text)
        self.text = self.saved_text
        self.is_assembly = opened.program.is_assembly
        self._name = opened.program.name
        self._document = opened.document
        self._loader = loader
        self._handled_stamp: object = None
        self._last_stamp: object = None

    @property
    def is_modified(self) -> bool:
        return self.text != self.saved_text

    @property
    def saved_bytes(self) -> bytes:
        """The file, as it was last read or written."""
        return self._document.raw or b""

    def path_for(self, name: str) -> Path:
        """Where a name that the user typed would save to. Raises IsalError if it will not do."""
        suffix = ".json" if self.is_lesson else ".isasm" if self.is_assembly else ".isal"
        path = Path(os.path.expanduser(name))  # noqa: PTH111 (Path's raises for an unknown user)
        if not path.name or name.endswith(("/", os.sep)):
            raise IsalError("type a name for the file")
        if not path.suffix:
            path = path.with_name(path.name + suffix)
        is_program = is_program_name(path.name) and is_assembly(path.name) == self.is_assembly
        if not (path.suffix.lower() == suffix if self.is_lesson else is_program):
            raise IsalError(f"the name must end in {suffix}")
        kind = "lesson" if self.is_lesson else "macro source" if self.is_assembly else "program"
        check_destination(path, kind, [self.path], advice="; choose another name")
        if not os.path.isdir(path.parent):  # noqa: PTH112
            raise IsalError(f"there is no folder {visible(str(path.parent))}")
        return path

    def parse(self, text: str) -> Program:
        return self._loader.parse(text, self._name, self.is_assembly)

    def save(self, path: Path, overwrite: bool = False, as_utf8: bool = False) -> None:
        """Write the text, keeping the bytes of all that is unchanged.

        Unless `overwrite` is set, it raises ChangedOnDisk rather than replace someone else's work.
        """
        if self.is_outdated and path == self.path and not overwrite:
            raise ChangedOnDisk(f"{visible(str(path))} is newer than the restored text")
        old = self._document
        edited = editing.with_text(editing.as_utf8(old) if as_utf8 else old, self.text)
        write_document(path, edited, old.raw if path == self.path else None, overwrite)
        self._document = edited
        if path != self.path:
            self._name = str(path)
        self.was_saved(path, self.text)

    def was_saved(self, path: Path, text: str) -> None:
        """Record that a text is now on disk, at a path that becomes this file's."""
        self.path, self.saved_text = path, text
        self.is_sample = self.is_outdated = False

    def changed_on_disk(self) -> Document | None:
        """Read the file if it has changed, and has held still since the last call.

        Each change is reported once.
        """
        try:
            status = self.path.stat()
        except OSError:
            return None  # some editors remove the file for a moment as they save
        stamp = (status.st_mtime_ns, status.st_size, status.st_ino)
        is_settled, self._last_stamp = stamp == self._last_stamp, stamp
        if (
            self.is_lesson
            or not self.path.is_file()
            or stamp == self._handled_stamp
            or not is_settled
        ):
            return None
        self._handled_stamp = stamp
        try:
            document = read_document(self.path, self._loader.max_bytes)
        except IsalError as error:
            raise IsalError(f"{error}; the last good program is kept") from None
        return None if document.raw == self._document.raw else document

    def adopt(self, document: Document) -> None:
        """Take the text on disk as both the saved and the edited text."""
        self._document, self.is_outdated = document, False
        self.text = self.saved_text = normalise(document.text)


def free_name(path: Path) -> Path:
    """The path itself if no file has it; or else the first free one of a-2.isal, a-3.isal…"""
    stem = Path(path.name.removesuffix(".txt")).stem  # a.isasm.txt must stay assembly
    ending = path.name.removeprefix(stem)
    numbered = (path.with_name(f"{stem}-{number}{ending}") for number in count(2))
    return next(name for name in chain([path], numbered) if not os.path.lexists(name))
