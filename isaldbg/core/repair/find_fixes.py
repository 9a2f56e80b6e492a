"""The whole job: run the cases, search, and put what was found to the real machine."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from itertools import combinations
from time import monotonic
from typing import NamedTuple

from isaldbg.core.cases.verdict import CASE_BUDGET
from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.run import Outcome, run
from isaldbg.core.machine.state import Machine
from isaldbg.core.repair.baseline import Output, matches
from isaldbg.core.repair.budget import Effort, OutOfTime, Progress, bounds_for
from isaldbg.core.repair.editable import Change, Draft, Edit
from isaldbg.core.repair.ngram_model import Style
from isaldbg.core.repair.other_inputs import inputs_like
from isaldbg.core.repair.ranking import Candidate
from isaldbg.core.repair.search import Search
from isaldbg.core.repair.synthesis import shortest_programs
from isaldbg.core.repair.writing import placings, program_of
from isaldbg.core.values import Value

MAX_TOKENS = 5_000
MAX_LINES = 20_000
MOST_FIXES = 5
MARGIN = 7.0  # a fix that scores this much worse than the best is left out, unless it differs
QUICK_STEPS = 100_000  # for a case's verdict, where only a count depends on it
OTHER_INPUTS, OTHER_STEPS = 16, 20_000
FIRST_LOOK_SECONDS = 1.0  # at cases that take long, before the search starts
PATIENT_WORK = 6_000_000  # steps of search, after which those cases get more time
LAST_SECONDS = 0.4  # kept back, to rank and verify what was found


class Difference(NamedTuple):
    inputs: tuple[Value, ...]
    outputs: tuple[Output | None, ...]  # of each fix; None if it gave none in OTHER_STEPS


class Mending(NamedTuple):
    passed: int | None  # of the program as it is; None if time ran out first
    fixes: tuple[Program, ...] = ()  # each passes every case
    partial: tuple[Program, int] | None = None  # if none does: one that passes more, and how many
    difference: Difference | None = None
    tried: int = 0
    is_complete: bool = True
    finished: tuple[str, ...] = ()  # the kinds of edit that were tried everywhere
    deepest: int = 1  # the most edits that were tried one upon another
    # For each fix, the changed lines that do not do what their comments say.
    contradicted: tuple[tuple[int, ...], ...] = ()


def mend(
    program: Program,
    cases: Sequence[Case],
    limits: Limits,
    seconds: float,
    poll: Callable[[], None],
    on_progress: Callable[[Progress], None],
) -> Mending:
    """`poll` is called every few milliseconds, and may raise to cancel."""
    if len(program) > MAX_TOKENS or len(program.source_lines) > MAX_LINES:
        most = f"{MAX_TOKENS:,} tokens and {MAX_LINES:,} lines"
        raise IsalError(f"the program is too long to search for a fix: the limit is {most}")
    for case in cases:
        Machine(program, case.inputs, limits)  # refuses an input that is past the limits
    spare = min(LAST_SECONDS, seconds / 5)
    effort = Effort(seconds - spare, poll, on_progress)
    return _Mender(program, cases, limits, effort, spare).mend()


class _Mender:
    def __init__(
        self, program: Program, cases: Sequence[Case], limits: Limits, effort: Effort, spare: float
    ) -> None:
        self._program, self._cases, self._limits = program, cases, limits
        self._effort, self._spare = effort, spare
        self._modest = bounds_for(cases, 2, limits).limits
        self._unsettled: list[Case] = []  # the program may yet pass these, and has failed none
        self._verdicts: dict[tuple[str, ...], bool] = {}

    def mend(self) -> Mending:
        effort, search, passed = self._effort, None, None
        found: list[Program] = []
        is_complete = False
        with suppress(OutOfTime):
            passed = self._own_passes()
            if passed == len(self._cases):
                return Mending(passed)
            if self._program.tokens:
                search = Search(self._program, self._cases, self._limits, effort, self._passes)
                search.begin()
                search.go_on(PATIENT_WORK)
                if not search.finds.ranked() and self._passes_after_all():
                    return Mending(len(self._cases))
                search.go_on()
                search.finds.ranked()
            else:
                found = self._synthesised()
            is_complete = True
        effort.stage = "checking what was found"
        effort.deadline = max(effort.deadline, monotonic()) + self._spare / 2
        if search:
            with suppress(OutOfTime):
                search.finds.ranked()
            found = _worth_showing(search.finds.judged())
        effort.deadline += self._spare / 2
        fixes: list[Program] = []
        partial = difference = None
        try:
            for program in found:
                fixes += [program] * (len(fixes) < MOST_FIXES and self._passes(program))
            difference = self._difference(fixes)
            if search and not fixes:
                partial = self._best_partial(search.finds.partial_fixes(), passed or 0)
        except OutOfTime:
            is_complete = False
        finished, deepest = (tuple(search.finished), search.deepest) if search else ((), 1)
        lines = (
            {each.program: each.contradicted for each in search.finds.judged()} if search else {}
        )
        contradicted = tuple(tuple(lines.get(fix, ())) for fix in fixes)
        extent = effort.tried, is_complete, finished, deepest
        return Mending(passed, tuple(fixes), partial, difference, *extent, contradicted)

    def _output(self, program: Program, inputs: Sequence[Value], steps: int) -> Output | None:
        return _output_of(self._run(program, inputs, steps, self._limits))

    def _glance(self, program: Program, inputs: Sequence[Value], steps: int) -> Outcome:
        """Within bounds that keep each step quick."""
        return self._run(program, inputs, steps, self._modest)

    def _run(
        self, program: Program, inputs: Sequence[Value], steps: int, limits: Limits
    ) -> Outcome:
        def poll(_: int) -> None:
            self._effort.poll()

        poll(0)
        return run(program, inputs, steps, limits=limits, on_progress=poll, stop_on_loop=True)

    def _own_passes(self) -> int:
        """A slow case is run on only while the program may yet pass them all."""
        passed, slow, seconds = 0, [], FIRST_LOOK_SECONDS
        for case in self._cases:
            outcome = self._glance(self._program, case.inputs, QUICK_STEPS)
            passed += matches(_output_of(outcome), case.expected)
            slow += [case] * (outcome.status in ("budget", "limit"))
            seconds = FIRST_LOOK_SECONDS / 2 if outcome.status == "limit" else seconds
        if passed + len(slow) < len(self._cases):
            return passed
        deadline = self._effort.deadline
        try:
            self._effort.deadline = min((monotonic() + deadline) / 2, monotonic() + seconds)
            return len(self._cases) if self._passes(self._program, slow) else passed
        except OutOfTime:
            self._unsettled = slow
            return passed
        finally:
            self._effort.deadline = deadline

    def _passes(self, program: Program, cases: Sequence[Case] | None = None) -> bool:
        if program.tokens not in self._verdicts:
            self._verdicts[program.tokens] = all(
                matches(self._output(program, case.inputs, CASE_BUDGET), case.expected)
                for case in (self._cases if cases is None else cases)
            )
        return self._verdicts[program.tokens]

    def _passes_after_all(self) -> bool:
        """No likely edit helps, so the program's slow cases get a third of the time left."""
        effort, deadline = self._effort, self._effort.deadline
        if not self._unsettled:
            return False
        effort.stage = "running the cases"
        effort.deadline = (2 * monotonic() + deadline) / 3
        try:
            return self._passes(self._program, self._unsettled)
        except OutOfTime:
            return False
        finally:
            effort.deadline = deadline

    def _synthesised(self) -> list[Program]:
        draft, options = Draft(self._program), []
        style = Style(draft)
        for tokens in shortest_programs(self._cases, self._limits, self._effort):
            edit = Edit(0, (Change(0, 0, tokens, draft.labels_at(0)),), True)
            placed = placings(draft, edit)[-1]
            options.append((style.cost_of(placed), tokens, edit, placed))
        programs = (program_of(draft, (), *option[2:]) for option in sorted(options)[:MOST_FIXES])
        return [program for program in programs if program is not None]

    def _best_partial(self, programs: Iterable[Program], least: int) -> tuple[Program, int] | None:
        for program in programs:
            passed = sum(
                matches(_output_of(self._glance(program, case.inputs, QUICK_STEPS)), case.expected)
                for case in self._cases
            )
            if least < passed < len(self._cases):
                return program, passed
        return None

    def _difference(self, fixes: Sequence[Program]) -> Difference | None:
        """The first input on which two give different outputs; else one on which just one does."""
        fallback = None
        for strays in (False, True) if len(fixes) > 1 else ():
            for inputs in inputs_like(self._cases, OTHER_INPUTS, strays):
                with suppress(IsalError):  # the input is past a limit
                    outputs = tuple(_output_of(self._glance(f, inputs, OTHER_STEPS)) for f in fixes)
                    if outputs[0] is None and strays:
                        continue
                    given = [output for output in outputs if output is not None]
                    if not all(matches(a, b) for a, b in combinations(given, 2)):
                        return Difference(inputs, outputs)
                    if given and None in outputs and not fallback:
                        fallback = Difference(inputs, outputs)
            if fallback:
                break
        return fallback


def _output_of(outcome: Outcome) -> Output | None:
    return outcome.ring if outcome.halted else None


def _worth_showing(ranked: list[Candidate]) -> list[Program]:
    """One way to write each, and second the best that behaves otherwise than the first."""
    distinct = list({each.program.tokens: each for each in reversed(ranked)}.values())
    distinct.sort(key=ranked.index)
    if not distinct:
        return []
    best = distinct[0]
    rival = next((each for each in distinct if each.outputs != best.outputs), best)
    close = [each for each in distinct if each.score <= best.score + MARGIN]
    shown = close[: MOST_FIXES - (rival not in close[:MOST_FIXES])]
    shown += [rival] * (rival not in shown)
    return [each.program for each in [*shown, *(e for e in close if e not in shown)]]
