"""The commands for `@test` cases."""

from collections.abc import Iterator
from dataclasses import replace

from isaldbg.core.cases.board import CaseView
from isaldbg.core.cases.verdict import first_difference
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands.table import define
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief_list, plural
from isaldbg.core.text.inputs import read_count

NO_CASES = "the program has no @test line; write one as in ; @test [3, 4] -> [7, 4]"


@define("test", "", "list the @test cases, each passed or failed")
def _test(session: Session, _: str) -> Iterator[str] | str:
    results = session.cases.finish(session.token)
    return _report(results) if results else NO_CASES


def _report(results: tuple[CaseView, ...]) -> Iterator[str]:
    for one in results:
        given, expected = brief_list(one.case.inputs), brief_list(one.case.expected)
        if one.passed:
            yield f"case {one.number} passed: {given} gives {expected}"
        elif one.actual is None:
            yield f"case {one.number} failed: {given} should give {expected}, but {one.problem}"
        else:
            actual = brief_list(one.actual)
            if actual == expected:  # the difference is in what was abbreviated
                index = first_difference(one.case.expected, one.actual) or 0
                actual += f", which differs at node {index + 1:,}"
            yield f"case {one.number} failed: {given} should give {expected}, but gives {actual}"
    failed = [one.number for one in results if not one.passed]
    advice = f"; `case {failed[0]}` starts a run on the first that failed" if failed else ""
    yield f"{len(results) - len(failed):,} of {len(results):,} passed{advice}"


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
