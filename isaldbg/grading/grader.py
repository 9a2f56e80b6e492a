"""Marks one program. Nothing here depends on any other, nor on how busy the computer is."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import isclose
from time import process_time
from typing import NamedTuple

from isaldbg.core.cases.verdict import CASE_BUDGET, CASE_SECONDS
from isaldbg.core.errors import IsalError
from isaldbg.core.files.archives import Zips
from isaldbg.core.files.loading import Loader
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.endless.fixed_path import never_halts
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import MIB, Limits, extra_bytes
from isaldbg.core.machine.run import run
from isaldbg.core.machine.state import Machine, starting_values
from isaldbg.core.text.display import brief_list
from isaldbg.core.values import Value, same, type_name

# The steps at which a loop with no way out is sought, if the run may go WORTH times as far.
EARLY_PROOF, LATE_PROOF, WORTH = 5_000, 50_000, 10
LARGEST_OUTPUT = 4 * MIB  # that is kept of a failed case, where others are marked too
REMEMBERED_RUNS = 2_000
_SMALL = 1_000  # bytes of an output, or tokens, for a run to be remembered

Watch = Callable[[int], None]


class Rules(NamedTuple):
    cases: tuple[Case, ...] | None = None  # None for each program's own
    loader: Loader = Loader()
    limits: Limits = Limits()
    steps: int = CASE_BUDGET
    seconds: float = CASE_SECONDS
    tolerance: float | None = None
    wants_stats: bool = False
    wants_outputs: bool = False


class Result(NamedTuple):
    case: Case
    passed: bool
    got: str  # the output in brief, or the problem
    actual: tuple[Value, ...] | None = None  # if it halted, and outputs are wanted
    problem: str = ""
    steps: int | None = None  # these two if it halted, and stats are wanted
    peak_ring_size: int | None = None


class Report(NamedTuple):
    file: str
    results: Sequence[Result] = ()
    error: str = ""  # why it could not be run
    notes: Sequence[str] = ()
    named_notes: Sequence[str] = ()
    tokens: int | None = None
    is_sample: bool = False
    needs_cases: bool = False  # its own directives are malformed, so alone it does not open

    @property
    def passed(self) -> int:
        return sum(result.passed for result in self.results)


class _Ending(NamedTuple):
    output: tuple[Value, ...] | None
    problem: str = ""
    steps: int | None = None
    peak_ring_size: int | None = None


class _OutOfTime(Exception):
    pass


class Judge:
    def __init__(self, rules: Rules, is_one_of_many: bool = False) -> None:
        self._rules, self._is_one_of_many = rules, is_one_of_many
        self._zips = Zips()
        self._loader = replace(rules.loader, lenient_tests=bool(rules.cases), zips=self._zips)
        self._known: dict[tuple[tuple[str, ...], int], _Ending] = {}

    def close(self) -> None:
        self._zips.close()

    def mark(self, name: str, watch: Watch) -> Report:
        try:
            opened = self._loader.open(name)
        except IsalError as error:
            return Report(name, error=str(error))
        program, cases = opened.program, self._rules.cases
        results = [
            self._result(case, self._ending(program, case, index, watch))
            for index, case in enumerate(cases or program.tests)
        ]
        needs_cases = bool(cases and program.notes) and not self._opens_alone(program)
        notes = opened.notes, opened.named_notes
        return Report(name, results, "", *notes, len(program), opened.is_sample, needs_cases)

    def _opens_alone(self, program: Program) -> bool:
        try:
            self._rules.loader.parse(program.source, program.name, program.is_assembly)
        except IsalError:
            return False
        return True

    def _ending(self, program: Program, case: Case, index: int, watch: Watch) -> _Ending:
        """In a class, many hand in the same tokens."""
        key, rules = (program.tokens, index), self._rules
        is_shared = rules.cases and len(program) <= _SMALL
        if is_shared and key in self._known:
            return self._known[key]
        deadline = process_time() + rules.seconds

        def timed(step: int) -> None:
            if process_time() >= deadline:
                raise _OutOfTime
            watch(step)

        try:
            ending = self._run(program, case.inputs, timed)
        except _OutOfTime:
            return _Ending(
                None, f"stopped after {rules.seconds} seconds; --max-seconds raises that"
            )
        except IsalError as error:
            ending = _Ending(None, str(error))
        if is_shared and len(self._known) < REMEMBERED_RUNS and _size(ending.output) <= _SMALL:
            self._known[key] = ending
        return ending

    def _run(self, program: Program, inputs: Sequence[Value], watch: Watch) -> _Ending:
        rules, is_examined = self._rules, False

        def examine(step: int) -> None:
            if _is_endless(program, inputs, step, rules.limits, watch):
                problem = f"by step {step:,} it is in a loop that it cannot leave"
                raise IsalError(f"{problem}: this never halts, whatever the budget")

        def on_progress(step: int) -> None:
            nonlocal is_examined
            watch(step)
            if step >= WORTH * LATE_PROOF and not is_examined:
                is_examined = True
                examine(LATE_PROOF)

        go = partial(run, limits=rules.limits, stats=rules.wants_stats, stop_on_loop=True)
        # The opening is a run of its own, so that a repeated state always is what is reported.
        opening = EARLY_PROOF if rules.steps >= WORTH * EARLY_PROOF else rules.steps
        outcome = go(program, inputs, opening, on_progress=watch)
        if outcome.status == "budget" and opening < rules.steps:
            examine(opening)
            outcome = go(program, inputs, rules.steps, on_progress=on_progress)
        if not outcome.halted:
            return _Ending(None, outcome.message)
        stats = outcome.stats
        return _Ending(outcome.ring, "", *((stats.steps, stats.peak_ring_size) if stats else ()))

    def _result(self, case: Case, ending: _Ending) -> Result:
        output, problem, steps, peak = ending
        if output is None:
            return Result(case, False, problem, None, problem)
        tolerance = self._rules.tolerance
        pairs = enumerate(zip(output, case.expected, strict=False))
        wrong = next((at for at, pair in pairs if not _matches(*pair, tolerance)), None)
        passed = wrong is None and len(output) == len(case.expected)
        got = _in_brief(output, case.expected, wrong)
        if not self._rules.wants_outputs:
            output = None
        elif self._is_one_of_many and not passed and _size(output) > LARGEST_OUTPUT:
            output, problem = None, f"the output is too large to list: {got}"
        return Result(case, passed, got, output, problem, steps, peak)


def _is_endless(
    program: Program, inputs: Sequence[Value], step: int, limits: Limits, watch: Watch
) -> bool:
    def poll(m: Machine) -> None:
        watch(m.step)

    m, engine = Machine(program, starting_values(program, inputs), limits), Engine(program)
    engine.run_to(m, step, poll)
    return not m.halted and never_halts(m, engine, poll)


def _matches(got: Value, wanted: Value, tolerance: float | None) -> bool:
    """Types count: 1, 1.0 and true are three different outputs."""
    if tolerance and type(got) is float and type(wanted) is float:
        return isclose(got, wanted, rel_tol=tolerance, abs_tol=tolerance)
    return same(got, wanted)


def _in_brief(output: Sequence[Value], expected: Sequence[Value], wrong: int | None) -> str:
    """With a pointer to any difference that is easy to miss."""
    shown = brief_list(output)
    if wrong is None:
        return shown
    got, wanted = output[wrong], expected[wrong]
    if got == wanted:
        return f"{shown} (node {wrong + 1} is {type_name(got)}, not {type_name(wanted)})"
    return f"{shown} (node {wrong + 1} differs)" if shown == brief_list(expected) else shown


def _size(output: Sequence[Value] | None) -> int:
    return sum(8 + extra_bytes(value) for value in output or ())
