"""Decides what to try next, and when to stop.

Single edits come first, and if one is convincing the search is complete. Otherwise it goes on,
best first, to larger edits and to edits of drafts that an edit has improved. It counts work, not
time, so that a search which completes always gives the same answer.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from heapq import nsmallest
from math import inf
from typing import NamedTuple

from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair import edits
from isaldbg.core.repair.budget import LEVELS, Effort
from isaldbg.core.repair.candidate import Undecided
from isaldbg.core.repair.editable import Edit
from isaldbg.core.repair.ngram_model import rough_cost
from isaldbg.core.repair.ranking import Candidate
from isaldbg.core.repair.results import THRIFT, Finds
from isaldbg.core.repair.search_node import Stage, Step, Written

MOST_EDITS = 4  # each of which may be a run or a pair
MOST_DRAFTS = 60
BRANCHING = 3
NEAR = 2.0  # off the cost of an edit where the run misbehaves
HASTE = 0.6  # how much cost and gain count against the order of the kinds of edit

# Work, in steps. A million take about a third of a second.
PATIENCE = 700_000  # for one go at the candidates that needed more steps
SECOND_THOUGHTS = 1_500_000  # after an unconvincing fix, for each unit of doubt
LONGEST_THOUGHTS = 12_000_000
TURN = 1_000_000  # spent on what follows from one first edit, this lowers its priority by 1
LIKELY_COST, SLIGHT_DOUBT = 9.0, 1.4

_FINISHED: dict[edits.Kind, str] = {edits.runs: "missing runs", edits.pairs: "close pairs"}

Waiting = list[tuple[Undecided, list[Edit]]]


class _Task(NamedTuple):
    priority: float  # the lowest goes first
    what: str
    stage: Stage
    run: Callable[[], None]


class Search:
    def __init__(
        self,
        program: Program,
        cases: Sequence[Case],
        limits: Limits,
        effort: Effort,
        passes: Callable[[Program], bool],
    ) -> None:
        """`passes` runs the cases with all the time they need."""
        self._cases, self._limits, self._effort = cases, limits, effort
        self._passes = passes
        self._root = Stage(program, cases, limits, effort)
        self.finds = Finds(self._root)
        self._queue: list[_Task] = []
        self._unfinished: Counter[edits.Kind] = Counter()  # tasks on the program itself
        self._spent: Counter[Stage] = Counter()  # by the first edit
        self._outcomes: set[Hashable] = set()
        self._drafts: set[tuple[str, ...]] = {program.tokens}
        self.finished: list[str] = []  # the kinds of edit that were tried everywhere
        self.deepest = 1
        self._first_found = 0  # the work done by then

    def begin(self) -> None:
        """The likely single edits."""
        root = self._root
        self._effort.stage = "single edits"
        harvest = self.finds.harvest(root)
        root.sift(edits.readdressings(root.trials), harvest)
        root.sift(self._edits(root, edits.singles, self._everywhere(root), False), harvest)
        if harvest.undecided:
            self._retry(root, harvest.undecided, 1, -2)
        self._plan(root)
        self._add(-0.5, "single edits", root, self._rare_singles)

    def go_on(self, last_work: float = inf) -> None:
        while self._queue and self._effort.work < last_work:
            if ranked := self.finds.ranked():
                self._first_found = self._first_found or self._effort.work
                if self._effort.work >= self._first_found + _second_thoughts(ranked[0]):
                    return
            task = min(self._queue, key=self._urgency)
            self._queue.remove(task)
            self._effort.stage, started = task.what, self._effort.work
            task.run()
            self._spent[task.stage.first] += self._effort.work - started

    def _urgency(self, task: _Task) -> float:
        return task.priority + (self._spent[task.stage.first] / TURN if task.stage.depth else 0)

    def _add(self, priority: float, what: str, stage: Stage, run: Callable[[], None]) -> None:
        self._queue.append(_Task(priority, what, stage, run))

    def _everywhere(self, stage: Stage) -> list[int]:
        return list(dict.fromkeys([*stage.suspects, *stage.reached]))

    def _edits(
        self, stage: Stage, kind: edits.Kind, places: Sequence[int], stale: bool | None = False
    ) -> Iterator[Edit]:
        every = (edit for index in places for edit in kind(stage.draft, index))
        return edits.versions(stage.trials, every, stale)

    def _rare_singles(self) -> None:
        root = self._root
        harvest, places = self.finds.harvest(root), self._everywhere(root)
        root.sift(self._edits(root, edits.singles, places, True), harvest)
        root.sift(self._edits(root, edits.replacements, places, None), harvest)
        self.finished.append("single edits")
        self._defer(root, harvest.undecided, 1, 3)

    def _plan(self, stage: Stage) -> None:
        base = _priority(stage.cost, stage.gain)
        near = stage.suspects
        far = [index for index in stage.reached if index not in near]
        is_untidy = stage.trials.closeness > 0.4  # the answer may be there already
        first = stage is self._root
        for delay, what, kind, places, size in (
            (-1.5 if first else 0, "single edits", edits.common_singles, near, 30),
            (-1 if first else 0.3, "missing runs", edits.aims, near, 30),
            (-1 if first else 0.5, "missing runs", edits.runs, near, 30),
            (-1 if first else 1, "pairs of edits", edits.detours, near, 30),
            (-0.5 if first else 0.8, "single edits", edits.common_singles, far, 50),
            (-1 if first else 1 if is_untidy else 2.5, "missing runs", edits.runs, far, 50),
            (1 if first else 3, "pairs of edits", edits.pairs, near, 5),
            (2.5, "missing runs", edits.aims, far, 50),
            (3, "pairs of edits", edits.detours, far, 50),
            (5, "single edits", edits.singles, [] if first else near + far, 30),
            (5, "pairs of edits", edits.pairs, far, 5),
        ):
            what += f", after {stage.depth} that helped" * (not first)
            for turn, start in enumerate(range(0, len(places), size)):
                some = places[start : start + size]
                task = partial(self._explore, stage, kind, some, places is near, base)
                self._add(base + delay + 0.3 * min(turn, 10), what, stage, task)
                self._unfinished[kind] += first

    def _explore(
        self, stage: Stage, kind: edits.Kind, places: list[int], is_near: bool, base: float
    ) -> None:
        harvest = self.finds.harvest(stage)
        self.deepest = max(self.deepest, stage.depth + 1)
        watches = kind is edits.common_singles or (is_near and kind is not edits.pairs)
        credit = watches or is_near or kind in (edits.runs, edits.aims)
        try:
            stage.explore(self._edits(stage, kind, places), harvest, credit, watches)
        finally:
            self.finds.note_partial(stage, harvest.steps)
        self._unfinished[kind] -= stage is self._root
        if stage is self._root and not self._unfinished[kind] and kind in _FINISHED:
            self.finished.append(_FINISHED[kind])
        is_hopeful = any(verdict.passed > 0 for verdict, _ in harvest.undecided)
        self._defer(stage, harvest.undecided, 1, base + (-0.7 if is_hopeful else 1.5))
        if stage.depth + 1 < MOST_EDITS:
            self._branch(stage, harvest.steps)

    def _branch(self, stage: Stage, steps: list[Step]) -> None:
        def roughly(step: Step) -> float:
            return THRIFT * min(map(rough_cost, step.edits)) - step.gain

        # Most mistakes spoil all that follows, so curing the first is a step even if little shows.
        for kind in (True, False):
            alike = (step for step in steps if step.starts_better is kind)
            likely = nsmallest(5 * BRANCHING, alike, key=roughly)
            options = [(stage.best(step.edits), step) for step in likely]
            options.sort(key=lambda pair: THRIFT * pair[0].cost - pair[1].gain)
            taken = 0
            for written, step in options:
                if (stage, step.outcome) not in self._outcomes and taken < BRANCHING:
                    self._outcomes.add((stage, step.outcome))
                    cost, gain = written.cost + edits.SECOND, stage.gain + step.gain
                    task = partial(self._open, stage, written._replace(cost=cost), gain, step.edits)
                    self._add(_priority(cost, gain) + taken * 0.5, "edits that help", stage, task)
                    taken += 1

    def _open(self, parent: Stage, written: Written, gain: float, alike: list[Edit]) -> None:
        program = parent.program(written) if len(self._drafts) < MOST_DRAFTS else None
        if program is None or program.tokens in self._drafts:
            return
        self._drafts.add(program.tokens)
        stage = Stage(program, self._cases, self._limits, self._effort)
        stage.cost, stage.gain, stage.depth = written.cost, gain, parent.depth + 1
        stage.first = parent.first if parent.depth else stage
        if stage.trials.failing:
            self._plan(stage)
        else:  # it only needed more steps than a candidate gets
            self.finds.harvest(parent).passing += alike

    def _defer(self, stage: Stage, waiting: Waiting, level: int, priority: float) -> None:
        if waiting:
            task = partial(self._retry, stage, waiting, level, priority)
            self._add(priority, "candidates that run for longer", stage, task)

    def _retry(self, stage: Stage, waiting: Waiting, level: int, priority: float) -> None:
        """Give some of them more steps and room: first those that have passed the most."""
        hope = partial(_hope, set(stage.suspects))
        waiting.sort(key=hope)
        harvest, last_work = self.finds.harvest(stage), self._effort.work + PATIENCE
        still: Waiting = []
        while waiting and self._effort.work < last_work:
            _, group = waiting.pop(0)
            if level == LEVELS:  # the real machine's budget is larger again
                program = stage.program(stage.best(group))
                self._effort.spend(PATIENCE)
                harvest.passing += group if program is not None and self._passes(program) else ()
            elif (verdict := stage.verdict(group[0], level)) is True:
                harvest.passing += group
            elif verdict:
                still.append((verdict, group))
        is_hopeful = bool(waiting) and waiting[0][0].passed > 0
        self._defer(stage, waiting, level, priority + (0.5 if is_hopeful else 1))
        hopeful = [each for each in still if each[0].passed > 0]
        if level + 1 == LEVELS:
            self._defer(stage, nsmallest(3, hopeful, key=hope), LEVELS, priority + 2)
            return
        self._defer(stage, hopeful, level + 1, priority + 0.5)
        others = [each for each in still if not each[0].passed and not each[0].is_swollen]
        self._defer(stage, others, level + 1, priority + 5)


def _hope(suspects: set[int], waiting: tuple[Undecided, list[Edit]]) -> tuple[int, bool, float]:
    verdict, group = waiting
    cost = min(rough_cost(edit) - NEAR * (edit.changes[0].index in suspects) for edit in group)
    return -verdict.passed, verdict.is_swollen, cost


def _second_thoughts(best: Candidate) -> float:
    """How much longer to look for a better fix."""
    doubt = best.doubt + max(0, best.cost - LIKELY_COST) / 3
    return 0 if doubt <= SLIGHT_DOUBT else min(SECOND_THOUGHTS * (doubt - 1), LONGEST_THOUGHTS)


def _priority(cost: float, gain: float) -> float:
    return HASTE * (THRIFT * cost - gain)
