"""One program in the tree of the search, and the trying of edits on it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property
from heapq import nsmallest
from typing import NamedTuple

from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair.baseline import Baseline
from isaldbg.core.repair.behaviour import Behaviour, BehaviourMeter
from isaldbg.core.repair.budget import PARSE_WORK, WorkBudget
from isaldbg.core.repair.candidate import Candidate, Undecided
from isaldbg.core.repair.editable import Edit, EditableProgram, token_words
from isaldbg.core.repair.edits import only_moves_pointers
from isaldbg.core.repair.effects import EffectFinder
from isaldbg.core.repair.ngram_model import NgramModel, rough_cost
from isaldbg.core.repair.rewriting import Placement, edited_program, placements
from isaldbg.core.repair.search_machine import OVER_LIMIT, PAUSED, SlotCode

# Gains are on the scale of the symptoms' weights.
CLOSENESS_WEIGHT = 12.0  # passing every case is worth about six grave symptoms
NON_POINTER_PENALTY = 2.0  # most mistakes are of pointers, so another kind of edit must gain more
LEAST_GAIN = 0.4  # more than coming to one new line earns

# Thousands of candidates are traced, so only briefly: a few rounds of a loop, in two cases.
TRACED_CASES, TRACED_STEPS = 2, 120

SUSPECT_LINES = 2  # later trouble is mostly a result of the first
MAX_SUSPECT_WORDS = 20  # on one line; a program may be all on one
LEAD_IN = 7  # words that ran before a suspect line: about a line, where its mistake may be
COMPARED_EDITS = 8  # of those with one effect, to find the most natural

EDIT_WORK = 20  # to make and patch an edit, and again to look up its effect
PLACEMENT_WORK = 400  # to rate one way of writing it

_WAIT = token_words("W")


class Credit(Enum):
    """What counts as helping, for an edit that does not pass every case."""

    NONE = auto()
    OUTPUTS = auto()  # they come closer
    BEHAVIOUR = auto()  # that, or only a run that behaves better


class PlacedEdit(NamedTuple):
    """An edit with its place in the text."""

    cost: float  # with that of the edits that led to its program
    edit: Edit
    placement: Placement


class Improvement(NamedTuple):
    """Edits with one effect, which do not pass every case but help."""

    gain: float
    edits: list[Edit]
    passed: int
    cures_first_trouble: bool
    outcome: Hashable  # improvements that share this seem to lead to the same program


class UndecidedEdits(NamedTuple):
    """Edits with one effect, which need more steps or room."""

    verdict: Undecided
    edits: list[Edit]


@dataclass
class EditResults:
    """What came of trying some edits. It is filled in place, so a deadline loses nothing."""

    passing: list[Edit] = field(default_factory=list)
    undecided: list[UndecidedEdits] = field(default_factory=list)
    improvements: list[Improvement] = field(default_factory=list)


class SearchNode:
    """The user's program, or one that improvements have made of it."""

    def __init__(
        self,
        program: Program,
        cases: Sequence[Case],
        limits: Limits,
        budget: WorkBudget,
        parent: "SearchNode | None" = None,
    ) -> None:
        self.base = EditableProgram(program)
        self.baseline = Baseline(self.base, cases, limits, budget)
        self.cost = self.gain = 0.0  # of the edits that led here
        self.depth: int = parent.depth + 1 if parent else 0
        # Its ancestor after the first edit.
        self.branch: SearchNode = parent.branch if parent and parent.depth else self
        self._budget = budget
        self._model = NgramModel(self.base)
        self._meter = BehaviourMeter(self.base, budget)
        self._effects = EffectFinder(self.baseline)
        self._groups: dict[Hashable, list[Edit] | None] = {}  # by effect; None if it is no use
        self._passing_effects: set[Hashable] = set()

    @cached_property
    def behaviour(self) -> Behaviour:
        return self._behaviour_of(self.baseline.patcher.code, self.baseline.patcher.lines)

    def _behaviour_of(self, code: SlotCode, lines: list[int]) -> Behaviour:
        longest = self.baseline.failing[-TRACED_CASES:]
        return self._meter.measure(code, lines, longest, TRACED_STEPS)

    @cached_property
    def reached(self) -> list[int]:
        """The words, and the end, where an edit could matter."""
        base, runs = self.base, self.baseline.failing
        everywhere = range(len(base) + 1)
        # In `.isal`, an edit anywhere moves the tokens after it.
        if not base.program.is_assembly or not all(run.is_complete for run in runs):
            return list(everywhere)
        slots = {slot for run in runs for slot in run.states}
        met = {index for index in everywhere if base.positions[index] in slots}
        return [index for index in everywhere if index in met or index - 1 in met]

    @cached_property
    def suspects(self) -> list[int]:
        """The words on the first lines that misbehave, and those that led there."""
        base = self.base
        order = [base.index_at[slot] for slot in self.behaviour.slots if slot in base.index_at]
        rank = {index: place for place, index in enumerate(order)}

        def first_met(line: int) -> int:
            return min(rank.get(index, len(order)) for index in base.on_line[line])

        found: list[int] = []
        for line in sorted(set(self.behaviour.suspect_lines), key=first_met)[:SUSPECT_LINES]:
            words, start = base.on_line[line][:MAX_SUSPECT_WORDS], first_met(line)
            lead_in = order[max(0, start - LEAD_IN) : start]
            found += [*words, words[-1] + 1, *reversed(lead_in)]
        return list(dict.fromkeys(found))

    def verdict(self, edit: Edit, level: int) -> bool | Undecided:
        return Candidate(self.baseline, edit, self.baseline.code_for(edit)).verdict(level)

    def find_passing(self, edits: Iterable[Edit], results: EditResults) -> None:
        """Try each edit, with no credit for less than passing.

        Most fail in a few steps, so only those that run long are grouped by effect.
        """
        baseline = self.baseline
        undecided: dict[Hashable, list[Edit]] = {}  # by effect
        most_run_long = baseline.runs[0].result.ending in (PAUSED, OVER_LIMIT)
        for edit in edits:
            self._budget.tried += 1
            self._budget.spend(EDIT_WORK)
            code = baseline.code_for(edit)
            effect = self._effects.effect_of(edit, code) if most_run_long else None
            if effect in undecided:
                undecided[effect].append(edit)
                continue
            verdict = Candidate(baseline, edit, code).verdict()
            if isinstance(verdict, Undecided):
                effect = effect or self._effects.effect_of(edit, code) or edit
                if effect not in undecided:
                    undecided[effect] = []
                    results.undecided.append(UndecidedEdits(verdict, undecided[effect]))
                undecided[effect].append(edit)
            elif verdict:
                results.passing.append(edit)
        # Whatever has the effect of a W is the same program over again.
        results.undecided = [
            group for group in results.undecided if not any(map(_inserts_wait, group.edits))
        ]

    def explore(self, edits: Iterable[Edit], results: EditResults, credit: Credit) -> None:
        """Try one edit for each effect, and also note those that help without passing."""
        for edit in edits:
            self._budget.tried += 1
            self._budget.spend(2 * EDIT_WORK)
            code = self.baseline.code_for(edit)
            effect = self._effects.effect_of(edit, code)
            if effect in self._passing_effects:
                results.passing.append(edit)
                continue
            if effect in self._groups:
                if (known := self._groups[effect]) is not None:
                    known.append(edit)
                continue
            candidate, group = Candidate(self.baseline, edit, code), [edit]
            verdict = candidate.verdict()
            if verdict is True:
                results.passing.append(edit)
                if effect:
                    self._passing_effects.add(effect)
                continue
            if isinstance(verdict, Undecided):
                results.undecided.append(UndecidedEdits(verdict, group))
            improvement = self._improvement(candidate, group, credit)
            if improvement:
                results.improvements.append(improvement)
            if effect:
                self._groups[effect] = group if improvement or verdict is not False else None

    def _improvement(
        self, candidate: Candidate, group: list[Edit], credit: Credit
    ) -> Improvement | None:
        if credit is Credit.NONE:
            return None
        gain = CLOSENESS_WEIGHT * candidate.gain()
        if gain < LEAST_GAIN and credit is not Credit.BEHAVIOUR:
            return None
        passed = candidate.count_passed() if gain > 0 else 0
        lines = self.baseline.patcher.lines[:]
        code = self.baseline.code_for(group[0], lines)
        behaviour = self._behaviour_of(code, lines) if code else self.behaviour
        gain += behaviour.gain_over(self.behaviour)
        if not only_moves_pointers(self.base, group[0]):
            gain -= NON_POINTER_PENALTY
        if gain < LEAST_GAIN and passed <= self.baseline.passed:
            return None
        cures_first_trouble = behaviour.first_trouble > self.behaviour.first_trouble
        outcome = candidate.sample_outputs(), round(gain, 1)
        return Improvement(gain, group, passed, cures_first_trouble, outcome)

    def placed(self, edits: Iterable[Edit]) -> Iterator[PlacedEdit]:
        """Yield each way to write each edit."""
        for edit in edits:
            for placement in placements(self.base, edit):
                self._budget.spend(PLACEMENT_WORK)
                cost = self.cost + edit.cost + edit.word_share * self._model.cost_of(placement)
                yield PlacedEdit(cost, edit, placement)

    def most_natural(self, edits: list[Edit]) -> PlacedEdit:
        """Choose the best way to write one of some edits that have the same effect."""
        likely = nsmallest(COMPARED_EDITS, edits, key=rough_cost)
        return min(self.placed(likely), key=lambda each: each.cost)

    def program_with(self, placed: PlacedEdit) -> Program | None:
        self._budget.spend(PARSE_WORK * len(self.base.program))
        return edited_program(self.base, self.baseline.addresses, placed.edit, placed.placement)


def _inserts_wait(edit: Edit) -> bool:
    change = edit.changes[0]
    return not edit.keeps_constants and not change.removed and change.words == _WAIT
