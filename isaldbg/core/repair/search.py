"""Decides what to try next, and when to stop.

Single edits come first, and if one is convincing the search is complete. Otherwise it goes on,
best first, to larger edits and to edits of programs that an edit has improved.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from heapq import nsmallest
from math import inf
from typing import NamedTuple

from isaldbg.core.analysis.hints.addresses import miscounted_addresses
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair import edits
from isaldbg.core.repair.budget import LEVELS, WorkBudget
from isaldbg.core.repair.candidate import Undecided
from isaldbg.core.repair.editable import Edit
from isaldbg.core.repair.edits import EditKind
from isaldbg.core.repair.ngram_model import rough_cost
from isaldbg.core.repair.ranking import ScoredFix
from isaldbg.core.repair.results import COST_WEIGHT, FoundFixes
from isaldbg.core.repair.search_node import (
    Credit,
    Improvement,
    PlacedEdit,
    SearchNode,
    UndecidedEdits,
)

# The size of the tree. The time usually runs out before these bind.
MAX_DEPTH = 4  # edits one upon another, each of which may be a run or a pair
MAX_PROGRAMS = 60
BRANCHING = 3  # improvements of each sort that one task follows up
SHORTLIST = 5 * BRANCHING  # chosen by rough cost, and then rated properly

# Tasks are taken lowest priority first. The delays here and in `_PLAN` were tuned on
# tests/programs/homework and drafts, and only their order means much.
PRIORITY_SCALE = 0.6  # how much a program's cost and gain count against those delays
BRANCH_WORK = 1_000_000  # spent on what follows from one first edit, this delays the rest by 1
BATCH_DELAY, MAX_DELAYED_BATCHES = 0.3, 10  # so that other kinds get a turn on a long program
SIBLING_DELAY = 0.5  # for each better improvement from the same task
RARE_SINGLES_PRIORITY = -0.5  # after the likely edits of the user's program, and before pairs
ADDRESSES_DELAY = -2  # first: they are few, and a wrong address spoils all that follows
NEARLY_RIGHT = 0.4  # a closeness from which the expected values may be there already
UNTIDY_DELAY = 1.0  # for missing runs anywhere in such a program

# Candidates that need more steps or room. One is hopeful if it has passed a case that failed.
RETRY_WORK = 700_000  # for one task
FIRST_RETRY_PRIORITY, RARE_RETRY_PRIORITY = -2, 3  # after the likely and the rare single edits
HOPEFUL_DELAY, DOUBTFUL_DELAY = -0.7, 1.5  # after any other task
NEXT_BATCH_DELAY = 1.0  # halved if the next is hopeful
NEXT_LEVEL_DELAY, HOPELESS_LEVEL_DELAY = 0.5, 5
REAL_MACHINE_DELAY, REAL_MACHINE_RUNS = 2, 3  # each may take a second
SUSPECT_DISCOUNT = 2.0  # off the cost of an edit where the run misbehaves: about one word's


# When to stop. Unease is 2 for a grave symptom on a changed line.
SLIGHT_UNEASE = 1.4  # so up to two symptoms on other lines are let pass
LIKELY_COST = 9.0  # one slip seldom costs more
COST_PER_UNEASE = 3.0  # beyond that
EXTRA_SEARCH_STEPS = 1_500_000  # after an unconvincing fix, for each unit of unease over 1
MAX_EXTRA_SEARCH_STEPS = 12_000_000  # about four seconds


class _PlanRow(NamedTuple):
    """One kind of edit to try on a program, at the suspect words or at the others."""

    kind: EditKind
    at_suspects: bool
    credit: Credit
    first_delay: float | None  # on the user's program; None if it is done before the queue starts
    later_delay: float  # on an improved one
    batch: int  # words for one task, which should take a fraction of a second


_SUSPECTS, _OTHERS = True, False

# Rating an edit costs many times more than refuting it, so the unlikelier kinds get less credit.
_PLAN = (
    _PlanRow(edits.repeated, _SUSPECTS, Credit.OUTPUTS, -1.6, 1, batch=30),
    _PlanRow(edits.repeated, _OTHERS, Credit.OUTPUTS, -1.1, 2, batch=30),
    _PlanRow(edits.common_singles, _SUSPECTS, Credit.BEHAVIOUR, -1.5, 0, batch=30),
    _PlanRow(edits.aims, _SUSPECTS, Credit.BEHAVIOUR, -1, 0.3, batch=30),
    _PlanRow(edits.runs, _SUSPECTS, Credit.BEHAVIOUR, -1, 0.5, batch=30),
    _PlanRow(edits.detours, _SUSPECTS, Credit.BEHAVIOUR, -1, 1, batch=30),
    _PlanRow(edits.common_singles, _OTHERS, Credit.BEHAVIOUR, -0.5, 0.8, batch=50),
    _PlanRow(edits.runs, _OTHERS, Credit.OUTPUTS, -1, 2.5, batch=50),
    _PlanRow(edits.pairs, _SUSPECTS, Credit.OUTPUTS, 1, 3, batch=5),
    _PlanRow(edits.aims, _OTHERS, Credit.OUTPUTS, 2.5, 2.5, batch=50),
    _PlanRow(edits.detours, _OTHERS, Credit.NONE, 3, 3, batch=50),
    _PlanRow(edits.singles, _SUSPECTS, Credit.NONE, None, 5, batch=30),
    _PlanRow(edits.singles, _OTHERS, Credit.NONE, None, 5, batch=30),
    _PlanRow(edits.pairs, _OTHERS, Credit.NONE, 5, 5, batch=5),
)
_ACTIVITIES: dict[EditKind, str] = {
    edits.common_singles: "single edits",
    edits.singles: "single edits",
    edits.repeated: "one edit on lines that are alike",
    edits.aims: "missing runs",
    edits.runs: "missing runs",
    edits.detours: "pairs of edits",
    edits.pairs: "pairs of edits",
}
# The kinds that a report names, once they have been tried everywhere.
_REPORTED: dict[EditKind, str] = {edits.runs: "missing runs", edits.pairs: "close pairs"}


class _SearchTask(NamedTuple):
    priority: float
    activity: str
    node: SearchNode
    run: Callable[[], None]


class FixSearch:
    """A best-first search for fixes. Call `try_likely_singles`, and then `search_on`."""

    def __init__(
        self,
        program: Program,
        cases: Sequence[Case],
        limits: Limits,
        budget: WorkBudget,
        really_passes: Callable[[Program], bool],
    ) -> None:
        """`really_passes` runs the cases on the real machine, with all the steps they may take."""
        self._cases, self._limits, self._budget = cases, limits, budget
        self._really_passes = really_passes
        self._root = SearchNode(program, cases, limits, budget)
        self.found = FoundFixes(self._root)
        self.finished_kinds: list[str] = []  # that were tried everywhere
        self.depth = 1  # the most edits that were tried one upon another
        self._queue: list[_SearchTask] = []
        self._tasks_left: Counter[EditKind] = Counter()  # on the user's program
        self._work_by_branch: Counter[SearchNode] = Counter()
        self._seen_outcomes: set[Hashable] = set()
        self._seen_programs = {program.tokens}
        self._work_at_first_fix = 0

    def try_likely_singles(self) -> None:
        """Try the likely single edits everywhere, and queue all the rest."""
        root = self._root
        self._budget.activity = "single edits"
        results = self.found.new_results(root)
        program, token = root.base.program, self._budget.token
        correction = miscounted_addresses(program, self._cases, self._limits, token)
        root.find_passing(edits.corrections(root.baseline, correction), results)
        root.find_passing(edits.readdressings(root.baseline), results)
        root.find_passing(_likely_edits(root, edits.singles, _everywhere(root)), results)
        self._retry(root, results.undecided, 1, FIRST_RETRY_PRIORITY)
        self._plan(root)
        self._add(RARE_SINGLES_PRIORITY, "single edits", root, self._try_rare_singles)

    def search_on(self, until_work: float = inf) -> None:
        """Run tasks until a fix is convincing, or none is left."""
        budget = self._budget
        while self._queue and budget.work < until_work:
            if fixes := self.found.score_new():
                self._work_at_first_fix = self._work_at_first_fix or budget.work
                if budget.work >= self._work_at_first_fix + _extra_work(fixes[0]):
                    return
            task = min(self._queue, key=self._current_priority)
            self._queue.remove(task)
            budget.activity, started = task.activity, budget.work
            task.run()
            self._work_by_branch[task.node.branch] += budget.work - started

    def _current_priority(self, task: _SearchTask) -> float:
        if task.node is self._root:
            return task.priority
        return task.priority + self._work_by_branch[task.node.branch] / BRANCH_WORK

    def _add(
        self, priority: float, activity: str, node: SearchNode, run: Callable[[], None]
    ) -> None:
        self._queue.append(_SearchTask(priority, activity, node, run))

    def _try_rare_singles(self) -> None:
        root = self._root
        results, places = self.found.new_results(root), _everywhere(root)
        singles = _variants(root, edits.singles, places)
        root.find_passing((each.edit for each in singles if each.is_stale), results)
        root.find_passing(
            (each.edit for each in _variants(root, edits.replacements, places)), results
        )
        self.finished_kinds.append("single edits")
        self._defer(root, results.undecided, 1, RARE_RETRY_PRIORITY)

    def _plan(self, node: SearchNode) -> None:
        """Queue every kind of edit of a program, in batches."""
        if node.baseline.addresses:
            priority = _priority(node.cost, node.gain) + ADDRESSES_DELAY
            addresses = edits.readdressings(node.baseline)
            run = partial(self._try_edits, node, addresses, Credit.BEHAVIOUR)
            self._add(priority, "other addresses", node, run)
        others = [index for index in node.reached if index not in node.suspects]
        for row in _PLAN:
            delay = _delay_of(row, node)
            if delay is None:
                continue
            activity = _ACTIVITIES[row.kind]
            if node.depth:
                activity += f", after {node.depth} that helped"
            places = node.suspects if row.at_suspects else others
            for number, start in enumerate(range(0, len(places), row.batch)):
                priority = _priority(node.cost, node.gain) + delay
                priority += BATCH_DELAY * min(number, MAX_DELAYED_BATCHES)
                task = partial(self._explore, node, row, places[start : start + row.batch])
                self._add(priority, activity, node, task)
                if node is self._root:
                    self._tasks_left[row.kind] += 1

    def _explore(self, node: SearchNode, row: _PlanRow, places: list[int]) -> None:
        kind = row.kind
        self._try_edits(node, _likely_edits(node, kind, places), row.credit)
        if node is self._root:
            self._tasks_left[kind] -= 1
            if not self._tasks_left[kind] and kind in _REPORTED:
                self.finished_kinds.append(_REPORTED[kind])

    def _try_edits(self, node: SearchNode, likely: Iterator[Edit], credit: Credit) -> None:
        """Try some edits of a program, and queue those that help or need more steps."""
        results = self.found.new_results(node)
        self.depth = max(self.depth, node.depth + 1)
        try:
            node.explore(likely, results, credit)
        finally:
            self.found.note_partial_fixes(node, results.improvements)
        delay = HOPEFUL_DELAY if any(map(_is_hopeful, results.undecided)) else DOUBTFUL_DELAY
        self._defer(node, results.undecided, 1, _priority(node.cost, node.gain) + delay)
        if node.depth + 1 < MAX_DEPTH:
            # Most mistakes spoil all that follows, so curing the first counts even if little shows.
            self._follow_up(
                node, [each for each in results.improvements if each.cures_first_trouble]
            )
            self._follow_up(
                node, [each for each in results.improvements if not each.cures_first_trouble]
            )

    def _follow_up(self, node: SearchNode, improvements: list[Improvement]) -> None:
        """Queue the best few improvements to become programs of their own."""

        def rough_priority(improvement: Improvement) -> float:
            return _priority(min(map(rough_cost, improvement.edits)), improvement.gain)

        shortlist = nsmallest(SHORTLIST, improvements, key=rough_priority)
        options = [(node.most_natural(each.edits), each) for each in shortlist]
        options.sort(key=lambda option: _priority(option[0].cost, option[1].gain))
        taken = 0
        for placed, improvement in options:
            if taken < BRANCHING and (node, improvement.outcome) not in self._seen_outcomes:
                self._seen_outcomes.add((node, improvement.outcome))
                placed = placed._replace(cost=placed.cost + edits.SECOND_MISTAKE)
                priority = _priority(placed.cost, node.gain + improvement.gain)
                task = partial(self._expand, node, placed, improvement)
                self._add(priority + SIBLING_DELAY * taken, "edits that help", node, task)
                taken += 1

    def _expand(self, parent: SearchNode, placed: PlacedEdit, improvement: Improvement) -> None:
        """Make a node of an improvement, and queue its edits."""
        if len(self._seen_programs) >= MAX_PROGRAMS:
            return
        program = parent.program_with(placed)
        if program is None or program.tokens in self._seen_programs:
            return
        self._seen_programs.add(program.tokens)
        node = SearchNode(program, self._cases, self._limits, self._budget, parent)
        node.cost, node.gain = placed.cost, parent.gain + improvement.gain
        if node.baseline.failing:
            self._plan(node)
        else:  # it only needed more steps than a candidate gets
            self.found.new_results(parent).passing += improvement.edits

    def _defer(
        self, node: SearchNode, waiting: list[UndecidedEdits], level: int, priority: float
    ) -> None:
        if waiting:
            task = partial(self._retry, node, waiting, level, priority)
            self._add(priority, "candidates that run for longer", node, task)

    def _retry(
        self, node: SearchNode, waiting: list[UndecidedEdits], level: int, priority: float
    ) -> None:
        """Run the likeliest undecided edits at a level, and queue those that are left."""
        order = partial(_retry_order, set(node.suspects))
        waiting.sort(key=order)
        results, last_work = self.found.new_results(node), self._budget.work + RETRY_WORK
        while waiting and self._budget.work < last_work:
            group = waiting.pop(0).edits
            verdict = self._verdict_at(node, group, level)
            if isinstance(verdict, Undecided):
                results.undecided.append(UndecidedEdits(verdict, group))
            elif verdict:
                results.passing += group
        delay = NEXT_BATCH_DELAY / 2 if waiting and _is_hopeful(waiting[0]) else NEXT_BATCH_DELAY
        self._defer(node, waiting, level, priority + delay)

        hopeful = list(filter(_is_hopeful, results.undecided))
        if level + 1 == LEVELS:
            best = nsmallest(REAL_MACHINE_RUNS, hopeful, key=order)
            self._defer(node, best, LEVELS, priority + REAL_MACHINE_DELAY)
            return
        others = [
            each
            for each in results.undecided
            if not (_is_hopeful(each) or each.verdict.is_over_limit)
        ]
        self._defer(node, hopeful, level + 1, priority + NEXT_LEVEL_DELAY)
        self._defer(node, others, level + 1, priority + HOPELESS_LEVEL_DELAY)

    def _verdict_at(self, node: SearchNode, group: list[Edit], level: int) -> bool | Undecided:
        """After the last level comes the real machine, whose budget is larger again."""
        if level < LEVELS:
            return node.verdict(group[0], level)
        program = node.program_with(node.most_natural(group))
        self._budget.spend(RETRY_WORK)
        return program is not None and self._really_passes(program)


def _everywhere(node: SearchNode) -> list[int]:
    return list(dict.fromkeys([*node.suspects, *node.reached]))


def _variants(node: SearchNode, kind: EditKind, places: list[int]) -> Iterator[edits.EditVariant]:
    return edits.variants(node.baseline, (edit for at in places for edit in kind(node.base, at)))


def _likely_edits(node: SearchNode, kind: EditKind, places: list[int]) -> Iterator[Edit]:
    return (each.edit for each in _variants(node, kind, places) if not each.is_stale)


def _delay_of(row: _PlanRow, node: SearchNode) -> float | None:
    if not node.depth:
        return row.first_delay
    if row.kind is edits.runs and node.baseline.closeness > NEARLY_RIGHT:
        return min(row.later_delay, UNTIDY_DELAY)
    return row.later_delay


def _priority(cost: float, gain: float) -> float:
    return PRIORITY_SCALE * (COST_WEIGHT * cost - gain)


def _is_hopeful(group: UndecidedEdits) -> bool:
    return group.verdict.newly_passed > 0


def _retry_order(suspects: set[int], group: UndecidedEdits) -> tuple[int, bool, float]:
    """Put first those that have passed the most, then those within limits, then the cheapest."""

    def cost_of(edit: Edit) -> float:
        is_suspect = edit.changes[0].start in suspects
        return rough_cost(edit) - SUSPECT_DISCOUNT if is_suspect else rough_cost(edit)

    return -group.verdict.newly_passed, group.verdict.is_over_limit, min(map(cost_of, group.edits))


def _extra_work(best: ScoredFix) -> float:
    """Decide how much longer to look for a better fix."""
    unease = best.unease + max(0, best.cost - LIKELY_COST) / COST_PER_UNEASE
    if unease <= SLIGHT_UNEASE:
        return 0
    return min(EXTRA_SEARCH_STEPS * (unease - 1), MAX_EXTRA_SEARCH_STEPS)
