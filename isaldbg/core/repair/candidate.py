"""One candidate, run on one case after another until it fails."""

from typing import NamedTuple

from isaldbg.core.repair.baseline import Baseline, Result, Trials, closeness, matches
from isaldbg.core.repair.budget import GROWTH, LEVELS
from isaldbg.core.repair.editable import Draft, Edit
from isaldbg.core.repair.patching import Patcher
from isaldbg.core.repair.search_machine import (
    ENDLESS,
    HALTED,
    PAUSED,
    SWOLLEN,
    Code,
    State,
    output_of,
)
from isaldbg.core.repair.writing import programs_of

PROMISING = 2  # cases passed that the draft fails
SAMPLED_CASES = 3  # of those that fail; an edit that helps none of them is given no credit


class Undecided(NamedTuple):
    """No case has failed, but some need more room or time."""

    passed: int  # of the cases that the draft fails
    is_swollen: bool


class Attempts:
    def __init__(self, trials: Trials, edit: Edit | None, code: Code) -> None:
        self.code, self._trials = code, trials
        self._is_spliced = bool(edit and edit.keeps_constants)
        positions, anchor = trials.draft.positions, trials.patcher.anchor
        if not edit:
            self._slots = []
        elif self._is_spliced:
            self._slots = [positions[edit.changes[0].index]]
        else:
            self._slots = [positions[anchor(change)] for change in edit.changes]
        self._known: dict[Baseline, Result] = {}

    def _start(self, run: Baseline) -> tuple[int, State] | None:
        """None if the run is the draft's own, as far as that was watched."""
        if not self._slots:
            return 0, run.start
        if self._is_spliced:
            # Which addresses are valid depends on the length, even before the edit is met.
            if run.has_bad_address or run.furthest_address >= self.code.end:
                return 0, run.start
            first = run.passings[self._slots[0]]
        else:
            first = run.arrivals.get(self._slots[0])
            for slot in self._slots[1:]:
                if (other := run.arrivals.get(slot)) and (not first or other[0] < first[0]):
                    first = other
        return first

    def result(self, run: Baseline, level: int = 0) -> Result:
        if run not in self._known:
            start = self._start(run)
            if not start and run.is_whole:
                return run.result
            if not start and not level and run.result.ending != HALTED:
                return Result(SWOLLEN)  # it would only be the same long run
            start = start or (0, run.start)
            steps = run.budget * GROWTH**level
            ending, state, _ = self._trials.effort.run(
                run.bounds[level], self.code, start[1], steps
            )
            self._known[run] = Result(ending, output_of(state) if ending == HALTED else None)
        return self._known[run]

    def verdict(self, level: int = 0) -> bool | Undecided:
        """One that has passed much, or passed a long case, gets more patience at once."""
        trials, verdict = self._trials, self._verdict(level)
        while isinstance(verdict, Undecided) and level + 1 < LEVELS:
            cost = trials.runs[0].budget * GROWTH ** (level + 1)
            if verdict.passed < (1 if level else PROMISING) or cost > trials.patience:
                break
            level, passed = level + 1, verdict.passed
            self._known = {run: got for run, got in self._known.items() if got.ending == HALTED}
            started, verdict = trials.effort.work, self._verdict(level)
            trials.patience -= trials.effort.work - started
            if isinstance(verdict, Undecided) and verdict.passed == passed and level > 1:
                break  # more steps made no difference
        return verdict

    def _verdict(self, level: int) -> bool | Undecided:
        for run in self._trials.failing:
            if run.is_whole and not self._start(run):
                return False
        passed = waiting = 0
        is_swollen = False
        for run in self._trials.runs:
            ending, output = self.result(run, level)
            if matches(output, run.case.expected):
                passed += not run.passed
            elif ending in (HALTED, ENDLESS):
                return False
            else:
                waiting += 1
                is_swollen |= waiting == 1 and ending != PAUSED
                if not passed and (is_swollen or waiting > 1):
                    break
        return Undecided(passed, is_swollen) if waiting else True

    def gain(self) -> float:
        """How much closer the outputs are than the draft's own; 0 if they are no closer."""
        trials = self._trials
        for run in trials.failing[:SAMPLED_CASES]:
            output = self.result(run).output
            if output is None and run.result.output is not None:
                break
            is_new = output is not None and output is not run.result.output
            if is_new and closeness(output, run.case.expected) > run.closeness:
                outputs = [self.result(run).output for run in trials.runs]
                return trials.closeness_of(outputs) - trials.closeness
        return 0

    def outputs(self) -> str:
        return repr([self.result(run).output for run in self._trials.failing[:SAMPLED_CASES]])

    def passed(self) -> int:
        return sum(matches(self.result(run).output, run.case.expected) for run in self._trials.runs)


def attempts_at(trials: Trials, edit: Edit, code: Code | None) -> Attempts:
    """With no code, the edit goes the slow way, through the text."""
    if code:
        return Attempts(trials, edit, code)
    trials.effort.spend(40 * len(trials.draft.program))
    for program in programs_of(trials.draft, trials.addresses, edit):
        return Attempts(trials, None, Patcher(Draft(program)).code)
    return Attempts(trials, edit, trials.patcher.code)
