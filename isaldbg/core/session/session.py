"""A debugger together with the file it came from and what is known of the run ahead."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from isaldbg.core.analysis.protocol.checker import Checker
from isaldbg.core.cases.board import CaseBoard
from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.displays import Displayed
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.files.lessons import Lesson
from isaldbg.core.files.loading import Opened
from isaldbg.core.files.samples import is_bundled
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import End
from isaldbg.core.history.what_if import Edits
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.recovery import restore
from isaldbg.core.session.saving import SavedLessons
from isaldbg.core.text.display import brief_list, plural
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken, Task, finish

LOOK_AHEAD_STEPS = 2_000_000  # beyond the furthest step reached; lessons are far shorter
LOOK_AHEAD_STRIDE = 100_000  # it is renewed when the user has come this much further
LOOK_AHEAD_SHARE = 16  # its machine may take this fraction of the memory limit


def is_too_large_to_follow(m: Machine) -> bool:
    """For a machine that runs in the background."""
    return m.structure_bytes + m.large_value_bytes > m.limits.memory // LOOK_AHEAD_SHARE


class Session:
    def __init__(self, debugger: Debugger, opened: Opened | None = None) -> None:
        self.debugger = debugger
        self.opened = opened
        self.notes: tuple[str, ...] = ()  # to show at the start
        self.force = False  # `save` replaces what it would refuse
        self.reads: tuple[Path, ...] = ()  # files besides the program that `save` must not replace
        self.lesson_path: Path | None = None
        self._saved = SavedLessons(debugger)
        if opened and opened.lesson and opened.path and not is_bundled(opened.path):
            self.lesson_path = opened.path
            self._saved.opened(opened.path, opened.document, opened.lesson)
        self._checker: Checker | None = None
        self._look_ahead: Task[None] | None = None
        self._look_ahead_goal = 0
        self._cases: CaseBoard | None = None

    @staticmethod
    def start(
        opened: Opened, inputs: Sequence[Value] | None, limits: Limits, max_steps: int | None
    ) -> "Session":
        """Inputs that are given replace a lesson's own, and so its edits."""
        lesson = opened.lesson
        given = lesson.inputs if lesson and inputs is None else inputs
        debugger = Debugger(opened.program, given, limits=limits)
        if lesson:
            lesson.install(debugger, with_edits=inputs is None)
        notes = _replace_input(lesson, debugger) if lesson and inputs is not None else ()
        debugger.max_steps = max_steps
        session = Session(debugger, opened)
        session.notes = notes
        return session

    @property
    def history(self) -> History:
        return history_of(self.debugger)

    @property
    def limits(self) -> Limits:
        return self.history.timeline.limits

    @property
    def checker(self) -> Checker:
        if self._checker is None or self._checker.timeline is not self.history.timeline:
            self._checker = Checker(self.history.timeline)
            self._look_ahead, self._look_ahead_goal = None, 0
        return self._checker

    @property
    def cases(self) -> CaseBoard:
        program = self.debugger.program
        if self._cases is None or self._cases.program is not program:
            self._cases = CaseBoard(program, self.limits)
        return self._cases

    @property
    def end(self) -> End | None:
        return self.history.end or self.checker.end

    @property
    def endless(self) -> Endless | None:
        return self.history.endless or self.checker.endless

    @property
    def has_unsaved_notes(self) -> bool:
        """Notes or what-if edits."""
        return self._saved.has_unsaved_marks()

    @property
    def suggested_lesson_path(self) -> Path:
        return self.lesson_path or Path(f"{Path(self.debugger.program.name).stem}-lesson.json")

    @property
    def token(self) -> CancelToken:
        """For long work besides a move. `debugger.cancel` cancels it."""
        return self.history.token

    def displayed(self) -> tuple[Displayed, ...]:
        return tuple(self.debugger.displays.at(self.history.machine))

    def look_ahead(self) -> bool:
        """Spend a slice on the run's length and findings; False if there is no more to do."""
        checker, goal = self.checker, self.history.frontier + LOOK_AHEAD_STEPS
        if is_too_large_to_follow(checker.run.machine if checker.run else checker.machine):
            return False
        if not self._look_ahead or self._look_ahead_goal < goal:
            self._look_ahead_goal = goal + LOOK_AHEAD_STRIDE
            self._look_ahead = Task(checker.check_to(self._look_ahead_goal, is_thorough=True))
        return self._look_ahead.work()

    def check(self, budget: int, is_thorough: bool) -> Checker:
        """Take the checker to a step, in place of the look-ahead."""
        checker, self._look_ahead = self.checker, None
        finish(checker.check_to(budget, is_thorough), self.token)
        return checker

    def save_lesson(self, path: Path, overwrite: bool = False) -> None:
        reads = (self.opened.path if self.opened else None, *self.reads)
        self._saved.save(path, reads, overwrite or self.force)
        self.lesson_path = path

    def unsaved_marks(self) -> dict[str, Any] | None:
        """Unsaved notes and edits with all that they rest on, ready for JSON; None if none.

        It is the same object for as long as nothing changes.
        """
        return self._saved.unsaved_marks()

    def restore_marks(self, data: object) -> tuple[str, ...]:
        """Bring back what `unsaved_marks` gave, go to step 0, and say what could not be done."""
        return restore(self.debugger, data)


def _replace_input(lesson: Lesson, debugger: Debugger) -> tuple[str, ...]:
    """Carry the notes over from the lesson's own run, and say what is left out."""
    own = lesson.inputs or (0,)
    left_out = [f"input {brief_list(own)}"] * (debugger.inputs != own)
    left_out += [plural(len(lesson.edits), "what-if edit")] * bool(lesson.edits)
    if not left_out:
        return ()
    its_run = replace(history_of(debugger).timeline, inputs=own, edits=Edits(lesson.edits))
    what = " and ".join(left_out)
    return (f"the given input replaces the lesson's {what}", *debugger.carry_notes_from(its_run))
