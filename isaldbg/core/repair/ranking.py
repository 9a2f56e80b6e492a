"""Scores the programs that pass the cases, since passing proves little.

A fix is better if it undoes a likely mistake, reads naturally, does what the comments say, shows
no symptom, and still halts on other inputs. Scores are on the scale of an edit's cost.
"""

from dataclasses import dataclass

from isaldbg.core.analysis.findings import GRAVE
from isaldbg.core.cases.verdict import Output, passes
from isaldbg.core.explain.addresses import inserted_addresses
from isaldbg.core.language.program import Program
from isaldbg.core.repair.baseline import Baseline, RunResult
from isaldbg.core.repair.behaviour import Behaviour, BehaviourMeter
from isaldbg.core.repair.doubts import Doubt, Reason
from isaldbg.core.repair.editable import EditableProgram
from isaldbg.core.repair.other_inputs import inputs_like
from isaldbg.core.repair.patching import Patcher
from isaldbg.core.repair.search_machine import ENDLESS, HALTED, SlotCode, start_of
from isaldbg.core.repair.wording import DescribedLine, describe_changes

STUCK_COST = 10.0  # if no other input gives an output of the cases' shape: as much as a second slip
NOTE_COST = 3.0  # for each of the parser's notes, such as a name with no node: as much as a word
STRAY_ADDRESS_COST = 3.0  # likewise, for an address that leads to no label, where there are labels

# Unease decides how long the search goes on. A symptom on a line that was not changed may be style.
CHANGED_LINE_UNEASE, OTHER_LINE_UNEASE = 2.0, 0.6
MILD_SYMPTOM_SHARE = 1 / 3  # of that, for one that right programs sometimes show
DOUBT_UNEASE = 2.0  # at least, for a fix that would be offered with a doubt
SYMPTOM_DOUBT_UNEASE = 4.0  # if that doubt is a symptom, as right programs seldom show one

# Of 60 right programs, 7 show the first of these and 4 the second. None shows any other.
_STYLE_SYMPTOMS = ("drift", "moved-by-macro")

OTHER_INPUTS = 16  # enough to come to a branch that one input in five takes
TRACED_CASES, TRACED_STEPS = 5, 400  # more than for a candidate, as few programs get this far
CHECK_STEPS = 24_000  # for a case; a longer one is left to the real machine
# Another input gets a few times the steps of the longest case, and some to spare.
OTHER_STEPS_FACTOR, SPARE_STEPS, MAX_COUNTED_STEPS = 3, 360, 2_000

COMPILE_WORK, SCORE_WORK = 10, 60  # for each token of a program


@dataclass(eq=False)
class ScoredFix:
    """A program that passes every case on the search's machine."""

    program: Program
    cost: float  # of its edits
    faults: float  # of its runs and its text, on the same scale
    unease: float  # what is wrong with it, whatever the others are like
    outputs: str  # on the other inputs
    lines_run: set[int]  # in the traced cases
    doubts: list[Doubt]  # the gravest first
    only_corrects_addresses: bool

    @property
    def score(self) -> float:
        """The lower the better."""
        return self.cost + self.faults


