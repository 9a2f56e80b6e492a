"""Grades one program. The grade depends on no other program, nor on how busy the computer is."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from isaldbg.core.cases.verdict import CaseRules, Verdict, first_difference, run_case
from isaldbg.core.errors import IsalError
from isaldbg.core.files.archives import ZipReader
from isaldbg.core.files.loading import Loader
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import MIB, extra_bytes
from isaldbg.core.text.display import brief_list
from isaldbg.core.values import Value, type_name
from isaldbg.core.work import CancelToken, finish

# A failed case's output is dropped above this size, so that a whole class's outputs fit in memory.
LARGEST_OUTPUT = 4 * MIB

# Students often hand in the same tokens, so verdicts are cached. These bound the cache's memory.
MAX_CACHED_VERDICTS = 2_000
MAX_CACHED_TOKENS = 1_000
MAX_CACHED_OUTPUT_BYTES = 1_000

_POINTER_BYTES = 8  # what any value costs in a tuple


class GradingRules(NamedTuple):
    """What every program is tested on, and how."""

    cases: tuple[Case, ...] | None = None  # None for each program's own
    loader: Loader = Loader()
    for_each_case: CaseRules = CaseRules()
    wants_outputs: bool = False


class GradedCase(NamedTuple):
    """A case's verdict, with the words that a report shows for it."""

    verdict: Verdict  # its `actual` is dropped if no report will list it
    summary: str  # the output in brief, or why there is none


class GradedProgram(NamedTuple):
    """How one file did on all its cases."""

    file: str
    cases: Sequence[GradedCase] = ()
    error: str = ""  # why it could not be run
    notes: Sequence[str] = ()  # from reading the file
    named_notes: Sequence[str] = ()  # the same, each saying which file it is about
    tokens: int | None = None
    is_sample: bool = False
    needs_cases: bool = False  # its own directives are malformed, so alone it does not open

    @property
    def verdicts(self) -> list[Verdict]:
        return [graded.verdict for graded in self.cases]

    @property
    def passed(self) -> int:
        """The number of cases passed."""
        return sum(verdict.passed for verdict in self.verdicts)


class Grader:
    """Grades programs one after another. Close it to release the zips that it has opened."""

    def __init__(self, rules: GradingRules, is_one_of_many: bool = False) -> None:
        self._rules, self._is_one_of_many = rules, is_one_of_many
        self._zips = ZipReader()
        self._loader = replace(rules.loader, lenient_tests=bool(rules.cases), zips=self._zips)
        self._cache: dict[tuple[tuple[str, ...], int], Verdict] = {}

    def close(self) -> None:
        self._zips.close()

    def grade(self, name: str, token: CancelToken) -> GradedProgram:
        """Open a file and run its cases. A file that cannot be read gives a result too."""
        try:
            opened = self._loader.open(name)
        except IsalError as error:
            return GradedProgram(name, error=str(error))
        program, common_cases = opened.program, self._rules.cases
        engine = Engine(program)
        graded_cases = [
            self._summarise(self._verdict(engine, case, index, token))
            for index, case in enumerate(common_cases or program.tests)
        ]
        return GradedProgram(
            name,
            graded_cases,
            notes=opened.notes,
            named_notes=opened.named_notes,
            tokens=len(program),
            is_sample=opened.is_sample,
            needs_cases=bool(common_cases and program.notes) and not self._opens_alone(program),
        )

    def _opens_alone(self, program: Program) -> bool:
        """Whether the program parses when its own directives are read strictly."""
        try:
            self._rules.loader.parse(program.source, program.name, program.is_assembly)
        except IsalError:
            return False
        return True

    def _verdict(self, engine: Engine, case: Case, index: int, token: CancelToken) -> Verdict:
        """Run a case, or reuse the verdict of another student who handed in the same tokens."""
        key = (engine.program.tokens, index)
        is_cacheable = self._rules.cases and len(engine.program) <= MAX_CACHED_TOKENS
        if is_cacheable and key in self._cache:
            return self._cache[key]
        verdict = finish(run_case(engine, case, self._rules.for_each_case), token)
        if (
            is_cacheable
            and verdict.status != "time"  # another try might be quicker
            and len(self._cache) < MAX_CACHED_VERDICTS
            and _size_in_bytes(verdict.actual or ()) <= MAX_CACHED_OUTPUT_BYTES
        ):
            self._cache[key] = verdict
        return verdict

    def _summarise(self, verdict: Verdict) -> GradedCase:
        """Put the output into a few words, and drop it unless a report will list it."""
        output, expected = verdict.actual, verdict.case.expected
        if output is None:
            return GradedCase(verdict, verdict.problem)
        wrong = first_difference(expected, output, self._rules.for_each_case.tolerance)
        summary = _in_brief(output, expected, wrong)
        if not self._rules.wants_outputs:
            verdict = verdict._replace(actual=None)
        elif self._is_one_of_many and not verdict.passed and _is_too_large(output):
            problem = f"the output is too large to list: {summary}"
            verdict = verdict._replace(actual=None, problem=problem)
        return GradedCase(verdict, summary)


def _in_brief(output: Sequence[Value], expected: Sequence[Value], wrong: int | None) -> str:
    """Abbreviate an output, and name the first wrong node if the difference would not show."""
    shown = brief_list(output)
    if wrong is None or wrong == min(len(output), len(expected)):
        return shown
    got, wanted = output[wrong], expected[wrong]
    if got == wanted:
        return f"{shown} (node {wrong + 1} is {type_name(got)}, not {type_name(wanted)})"
    return f"{shown} (node {wrong + 1} differs)" if shown == brief_list(expected) else shown


def _is_too_large(output: Sequence[Value]) -> bool:
    return _size_in_bytes(output) > LARGEST_OUTPUT


def _size_in_bytes(output: Sequence[Value]) -> int:
    return sum(_POINTER_BYTES + extra_bytes(value) for value in output)
