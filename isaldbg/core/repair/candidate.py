"""Runs one edited program on one case after another, until it fails."""

from typing import NamedTuple

from isaldbg.core.cases.verdict import passes
from isaldbg.core.repair.baseline import Baseline, BaselineRun, RunResult, closeness
from isaldbg.core.repair.budget import LEVEL_GROWTH, PARSE_WORK
from isaldbg.core.repair.editable import Edit, EditableProgram
from isaldbg.core.repair.patching import Patcher
from isaldbg.core.repair.rewriting import edited_programs
from isaldbg.core.repair.search_machine import ENDLESS, HALTED, OVER_LIMIT, SlotCode

SAMPLED_CASES = 3  # of those that fail; an edit that helps none of these is given no credit


class Undecided(NamedTuple):
    """No case has failed, but some need more steps or more room."""

    newly_passed: int  # of the cases that the unedited program fails
    is_over_limit: bool


class Candidate:
    """An edit of a program, with the results of the cases that it has been run on so far."""

    def __init__(self, baseline: Baseline, edit: Edit, code: SlotCode | None) -> None:
        """`code` is the edit's patch. With none, the edit goes the slow way, through the text."""
        self._baseline = baseline
        self._results: dict[BaselineRun, RunResult] = {}
        self._code = code or _compiled_from_text(baseline, edit)
        # A run that comes to none of these slots is as before. A splice may matter anywhere.
        self._anchors: list[int] | None = None
        if code and not edit.keeps_constants:
            positions, anchor = baseline.base.positions, baseline.patcher.anchor
            self._anchors = [positions[anchor(change)] for change in edit.changes]

    def _is_missed_by(self, run: BaselineRun) -> bool:
        """Whether a run never comes to the edit, as far as it was watched."""
        return self._anchors is not None and run.states.keys().isdisjoint(self._anchors)

    def result(self, run: BaselineRun, level: int = 0) -> RunResult:
        """Run one case, unless the result is known."""
        if run not in self._results:
            if self._is_missed_by(run):
                if run.is_complete:
                    return run.result
                if level == 0 and run.result.ending != HALTED:
                    return RunResult(OVER_LIMIT)  # it would only be the same long run
            steps = run.step_limit * LEVEL_GROWTH**level
            ending, state, _ = self._baseline.budget.run(
                run.bounds[level], self._code, run.start, steps
            )
            self._results[run] = RunResult.of(ending, state)
        return self._results[run]

    def verdict(self, level: int = 0) -> bool | Undecided:
        """Say whether it passes every case, with the steps and the room of a level."""
        for run in self._baseline.failing:
            if run.is_complete and self._is_missed_by(run):
                return False
        newly_passed = 0
        unfinished: list[int] = []  # their endings
        for run in self._baseline.runs:
            ending, output = self.result(run, level)
            if passes(run.case, output):
                if not run.passed:
                    newly_passed += 1
            elif ending in (HALTED, ENDLESS):
                return False
            else:
                unfinished.append(ending)
                if not newly_passed and (ending == OVER_LIMIT or len(unfinished) > 1):
                    break  # it is hardly worth more cases yet
        if unfinished:
            return Undecided(newly_passed, is_over_limit=unfinished[0] == OVER_LIMIT)
        return True

    def gain(self) -> float:
        """Measure how much closer its outputs are than the baseline's; 0 if they are no closer."""
        baseline = self._baseline
        for run in baseline.failing[:SAMPLED_CASES]:
            output = self.result(run).output
            if output is None and run.result.output is not None:
                break
            if output is not run.result.output and closeness(output, run.case) > run.closeness:
                outputs = [self.result(each).output for each in baseline.runs]
                return baseline.closeness_of(outputs) - baseline.closeness
        return 0

    def sample_outputs(self) -> str:
        """Give a key that candidates share if they seem to compute the same."""
        return repr([self.result(run).output for run in self._baseline.failing[:SAMPLED_CASES]])

    def count_passed(self) -> int:
        return sum(passes(run.case, self.result(run).output) for run in self._baseline.runs)


def _compiled_from_text(baseline: Baseline, edit: Edit) -> SlotCode:
    """Compile an edit's text. One that cannot be written counts as no edit."""
    baseline.budget.spend(PARSE_WORK * len(baseline.base.program))
    program = next(edited_programs(baseline.base, baseline.addresses, edit), None)
    return baseline.patcher.code if program is None else Patcher(EditableProgram(program)).code
