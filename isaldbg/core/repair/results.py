"""What a search has found so far: edits that pass every case, and the best that pass more."""

from collections.abc import Iterator
from heapq import nsmallest
from math import inf
from typing import NamedTuple

from isaldbg.core.language.program import Program
from isaldbg.core.repair.editable import Edit
from isaldbg.core.repair.ngram_model import rough_cost
from isaldbg.core.repair.ranking import FixScorer, ScoredFix
from isaldbg.core.repair.repeating import with_repeats
from isaldbg.core.repair.search_node import EditResults, Improvement, SearchNode

COST_WEIGHT = 0.35  # of an edit's cost against its gain: curing one symptom pays for about a word

# Thousands of one task's edits may pass. Each sieve is slower than the last, and keeps fewer.
MAX_PLACED = 420  # by rough cost
MAX_PARSED = 140  # by the n-gram model
MAX_SCORED = 14
HOPELESS_COST = 30.0  # no good behaviour makes up for this much more than the cheapest fix
SCORE_MARGIN = 7.0  # about a thousand times less likely than the best; such a fix is far-fetched

MAX_PARTIAL_FIXES = 5  # one is shown; the others are in case the real machine disagrees
PARTIAL_COST_WEIGHT = 2 * COST_WEIGHT  # a long edit that passes only some cases is mostly luck


class _PartialFix(NamedTuple):
    merit: float
    node: SearchNode
    edits: list[Edit]  # with one effect


class FoundFixes:
    """Collects the results of every task, and scores the edits that pass."""

    def __init__(self, root: SearchNode) -> None:
        self._original = root.baseline
        self._scorer = FixScorer(root.baseline)
        self._unscored: list[tuple[SearchNode, EditResults]] = []
        self._fixes: dict[str, ScoredFix] = {}  # by their text
        self._scored: set[str] = set()  # the texts; those of half repairs are not among the fixes
        self._partial: list[_PartialFix] = []
        self._least_cost = inf  # of a fix so far

    def new_results(self, node: SearchNode) -> EditResults:
        """Make the results for a task to fill, which the next `score_new` reads."""
        results = EditResults()
        self._unscored.append((node, results))
        return results

    def score_new(self) -> list[ScoredFix]:
        """Score what has passed since the last call, and give all the fixes, the best first."""
        while self._unscored:
            node, results = self._unscored[-1]
            self._score(node, results.passing)
            self._unscored.pop()  # only now, so that it can be finished after a deadline
        return self.best_first()

    def best_first(self) -> list[ScoredFix]:
        """Give the fixes that have been scored: those with doubts last, but for the far-fetched."""
        fixes = sorted(self._fixes.values(), key=lambda fix: (fix.score, fix.program.source))
        if not fixes:
            return []
        worst = fixes[0].score + SCORE_MARGIN
        fixes.sort(key=lambda fix: (fix.score > worst, bool(fix.doubts)))
        if (best := fixes[0]).only_corrects_addresses:
            # Any other way to the same outputs only shifts the code to where the address leads.
            return [best, *(fix for fix in fixes if fix.outputs != best.outputs)]
        return fixes

    def _score(self, node: SearchNode, passing: list[Edit]) -> None:
        likely = nsmallest(MAX_PLACED, passing, key=rough_cost)
        scored = 0
        for placed in nsmallest(MAX_PARSED, node.placed(likely), key=lambda each: each.cost):
            if scored == MAX_SCORED or placed.cost > self._least_cost + HOPELESS_COST:
                break
            program = node.program_with(placed)
            if program is None or program.source in self._scored:
                continue
            if fix := self._scorer.score(program, placed.cost):
                for each in with_repeats(fix, self._original, self._scorer):
                    self._fixes[each.program.source] = each
                    self._scored.add(each.program.source)
                self._scored.add(program.source)
                self._least_cost = min(self._least_cost, placed.cost)
                scored += 1

    def note_partial_fixes(self, node: SearchNode, improvements: list[Improvement]) -> None:
        """Keep the best improvements that pass more cases than the user's program."""
        for each in improvements:
            if each.passed > self._original.passed:
                cost = node.cost + min(map(rough_cost, each.edits))
                share = each.passed / len(self._original.runs)
                merit = node.gain + each.gain + share - PARTIAL_COST_WEIGHT * cost
                self._partial.append(_PartialFix(merit, node, each.edits))
        self._partial = nsmallest(MAX_PARTIAL_FIXES, self._partial, key=lambda each: -each.merit)

    def partial_fixes(self) -> Iterator[Program]:
        """Write out the partial fixes, the best first."""
        for _, node, edits in self._partial:
            if (program := node.program_with(node.most_natural(edits))) is not None:
                yield program
