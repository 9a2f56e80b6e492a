"""A program's `@test` cases, run a slice at a time so that an endless one holds nothing up."""

from collections.abc import Callable, Iterator, Sequence
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.cases.verdict import CASE_BUDGET, CASE_SECONDS, Verdict
from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.endless.repeated_state import LoopScout
from isaldbg.core.machine.fast.engine import SLICE_SECONDS, Engine
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.run import limit_message
from isaldbg.core.machine.state import Machine, starting_values
from isaldbg.core.values import Value, same, same_values
from isaldbg.core.work import work_on

FIRST_TRY_STEPS = 20_000  # every case gets this many before any gets more


class CaseView(NamedTuple):
    number: int  # from 1
    case: Case
    passed: bool | None = None  # None until it is known
    actual: tuple[Value, ...] | None = None  # None unless it halted
    problem: str = ""  # why it did not


class CaseBoard:
    def __init__(self, program: Program, limits: Limits) -> None:
        self.program = program
        self._limits = limits
        self._engine = Engine(program)
        self._results = [CaseView(n, case) for n, case in enumerate(program.tests, start=1)]
        self._tried = 0  # cases that have had their first try
        self._work = self._run_all()

    @property
    def results(self) -> tuple[CaseView, ...]:
        return tuple(self._results)

    @property
    def is_done(self) -> bool:
        return all(result.passed is not None for result in self._results)

    @property
    def first_unpassed(self) -> CaseView | None:
        """The first that has failed, or may yet."""
        return next((result for result in self._results if not result.passed), None)

    def case_for(self, inputs: Sequence[Value]) -> CaseView | None:
        """The case that a run on these inputs is; of two with one input, one that fails."""
        alike = (one for one in self._results if same_values(one.case.inputs or (0,), inputs))
        return min(alike, key=lambda one: bool(one.passed), default=None)

    def work(self, seconds: float = SLICE_SECONDS) -> bool:
        """Run for about so long; False if there was nothing left to do."""
        return work_on(self._work, seconds)

    def find_first_unpassed(self, seconds: float, is_patient: bool) -> None:
        """Work until that is known; unless patient, a case that outlasts its first try will do."""
        deadline = perf_counter() + seconds
        for index in range(len(self._results)):
            while self._results[index].passed is None and (is_patient or self._tried <= index):
                if perf_counter() > deadline or not self.work(0):
                    return
            if not self._results[index].passed:
                return

    def finish(self, poll: Callable[[], None]) -> tuple[CaseView, ...]:
        """`poll` may raise to cancel; what is known by then is kept."""
        while self.work():
            poll()
        return self.results

    def _run_all(self) -> Iterator[None]:
        for budget in (FIRST_TRY_STEPS, CASE_BUDGET):
            for index, result in enumerate(self._results):
                if result.passed is None:
                    for verdict in self._run(result.case, budget):
                        if verdict:
                            self._results[index] = CaseView(
                                result.number, result.case, verdict.passed, *verdict[1:3]
                            )
                        yield
                self._tried = max(self._tried, result.number)

    def _run(self, case: Case, budget: int) -> Iterator[Verdict | None]:
        """None after each slice, and last the verdict, unless a first try was not enough."""
        is_last_try, spent = budget == CASE_BUDGET, 0.0
        seconds = CASE_SECONDS if is_last_try else 2 * SLICE_SECONDS
        scout = LoopScout(self._engine, lambda _: None)
        try:
            m = Machine(self.program, starting_values(self.program, case.inputs), self._limits)
            while not m.halted and m.step < budget and spent < seconds:
                started = perf_counter()
                self._engine.run_slice(m, budget)
                spent += perf_counter() - started
                if is_last_try and not m.halted and scout.period_if_due(m):
                    yield Verdict(case, None, "it never halts: a state repeats")
                    return
                if not m.halted:
                    yield None
        except LimitReached as limit:
            yield Verdict(case, None, limit_message(m.step, limit))
        except IsalError as error:
            yield Verdict(case, None, str(error))
        else:
            if m.halted:
                yield Verdict(case, tuple(m.output()))
            elif is_last_try:
                yield Verdict(case, None, f"it has not halted after {m.step:,} steps")


def first_difference(expected: Sequence[Value], actual: Sequence[Value]) -> int | None:
    """The index of the first node that differs, is missing or is one too many."""
    for index, (wanted, got) in enumerate(zip(expected, actual, strict=False)):
        if not same(wanted, got):
            return index
    return None if len(expected) == len(actual) else min(len(expected), len(actual))
