"""Checks one program on each input that it declares, and gathers the findings and hints."""

from collections.abc import Callable, Sequence
from math import inf
from typing import NamedTuple

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.hints import hints_for
from isaldbg.core.analysis.protocol.checker import CHECK_BUDGET, AcceptedViolations, Checker
from isaldbg.core.cases.verdict import CASE_BUDGET, CASE_SECONDS, CaseRules, judge, passes
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import Opened
from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.session.session import Session
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken, Slices, Task

Input = tuple[Value, ...]
_OnFinding = Callable[[Finding], None]


class Checked(NamedTuple):
    """What checking one program came to."""

    inputs: int  # how many were checked
    steps: int
    findings: tuple[Finding, ...]  # each for the first input that shows it
    unfinished: tuple[tuple[Input, str], ...]  # the runs that did not halt, and why
    failing: tuple[Case, ...]  # among the cases whose inputs were checked
    hints: tuple[Finding, ...]


class ProgramCheck:
    """Checks the given input, else a lesson's own, else `@input` and every case's, else `[0]`.

    With no `budget`, a case runs as far as `isaldbg test` would take it. A budget that is given
    applies to every input, and all its steps are judged.
    """

    def __init__(
        self, opened: Opened, given: Sequence[Value] | None, limits: Limits, budget: int | None
    ) -> None:
        self._program, self._limits, self._budget = opened.program, limits, budget
        self._timelines = _timelines(opened, given, limits)
        self._accepted = AcceptedViolations(self._timelines[0].engine, limits)
        self._cases: dict[object, list[Case]] = {}
        for case in opened.program.tests:
            self._cases.setdefault(_identity(case.inputs), []).append(case)
        self._findings: dict[tuple[str, int], Finding] = {}
        self._unfinished: list[tuple[Input, str]] = []
        self._failing: list[Case] = []
        self._steps: dict[object, int] = {}  # that were judged, by input
        self._may_go_further = False  # `@input` ran out of the budget of a case
        self._is_long = False  # the run in hand has outlasted its opening

    @property
    def inputs(self) -> int:
        return len(self._timelines)

    def run(self, token: CancelToken, on_finding: _OnFinding) -> Checked:
        """Check every input, reporting each finding as soon as it is found.

        A finding in a long run is reported before it is known how often it recurs, as if once.
        """
        for timeline in self._timelines:
            self._check(timeline, self._budget_for(timeline), token, on_finding)
        if self._may_go_further and len(self._unfinished) == 1:
            self._unfinished.clear()
            self._check(self._timelines[0], CHECK_BUDGET, token, on_finding)
        hints = hints_for(self._program, self._failing, self._limits, token)
        findings, unfinished = tuple(self._findings.values()), tuple(self._unfinished)
        steps = sum(self._steps.values())
        return Checked(self.inputs, steps, findings, unfinished, tuple(self._failing), hints)

    def _budget_for(self, timeline: Timeline) -> int:
        """Beside cases, `@input` first gets what they get, so a runaway costs what `test` does."""
        if self._budget is not None:
            return self._budget
        return CASE_BUDGET if self._cases_of(timeline) or self.inputs > 1 else CHECK_BUDGET

    def _cases_of(self, timeline: Timeline) -> list[Case]:
        return [] if timeline.edits else self._cases.get(_identity(timeline.inputs), [])

    def _check(
        self, timeline: Timeline, budget: int, token: CancelToken, on_finding: _OnFinding
    ) -> None:
        try:
            checker = Checker(timeline, self._accepted)
        except IsalError as error:  # the input is past a limit
            if self.inputs == 1:
                raise
            self._unfinished.append((timeline.inputs, str(error)))
            return
        self._is_long, task = False, Task(self._check_input(checker, budget))
        while task.work():
            token.check(task.step)
            if self._is_long or task.is_done:
                self._collect(checker, on_finding)
        self._steps[_identity(timeline.inputs)] = checker.machine.step

    def _collect(self, checker: Checker, on_finding: _OnFinding) -> None:
        for finding in checker.findings:
            known = self._findings.get(key := (finding.kind, finding.position))
            if not known:
                on_finding(finding._replace(times=1) if self._is_long else finding)
            if not known or known.input is finding.input:
                self._findings[key] = finding

    def _check_input(self, checker: Checker, budget: int) -> Slices[None]:
        timeline, is_thorough = checker.timeline, self._budget is not None
        cases = self._cases_of(timeline)
        run = yield from checker.check_opening(budget)
        self._is_long = run.status == "budget" and run.machine.step < budget
        if cases:
            rules = CaseRules(self._limits, budget, inf if is_thorough else CASE_SECONDS)
            verdict = yield from judge(run, cases[0], rules)
            # A run that was given fewer steps than `test` allows has not failed yet.
            if verdict.status != "budget" or verdict.steps >= CASE_BUDGET:
                self._failing += [case for case in cases if not passes(case, verdict.actual)]
            problem = verdict.problem
            if verdict.status == "time":
                problem = f"stopped after {rules.seconds} seconds; with --max-steps it goes on"
        else:
            yield from run.advance(budget)
            yield from run.look_beyond()
            problem = "" if run.machine.halted else run.message
            is_cut_short = run.status == "budget" and not is_thorough
            self._may_go_further = is_cut_short and budget < CHECK_BUDGET
        yield from checker.catch_up(is_thorough)
        if problem:
            self._unfinished.append((timeline.inputs, problem))


def _timelines(opened: Opened, given: Sequence[Value] | None, limits: Limits) -> list[Timeline]:
    if given is not None or opened.lesson:
        return [Session.start(opened, given, limits, None).history.timeline]
    engine = Engine(opened.program)
    return [Timeline(engine, inputs, limits) for inputs in _declared_inputs(opened.program)]


def _declared_inputs(program: Program) -> list[Input]:
    declared = [] if program.default_input is None else [program.default_input]
    declared += [case.inputs for case in program.tests]
    return list({_identity(each): each or (0,) for each in declared}.values()) or [(0,)]


def _identity(inputs: Input) -> object:
    """Make a key for an input. Python takes 1, 1.0 and true for equal, but they are three."""
    return tuple((type(value), value) for value in inputs or (0,))
