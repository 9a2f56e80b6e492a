"""One draft on the way to a fix, and the trying of edits on it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from heapq import nsmallest
from typing import NamedTuple

from isaldbg.core.analysis.hints import hints_for
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair.baseline import Trials
from isaldbg.core.repair.behaviour import Conduct, Observer
from isaldbg.core.repair.budget import Effort
from isaldbg.core.repair.candidate import Attempts, Undecided, attempts_at
from isaldbg.core.repair.editable import Draft, Edit
from isaldbg.core.repair.edits import is_of_pointers
from isaldbg.core.repair.ngram_model import Style, rough_cost
from isaldbg.core.repair.rewriting import Placed
from isaldbg.core.repair.search_machine import PAUSED, SWOLLEN
from isaldbg.core.repair.writing import placings, program_of
from isaldbg.core.work import CancelToken

CLOSENESS = 12.0  # what passing every case is worth, against good conduct
OTHER_KIND = 2.0  # most mistakes are of pointers, so another kind of edit must gain more
LEAST_GAIN = 0.4
WATCHED_CASES, WATCHED_STEPS = 2, 120
LEAD_IN = 7  # words that ran before a suspect line, where its mistake may be
EDIT_OVERHEAD = 20  # steps


class Written(NamedTuple):
    """An edit with its place in the text."""

    cost: float
    edit: Edit
    placed: tuple[Placed, ...]


def cost_of(written: Written) -> float:
    return written.cost


class Step(NamedTuple):
    """An edit that does not pass, but helps."""

    gain: float
    edits: list[Edit]  # with the same effect
    passed: int
    starts_better: bool  # it cures the first trouble in the run
    outcome: Hashable


@dataclass
class Harvest:
    passing: list[Edit] = field(default_factory=list)
    undecided: list[tuple[Undecided, list[Edit]]] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)


def _is_idle(edit: Edit) -> bool:
    return not edit.keeps_constants and edit.changes[0][1:3] == (0, ("W",))


class Stage:
    def __init__(
        self, program: Program, cases: Sequence[Case], limits: Limits, effort: Effort
    ) -> None:
        self.draft = Draft(program)
        self.trials = Trials(self.draft, cases, limits, effort)
        self.cost = self.gain = 0.0  # of the edits that led here
        self.depth = 0
        self.first = self  # the one after the first edit
        self._cases, self._limits = cases, limits
        self._effort = effort
        self._style = Style(self.draft)
        self._observer = Observer(self.draft, effort)
        self._alike: dict[Hashable, list[Edit] | None] = {}  # by effect; None if it fails
        self._passing: set[Hashable] = set()

    @cached_property
    def conduct(self) -> Conduct:
        patcher, runs = self.trials.patcher, self.trials.failing[-WATCHED_CASES:]
        return self._observer.conduct(patcher.code, patcher.lines, runs, WATCHED_STEPS)

    @cached_property
    def hinted(self) -> list[int]:
        """The lines of the hints that `check` gives."""
        self._effort.spend(100_000)
        program = replace(self.draft.program, tests=tuple(self._cases))
        token = CancelToken(lambda _: self._effort.poll())
        failing = [run.case for run in self.trials.failing]
        return [hint.line for hint in hints_for(program, failing, self._limits, token)]

    @cached_property
    def reached(self) -> list[int]:
        """The words, and the end, where an edit could matter."""
        draft, runs = self.draft, self.trials.failing
        everywhere = range(len(draft) + 1)
        if not all(run.is_whole for run in runs):
            return list(everywhere)
        slots = {slot for run in runs for slot in run.arrivals}
        met = {index for index in everywhere if draft.positions[index] in slots}
        is_plain = not draft.program.is_assembly  # where an edit anywhere moves what follows
        return [index for index in everywhere if is_plain or index in met or index - 1 in met]

    @cached_property
    def suspects(self) -> list[int]:
        """The words on the first lines that misbehave, and those that led there."""
        draft = self.draft
        order = [draft.index_at[slot] for slot in self.conduct.slots if slot in draft.index_at]
        rank = {index: place for place, index in enumerate(order)}

        def first_met(line: int) -> int:
            return min((rank.get(at, len(order)) for at in draft.on_line.get(line, ())), default=0)

        own = sorted({line for line in self.conduct.suspects if line}, key=first_met)
        found: list[int] = []
        for line in dict.fromkeys([*self.hinted[:2], *own[:2]]):
            words, start = draft.on_line.get(line, [])[:20], first_met(line)
            lead_in = order[max(0, start - LEAD_IN) : start]
            found += [*words, *(index + 1 for index in words[-1:]), *reversed(lead_in)]
        return list(dict.fromkeys(found))

    def verdict(self, edit: Edit, level: int) -> bool | Undecided:
        return attempts_at(self.trials, edit, self.trials.code_for(edit)).verdict(level)

    def sift(self, edits: Iterable[Edit], harvest: Harvest) -> None:
        """Try each edit, and give no credit for less than passing."""
        trials = self.trials
        waiting: dict[Hashable, list[Edit]] = {}  # by effect
        is_slow = trials.runs[0].result.ending in (PAUSED, SWOLLEN)  # as most edits will be
        for edit in edits:
            self._effort.tried += 1
            self._effort.spend(EDIT_OVERHEAD)
            code = trials.code_for(edit)
            effect = trials.effect_of(edit, code) if code and is_slow else None
            if effect not in waiting:
                verdict = attempts_at(trials, edit, code).verdict()
                if not isinstance(verdict, Undecided):
                    harvest.passing += [edit] * verdict
                    continue
                effect = effect or (code and trials.effect_of(edit, code)) or edit
                if effect not in waiting:
                    harvest.undecided.append((verdict, waiting.setdefault(effect, [])))
            waiting[effect].append(edit)
        # Whatever has the effect of a W is the draft over again.
        harvest.undecided = [each for each in harvest.undecided if not any(map(_is_idle, each[1]))]

    def explore(
        self, edits: Iterable[Edit], harvest: Harvest, gives_credit: bool, watches: bool
    ) -> None:
        """Try one edit for each effect. If it `watches`, good conduct alone earns credit."""
        trials, alike = self.trials, self._alike
        for edit in edits:
            self._effort.tried += 1
            self._effort.spend(2 * EDIT_OVERHEAD)
            code = trials.code_for(edit)
            effect = code and trials.effect_of(edit, code)
            if effect in alike:
                if (others := alike[effect]) is not None:
                    (harvest.passing if effect in self._passing else others).append(edit)
                continue
            attempts, group = attempts_at(trials, edit, code), [edit]
            verdict = attempts.verdict()
            is_kept = verdict is not False
            if verdict is True:
                harvest.passing.append(edit)
                self._passing.add(effect)
            elif isinstance(verdict, Undecided):
                harvest.undecided.append((verdict, group))
            if (
                gives_credit
                and verdict is not True
                and (step := self._step(attempts, group, watches))
            ):
                harvest.steps.append(step)
                is_kept = True
            if effect:
                alike[effect] = group if is_kept else None

    def _step(self, attempts: Attempts, group: list[Edit], watches: bool) -> Step | None:
        gain = CLOSENESS * attempts.gain()
        if gain < LEAST_GAIN and not watches:
            return None
        lines = self.trials.patcher.lines[:]
        conduct = self.conduct
        if code := self.trials.code_for(group[0], lines):
            runs = self.trials.failing[-WATCHED_CASES:]
            conduct = self._observer.conduct(code, lines, runs, WATCHED_STEPS)
        passed = attempts.passed() if gain > 0 else 0
        gain += conduct.gain_over(self.conduct)
        gain -= 0 if is_of_pointers(self.draft, group[0]) else OTHER_KIND
        if gain < LEAST_GAIN and passed <= len(self.trials.runs) - len(self.trials.failing):
            return None
        return Step(
            gain,
            group,
            passed,
            conduct.good_start > self.conduct.good_start,
            (attempts.outputs(), round(gain, 1)),
        )

    def written(self, edits: Iterable[Edit]) -> Iterator[Written]:
        for edit in edits:
            for placed in placings(self.draft, edit):
                self._effort.spend(400)
                yield Written(self.cost + edit.cost + self._style.cost_of(placed), edit, placed)

    def best(self, alike: list[Edit]) -> Written:
        """The most natural way to write one of these edits."""
        return min(self.written(nsmallest(8, alike, key=rough_cost)), key=cost_of)

    def program(self, written: Written) -> Program | None:
        self._effort.spend(40 * len(self.draft.program))
        return program_of(self.draft, self.trials.addresses, written.edit, written.placed)
