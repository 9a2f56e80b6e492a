"""A debugger together with the file it came from and what is known of the run ahead."""

from collections.abc import Sequence
from pathlib import Path

from isaldbg.core.analysis.checker import Checker
from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.history import History
from isaldbg.core.debug.replay import End
from isaldbg.core.debug.travel import history_of
from isaldbg.core.files.documents import ChangedOnDisk, Document, save_document
from isaldbg.core.files.lessons import lesson_text
from isaldbg.core.files.loading import Opened
from isaldbg.core.files.samples import is_bundled
from isaldbg.core.language.errors import IsalError
from isaldbg.core.language.values import Value
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.loops import Loop

LOOK_AHEAD_STEPS = 2_000_000  # beyond the furthest step reached; lessons are far shorter
LOOK_AHEAD_SHARE = 16  # its machine may take this fraction of the memory limit


class Session:
    def __init__(self, debugger: Debugger, opened: Opened | None = None) -> None:
        self.debugger = debugger
        self.opened = opened
        self.lesson_path: Path | None = None
        self._saved_lessons: dict[Path, Document] = {}
        if opened and opened.lesson and opened.path and not is_bundled(opened.path):
            self.lesson_path = opened.path
            self._saved_lessons[opened.path.resolve()] = opened.document
        self._saved_bookmarks = dict(debugger.bookmarks)
        self._checker: Checker | None = None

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
        debugger.max_steps = max_steps
        return Session(debugger, opened)

    @property
    def history(self) -> History:
        return history_of(self.debugger)

    @property
    def checker(self) -> Checker:
        if self._checker is None or self._checker.timeline is not self.history.timeline:
            self._checker = Checker(self.history.timeline, self.history.poll)
        return self._checker

    @property
    def end(self) -> End | None:
        return self.history.end or self.checker.end

    @property
    def loop(self) -> Loop | None:
        return self.history.loop or self.checker.loop

    @property
    def has_unsaved_notes(self) -> bool:
        return self.debugger.bookmarks != self._saved_bookmarks and bool(self.debugger.bookmarks)

    @property
    def suggested_lesson_path(self) -> Path:
        return self.lesson_path or Path(f"{Path(self.debugger.program.name).stem}-lesson.json")

    def look_ahead(self) -> bool:
        """Spend a slice on the run's length and findings; False if there is no more to do."""
        checker = self.checker
        m, goal = checker.machine, self.history.frontier + LOOK_AHEAD_STEPS
        if (
            checker.is_done(goal)
            or m.structure_bytes + m.bulk > m.limits.memory // LOOK_AHEAD_SHARE
        ):
            return False
        checker.run_slice(goal)
        self.history.loop = self.loop
        return True

    def save_lesson(self, path: Path, overwrite: bool = False) -> None:
        if path.suffix.lower() != ".json":
            raise IsalError("a lesson's name must end in .json")
        known = self._saved_lessons.get(path.resolve(), Document())
        try:
            saved = save_document(path, known, lesson_text(self.debugger), overwrite)
        except ChangedOnDisk as error:
            raise ChangedOnDisk(
                f"{error}; choose another name, or use save! to replace it"
            ) from None
        self._saved_lessons[path.resolve()] = saved
        self._saved_bookmarks = dict(self.debugger.bookmarks)
        self.lesson_path = path
