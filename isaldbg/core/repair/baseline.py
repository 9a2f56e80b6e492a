"""Runs a program on the cases before it is edited, to give its edits something to compare with."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from isaldbg.core.cases.verdict import Output, passes
from isaldbg.core.explain.addresses import followed_addresses
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.language.program import Case
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair.budget import LEVELS, WorkBudget, bounds_for
from isaldbg.core.repair.editable import Edit, EditableProgram
from isaldbg.core.repair.patching import Patcher
from isaldbg.core.repair.search_machine import (
    ENDLESS,
    HALTED,
    OPCODES,
    RunState,
    SlotCode,
    start_of,
    watcher,
)

WATCHED_STEPS = 3_000  # in which states are saved; homework has run each of its lines by then
WATCH_WORK = 6  # for each of those steps
MAX_SAVED_NODES = 200_000  # in all the saved states of one case: a few megabytes
MAX_FURTHER_STEPS = 30_000  # a longer run counts as failing, until the real machine says otherwise

# A candidate first gets enough steps to run each word a few times, or more than the program took.
LEAST_STEPS, STEPS_PER_WORD, MAX_COUNTED_WORDS = 60, 4, 500
STEP_MARGIN = 1.5

# How close an output is to the expected one. Most near misses only leave nodes about.
WRONG_TYPES = 0.7  # the values are equal
HAS_ALL_VALUES = 0.35  # among others; and then there is more for
STARTS_RIGHT, FEW_SPARE_NODES = 0.15, 0.2
HALTS = 0.1  # with some value missing; and then there is more for
NODES_ALIKE = 0.3
CONSTANT_OUTPUT = 0.15  # at most, as one output for every input is no achievement
LUCKY_CASE_WEIGHT = 0.5  # a truth value, a 0 or a 1 is easily hit by chance

_TAKING_ADDRESS = frozenset(OPCODES[token] for token, i in INSTRUCTIONS.items() if i.takes_address)


class RunResult(NamedTuple):
    ending: int
    output: Output | None = None  # if it halted

    @classmethod
    def of(cls, ending: int, state: RunState) -> "RunResult":
        return cls(ending, state.output() if ending == HALTED else None)


def closeness(output: Output | None, case: Case) -> float:
    """Rate an output from 0, for a run that does not halt, to 1, for a pass."""
    if output is None:
        return 0
    if output == case.expected:
        return 1 if passes(case, output) else WRONG_TYPES
    got, wanted = ([(type(value), value) for value in each] for each in (output, case.expected))
    if not Counter(wanted) - Counter(got):
        rating = HAS_ALL_VALUES + FEW_SPARE_NODES * len(wanted) / len(got)
        return rating + STARTS_RIGHT if got[: len(wanted)] == wanted else rating
    pairs = list(zip(output, case.expected, strict=False))
    same_types = sum(type(a) is type(b) for a, b in pairs)
    same_values = sum(type(a) is type(b) and a == b for a, b in pairs)
    return HALTS + NODES_ALIKE * (same_types + same_values) / 2 / max(len(got), len(wanted))


class BaselineRun:
    """The unedited program's run on one case."""

    def __init__(
        self, case: Case, code: SlotCode, word_count: int, limits: Limits, budget: WorkBudget
    ) -> None:
        self.case, self.start = case, start_of(case.inputs)
        self.bounds = [bounds_for([case], level, limits) for level in range(LEVELS)]
        self.roomy = self.bounds[1]  # enough for nearly any right program
        # By slot: the first state there, and the first whose ring has another size.
        self.states: dict[int, list[RunState]] = {}
        self.targets: set[int] = set()  # positions that it took from a node, to jump to or call
        self.is_complete = False  # all of it was watched, so a slot with no state is never run

        watched_steps, state = self._watch(code)
        budget.spend(WATCH_WORK * watched_steps)
        ending, state, further_steps = budget.run(self.roomy, code, state, MAX_FURTHER_STEPS)
        self.steps = watched_steps + further_steps
        self.result = RunResult.of(ending, state)
        self.passed = passes(case, self.result.output)
        self.closeness = closeness(self.result.output, case)

        self.step_limit = LEAST_STEPS + STEPS_PER_WORD * min(word_count, MAX_COUNTED_WORDS)
        if ending == HALTED:
            self.is_complete = self.is_complete or not further_steps
            self.step_limit = max(
                self.step_limit, int(STEP_MARGIN * min(self.steps, WATCHED_STEPS))
            )

    def _watch(self, code: SlotCode) -> tuple[int, RunState]:
        """Save states from the start of the run. Give the number of steps, and the last state."""
        room, opcode, steps = MAX_SAVED_NODES, -1, 0
        states = watcher()(self.roomy, code, self.start, WATCHED_STEPS)
        while True:
            try:
                state = next(states)
            except StopIteration as stop:
                ending, state, steps = stop.value
                self.is_complete = ending == ENDLESS
                return steps, state
            previous, opcode = opcode, code.opcodes[state.ip]
            if previous in _TAKING_ADDRESS:
                self.targets.update((state.ip, state.jp))
            if previous != OPCODES["H"]:  # which skips whatever is added at the end
                saved = self.states.setdefault(state.ip, [])
                if not saved or (len(saved) == 1 and saved[0].size != state.size):
                    saved.append(state.copy())
                    room -= len(state.values)
            if room < 0:
                return steps, state.copy()
            steps += 1


