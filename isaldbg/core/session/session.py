"""A debugger together with the file it came from and what is known of the run ahead."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from isaldbg.core.analysis.protocol.checker import OPENING_STEPS, Checker
from isaldbg.core.cases.board import CaseBoard, CaseView
from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.displays import Displayed
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.files.lessons import Lesson, lesson_data
from isaldbg.core.files.loading import OpenedProgram
from isaldbg.core.files.samples import is_bundled
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import RunEnd
from isaldbg.core.history.what_if import EditLog
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.run import Run
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.moved_addresses import AddressTracker
from isaldbg.core.session.saving import LessonSaver, default_lesson_path
from isaldbg.core.session.unsaved_work import ChangesSinceSave, restore
from isaldbg.core.text.display import brief_list, plural
from isaldbg.core.values import EMPTY_INPUT, Value
from isaldbg.core.work import CancelToken, Task, finish

# The look-ahead runs the checker in the background, to learn the run's length and findings.
LOOK_AHEAD_STEPS = 2_000_000  # beyond the furthest step reached; lessons are far shorter
LOOK_AHEAD_MARGIN = 100_000  # it goes this much further, so that not every move restarts it
BACKGROUND_MEMORY_SHARE = 16  # there are several such machines, and each gets 1/16 of the limit


def is_too_large_to_follow(m: Machine) -> bool:
    """Say whether a machine that runs in the background has used up its share of memory."""
    return m.structure_bytes + m.large_value_bytes > m.limits.memory // BACKGROUND_MEMORY_SHARE


class Session:
    """What a client holds: a debugger, its file, its cases' verdicts and its run's findings."""

    def __init__(self, debugger: Debugger, opened: OpenedProgram | None = None) -> None:
        self.debugger = debugger
        self.opened = opened
        self.notes: tuple[str, ...] = ()  # to show at the start
        self.force = False  # if true, `save` replaces a file as `save!` does
        self.reads: tuple[Path, ...] = ()  # files besides the program that `save` must not replace
        self.lesson_path: Path | None = None  # the lesson that was last opened or saved
        self.on_lesson_saved: Callable[[Path], None] = lambda path: None
        self.addresses = AddressTracker()  # here, as it outlives each use of the editor
        self._saver = LessonSaver(debugger)
        self._changes = ChangesSinceSave(debugger)
        if opened and opened.lesson and opened.path and not is_bundled(opened.path):
            self.lesson_path = opened.path
            self._saver.remember_opened(opened.path, opened.document, opened.lesson)
        self._checker: Checker | None = None
        self._opening: Task[Run] | None = None
        self._look_ahead: Task[None] | None = None
        self._look_ahead_goal = 0
        self._cases: CaseBoard | None = None

    @staticmethod
    def start(
        opened: OpenedProgram, inputs: Sequence[Value] | None, limits: Limits, max_steps: int | None
    ) -> "Session":
        """Open a program or a lesson. Given inputs replace a lesson's own, and drop its edits."""
        lesson = opened.lesson
        notes: tuple[str, ...] = ()
        if lesson is None:
            debugger = Debugger(opened.program, inputs, limits=limits)
        elif inputs is None:
            debugger = Debugger(opened.program, lesson.inputs, limits=limits)
            lesson.install(debugger, with_edits=True)
        else:
            debugger = Debugger(opened.program, inputs, limits=limits)
            lesson.install(debugger, with_edits=False)
            notes = _carry_notes_to_given_input(lesson, debugger)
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
    def token(self) -> CancelToken:
        """The token for a command's long work. `debugger.cancel` cancels it."""
        return self.history.token

    @property
    def checker(self) -> Checker:
        """The present run's checker. A new input, program or what-if edit gets a new one."""
        if self._checker is None or self._checker.timeline is not self.history.timeline:
            self._checker = Checker(self.history.timeline)
            self._opening = self._look_ahead = None
        return self._checker

    @property
    def cases(self) -> CaseBoard:
        """The present program's cases, with the verdicts that are known so far."""
        program = self.debugger.program
        if self._cases is None or self._cases.program is not program:
            self._cases = CaseBoard(program, self.limits)
        return self._cases

    @property
    def current_case(self) -> CaseView | None:
        """The case whose input the debugger is running on, if any."""
        return self.cases.case_for(self.debugger.inputs)

    @property
    def end(self) -> RunEnd | None:
        """Where the run ends, if a move or the look-ahead has got that far."""
        return self.history.end or self.checker.end

    @property
    def endless(self) -> Endless | None:
        """A proof that the run never halts, if a move, the look-ahead or its case has found one."""
        if proof := self.history.endless or self.checker.endless:
            return proof
        case = self.current_case
        if case and case.verdict and not self.history.timeline.edits:
            return case.verdict.endless
        return None

    def endless_warning(self, first_step: int, step: int) -> str:
        """Word the proof, if a move from `first_step` is now in a loop that never ends; else ""."""
        proof = self.endless
        return proof.describe(step) if proof and step > max(first_step, proof.step) else ""

    def rename(self, path: Path) -> None:
        """Name the program after a new file, keeping its run, notes, edits and present step."""
        debugger = self.debugger
        before, step = lesson_data(debugger), debugger.current_step
        if self.opened:
            self.opened = replace(self.opened, path=path)
        debugger.reload(replace(debugger.program, name=str(path)))
        if before["edits"]:
            self.restore_notes_and_edits(before)
        debugger.goto(step)

    def displayed(self) -> tuple[Displayed, ...]:
        """Evaluate the expressions of the `display` command at the present step."""
        return tuple(self.debugger.displays.at(self.history.machine))

    def check_opening(self) -> bool:
        """Spend a slice on checking the run's first steps; False if there is no more to do."""
        checker = self.checker
        if _is_too_large_to_check(checker):
            return False
        if self._opening is None:
            self._opening = Task(checker.check_opening(OPENING_STEPS))
        return self._opening.work()

    def look_ahead(self) -> bool:
        """Spend a slice on the run's length and findings; False if there is no more to do."""
        if self.check_opening():
            return True
        checker, goal = self.checker, self.history.frontier + LOOK_AHEAD_STEPS
        if _is_too_large_to_check(checker):
            return False
        if self._look_ahead is None or self._look_ahead_goal < goal:
            self._look_ahead_goal = goal + LOOK_AHEAD_MARGIN
            self._look_ahead = Task(checker.check_to(self._look_ahead_goal, is_thorough=True))
        return self._look_ahead.work()

    def check(self, budget: int, *, is_thorough: bool) -> Checker:
        """Check the run up to a step now, and return the checker."""
        checker = self.checker
        self._opening = self._look_ahead = None  # a checker can serve only one task at a time
        finish(checker.check_to(budget, is_thorough), self.token)
        return checker

    @property
    def suggested_lesson_path(self) -> Path:
        """Where `save` writes when it is given no name."""
        return self.lesson_path or default_lesson_path(self.debugger.program.name)

    def save_lesson(self, path: Path, overwrite: bool = False) -> None:
        """Save the debugger as a lesson. `LessonSaver.save` lists what needs `overwrite`."""
        program_path = self.opened.path if self.opened else None
        self._saver.save(path, (program_path, *self.reads), force=overwrite or self.force)
        self.lesson_path = path
        self._changes = ChangesSinceSave(self.debugger)
        self.on_lesson_saved(path)

    @property
    def has_unsaved_notes(self) -> bool:
        """Whether there are notes or what-if edits that no lesson holds."""
        return self._changes.exist()

    def unsaved_lesson(self) -> dict[str, Any] | None:
        """Copy the unsaved notes and edits, with their program and input, ready for JSON.

        It gives None if there are none, and the same object for as long as nothing changes.
        """
        return self._changes.as_lesson_data()

    def restore_notes_and_edits(self, data: object) -> tuple[str, ...]:
        """Bring back what `unsaved_lesson` gave, go to step 0, and say what could not be done."""
        return restore(self.debugger, data)


def _is_too_large_to_check(checker: Checker) -> bool:
    furthest = checker.run.machine if checker.run else checker.machine
    return is_too_large_to_follow(furthest)


def _carry_notes_to_given_input(lesson: Lesson, debugger: Debugger) -> tuple[str, ...]:
    """Move the notes from the lesson's own run to the debugger's, and say what was left out."""
    own_input = lesson.inputs or EMPTY_INPUT
    left_out = []
    if debugger.inputs != own_input:
        left_out.append(f"input {brief_list(own_input)}")
    if lesson.edits:
        left_out.append(plural(len(lesson.edits), "what-if edit"))
    if not left_out:
        return ()
    own_run = replace(history_of(debugger).timeline, inputs=own_input, edits=EditLog(lesson.edits))
    what = " and ".join(left_out)
    return (f"the given input replaces the lesson's {what}", *debugger.carry_notes_from(own_run))
