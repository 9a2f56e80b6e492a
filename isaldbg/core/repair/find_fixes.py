"""The whole job: run the cases, search, and confirm what was found on the real machine."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations
from math import inf
from typing import NamedTuple

from isaldbg.core.cases.verdict import CASE_BUDGET, CaseRules, Output, Verdict, run_case
from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.repair.budget import WorkBudget, bounds_for
from isaldbg.core.repair.doubts import Doubt
from isaldbg.core.repair.other_inputs import inputs_like
from isaldbg.core.repair.ranking import ScoredFix
from isaldbg.core.repair.results import SCORE_MARGIN
from isaldbg.core.repair.search import FixSearch
from isaldbg.core.repair.synthesis import synthesise
from isaldbg.core.values import Value, same_values
from isaldbg.core.work import CancelToken, TimedOut, finish

# Beyond these, even the single edits would take minutes.
MAX_TOKENS = 5_000
MAX_LINES = 20_000

MAX_FIXES = 5  # as many as anyone will compare

QUICK_STEPS = 100_000  # for a case's verdict, where only a count depends on it
QUICK_LEVEL = 2  # of the limits for such a run, which keep each step quick
OTHER_INPUTS, OTHER_STEPS = 16, 20_000  # to tell fixes apart: a fraction of a second in all

# A program that fails no case quickly may only be slow, and need no fix.
SLOW_CASES_SECONDS = 1.0  # for those cases, before the search starts
SLOW_CASES_WORK = 6_000_000  # of search without a fix, after which they get more time:
SLOW_CASES_SHARE = 1 / 3  # of what is left

LAST_SECONDS = 0.4  # kept back, to rank and confirm what was found
LAST_SHARE = 1 / 5  # of a short time limit, at most


class ConfirmedFix(NamedTuple):
    program: Program
    passed: int  # cases, on the real machine
    doubts: Sequence[Doubt] = ()  # the gravest first


class Disagreement(NamedTuple):
    """An input on which fixes behave differently."""

    inputs: tuple[Value, ...]
    outputs: tuple[Output | None, ...]  # of each fix; None if it gave none in OTHER_STEPS


@dataclass
class FixSearchResult:
    """What was found, and how far the search went."""

    passed: int | None = None  # by the program as it is; None if time ran out first
    fixes: list[ConfirmedFix] = field(default_factory=list)  # or else one partial fix, or none
    disagreement: Disagreement | None = None
    tried: int = 0
    is_complete: bool = True
    finished_kinds: Sequence[str] = ()  # the kinds of edit that were tried everywhere
    depth: int = 1  # the most edits that were tried one upon another


def search_for_fixes(
    program: Program,
    cases: Sequence[Case],
    limits: Limits,
    seconds: float,
    token: CancelToken,
    on_progress: Callable[[int, str], None],
) -> FixSearchResult:
    """Search for at most so long. `on_progress` is given the candidates tried, and the activity."""
    if len(program) > MAX_TOKENS or len(program.source_lines) > MAX_LINES:
        most = f"{MAX_TOKENS:,} tokens and {MAX_LINES:,} lines"
        raise IsalError(f"the program is too long to search for a fix: the limit is {most}")
    for case in cases:
        Machine(program, case.inputs, limits)  # refuses an input that is past the limits
    return _FixFinder(program, cases, limits, WorkBudget(token, on_progress)).run(seconds)


class _FixFinder:
    def __init__(
        self, program: Program, cases: Sequence[Case], limits: Limits, budget: WorkBudget
    ) -> None:
        self._program, self._cases, self._limits = program, cases, limits
        self._budget = budget
        self._quick_limits = bounds_for(cases, QUICK_LEVEL, limits).limits
        self._result = FixSearchResult()
        self._search: FixSearch | None = None
        self._synthesised: list[Program] = []
        self._slow_cases: list[Case] = []  # the program may yet pass these, and has failed none
        self._verdicts: dict[tuple[str, ...], bool] = {}  # by a program's tokens

    def run(self, seconds: float) -> FixSearchResult:
        budget, result = self._budget, self._result
        last_seconds = min(LAST_SECONDS, LAST_SHARE * seconds)
        with budget.within(seconds - last_seconds):
            try:
                self._find()
            except TimedOut:
                result.is_complete = False
            seconds_left = max(0, budget.seconds_left) + last_seconds
        if result.passed == len(self._cases):
            return FixSearchResult(result.passed)

        budget.activity = "checking what was found"
        if search := self._search:
            result.finished_kinds, result.depth = search.finished_kinds, search.depth
            with suppress(TimedOut), budget.within(last_seconds / 2):
                search.found.score_new()
        try:
            with budget.within(seconds_left - last_seconds / 2):
                self._confirm()
        except TimedOut:
            result.is_complete = False
        result.tried = budget.tried
        return result

    def _find(self) -> None:
        program, cases, limits, budget = self._program, self._cases, self._limits, self._budget
        self._result.passed = self._count_own_passes()
        if self._result.passed == len(cases):
            return
        if not program.tokens:
            self._synthesised = synthesise(program, cases, limits, budget, MAX_FIXES)
            return
        search = self._search = FixSearch(program, cases, limits, budget, self._passes)
        search.try_likely_singles()
        search.search_on(until_work=SLOW_CASES_WORK)
        if self._slow_cases and not search.found.score_new():
            budget.activity = "running the cases"
            if self._passes_slow_cases(SLOW_CASES_SHARE * budget.seconds_left):
                self._result.passed = len(cases)
                return
        search.search_on()
        search.found.score_new()

    def _confirm(self) -> None:
        """Put the fixes that pass on the real machine into the result, or else a partial one."""
        result, search, total = self._result, self._search, len(self._cases)
        options = [ConfirmedFix(program, total) for program in self._synthesised]
        for fix in _worth_showing(self._program, search.found.best_first()) if search else ():
            options.append(ConfirmedFix(fix.program, total, fix.doubts))
        for option in options:
            if len(result.fixes) < MAX_FIXES and self._passes(option.program):
                result.fixes.append(option)
        if len(result.fixes) > 1:
            result.disagreement = self._disagreement([fix.program for fix in result.fixes])
        elif search and not result.fixes:
            result.fixes = self._first_partial(search.found.partial_fixes())

    def _verdict(self, engine: Engine, case: Case, steps: int, limits: Limits) -> Verdict:
        self._budget.token.check()
        rules = CaseRules(limits, steps, seconds=inf)  # the token has the deadline
        return finish(run_case(engine, case, rules), self._budget.token)

    def _quick_verdicts(self, program: Program) -> list[Verdict]:
        engine = Engine(program)
        return [
            self._verdict(engine, case, QUICK_STEPS, self._quick_limits) for case in self._cases
        ]

    def _passes(self, program: Program, cases: Sequence[Case] = ()) -> bool:
        """Whether a program passes as `test` would run it. `cases` are those still in doubt."""
        if program.tokens not in self._verdicts:
            engine = Engine(program)
            self._verdicts[program.tokens] = all(
                self._verdict(engine, case, CASE_BUDGET, self._limits).passed
                for case in cases or self._cases
            )
        return self._verdicts[program.tokens]

    def _count_own_passes(self) -> int:
        """Count the cases that the program passes. Slow ones run on only if it may pass all."""
        verdicts = self._quick_verdicts(self._program)
        passed = sum(verdict.passed for verdict in verdicts)
        slow = [verdict for verdict in verdicts if verdict.status in ("budget", "limit")]
        if not slow or passed + len(slow) < len(verdicts):
            return passed
        self._slow_cases = [verdict.case for verdict in slow]
        seconds = SLOW_CASES_SECONDS
        if any(verdict.status == "limit" for verdict in slow):  # more likely a runaway
            seconds /= 2
        if self._passes_slow_cases(min(seconds, self._budget.seconds_left / 2)):
            return len(verdicts)
        return passed

    def _passes_slow_cases(self, seconds: float) -> bool:
        """Whether the program is seen to pass its slow cases in so long."""
        with suppress(TimedOut), self._budget.within(seconds):
            return self._passes(self._program, self._slow_cases)
        return False

    def _first_partial(self, programs: Iterable[Program]) -> list[ConfirmedFix]:
        """Find the first that passes more cases than the program does, if any."""
        for program in programs:
            passed = sum(verdict.passed for verdict in self._quick_verdicts(program))
            if (self._result.passed or 0) < passed < len(self._cases):
                return [ConfirmedFix(program, passed)]
        return []

    def _disagreement(self, fixes: Sequence[Program]) -> Disagreement | None:
        """Find an input on which two fixes give different outputs, or else just one halts."""
        engines = [Engine(fix) for fix in fixes]
        for any_range in (False, True):
            fallback = None
            for inputs in inputs_like(self._cases, OTHER_INPUTS, any_range):
                case = Case(inputs, expected=(), line=0)
                outputs = tuple(
                    self._verdict(engine, case, OTHER_STEPS, self._quick_limits).actual
                    for engine in engines
                )
                if any_range and outputs[0] is None:  # the input may be outside the task
                    continue
                given = [output for output in outputs if output is not None]
                if not all(same_values(a, b) for a, b in combinations(given, 2)):
                    return Disagreement(inputs, outputs)
                if given and None in outputs and not fallback:
                    fallback = Disagreement(inputs, outputs)
            if fallback:
                return fallback
        return None


def _worth_showing(program: Program, best_first: list[ScoredFix]) -> list[ScoredFix]:
    """Choose the fixes that are nearly as good as the best, with one way to write each.

    The best that behaves differently is among the first few whatever its score, to ask about.
    """
    by_tokens: dict[tuple[str, ...], ScoredFix] = {}
    for fix in best_first:
        by_tokens.setdefault(fix.program.tokens, fix)
    if not by_tokens:
        return []
    best = best_first[0]
    worst = min(fix.score for fix in best_first) + SCORE_MARGIN
    chosen = [
        fix
        for fix in by_tokens.values()
        if fix.score <= worst and not _only_adds_to(best, fix, program)
    ]
    rival = next((fix for fix in by_tokens.values() if fix.outputs != best.outputs), best)
    if rival not in chosen[:MAX_FIXES]:
        chosen = [fix for fix in chosen if fix is not rival]
        chosen.insert(MAX_FIXES - 1, rival)
    return chosen


def _only_adds_to(best: ScoredFix, fix: ScoredFix, program: Program) -> bool:
    """Whether a fix is the best one with further edits, which change no output."""

    def changes(edited: Program) -> Counter[tuple[str, int, str]]:
        old, new = (
            Counter(zip(each.lines, each.tokens, strict=True)) for each in (program, edited)
        )
        lost = (("lost", *token) for token in (old - new).elements())
        return Counter([*lost, *(("gained", *token) for token in (new - old).elements())])

    return fix.outputs == best.outputs and Counter() < changes(best.program) < changes(fix.program)