class FixScorer:
    """Scores fixes of the program that a baseline ran."""

    def __init__(self, original: Baseline) -> None:
        self._original, self._budget = original, original.budget
        cases = [run.case for run in original.runs]
        self._other_starts = [start_of(inputs) for inputs in inputs_like(cases, OTHER_INPUTS)]
        self._roomiest = max((run.roomy for run in original.runs), key=lambda m: m.limits.int_bits)
        self._shapes = {tuple(map(type, case.expected)) for case in cases}
        self._other_outputs: dict[tuple[str, ...], list[Output | None]] = {}  # by tokens

    def score(self, program: Program, cost: float) -> ScoredFix | None:
        """Score an edited text. Gives None if it fails a case, though its patch did not."""
        base = EditableProgram(program)
        patcher = Patcher(base)
        self._budget.spend(COMPILE_WORK * len(program))
        longest = self._longest_run(patcher.code)
        if longest is None:
            return None
        self._budget.spend(SCORE_WORK * len(program))
        if program.tokens not in self._other_outputs:
            self._other_outputs[program.tokens] = self._run_other_inputs(patcher.code, longest)
        outputs = self._other_outputs[program.tokens]
        stuck = sum(not self._is_in_shape(output) for output in outputs) / max(1, len(outputs))
        meter, runs = BehaviourMeter(base, self._budget), self._original.runs[:TRACED_CASES]
        behaviour = meter.measure(patcher.code, patcher.lines, runs, TRACED_STEPS)

        addresses = (
            inserted_addresses(base.program, token=self._budget.token) if program.labels else []
        )
        stray = sum(address.position not in program.label_at for address in addresses)
        faults = STUCK_COST * stuck + NOTE_COST * len(program.notes) + STRAY_ADDRESS_COST * stray
        described = describe_changes(self._original.base.program, program)
        changed = {line.changed.number for line in described}
        doubts = _doubts_about(behaviour, described)
        unease = STUCK_COST * stuck + _unease_about(behaviour, changed)
        return ScoredFix(
            program,
            cost,
            faults - behaviour.score,
            unease=max([unease, *map(_least_unease, doubts)]),
            outputs=repr(outputs),
            lines_run=set(behaviour.lines),
            doubts=doubts,
            only_corrects_addresses=all(line.only_moves_address for line in described)
            and any(line.corrected for line in described),
        )

    def _longest_run(self, code: SlotCode) -> int | None:
        """Run the cases, and give the steps of the longest; None if one fails."""
        longest = 0
        for run in self._original.runs:
            ending, state, steps = self._budget.run(run.roomy, code, run.start, CHECK_STEPS)
            if ending == ENDLESS or (ending == HALTED and not passes(run.case, state.output())):
                return None
            longest = max(longest, steps if ending == HALTED else CHECK_STEPS)
        return longest

    def _run_other_inputs(self, code: SlotCode, longest: int) -> list[Output | None]:
        steps = SPARE_STEPS + OTHER_STEPS_FACTOR * min(longest, MAX_COUNTED_STEPS)
        ends = (
            self._budget.run(self._roomiest, code, start, steps) for start in self._other_starts
        )
        return [RunResult.of(ending, state).output for ending, state, _ in ends]

    def _is_in_shape(self, output: Output | None) -> bool:
        """Whether there is an output, of the types that the cases expect if those are all alike."""
        if output is None:
            return False
        return len(self._shapes) > 1 or tuple(map(type, output)) in self._shapes


def _doubts_about(behaviour: Behaviour, described: list[DescribedLine]) -> list[Doubt]:
    changed = {line.changed.number for line in described}
    belied = (line for line in behaviour.claims.surely_contradicted if line in changed)
    doubts = [Doubt(Reason.COMMENT, line) for line in belied]
    for kind, line in behaviour.symptoms:
        if kind not in _STYLE_SYMPTOMS:
            doubts.append(Doubt(Reason.SYMPTOM, line, kind))
    constants = (each.changed.number for each in described if each.changes_constant)
    return [*doubts, *(Doubt(Reason.CONSTANT, line) for line in constants)]


def _least_unease(doubt: Doubt) -> float:
    return SYMPTOM_DOUBT_UNEASE if doubt.reason is Reason.SYMPTOM else DOUBT_UNEASE


def _unease_about(behaviour: Behaviour, changed: set[int]) -> float:
    def unease_on(line: int) -> float:
        return CHANGED_LINE_UNEASE if line in changed else OTHER_LINE_UNEASE

    unease = sum(map(unease_on, behaviour.claims.contradicted))
    for symptom in behaviour.symptoms:
        share = 1 if symptom.weight >= GRAVE else MILD_SYMPTOM_SHARE
        unease += share * unease_on(symptom.line)
    return unease
