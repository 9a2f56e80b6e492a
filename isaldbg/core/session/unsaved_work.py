"""Tracks the notes and what-if edits that are in no lesson yet, and restores a copy of them."""

from collections import Counter
from typing import Any

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.debug.reload.bookmarks import LostNote
from isaldbg.core.errors import IsalError
from isaldbg.core.files.lessons import lesson_data, lesson_from
from isaldbg.core.history.what_if import EditLog
from isaldbg.core.language.parser import MAX_TOKENS
from isaldbg.core.text.display import plural


class ChangesSinceSave:
    """Compares a debugger's notes and edits with those that it had when this object was made.

    Every view asks, so the answers are cached.
    """

    def __init__(self, debugger: Debugger) -> None:
        self._debugger = debugger
        self._saved_notes = self._notes()
        self._saved_texts = self._note_texts()
        self._saved_run = (debugger.program, debugger.inputs)
        self._saved_edits = frozenset(self._edits.all)
        self._compared_edits = self._edits  # those that `_has_new_edit` was worked out for
        self._has_new_edit = False
        self._copied_state: object = None  # what `_copy` was made from
        self._copy: dict[str, Any] | None = None

    def exist(self) -> bool:
        """Say whether quitting now would lose a note or an edit."""
        if self._edits is not self._compared_edits:
            self._compared_edits = self._edits
            self._has_new_edit = not self._saved_edits.issuperset(self._edits.all)
        return self._has_new_edit or self._has_new_notes()

    def as_lesson_data(self) -> dict[str, Any] | None:
        """Copy the debugger's state as a lesson, ready for JSON; None if nothing is unsaved."""
        if not self.exist():
            return None
        debugger = self._debugger
        timeline = history_of(debugger).timeline
        state = (timeline, debugger.breakpoints, self._notes(), debugger.displays.texts)
        if state != self._copied_state:
            self._copied_state, self._copy = state, lesson_data(debugger)
        return self._copy

    @property
    def _edits(self) -> EditLog:
        return history_of(self._debugger).timeline.edits

    def _notes(self) -> tuple[dict[int, str], list[LostNote]]:
        return dict(self._debugger.bookmarks), list(self._debugger.lost_notes)

    def _note_texts(self) -> Counter[str]:
        debugger = self._debugger
        return Counter([*debugger.bookmarks.values(), *(note.text for note in debugger.lost_notes)])

    def _has_new_notes(self) -> bool:
        debugger = self._debugger
        if not (debugger.bookmarks or debugger.lost_notes):
            return False
        if (debugger.bookmarks, debugger.lost_notes) == self._saved_notes:
            return False
        lost_edits = len(self._edits) < len(self._saved_edits)
        if self._saved_run == (debugger.program, debugger.inputs) and not lost_edits:
            return True
        # In another run the notes move to other steps by themselves, so only new text counts.
        return bool(self._note_texts() - self._saved_texts)


def restore(debugger: Debugger, data: object) -> tuple[str, ...]:
    """Give the debugger the notes and edits in a lesson's data, and say what could not be done.

    They are first made again on the program that they were made on, in a second debugger, and
    then carried over to the present program as after an edit.
    """
    program, history = debugger.program, history_of(debugger)
    lesson = lesson_from(data, "the recovered work", max(MAX_TOKENS, 2 * len(program)))
    is_same_text = (
        lesson.program.source_lines == program.source_lines
        and lesson.program.is_assembly == program.is_assembly
    )
    if is_same_text:
        lesson = lesson._replace(program=program)
    restored = Debugger(lesson.program, lesson.inputs, limits=history.timeline.limits)
    lesson.install(restored, with_edits=False)
    notes: tuple[str, ...] = ()
    try:
        timeline = history_of(restored).timeline
        restored.adopt(timeline.with_edits(lesson.edits, restored.max_steps, history.token))
    except IsalError as error:
        notes = (f"{plural(len(lesson.edits), 'what-if edit')} could not be made again: {error}",)
    if not is_same_text:
        notes += restored.reload(program).notes
    debugger.take_over(restored)
    return notes
