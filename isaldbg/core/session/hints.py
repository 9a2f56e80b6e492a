"""Keeps the hints for a session's run, and finds them a slice at a time."""

from typing import NamedTuple

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.program import Case
from isaldbg.core.session.session import Session
from isaldbg.core.work import Slices, Task

LONG_RUN_STEPS = 200_000  # far beyond homework, and the look-ahead gets there in a moment


class _Ending(NamedTuple):
    """What is known of how a run ends."""

    failing: Case | None = None
    is_unfinished: bool = False
    is_proved: bool = False  # never to halt


class RunHints:
    """Finds the causes once for each run, and the other hints whenever more is known of its end."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._timeline: Timeline | None = None  # the run that the rest is about
        self._ending = _Ending()
        self._causes: tuple[Finding, ...] = ()
        self._hints: tuple[Finding, ...] = ()
        self._task: Task[None] | None = None

    @property
    def known(self) -> tuple[Finding, ...]:
        return self._hints if self._timeline is self._session.history.timeline else ()

    def work(self) -> bool:
        """Do one slice; False if there is nothing to do."""
        timeline = self._session.history.timeline
        if timeline.edits:  # a trace cannot follow them
            return False
        if timeline is not self._timeline:
            self._timeline, self._ending, self._causes, self._hints = timeline, _Ending(), (), ()
            self._task = Task(self._find_causes(timeline))
        if self._task and self._task.work():
            return True
        ending, position = self._present_ending()
        if ending == self._ending:
            return False
        self._ending, self._task = ending, Task(self._add_hints(timeline, ending, position))
        return True

    def finish(self) -> tuple[Finding, ...]:
        """Find the hints now, for a run that the session has checked."""
        session = self._session
        if (case := session.current_case) and not session.history.timeline.edits:
            session.cases.judge(case, session.token)
        while self.work():
            session.token.check()
        return self.known

    def _present_ending(self) -> tuple[_Ending, int]:
        """Say how the run ends, and the position at which it was stopped if it does not."""
        case, run = self._session.current_case, self._session.checker.run
        if case:
            verdict = case.verdict
            if not verdict or verdict.passed:
                return _Ending(), 0
            is_unfinished, is_proved = verdict.position > 0, verdict.endless is not None
            return _Ending(case.case, is_unfinished, is_proved), verdict.position
        if not run or run.machine.halted:
            return _Ending(), 0
        is_proved = run.endless is not None
        is_unfinished = is_proved or bool(run.limit) or run.machine.step >= LONG_RUN_STEPS
        return _Ending(None, is_unfinished, is_proved), run.machine.ip

    def _find_causes(self, timeline: Timeline) -> Slices[None]:
        # Imported here and below, as the first paint does not need them.
        from isaldbg.core.analysis.hints.causes import find_causes
        from isaldbg.core.analysis.hints.record import bare_case

        runs = [bare_case(timeline.inputs)]
        self._hints = self._causes = yield from find_causes(timeline.program, runs, timeline.limits)

    def _add_hints(self, timeline: Timeline, ending: _Ending, position: int) -> Slices[None]:
        from isaldbg.core.analysis.hints import add_hints
        from isaldbg.core.analysis.hints.record import StoppedRun

        failing = [ending.failing] if ending.failing else []
        stop = StoppedRun(timeline.inputs, position, ending.is_proved, bool(failing))
        unfinished = [stop] if ending.is_unfinished else []
        self._hints = yield from add_hints(
            self._causes, timeline.program, failing, unfinished, timeline.limits
        )
