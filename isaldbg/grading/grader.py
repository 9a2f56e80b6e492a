"""Marks one program. Nothing here depends on any other, nor on how busy the computer is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from isaldbg.core.cases.verdict import CaseRules, Verdict, first_difference, run_case
from isaldbg.core.errors import IsalError
from isaldbg.core.files.archives import Zips
from isaldbg.core.files.loading import Loader
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import MIB, extra_bytes
from isaldbg.core.text.display import brief_list
from isaldbg.core.values import Value, type_name
from isaldbg.core.work import CancelToken, finish

LARGEST_OUTPUT = 4 * MIB  # that is kept of a failed case, where others are marked too
REMEMBERED_RUNS = 2_000
_SMALL = 1_000  # bytes of an output, or tokens, for a run to be remembered


class GradingRules(NamedTuple):
    cases: tuple[Case, ...] | None = None  # None for each program's own
    loader: Loader = Loader()
    for_each_case: CaseRules = CaseRules()
    wants_outputs: bool = False


class GradedCase(NamedTuple):
    case: Case
    passed: bool
    got: str  # the output in brief, or the problem
    actual: tuple[Value, ...] | None = None  # if it halted, and outputs are wanted
    problem: str = ""
    steps: int | None = None  # these two if it halted, and stats are wanted
    peak_ring_size: int | None = None


class GradedProgram(NamedTuple):
    file: str
    results: Sequence[GradedCase] = ()
    error: str = ""  # why it could not be run
    notes: Sequence[str] = ()
    named_notes: Sequence[str] = ()
    tokens: int | None = None
    is_sample: bool = False
    needs_cases: bool = False  # its own directives are malformed, so alone it does not open

    @property
    def passed(self) -> int:
        return sum(result.passed for result in self.results)


class Grader:
    def __init__(self, rules: GradingRules, is_one_of_many: bool = False) -> None:
        self._rules, self._is_one_of_many = rules, is_one_of_many
        self._zips = Zips()
        self._loader = replace(rules.loader, lenient_tests=bool(rules.cases), zips=self._zips)
        self._known: dict[tuple[tuple[str, ...], int], Verdict] = {}

    def close(self) -> None:
        self._zips.close()

    def grade(self, name: str, token: CancelToken) -> GradedProgram:
        try:
            opened = self._loader.open(name)
        except IsalError as error:
            return GradedProgram(name, error=str(error))
        program, cases, engine = opened.program, self._rules.cases, Engine(opened.program)
        results = [
            self._result(self._verdict(engine, case, index, token))
            for index, case in enumerate(cases or program.tests)
        ]
        needs_cases = bool(cases and program.notes) and not self._opens_alone(program)
        notes = opened.notes, opened.named_notes
        return GradedProgram(name, results, "", *notes, len(program), opened.is_sample, needs_cases)

    def _opens_alone(self, program: Program) -> bool:
        try:
            self._rules.loader.parse(program.source, program.name, program.is_assembly)
        except IsalError:
            return False
        return True

    def _verdict(self, engine: Engine, case: Case, index: int, token: CancelToken) -> Verdict:
        """Run a case, unless another student handed in the same tokens."""
        key = (engine.program.tokens, index)
        is_shared = self._rules.cases and len(engine.program) <= _SMALL
        if is_shared and key in self._known:
            return self._known[key]
        verdict = finish(run_case(engine, case, self._rules.for_each_case), token)
        has_room = len(self._known) < REMEMBERED_RUNS and _size(verdict.actual) <= _SMALL
        if is_shared and has_room and verdict.status != "time":
            self._known[key] = verdict
        return verdict

    def _result(self, verdict: Verdict) -> GradedCase:
        case, output, problem, stats = verdict.case, verdict.actual, verdict.problem, verdict.stats
        if output is None:
            return GradedCase(case, False, problem, None, problem)
        wrong = first_difference(case.expected, output, self._rules.for_each_case.tolerance)
        got = _in_brief(output, case.expected, wrong)
        if not self._rules.wants_outputs:
            output = None
        elif self._is_one_of_many and not verdict.passed and _size(output) > LARGEST_OUTPUT:
            output, problem = None, f"the output is too large to list: {got}"
        steps, peak = (stats.steps, stats.peak_ring_size) if stats else (None, None)
        return GradedCase(case, verdict.passed, got, output, problem, steps, peak)


def _in_brief(output: Sequence[Value], expected: Sequence[Value], wrong: int | None) -> str:
    """With a pointer to any difference that is easy to miss."""
    shown = brief_list(output)
    if wrong is None or wrong == min(len(output), len(expected)):
        return shown
    got, wanted = output[wrong], expected[wrong]
    if got == wanted:
        return f"{shown} (node {wrong + 1} is {type_name(got)}, not {type_name(wanted)})"
    return f"{shown} (node {wrong + 1} differs)" if shown == brief_list(expected) else shown


def _size(output: Sequence[Value] | None) -> int:
    return sum(8 + extra_bytes(value) for value in output or ())
