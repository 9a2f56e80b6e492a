"""Runs `@test` cases."""

from collections.abc import Callable
from time import monotonic
from typing import NamedTuple

from isaldbg.core.language.errors import IsalError
from isaldbg.core.language.program import Case, Program
from isaldbg.core.language.values import Value, same
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.runner import run

CASE_BUDGET = 5_000_000  # under a second, so that a class of endless loops is soon marked
CASE_SECONDS = 20  # steps on huge numbers are slow, so the budget alone could take hours


class Allowance(NamedTuple):
    steps: int
    seconds: float
    limits: Limits


class Verdict(NamedTuple):
    case: Case
    actual: tuple[Value, ...] | None  # None if the program did not halt
    problem: str = ""

    @property
    def passed(self) -> bool:
        """Types count: 1, 1.0 and true are three different outputs."""
        expected, actual = self.case.expected, self.actual
        return (
            actual is not None and len(actual) == len(expected) and all(map(same, actual, expected))
        )


def run_case(
    program: Program, case: Case, allowance: Allowance, on_progress: Callable[[int], None]
) -> Verdict:
    steps, seconds, limits = allowance
    deadline = monotonic() + seconds

    def watch(step: int) -> None:
        if monotonic() > deadline:
            raise IsalError(f"stopped after {seconds} seconds; --max-seconds raises that")
        on_progress(step)

    try:
        outcome = run(
            program, case.inputs, steps, limits=limits, on_progress=watch, stop_on_loop=True
        )
    except IsalError as error:
        return Verdict(case, None, str(error))
    return Verdict(case, outcome.ring) if outcome.halted else Verdict(case, None, outcome.message)
