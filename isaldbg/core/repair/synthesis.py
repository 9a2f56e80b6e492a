"""A shortest program without jumps for some cases: a search by length over all their states."""

from collections import Counter
from collections.abc import Hashable, Sequence

from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import Case
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair.baseline import Output, matches
from isaldbg.core.repair.budget import Effort, bounds_for
from isaldbg.core.repair.patching import code_of
from isaldbg.core.repair.search_machine import HALTED, Code, State, output_of, slots_of, start_of

LONGEST = 4
ENOUGH = 40  # programs of the shortest length, to choose from

# With no jump, JP is only a number to copy, and a node's value is better copied straight.
_TOKENS = sorted(
    (t for t, i in INSTRUCTIONS.items() if not i.goto and t not in ("W", "Cpj", "Csj", "Ctj")),
    key=lambda token: "j" in token,
)
_SEEN_IN_OUTPUT = [
    token
    for token in _TOKENS
    if INSTRUCTIONS[token].action is not Action.SET_JP
    and (INSTRUCTIONS[token].action is not Action.MOVE or INSTRUCTIONS[token].target == "p")
]

Tokens = tuple[str, ...]


def shortest_programs(cases: Sequence[Case], limits: Limits, effort: Effort) -> list[Tokens]:
    for length in range(1, LONGEST + 1):
        effort.stage = f"programs of {length} token{'s' * (length > 1)}"
        if found := _Search(cases, limits, effort, length).run():
            return found
    return []


class _Search:
    def __init__(self, cases: Sequence[Case], limits: Limits, effort: Effort, length: int) -> None:
        self._cases, self._effort, self._length = cases, effort, length
        self._bounds = [bounds_for([case], 2, limits) for case in cases]
        self._wanted = [_bag(case.expected) for case in cases]

    def run(self) -> list[Tokens]:
        level = [((), [start_of(case.inputs) for case in self._cases])]  # type: list[tuple[Tokens, list[State]]]
        seen = {_key(level[0][1])}
        for place in range(1, self._length):
            codes, following = self._codes(_TOKENS, place), []
            for tokens, states in level:
                for token, code in codes:
                    after = self._step(code, states, place)
                    if after and (key := _key(after)) not in seen:
                        seen.add(key)
                        following.append(((*tokens, token), after))
            level = following
        found: list[Tokens] = []
        codes = self._codes(_SEEN_IN_OUTPUT, self._length)
        for tokens, states in level:
            found += [(*tokens, t) for t, code in codes if self._step(code, states, self._length)]
            if len(found) >= ENOUGH:
                break
        return found

    def _codes(self, tokens: Sequence[str], place: int) -> list[tuple[str, Code]]:
        """Each token at its place in a program of the full length, which stops after it."""
        codes = []
        for token in tokens:
            code = code_of(["W"] * (place - 1) + [token] + ["W"] * (self._length - place))
            code.onward[place] = code.end
            codes.append((token, code))
        return codes

    def _step(self, code: Code, states: list[State], place: int) -> list[State] | None:
        """None if some case can no longer be met: a token changes one node at most."""
        self._effort.tried += 1
        left, after = self._length - place, []
        for index, before in enumerate(states):
            ending, state, _ = self._effort.run(self._bounds[index], code, (place, *before[1:]), 2)
            expected = self._cases[index].expected
            if ending != HALTED or abs(state[5] - len(expected)) > left:
                return None
            if not left and not matches(output_of(state), expected):
                return None
            if left:
                got, wanted = _bag(output_of(state)), self._wanted[index]
                if max((got - wanted).total(), (wanted - got).total()) > left:
                    return None
            after.append(state)
        return after


def _bag(values: Output) -> Counter[object]:
    return Counter(zip(map(type, values), values, strict=True))


def _key(states: list[State]) -> Hashable:
    parts: list[object] = []
    for state in states:
        slots, ring = slots_of(state), output_of(state)
        parts += (*ring, *map(type, ring), slots.index(state[2]), slots.index(state[3]), state[4])
    return tuple(parts)
