"""Saves a debugger as a lesson, and refuses a save that would destroy something."""

import os
import re
from collections.abc import Iterable
from pathlib import Path, PurePath
from typing import NamedTuple

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import ChangedOnDisk, Document
from isaldbg.core.files.editing import with_text
from isaldbg.core.files.guard import check_destination
from isaldbg.core.files.lessons import Lesson, lesson_text
from isaldbg.core.files.writing import write_document
from isaldbg.core.history.what_if import WhatIfEdit
from isaldbg.core.text.display import brief_list, plural, visible
from isaldbg.core.values import Value

ADVICE = "choose another name, or use save! to replace it"
_ILLEGAL_ON_WINDOWS = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


class _LessonFile(NamedTuple):
    """What a file held when this session last read or wrote it. The default is an unknown file."""

    document: Document = Document()
    edits: frozenset[WhatIfEdit] = frozenset()
    unused_input: tuple[Value, ...] | None = None  # its own, if it was opened on another


class LessonSaver:
    """Saves one debugger's lessons. It remembers the files that are its own to replace."""

    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger
        self._files: dict[str, _LessonFile] = {}  # by real path

    def remember_opened(self, path: Path, document: Document, lesson: Lesson) -> None:
        """Record the lesson that the debugger was started from."""
        unused_input = None if lesson.inputs in ((), self._debugger.inputs) else lesson.inputs
        # The debugger's edits are preferred, as their values are converted to their nodes' types.
        edits = self._edits() or frozenset(lesson.edits)
        self._files[_real_path(path)] = _LessonFile(document, edits, unused_input)

    def save(self, path: Path, protected: Iterable[Path | None], *, force: bool) -> None:
        """Write the lesson.

        Without `force`, raise `ChangedOnDisk` if the file is `protected`, is no lesson, was changed
        by someone else, or holds edits or an input that would be lost.
        """
        if path.suffix.lower() != ".json":
            raise IsalError("a lesson's name must end in .json")
        # Faults that `save!` cannot get past come first, so that it is not advised for them.
        check_destination(path, "lesson", (), force=True)
        known = self._files.get(_real_path(path), _LessonFile())
        try:
            if known.document.raw is None:
                _check_unknown_file(path, protected, force)
            if not force and os.path.lexists(path) and (losses := self._losses(known)):
                raise ChangedOnDisk(f"{visible(str(path))} would lose its {losses}")
            saved = with_text(known.document, lesson_text(self._debugger), is_json=True)
            write_document(path, saved, known.document.raw, force)
        except ChangedOnDisk as error:
            raise ChangedOnDisk(f"{error}; {ADVICE}") from None
        self._files[_real_path(path)] = _LessonFile(saved, self._edits())

    def _edits(self) -> frozenset[WhatIfEdit]:
        return frozenset(history_of(self._debugger).timeline.edits.all)

    def _losses(self, known: _LessonFile) -> str:
        """Name what the file holds and the debugger has dropped, other than by `undo`."""
        losses = []
        if edits := known.edits - self._edits() - self._debugger.undone:
            losses.append(plural(len(edits), "what-if edit"))
        if known.unused_input is not None and known.unused_input != self._debugger.inputs:
            losses.append(f"input {brief_list(known.unused_input)}")
        return " and its ".join(losses)


def default_lesson_path(program_name: str) -> Path:
    """Name a lesson after its program, which may be called `<program>` or `<stdin>`."""
    stem = _ILLEGAL_ON_WINDOWS.sub("", PurePath(program_name).stem)
    return Path(f"{stem or 'program'}-lesson.json")


def _check_unknown_file(path: Path, protected: Iterable[Path | None], force: bool) -> None:
    """Raise `ChangedOnDisk` unless a file that this session has not seen may be replaced."""
    try:
        check_destination(path, "lesson", protected, force, advice="")
    except IsalError as error:
        raise ChangedOnDisk(str(error)) from None


def _real_path(path: Path) -> str:
    try:
        return os.path.realpath(path)
    except (OSError, ValueError):  # saving will say what is wrong with it
        return str(path)
