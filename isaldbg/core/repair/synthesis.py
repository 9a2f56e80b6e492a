"""Finds the shortest programs without jumps that pass some cases, for a file with no code.

It is a breadth-first search, in which programs that reach the same states count as one.
"""

from collections import Counter
from collections.abc import Hashable, Sequence

from isaldbg.core.cases.verdict import Output, passes
from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair.budget import WorkBudget, bounds_for
from isaldbg.core.repair.editable import Edit, EditableProgram, WordChange, token_words
from isaldbg.core.repair.ngram_model import NgramModel
from isaldbg.core.repair.patching import code_of
from isaldbg.core.repair.rewriting import edited_program, placements
from isaldbg.core.repair.search_machine import HALTED, RunState, SlotCode, start_of
from isaldbg.core.text.display import plural

MAX_LENGTH = 4  # each further token multiplies the work many times
ENOUGH = 40  # programs of the shortest length, to choose the most natural from
LEVEL = 2  # of the limits: room for any value that four tokens can make

# With no jump, JP is only a number to copy, and a node's value is better copied straight.
_INSTRUCTIONS = sorted(
    (
        i
        for i in INSTRUCTIONS.values()
        if not (i.may_jump or i.action is Action.WAIT or (i.action is Action.SET_JP and i.source))
    ),
    key=lambda i: i.reads_jp or i.action is Action.SET_JP,
)
_TOKENS = [i.token for i in _INSTRUCTIONS]
_LAST_TOKENS = [  # those that can change the output
    i.token
    for i in _INSTRUCTIONS
    if i.action is not Action.SET_JP and (i.action is not Action.MOVE or i.target == "p")
]

_Tokens = tuple[str, ...]


def synthesise(
    empty: Program, cases: Sequence[Case], limits: Limits, budget: WorkBudget, count: int
) -> list[Program]:
    """Write up to so many shortest programs into the text, the most natural first."""
    found: list[_Tokens] = []
    for length in range(1, MAX_LENGTH + 1):
        budget.activity = f"programs of {plural(length, 'token')}"
        if found := _SearchOfOneLength(cases, limits, budget, length).run():
            break
    base = EditableProgram(empty)
    model, options = NgramModel(base), []
    for tokens in sorted(found):
        change = WordChange(0, 0, token_words(" ".join(tokens)), base.labels_at(0))
        edit = Edit(0, (change,), keeps_constants=True)
        options.append((edit, placements(base, edit)[-1]))
    options.sort(key=lambda option: model.cost_of(option[1]))
    programs = (edited_program(base, (), edit, placement) for edit, placement in options[:count])
    return [program for program in programs if program is not None]


class _SearchOfOneLength:
    def __init__(
        self, cases: Sequence[Case], limits: Limits, budget: WorkBudget, length: int
    ) -> None:
        self._cases, self._budget, self._length = cases, budget, length
        self._bounds = [bounds_for([case], LEVEL, limits) for case in cases]
        self._wanted = [_multiset(case.expected) for case in cases]

    def run(self) -> list[_Tokens]:
        starts = [start_of(case.inputs) for case in self._cases]
        prefixes: dict[_Tokens, list[RunState]] = {(): starts}  # with each case's state
        seen = {_key_of(starts)}
        for position in range(1, self._length):
            codes, longer = self._codes(_TOKENS, position), {}
            for tokens, states in prefixes.items():
                for token, code in codes.items():
                    after = self._step(code, states, position)
                    if after and (key := _key_of(after)) not in seen:
                        seen.add(key)
                        longer[*tokens, token] = after
            prefixes = longer
        found: list[_Tokens] = []
        codes = self._codes(_LAST_TOKENS, self._length)
        for tokens, states in prefixes.items():
            for token, code in codes.items():
                if self._step(code, states, self._length):
                    found.append((*tokens, token))
            if len(found) >= ENOUGH:
                break
        return found

    def _codes(self, tokens: Sequence[str], position: int) -> dict[str, SlotCode]:
        """Compile each token at a position in a program of the full length, to stop after it."""
        codes = {}
        for token in tokens:
            code = code_of(["W"] * (position - 1) + [token] + ["W"] * (self._length - position))
            code.successors[position] = code.end
            codes[token] = code
        return codes

    def _step(self, code: SlotCode, states: list[RunState], position: int) -> list[RunState] | None:
        """Run a token on each state. Gives None if some case can no longer be passed."""
        self._budget.tried += 1
        tokens_left, after = self._length - position, []
        for index, before in enumerate(states):
            case, start = self._cases[index], before._replace(ip=position)
            ending, state, _ = self._budget.run(self._bounds[index], code, start, steps=2)
            # A token changes one node at most.
            if ending != HALTED or abs(state.size - len(case.expected)) > tokens_left:
                return None
            if tokens_left:
                got, wanted = _multiset(state.output()), self._wanted[index]
                if max((got - wanted).total(), (wanted - got).total()) > tokens_left:
                    return None
            elif not passes(case, state.output()):
                return None
            after.append(state)
        return after


def _multiset(values: Output) -> Counter[object]:
    return Counter(zip(map(type, values), values, strict=True))


def _key_of(states: list[RunState]) -> Hashable:
    parts: list[object] = []
    for state in states:
        slots, ring = state.ring_slots(), state.output()
        parts += (*ring, *map(type, ring), slots.index(state.s), slots.index(state.t), state.jp)
    return tuple(parts)
