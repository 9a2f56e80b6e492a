"""Saves lessons, and knows what is unsaved and what a save would destroy."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.debug.reload.bookmarks import LostNote
from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import ChangedOnDisk, Document, save_document
from isaldbg.core.files.guard import check_destination
from isaldbg.core.files.lessons import Lesson, lesson_data, lesson_text
from isaldbg.core.history.what_if import Edit, Edits
from isaldbg.core.text.display import brief_list, plural, visible
from isaldbg.core.values import Value

ADVICE = "choose another name, or use save! to replace it"


class _OnDisk(NamedTuple):
    document: Document = Document()
    edits: frozenset[Edit] = frozenset()
    unused_input: tuple[Value, ...] | None = None  # its own, if it was opened on another


class SavedLessons:
    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger
        self._files: dict[str, _OnDisk] = {}
        self._marks: tuple[object, dict[str, Any]] | None = None
        self._judged: tuple[Edits, bool]  # whether these hold an unsaved one
        self._all_is_saved()

    def opened(self, path: Path, document: Document, lesson: Lesson) -> None:
        unused = lesson.inputs if lesson.inputs not in ((), self._debugger.inputs) else None
        # Those that were made hold their values as stored, which the file need not.
        edits = frozenset(self._edits.all or lesson.edits)
        self._files[_key(path)] = _OnDisk(document, edits, unused)

    def save(self, path: Path, reads: Iterable[Path | None], force: bool) -> None:
        if path.suffix.lower() != ".json":
            raise IsalError("a lesson's name must end in .json")
        known = self._files.get(_key(path), _OnDisk())
        check_destination(path, "lesson", (), force=True)  # what no force can mend
        try:
            if known.document.raw is None:
                _guard(path, reads, force)
            if not force and os.path.lexists(path) and (losses := self._losses(known)):
                raise ChangedOnDisk(f"{visible(str(path))} would lose its {losses}")
            saved = save_document(path, known.document, lesson_text(self._debugger), force)
        except ChangedOnDisk as error:
            raise ChangedOnDisk(f"{error}; {ADVICE}") from None
        self._files[_key(path)] = _OnDisk(saved, frozenset(self._edits.all))
        self._all_is_saved()

    def has_unsaved_marks(self) -> bool:
        if self._edits is not self._judged[0]:
            self._judged = self._edits, not self._saved_edits.issuperset(self._edits.all)
        return self._judged[1] or self._has_unsaved_notes()

    def unsaved_marks(self) -> dict[str, Any] | None:
        if not self.has_unsaved_marks():
            return None
        debugger = self._debugger
        state = (
            history_of(debugger).timeline,
            debugger.breakpoints,
            self._notes(),
            debugger.displays.texts,
        )
        if self._marks is None or self._marks[0] != state:
            self._marks = state, lesson_data(debugger)
        return self._marks[1]

    @property
    def _edits(self) -> Edits:
        return history_of(self._debugger).timeline.edits

    def _notes(self) -> tuple[dict[int, str], list[LostNote]]:
        return dict(self._debugger.bookmarks), list(self._debugger.lost_notes)

    def _texts(self) -> Counter[str]:
        debugger = self._debugger
        return Counter([*debugger.bookmarks.values(), *(one.text for one in debugger.lost_notes)])

    def _has_unsaved_notes(self) -> bool:
        debugger = self._debugger
        now = debugger.bookmarks, debugger.lost_notes
        if not any(now) or now == self._saved_notes:
            return False
        # Notes that only followed their moments into another run are no new work.
        is_same_run = self._saved_run == (debugger.program, debugger.inputs)
        is_same_run &= len(self._edits) >= len(self._saved_edits)
        return is_same_run or bool(self._texts() - self._saved_texts)

    def _all_is_saved(self) -> None:
        self._saved_notes, self._saved_texts = self._notes(), self._texts()
        self._saved_run = self._debugger.program, self._debugger.inputs
        self._saved_edits = frozenset(self._edits.all)
        self._judged = self._edits, False

    def _losses(self, known: _OnDisk) -> str:
        """What the file holds that was dropped here without the user's asking for it."""
        edits = known.edits - set(self._edits.all) - self._debugger.undone
        losses = [plural(len(edits), "what-if edit")] * bool(edits)
        if known.unused_input not in (None, self._debugger.inputs):
            losses.append(f"input {brief_list(known.unused_input or ())}")
        return " and its ".join(losses)


def _guard(path: Path, reads: Iterable[Path | None], force: bool) -> None:
    try:
        check_destination(path, "lesson", reads, force, advice="")
    except IsalError as error:
        raise ChangedOnDisk(str(error)) from None


def _key(path: Path) -> str:
    try:
        return os.path.realpath(path)
    except (OSError, ValueError):  # saving will say what is wrong with it
        return str(path)
