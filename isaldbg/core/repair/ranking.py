"""Puts edits that pass the cases in order, as passing proves little.

A fix is better if it undoes a likely mistake, reads naturally, does what the comments say, gives
no cause for suspicion, leaves no word idle, and still halts on other inputs.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from math import exp, log
from typing import NamedTuple

from isaldbg.core.language.program import Program
from isaldbg.core.repair.addresses import addresses_in
from isaldbg.core.repair.baseline import Baseline, Output, Trials, matches
from isaldbg.core.repair.behaviour import WEIGHTS, Observer
from isaldbg.core.repair.budget import GROWTH
from isaldbg.core.repair.editable import Change, Draft
from isaldbg.core.repair.other_inputs import inputs_like
from isaldbg.core.repair.patching import Patcher
from isaldbg.core.repair.search_machine import ENDLESS, HALTED, Code, output_of, start_of

IDLE_WORD = 1.5
STUCK = 10.0  # if it halts, with an output of the cases' shape, on no other input
NEAR_HINT = 1.0
NOTE = 3.0  # such as a name with no node
MISLED = 3.0  # for an address that leads to no label, where there are labels

OTHER_INPUTS = 16
WATCHED_CASES, WATCHED_STEPS = 5, 400
LIGHT_CASE = 2_000  # steps; longer cases are left out where each word is tried
MOST_WORDS = 400

_ALWAYS = {"branch": "jump", "Bp": "J", "Bs": "J", "Bt": "J"}


class ChangedLine(NamedTuple):
    number: int  # in the mended text
    old: str  # empty for a line that is new
    new: str


def changed_lines(old: Program, new: Program) -> tuple[ChangedLine, ...]:
    before, after = old.source.split("\n"), new.source.split("\n")
    if len(before) == len(after):
        pairs = enumerate(zip(before, after, strict=True), start=1)
        return tuple(ChangedLine(number, was, now) for number, (was, now) in pairs if was != now)
    found = []
    for kind, first, stop, start, end in SequenceMatcher(None, before, after, False).get_opcodes():
        lost = iter(before[first:stop])
        for index in range(start, end) if kind != "equal" else ():
            found.append(ChangedLine(index + 1, next(lost, ""), after[index]))
    return tuple(line for line in found if line.old != line.new)


class _Behaviour(NamedTuple):
    idle: int
    outputs: tuple[Output | None, ...]  # on the other inputs
    stuck: float  # the share of those that went wrong


@dataclass(eq=False)
class Candidate:
    program: Program
    cost: float  # of its edits
    changes: tuple[ChangedLine, ...]
    score: float  # the lower the better
    doubt: float  # what is wrong with it, whatever the others are like
    outputs: Hashable
    contradicted: list[int]  # changed lines that do not do what their comments say


class Judge:
    def __init__(self, root: Trials, hinted: set[int]) -> None:
        self._root, self._effort = root, root.effort
        self._hinted = hinted  # lines
        cases = [run.case for run in root.runs]
        self._others = [start_of(inputs) for inputs in inputs_like(cases, OTHER_INPUTS)]
        self._roomiest = max(root.runs, key=lambda run: run.bounds[1].limits.int_bits).bounds[1]
        self._shapes = {tuple(map(type, case.expected)) for case in cases}
        self._known: dict[tuple[str, ...], _Behaviour] = {}

    def candidate(self, program: Program, cost: float) -> Candidate:
        draft = Draft(program)
        patcher = Patcher(draft)
        self._effort.spend(60 * len(program))
        if program.tokens not in self._known:
            self._known[program.tokens] = self._behaviour(draft, patcher)
        idle, outputs, stuck = self._known[program.tokens]
        runs = self._root.runs[:WATCHED_CASES]
        observer = Observer(draft, self._effort)
        conduct = observer.conduct(patcher.code, patcher.lines, runs, WATCHED_STEPS)
        addresses = addresses_in(draft, (), self._effort.poll) if program.labels else []
        misled = sum(address.position not in program.label_at for address in addresses)
        changes = changed_lines(self._root.draft.program, program)
        is_hinted = any(line.number in self._hinted for line in changes)
        faults = STUCK * stuck + IDLE_WORD * idle + NOTE * len(program.notes) + MISLED * misled
        score = cost + faults - conduct.score - NEAR_HINT * is_hinted
        changed = {line.number for line in changes}
        signs = [(line, WEIGHTS[kind] >= 2) for kind, line in conduct.odd]
        signs += [(line, True) for line in conduct.contradicted]
        doubt = STUCK * stuck
        for line, is_grave in signs:
            doubt += (2 if line in changed else 0.6) / (1 if is_grave else 3)
        contradicted = [line for line in conduct.contradicted if line in changed]
        return Candidate(program, cost, changes, score, doubt, repr(outputs), contradicted)

    def passes(self, program: Program) -> bool | None:
        """As it is now written, which a patch only comes close to. None if it takes too long."""
        code, verdict = Patcher(Draft(program)).code, True
        self._effort.spend(10 * len(program))
        for run in self._root.runs:
            ending, state, _ = self._effort.run(run.bounds[1], code, run.start, GROWTH * LIGHT_CASE)
            if ending == ENDLESS:
                return False
            if ending == HALTED and not matches(output_of(state), run.case.expected):
                return False
            verdict &= ending == HALTED
        return verdict or None

    def _behaviour(self, draft: Draft, patcher: Patcher) -> _Behaviour:
        code, light = patcher.code, []
        for run in self._root.runs[:12]:
            ending, _, steps = self._effort.run(run.bounds[1], code, run.start, LIGHT_CASE)
            light += [(steps, run)] * (ending == HALTED)
        light.sort(key=lambda pair: pair[0])
        longest = light[-1][0] if len(light) == len(self._root.runs) else LIGHT_CASE
        outputs = []
        for start in self._others:
            ending, state, _ = self._effort.run(
                self._roomiest, code, start, GROWTH * 30 + 3 * longest
            )
            outputs.append(output_of(state) if ending == HALTED else None)
        stuck = sum(not self._is_in_shape(output) for output in outputs) / max(1, len(outputs))
        idle = 0
        for index in range(len(draft)) if light and len(draft) <= MOST_WORDS else ():
            idle += self._passes(patcher.patched((Change(index, 1, ()),)), light)
            keyword, _, label = draft.texts[index].partition(" ")
            if keyword in _ALWAYS:  # a test whose result never matters
                always = f"{_ALWAYS[keyword]} {label}".strip()
                idle += self._passes(patcher.patched((Change(index, 1, (always,)),)), light)
        return _Behaviour(idle, tuple(outputs), stuck)

    def _is_in_shape(self, output: Output | None) -> bool:
        if output is None:
            return False
        return len(self._shapes) > 1 or tuple(map(type, output)) in self._shapes

    def _passes(self, code: Code, light: Sequence[tuple[int, Baseline]]) -> bool:
        for steps, run in light:
            ending, state, _ = self._effort.run(run.bounds[1], code, run.start, 2 * steps + 10)
            if ending != HALTED or not matches(output_of(state), run.case.expected):
                return False
        return True


def in_order(candidates: Iterable[Candidate]) -> list[Candidate]:
    """Fixes that behave alike and change the same lines speak for one another."""
    best_first = sorted(candidates, key=lambda each: (each.score, each.program.source))
    shares: dict[Hashable, float] = defaultdict(float)

    def keys(each: Candidate) -> tuple[Hashable, Hashable]:
        return each.outputs, (each.outputs, *(line.number for line in each.changes))

    for each in best_first:
        for key in keys(each):
            shares[key] += exp(max(-500, best_first[0].score - each.score))
    return sorted(best_first, key=lambda each: -sum(log(shares[key]) for key in keys(each)))
