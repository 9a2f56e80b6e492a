"""What a search has found so far: edits that pass every case, and the best that pass more."""

from collections.abc import Iterator
from heapq import nsmallest
from itertools import islice
from math import inf

from isaldbg.core.language.program import Program
from isaldbg.core.repair.editable import Edit
from isaldbg.core.repair.ngram_model import rough_cost
from isaldbg.core.repair.ranking import Candidate, Judge, changed_lines, in_order
from isaldbg.core.repair.search_node import Harvest, Stage, Step, Written, cost_of
from isaldbg.core.repair.writing import reread

JUDGED = 14  # of one task's passing edits
HOPELESS = 30.0  # no evidence makes up for this much more cost
THRIFT = 0.35  # how much an edit's cost counts against what it gains
PARED_LINES = 8


class Finds:
    def __init__(self, root: Stage) -> None:
        self._root = root
        self._judge = Judge(root.trials, set(root.hinted))
        self._unjudged: list[tuple[Stage, Harvest]] = []
        self._candidates: dict[str, Candidate] = {}
        self._partial: list[tuple[float, Stage, list[Edit]]] = []
        self._least_cost = inf  # of a fix so far

    def ranked(self) -> list[Candidate]:
        """What has passed so far, best first."""
        while self._unjudged:
            stage, harvest = self._unjudged[-1]
            likely = nsmallest(30 * JUDGED, harvest.passing, key=rough_cost)
            real = self._real(stage, nsmallest(10 * JUDGED, stage.written(likely), key=cost_of))
            for program, cost in islice(real, JUDGED):
                self._candidates[program.source] = self._judge.candidate(program, cost)
            self._unjudged.pop()
        return in_order(self._candidates.values())

    def _real(self, stage: Stage, options: list[Written]) -> Iterator[tuple[Program, float]]:
        for written in options:
            if written.cost > self._least_cost + HOPELESS:
                break
            program = stage.program(written)
            is_new = program is not None and program.source not in self._candidates
            if program is not None and is_new and self._judge.passes(program) is not False:
                self._least_cost = min(self._least_cost, written.cost)
                yield self._pared(program, written.cost) if stage.depth else (program, written.cost)

    def _pared(self, program: Program, cost: float) -> tuple[Program, float]:
        """Without the edits that seemed to help, but are not needed after all."""
        original = self._root.draft.program
        changes = changed_lines(original, program)
        needed = len(changes)
        for number, old, _ in changes[:PARED_LINES]:
            lines = program.source.split("\n")
            lines[number - 1] = old
            fewer = reread(original, "\n".join(lines))
            if needed > 1 and fewer is not None and self._judge.passes(fewer):
                program, needed = fewer, needed - 1
        known = self._candidates.get(program.source)
        return program, known.cost if known else cost * (needed + 1) / (len(changes) + 1)

    def judged(self) -> list[Candidate]:
        return in_order(self._candidates.values())

    def partial_fixes(self) -> Iterator[Program]:
        """Those that pass more cases than the program, best first."""
        for _, stage, group in sorted(self._partial, key=lambda entry: entry[0]):
            if (program := stage.program(stage.best(group))) is not None:
                yield program

    def harvest(self, stage: Stage) -> Harvest:
        """It is filled in place, so that nothing is lost when time runs out."""
        self._unjudged.append((stage, Harvest()))
        return self._unjudged[-1][1]

    def note_partial(self, stage: Stage, steps: list[Step]) -> None:
        trials = self._root.trials
        for step in steps:
            if step.passed > len(trials.runs) - len(trials.failing):
                cost = stage.cost + min(map(rough_cost, step.edits))
                merit = stage.gain + step.gain + step.passed / len(trials.runs) - 2 * THRIFT * cost
                self._partial.append((-merit, stage, step.edits))
        self._partial = nsmallest(5, self._partial, key=lambda entry: entry[0])
