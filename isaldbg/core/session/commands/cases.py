"""The commands for `@test` cases."""

from dataclasses import replace

from isaldbg.core.cases.board import CaseView
from isaldbg.core.cases.verdict import first_difference
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands.table import Answer, define
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief_list, plural
from isaldbg.core.text.inputs import read_count

NO_CASES = "the program has no @test line; write one as in ; @test [3, 4] -> [7, 4]"


@define("test", "", "list the @test cases, each passed or failed")
def _test(session: Session, _: str) -> Answer:
    results = session.cases.finish(session.token)
    if not results:
        return NO_CASES
    return [*map(_verdict_line, results), _summary_line(results)]


def _verdict_line(result: CaseView) -> str:
    """Say whether a case passed, and if not, what happened instead."""
    given, expected = brief_list(result.case.inputs), brief_list(result.case.expected)
    if result.passed:
        return f"case {result.number} passed: {given} gives {expected}"
    failure = f"case {result.number} failed: {given} should give {expected}"
    if result.actual is None:
        return f"{failure}, but {result.problem}"
    actual = brief_list(result.actual)
    if actual == expected:  # the difference is in what was abbreviated
        index = first_difference(result.case.expected, result.actual) or 0
        return f"{failure}, but gives {actual}, which differs at node {index + 1:,}"
    return f"{failure}, but gives {actual}"


def _summary_line(results: tuple[CaseView, ...]) -> str:
    failed = [result.number for result in results if not result.passed]
    advice = f"; `case {failed[0]}` starts a run on the first that failed" if failed else ""
    return f"{len(results) - len(failed):,} of {len(results):,} passed{advice}"


@define("case", "N", "start a run on the Nth @test case")
def _case(session: Session, text: str) -> Stop:
    tests, number = session.debugger.program.tests, read_count(text)
    if not tests:
        raise IsalError(NO_CASES)
    if not 1 <= number <= len(tests):
        raise IsalError(f"there is no case {number}: the program has {plural(len(tests), 'case')}")
    case = tests[number - 1]
    goal = f"{brief_list(case.inputs)} should give {brief_list(case.expected)}"
    stop = session.debugger.restart(case.inputs)
    return replace(stop, message=f"case {number} of {len(tests)}, {goal}")
