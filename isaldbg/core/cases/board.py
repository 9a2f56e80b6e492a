"""Runs a program's `@test` cases in the background, so that an endless one holds nothing up."""

from collections.abc import Sequence
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.cases.verdict import CaseRules, Output, Verdict, run_case
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.values import Value, same_values
from isaldbg.core.work import SLICE_SECONDS, CancelToken, Slices, Task, finish

# Every case gets this much before any gets more. It is enough for homework to halt.
FIRST_TRY_STEPS = 20_000
FIRST_TRY_SECONDS = 4 * SLICE_SECONDS


class CaseView(NamedTuple):
    """A case, with its verdict once that is known."""

    number: int  # from 1
    case: Case
    verdict: Verdict | None = None

    @property
    def passed(self) -> bool | None:
        """None until there is a verdict."""
        return self.verdict.passed if self.verdict else None

    @property
    def actual(self) -> Output | None:
        """The output, if the case is known to halt."""
        return self.verdict.actual if self.verdict else None

    @property
    def problem(self) -> str:
        """Why it did not halt. It names no option of `isaldbg test`, as none applies here."""
        if self.verdict is None:
            return ""
        if self.verdict.endless:
            return self.verdict.endless.describe()
        if self.verdict.was_cut_short:
            return f"it has not halted after {self.verdict.steps:,} steps"
        return self.verdict.problem


class CaseBoard:
    """Runs one program's cases a slice at a time, and keeps their verdicts.

    Each case first gets a short try. Those that outlast it are then run in full, in order.
    """

    def __init__(self, program: Program, limits: Limits) -> None:
        self.program = program
        self._rules = CaseRules(limits)
        self._results = [CaseView(n, case) for n, case in enumerate(program.tests, start=1)]
        self._tried = 0  # cases that have had their first try
        self._task = Task(self._run_all())

    @property
    def results(self) -> tuple[CaseView, ...]:
        return tuple(self._results)

    @property
    def is_done(self) -> bool:
        return all(result.verdict for result in self._results)

    @property
    def first_unpassed(self) -> CaseView | None:
        """The first case that has failed or has no verdict yet."""
        return next((result for result in self._results if not result.passed), None)

    def case_for(self, inputs: Sequence[Value]) -> CaseView | None:
        """Find the case with this input. If several have it, prefer one that has not passed."""
        matches = [result for result in self._results if same_values(result.case.start, inputs)]
        for result in matches:
            if not result.passed:
                return result
        return matches[0] if matches else None

    def work(self, seconds: float = SLICE_SECONDS) -> bool:
        """Run cases for about `seconds`; False if there was nothing left to do."""
        return self._task.work(seconds)

    def find_first_unpassed(self, seconds: float, *, is_patient: bool) -> None:
        """Run cases, for at most `seconds`, until `first_unpassed` is one that has failed.

        Without `is_patient`, it is enough that the case has outlasted its first try.
        """
        deadline = perf_counter() + seconds
        for index in range(len(self._results)):
            while self._results[index].verdict is None:
                has_had_first_try = index < self._tried
                if (has_had_first_try and not is_patient) or perf_counter() > deadline:
                    return
                if not self.work(seconds=0):
                    return
            if not self._results[index].passed:
                return

    def finish(self, token: CancelToken) -> tuple[CaseView, ...]:
        """Run every case to its verdict. After a cancel, what is known by then is kept."""
        self._task.finish(token)
        return self.results

    def judge(self, result: CaseView, token: CancelToken) -> None:
        """Run one case to its verdict now, without waiting for those before it."""
        if result.verdict is None:
            verdict = finish(run_case(Engine(self.program), result.case, self._rules), token)
            self._results[result.number - 1] = result._replace(verdict=verdict)

    def _run_all(self) -> Slices[None]:
        """Give every case its first try, and then run the undecided ones in full."""
        engine = Engine(self.program)
        first_try = self._rules._replace(steps=FIRST_TRY_STEPS, seconds=FIRST_TRY_SECONDS)
        for index, result in enumerate(self._results):
            verdict = yield from run_case(engine, result.case, first_try)
            if not verdict.was_cut_short:
                self._results[index] = result._replace(verdict=verdict)
            self._tried += 1
            yield verdict.steps
        for index, result in enumerate(self._results):
            if not result.verdict:
                verdict = yield from run_case(engine, result.case, self._rules)
                self._results[index] = result._replace(verdict=verdict)
