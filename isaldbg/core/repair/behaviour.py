"""Scores how well a candidate behaves on the way, whatever its output.

The score comes from the symptoms that `analysis.hints` detects and from the claims of comments. It
tells an edit that cures one of several mistakes, and a real fix from a fluke.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

from isaldbg.core.analysis.findings import SYMPTOMS
from isaldbg.core.analysis.hints import detect_scored_symptoms
from isaldbg.core.analysis.hints.trace import Site, Trace, TraceStep
from isaldbg.core.repair.baseline import BaselineRun
from isaldbg.core.repair.budget import WorkBudget
from isaldbg.core.repair.claims import ClaimTally, claims_in
from isaldbg.core.repair.editable import EditableProgram
from isaldbg.core.repair.search_machine import HALTED, SlotCode, tracer

TRACE_WORK = 8  # for a step that is traced and scored

# These are on the scale of the symptoms' weights.
CLAIM_WEIGHT = 2.5  # a line that does what its comment says outweighs any one symptom
NEW_LINE_GAIN = 0.3  # for a line that the run now comes to
LOST_LINE_COST = 0.8  # for one that it no longer does; more, as skipping code is seldom a cure
CLEAN_LINE_GAIN = 0.6  # for each further line that is run before the first trouble
MOST_CLEAN_LINES_GAINED, MOST_CLEAN_LINES_LOST = 4, 3  # so that a long program gains no more
LUCKY_GAIN = 2 * CLAIM_WEIGHT  # a greater leap is partly luck, so the rest counts half


class LineSymptom(NamedTuple):
    kind: str
    line: int  # 0 if no line is at fault

    @property
    def weight(self) -> float:
        return SYMPTOMS[self.kind].weight


class Behaviour:
    """What some code did in the first steps of a few cases, in the order in which it did it."""

    def __init__(self, line_of: Sequence[int], claims: ClaimTally) -> None:
        self.claims = claims
        self.slots: dict[int, None] = {}  # that were run
        self.lines: dict[int, int] = {}  # that were run, each with its rank from 1
        self._line_of = line_of  # by slot
        self._sites: dict[Site, int] = {}  # each with the number of lines that were run by then
        self._cleared: set[Site] = set()

    def add(self, trace: Trace, last_slot: int) -> None:
        """Take in a trace, after its detectors have run. Coming to the end counts as a line."""
        slots = [step.position for step in trace.steps]
        if trace.halted:
            slots.append(last_slot)
        earlier_lines, first_steps = len(self.lines), []
        for slot in dict.fromkeys(slots):
            self.slots[slot] = None
            if self._line_of[slot] not in self.lines:
                self.lines[self._line_of[slot]] = len(self.lines) + 1
                first_steps.append(slots.index(slot))
        for site, suspicion in sorted(trace.suspicions.items(), key=lambda item: item[1].step):
            if SYMPTOMS[suspicion.kind].weight:
                lines_run = earlier_lines + bisect_right(first_steps, suspicion.step)
                self._sites.setdefault(site, lines_run)
        self._cleared |= trace.cleared

    @cached_property
    def symptoms(self) -> list[LineSymptom]:
        sites = (site for site in self._sites if site not in self._cleared)
        return list(dict.fromkeys(LineSymptom(kind, self._line_of[slot]) for kind, slot in sites))

    @cached_property
    def score(self) -> float:
        """The higher the better."""
        return CLAIM_WEIGHT * self.claims.agreement - sum(each.weight for each in self.symptoms)

    @cached_property
    def first_trouble(self) -> int:
        """The rank of the line on which something first goes wrong. What follows may be noise."""
        ranks = [rank for site, rank in self._sites.items() if site not in self._cleared]
        ranks += [self.lines[line] for line in self.claims.contradicted_at_first]
        return min(ranks, default=len(self.lines) + 1)

    @property
    def suspect_lines(self) -> list[int]:
        return [*self.claims.contradicted, *(each.line for each in self.symptoms if each.line)]

    def gain_over(self, old: "Behaviour") -> float:
        """Measure how much better this is. A symptom is not cured by never coming to its line."""
        lost_lines = old.lines.keys() - self.lines.keys()
        new_lines = self.lines.keys() - old.lines.keys()
        gain = self.score - old.score
        gain -= sum(symptom.weight for symptom in old.symptoms if symptom.line in lost_lines)
        gain += NEW_LINE_GAIN * len(new_lines) - LOST_LINE_COST * len(lost_lines)
        if gain > LUCKY_GAIN:
            gain = (gain + LUCKY_GAIN) / 2

        clean_lines = self.first_trouble - old.first_trouble
        if clean_lines > 0:  # the line that was cured counts too
            clean_lines = 0 if lost_lines else min(clean_lines + 1, MOST_CLEAN_LINES_GAINED)
        return gain + CLEAN_LINE_GAIN * max(clean_lines, -MOST_CLEAN_LINES_LOST)


class BehaviourMeter:
    """Measures the behaviour of a program, or of edited copies of its code."""

    def __init__(self, base: EditableProgram, budget: WorkBudget) -> None:
        self._program, self._budget = base.program, budget
        self._claims = claims_in(base)

    def measure(
        self, code: SlotCode, lines: Sequence[int], runs: Sequence[BaselineRun], max_steps: int
    ) -> Behaviour:
        """Trace the start of each run's case. `lines` are by slot."""
        behaviour = Behaviour(lines, ClaimTally(self._claims))
        for run in runs:
            steps: list[TraceStep] = []
            ending, state, taken = tracer()(
                run.roomy, code, run.start, max_steps, self._program, steps
            )
            trace = Trace(self._program, steps, halted=ending == HALTED)
            detect_scored_symptoms(trace)
            behaviour.add(trace, state.ip)
            behaviour.claims.add(trace, lines, run.case.start)
            self._budget.spend(TRACE_WORK * taken)
        return behaviour