class Baseline:
    """The unedited program's runs on all the cases, and the code that its edits patch."""

    def __init__(
        self, base: EditableProgram, cases: Sequence[Case], limits: Limits, budget: WorkBudget
    ) -> None:
        self.base, self.budget = base, budget
        self.patcher = Patcher(base)
        runs = [BaselineRun(case, self.patcher.code, len(base), limits, budget) for case in cases]
        runs.sort(key=lambda run: (min(run.steps, run.step_limit), _size_of(run.case)))
        self.failing = [run for run in runs if not run.passed]
        # The quickest failing case goes first, since it refutes most edits.
        self.runs = self.failing[:1] + [run for run in runs if run not in self.failing[:1]]
        self.passed = len(runs) - len(self.failing)

        self._weights = _weights_of([run.case for run in self.runs])
        self._outputs_vary = len({repr(case.expected) for case in cases}) > 1
        self.closeness = self.closeness_of([run.result.output for run in self.runs])

        used = (target for run in runs for target in run.targets)
        self.addresses = followed_addresses(base.program, used, budget.token)
        if self.addresses:
            base.targets.update(address.position - 1 for address in self.addresses)
            self.patcher = Patcher(base)

    def closeness_of(self, outputs: Sequence[Output | None]) -> float:
        """Rate the outputs of all the cases together, from 0 to 1."""
        is_constant = self._outputs_vary and None not in outputs and len(set(outputs)) == 1
        most = CONSTANT_OUTPUT if is_constant else 1
        triples = zip(outputs, self.runs, self._weights, strict=True)
        return sum(min(most, closeness(got, run.case)) * weight for got, run, weight in triples)

    def code_for(self, edit: Edit, lines: list[int] | None = None) -> SlotCode | None:
        """Patch an edit into a copy of the code. Gives None if it can only be tried as text."""
        patcher = self.patcher
        if edit.keeps_constants:
            return patcher.spliced(edit.changes, lines)
        if all(map(patcher.can_patch, edit.changes)):
            return patcher.patched(edit.changes, lines)
        return None


def _weights_of(cases: Sequence[Case]) -> list[float]:
    """Share a weight among the distinct expected outputs, and each share among its cases."""
    counts = Counter(repr(case.expected) for case in cases)
    weights = []
    for case in cases:
        weight = 1 / (len(counts) * counts[repr(case.expected)])
        weights.append(LUCKY_CASE_WEIGHT * weight if case.expected in ((0,), (1,)) else weight)
    return weights


def _size_of(case: Case) -> float:
    """Guess how much work an input asks for. Numbers are capped, so that a float holds the sum."""
    return sum(len(v) if isinstance(v, str) else 1 + min(abs(v), 1e9) for v in case.inputs)
