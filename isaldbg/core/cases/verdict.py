"""Runs a `@test` case and judges it. Every command that speaks of a case asks this module."""

from collections.abc import Sequence
from functools import partial
from math import isclose
from typing import Literal, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Case
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.run import Run, Stats, Status, stats_of
from isaldbg.core.machine.state import Machine
from isaldbg.core.values import Value, same
from isaldbg.core.work import Slices

CASE_BUDGET = 5_000_000  # under a second, so that a class of endless loops is soon graded
CASE_SECONDS = 20  # steps on huge numbers are slow, so the budget alone could take hours

Output = tuple[Value, ...]


class CaseRules(NamedTuple):
    """How far a case may run, and what counts as its expected output."""

    limits: Limits = Limits()
    steps: int = CASE_BUDGET
    seconds: float = CASE_SECONDS  # of processor time, so a busy computer fails no case
    tolerance: float | None = None  # for floats, relative and absolute
    stats: bool = False  # whether to measure the run


class Verdict(NamedTuple):
    """Whether a case passed, and how its run ended."""

    case: Case
    passed: bool
    # "time" if it ran out of seconds, and "refused" if its input is past a limit.
    status: Status | Literal["time", "refused"]
    steps: int = 0
    actual: Output | None = None  # None unless it halted
    problem: str = ""  # why it did not
    stats: Stats | None = None  # if it halted, and the rules ask for them
    endless: Endless | None = None  # the proof, if the status is "loop"
    position: int = 0  # of IP, if it was stopped

    @property
    def was_cut_short(self) -> bool:
        """Whether it might yet have halted, given more steps or time."""
        return self.status in ("budget", "time")


def first_difference(
    expected: Sequence[Value], actual: Sequence[Value], tolerance: float | None = None
) -> int | None:
    """Find the index of the first node that differs, is missing or is one too many.

    Types count: 1, 1.0 and true are three different outputs.
    """
    for index, (wanted, got) in enumerate(zip(expected, actual, strict=False)):
        if tolerance and type(wanted) is float and type(got) is float:
            if not isclose(got, wanted, rel_tol=tolerance, abs_tol=tolerance):
                return index
        elif not same(wanted, got):
            return index
    return None if len(expected) == len(actual) else min(len(expected), len(actual))


def passes(case: Case, output: Sequence[Value] | None, tolerance: float | None = None) -> bool:
    """Say whether an output is the expected one. None stands for a run that did not halt."""
    if output is None or len(output) != len(case.expected):
        return False
    return first_difference(case.expected, output, tolerance) is None


def run_case(engine: Engine, case: Case, rules: CaseRules) -> Slices[Verdict]:
    """Run the engine's program on a case, and judge it."""
    start = partial(Machine, engine.program, case.start, rules.limits)
    try:
        run = Run(engine, start, stats=rules.stats)
    except IsalError as error:
        return Verdict(case, passed=False, status="refused", problem=str(error))
    return (yield from judge(run, case, rules))


def judge(run: Run, case: Case, rules: CaseRules) -> Slices[Verdict]:
    """Take a run of the case's input as far as the rules allow, and judge it."""
    is_in_time = yield from run.advance_for(rules.steps, rules.seconds)
    m = run.machine
    if not is_in_time:
        problem = f"stopped after {rules.seconds} seconds; --max-seconds raises that"
        return Verdict(
            case, passed=False, status="time", steps=m.step, problem=problem, position=m.ip
        )
    if m.halted:
        actual = tuple(m.output())
        passed = passes(case, actual, rules.tolerance)
        stats = stats_of(m) if rules.stats else None
        return Verdict(case, passed, status="halted", steps=m.step, actual=actual, stats=stats)
    yield from run.look_beyond()
    status = "loop" if run.endless else run.status
    return Verdict(
        case,
        passed=False,
        status=status,
        steps=m.step,
        problem=run.message,
        endless=run.endless,
        position=m.ip,
    )
