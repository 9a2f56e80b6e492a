"""Checks one program on each input that it declares, and gathers the findings and hints."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from isaldbg.core.analysis.findings import Finding, causes_first
from isaldbg.core.analysis.hints import add_hints
from isaldbg.core.analysis.hints.causes import find_causes
from isaldbg.core.analysis.hints.record import StoppedRun, bare_case
from isaldbg.core.analysis.protocol.checker import CHECK_BUDGET, AcceptedViolations, Checker
from isaldbg.core.cases.verdict import CASE_BUDGET, CASE_SECONDS, CaseRules, judge, passes
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import OpenedProgram
from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.run import Run
from isaldbg.core.session.session import Session
from isaldbg.core.values import EMPTY_INPUT, Value
from isaldbg.core.work import CancelToken, finish

Input = tuple[Value, ...]
_OnFinding = Callable[[Finding], None]


class CheckResult(NamedTuple):
    """The result of checking one program."""

    inputs: int  # how many were checked
    steps: int  # in which the call protocol was checked, over all the inputs
    findings: tuple[Finding, ...]  # each for the first input that shows it
    unfinished: tuple[tuple[Input, str], ...]  # the runs that did not halt, and why
    failing: tuple[Case, ...]  # among the cases whose inputs were checked
    hints: tuple[Finding, ...]  # the causes first


class _InputResult(NamedTuple):
    """How the run on one input ended."""

    input: Input
    problem: str  # why it did not halt; empty if it did
    steps: int = 0  # in which the call protocol was checked
    failing: Sequence[Case] = ()
    ran_out_of_steps: bool = False
    unfinished: StoppedRun | None = None


class ProgramCheck:
    """Checks the given input, else a lesson's own, else `@input` and every case's, else `[0]`.

    With no `budget`, a case runs as far as `isaldbg test` would take it. A budget that is given
    applies to every input, and all its steps are checked.
    """

    def __init__(
        self,
        opened: OpenedProgram,
        given: Sequence[Value] | None,
        limits: Limits,
        budget: int | None,
    ) -> None:
        self._program = opened.program
        self._limits = limits
        self._given_budget = budget
        self._timelines = _timelines(opened, given, limits)
        self._accepted = AcceptedViolations(self._timelines[0].engine, limits)
        self._cases_by_input: dict[object, list[Case]] = {}
        for case in opened.program.tests:
            self._cases_by_input.setdefault(input_key(case.inputs), []).append(case)
        self._findings: dict[tuple[str, int], Finding] = {}  # by kind and position
        self._causes: tuple[Finding, ...] = ()  # the hints that were reported before any finding

    @property
    def inputs(self) -> int:
        """How many inputs there are to check."""
        return len(self._timelines)

    def run(self, token: CancelToken, on_finding: _OnFinding) -> CheckResult:
        """Check every input, reporting each finding as soon as it is found.

        The hints that may explain findings are reported before them, and the other hints last.
        A finding in a long run is reported before it is known how often it recurs, as if once.
        The result has the full counts.
        """
        runs = self._unedited_runs()
        self._causes = finish(find_causes(self._program, runs, self._limits), token)
        for cause in self._causes:
            on_finding(cause)
        results = [
            self._check_input(timeline, self._first_budget(timeline), token, on_finding)
            for timeline in self._timelines
        ]
        if self._deserves_full_budget(results):
            results[0] = self._check_input(self._timelines[0], CHECK_BUDGET, token, on_finding)
        failing = tuple(case for result in results for case in result.failing)
        unfinished = [result.unfinished for result in results if result.unfinished]
        hints = self._hints(failing, unfinished, token)
        for hint in hints:
            if hint not in self._causes:
                on_finding(hint)
        return CheckResult(
            inputs=self.inputs,
            steps=sum(result.steps for result in results),
            findings=tuple(self._findings.values()),
            unfinished=tuple((each.input, each.problem) for each in results if each.problem),
            failing=failing,
            hints=hints,
        )

    def _hints(
        self, failing: Sequence[Case], unfinished: Sequence[StoppedRun], token: CancelToken
    ) -> tuple[Finding, ...]:
        work = add_hints(self._causes, self._program, failing, unfinished, self._limits)
        return finish(work, token)

    def _report_earlier_hint(
        self, checker: Checker, failing: list[Case], token: CancelToken, on_finding: _OnFinding
    ) -> None:
        """If a failing run has the first finding of all, report a hint that leads to it."""
        if failing and checker.findings and not (self._findings or self._causes):
            first = causes_first(checker.findings, self._hints(failing, (), token))[0]
            if first.is_hint:
                self._causes = (first,)
                on_finding(first)

    def _unedited_runs(self) -> list[Case]:
        """Give a case to trace for each input. A trace cannot follow what-if edits."""
        unedited = (timeline for timeline in self._timelines if not timeline.edits)
        return [(self._cases_of(each) or [bare_case(each.inputs)])[0] for each in unedited]

    def _first_budget(self, timeline: Timeline) -> int:
        """Choose how many steps an input gets at first.

        Beside cases, `@input` gets only what they get. A program that runs away on everything
        then takes about as long as it does under `test`.
        """
        if self._given_budget is not None:
            return self._given_budget
        if self.inputs > 1 or self._cases_of(timeline):
            return CASE_BUDGET
        return CHECK_BUDGET

    def _deserves_full_budget(self, results: list[_InputResult]) -> bool:
        """Say whether `@input` ran out of a case's budget, in a program whose cases all halt."""
        first, *others = results
        if self._given_budget is not None or not others or self._cases_of(self._timelines[0]):
            return False
        return first.ran_out_of_steps and not any(other.problem for other in others)

    def _cases_of(self, timeline: Timeline) -> list[Case]:
        """Find the cases that a run decides. One with what-if edits decides none."""
        if timeline.edits:
            return []
        return self._cases_by_input.get(input_key(timeline.inputs), [])

    def _check_input(
        self, timeline: Timeline, budget: int, token: CancelToken, on_finding: _OnFinding
    ) -> _InputResult:
        """Check a run's first steps, run the rest at full speed, and then check that too."""
        try:
            checker = Checker(timeline, self._accepted)
        except IsalError as error:  # the input is past a limit
            if self.inputs == 1:
                raise
            return _InputResult(timeline.inputs, str(error))

        run = finish(checker.check_opening(budget), token)
        is_long = run.status == "budget" and run.machine.step < budget
        if is_long:
            self._collect(checker, on_finding, with_counts=False)

        failing: list[Case] = []
        if cases := self._cases_of(timeline):
            problem, failing = self._judge_cases(run, cases, budget, token)
        else:
            finish(run.advance(budget), token)
            finish(run.look_beyond(), token)
            problem = "" if run.machine.halted else run.message

        for step in checker.catch_up(is_thorough=self._given_budget is not None):
            token.check(step)
            if is_long:
                self._collect(checker, on_finding, with_counts=False)
        self._report_earlier_hint(checker, failing, token, on_finding)
        self._collect(checker, on_finding, with_counts=not is_long)
        unfinished = None
        if problem and not timeline.edits:
            is_proved = run.endless is not None
            unfinished = StoppedRun(timeline.inputs, run.machine.ip, is_proved, bool(failing))
        return _InputResult(
            timeline.inputs,
            problem,
            checker.machine.step,
            failing,
            ran_out_of_steps=run.status == "budget",
            unfinished=unfinished,
        )

    def _judge_cases(
        self, run: Run, cases: list[Case], budget: int, token: CancelToken
    ) -> tuple[str, list[Case]]:
        """Finish the run that these cases share. Give why it did not halt, and those that fail."""
        seconds = CASE_SECONDS if self._given_budget is None else inf
        verdict = finish(judge(run, cases[0], CaseRules(self._limits, budget, seconds)), token)
        if verdict.status == "budget" and verdict.steps < CASE_BUDGET:
            return verdict.problem, []  # with the steps that `test` allows, they may yet pass
        failing = [case for case in cases if not passes(case, verdict.actual)]
        if verdict.status == "time":  # the verdict's own words name an option that `check` lacks
            return f"stopped after {seconds} seconds; with --max-steps it goes on", failing
        return verdict.problem, failing

    def _collect(self, checker: Checker, on_finding: _OnFinding, *, with_counts: bool) -> None:
        """Report the checker's new findings, and bring the counts of its old ones up to date."""
        for finding in checker.findings:
            key = (finding.kind, finding.position)
            known = self._findings.get(key)
            if known is None:
                on_finding(finding if with_counts else finding._replace(times=1))
                self._findings[key] = finding
            elif known.input is finding.input:  # the same run; `==` would take 1 for 1.0
                self._findings[key] = finding


def _timelines(
    opened: OpenedProgram, given: Sequence[Value] | None, limits: Limits
) -> list[Timeline]:
    """Make a timeline for each input that is to be checked."""
    if given is not None or opened.lesson:
        return [Session.start(opened, given, limits, max_steps=None).history.timeline]
    engine = Engine(opened.program)
    return [Timeline(engine, inputs, limits) for inputs in _declared_inputs(opened.program)]


def _declared_inputs(program: Program) -> list[Input]:
    """List `@input` and then the cases' inputs, each once. No input at all means `[0]`."""
    declared = [case.inputs for case in program.tests]
    if program.default_input is not None:
        declared.insert(0, program.default_input)
    distinct = {input_key(inputs): inputs or EMPTY_INPUT for inputs in declared}
    return list(distinct.values()) or [(0,)]


def input_key(inputs: Input) -> object:
    """Make a dictionary key for an input. It holds types, as Python takes 1, 1.0 and true alike."""
    return tuple((type(value), value) for value in inputs or EMPTY_INPUT)
