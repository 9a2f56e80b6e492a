"""Checks one program on each input that it declares, and gathers the findings and hints."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.hints import hints_for
from isaldbg.core.analysis.protocol.checker import Checker, Intent
from isaldbg.core.cases.verdict import CASE_BUDGET, Verdict
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import Opened
from isaldbg.core.history.replay import Timeline
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.run import budget_message, limit_message
from isaldbg.core.session.session import Session
from isaldbg.core.values import Value

Input = tuple[Value, ...]


class Checked(NamedTuple):
    inputs: int  # how many were checked
    steps: int
    findings: tuple[Finding, ...]  # each for the first input that shows it
    unfinished: tuple[tuple[Input, str], ...]  # the runs that did not halt, and why
    failing: tuple[Case, ...]  # among the cases whose inputs were checked
    hints: tuple[Finding, ...]


def check(
    opened: Opened,
    given: Sequence[Value] | None,
    limits: Limits,
    budget: int,
    on_progress: Callable[[int], None] = lambda _: None,
) -> Checked:
    """On the given input, else a lesson's own, else `@input` and every case's, else `[0]`."""
    program = opened.program
    timelines = _timelines(opened, given, limits)
    cases: dict[object, list[Case]] = {}
    for case in program.tests:
        cases.setdefault(_identity(case.inputs), []).append(case)
    intent = Intent(timelines[0].engine, limits, program.tests)
    findings: dict[tuple[str, int], Finding] = {}
    unfinished, failing, steps = [], [], 0
    for timeline in timelines:
        try:
            checker = _run(timeline, intent, budget, steps, on_progress)
        except IsalError as error:  # the input is past a limit
            if len(timelines) == 1:
                raise
            unfinished.append((timeline.inputs, str(error)))
            continue
        steps += checker.machine.step
        for finding in checker.findings:
            findings.setdefault((finding.kind, finding.position), finding)
        if not checker.machine.halted:
            unfinished.append((timeline.inputs, _why_unfinished(checker, budget)))
        if not timeline.edits.all:
            own = cases.get(_identity(timeline.inputs), ())
            failing += [case for case in own if _fails(case, checker)]
    hints = hints_for(program, failing, limits, lambda: on_progress(steps))
    return Checked(
        len(timelines), steps, tuple(findings.values()), tuple(unfinished), tuple(failing), hints
    )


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
    """Python takes 1, 1.0 and true for equal, but they are three inputs."""
    return tuple((type(value), value) for value in inputs or (0,))


def _run(
    timeline: Timeline, intent: Intent, budget: int, done: int, on_progress: Callable[[int], None]
) -> Checker:
    checker: Checker = Checker(timeline, lambda: on_progress(done + checker.machine.step), intent)
    checker.run_to(budget)
    return checker


def _why_unfinished(checker: Checker, budget: int) -> str:
    if checker.loop:
        return checker.loop.describe()
    if checker.end:
        return limit_message(checker.end.step, checker.end.limit)
    return budget_message(budget)


def _fails(case: Case, checker: Checker) -> bool:
    """A run that was given fewer steps than `test` allows has not failed yet."""
    m = checker.machine
    if m.halted:
        return not Verdict(case, tuple(m.output())).passed
    return bool(checker.loop or checker.end or m.step >= CASE_BUDGET)
