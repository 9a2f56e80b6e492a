"""How well a candidate behaves on the way, whatever its output.

It looks for what the checker and the hints look for, roughly, but fast enough for thousands of
candidates. That tells a step towards a program with several mistakes, and a fix from a fluke.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from isaldbg.core.language.instructions import INSTRUCTIONS, Action, NoOp
from isaldbg.core.language.program import Signature
from isaldbg.core.repair.baseline import Baseline
from isaldbg.core.repair.budget import Effort
from isaldbg.core.repair.claims import Bindings, claims_in
from isaldbg.core.repair.editable import Draft
from isaldbg.core.repair.search_machine import NAMES, Code, State, slots_of, watcher

WEIGHTS = {
    "no-op": 2.0,
    "node count": 2.0,
    "moved p": 1.5,
    "halt in call": 2.0,
    "address": 2.0,
    "left by macro": 1.5,
    "same node": 1.5,
    "unread": 1.5,
    "drift": 1.5,  # a jump arrives with p on another node than before, or the ring another size
}
CLAIM = 2.5  # for a line that does what its comment says
GOOD_START = 0.6  # for each further line before the first trouble
REACH, LOST_LINE = 0.3, 0.8  # for a line that is now run, and one that no longer is

_POINTER = {"p": 1, "s": 2, "t": 3}  # in a State
_RESETTING = frozenset(("jump", "branch", "call", "resume", "push"))
_CALLS = frozenset(("call", "Kp", "Ks", "Kt"))
_JUMPS = frozenset(("jump", "branch", "J", "Bp", "Bs", "Bt"))
_INSERTING = frozenset(("Ib", "Ii", "If", "Is", "push", "push small"))
_MEANT = (NoOp.NEGATIVE_ROOT,)  # the usual way to compare

_Visits = dict[int, tuple[int, int]]  # by slot, p and the ring's size when a call first came there
_Frame = tuple[Bindings, _Visits, int, int]  # the caller's; the size and p to return with


def _access(name: str) -> tuple[int, tuple[int, ...], int]:
    """The pointer that is stored through, those read through, and the one that moves; or 0."""
    i = INSTRUCTIONS.get({"load": "L1", "branch": "Bp"}.get(name, name))
    if not i:
        return 0, (), 0
    reads = tuple(_POINTER[x] for x in i.reads)
    target = _POINTER.get(i.target, 0)
    return target * (i.action is Action.STORE), reads, target * (i.action is Action.MOVE)


_ACCESS = [(name, *_access(name)) for name in NAMES]


@dataclass
class Conduct:
    """Everything is in the order in which it was first met."""

    # A kind, a line, and a slot for the kinds that one good pass clears: the lines met by then.
    oddities: dict[tuple[Any, ...], int] = field(default_factory=dict)
    cleared: set[tuple[Any, ...]] = field(default_factory=set)
    slots: dict[int, None] = field(default_factory=dict)  # that were run
    lines: dict[int, int] = field(default_factory=dict)  # each with its place in that order
    passes: Counter[int] = field(default_factory=Counter)
    kept: Counter[tuple[int, int]] = field(default_factory=Counter)  # by line and claim
    kept_at_first: set[tuple[int, int]] = field(default_factory=set)
    claims: dict[int, int] = field(default_factory=dict)  # how many each line has

    @property
    def odd(self) -> list[tuple[str, int]]:
        return list(dict.fromkeys(key[:2] for key in self.oddities if key not in self.cleared))

    @property
    def penalty(self) -> float:
        return sum(WEIGHTS[kind] for kind, _ in self.odd)

    @property
    def agreement(self) -> float:
        """A claim that holds only now and then holds by chance."""
        shares = (min(1, count / self.passes[key[0]]) for key, count in self.kept.items())
        return 0.7 * sum(share**3 for share in shares) + 0.3 * len(self.kept_at_first)

    @property
    def good_start(self) -> int:
        """How many lines are met before anything goes wrong. After that, all may be noise."""
        odd = [met for key, met in self.oddities.items() if key not in self.cleared]
        broken = [
            self.lines[line]
            for line in self.passes
            if any((line, n) not in self.kept_at_first for n in range(self.claims[line]))
        ]
        return min([*odd, *broken], default=len(self.lines) + 1)

    @property
    def score(self) -> float:
        return CLAIM * self.agreement - self.penalty

    def gain_over(self, other: "Conduct") -> float:
        """An oddity is not cured by never coming to its line."""
        avoided = sum(WEIGHTS[kind] for kind, line in other.odd if line and line not in self.lines)
        lost = len(other.lines.keys() - self.lines)
        reach = REACH * (len(self.lines) + lost - len(other.lines)) - LOST_LINE * lost
        further = self.good_start - other.good_start
        start = GOOD_START * max(-3, min(further + (further > 0), 0 if lost else 4))
        gain = self.score - other.score - avoided + reach
        return min(gain, (gain + 2 * CLAIM) / 2) + start  # a great leap is partly luck

    @property
    def contradicted(self) -> list[int]:
        """The lines that do not always do what their comments say."""
        return [
            line
            for line, passes in self.passes.items()
            if any(self.kept[line, n] < passes for n in range(self.claims[line]))
        ]

    @property
    def suspects(self) -> list[int]:
        return [*self.contradicted, *(line for _, line in self.odd)]


class Observer:
    def __init__(self, draft: Draft, effort: Effort) -> None:
        self._effort = effort
        self._program = program = draft.program
        self._claims = claims_in(draft)
        self._names = {program.span(at).start: name for at, name in program.inserted_names.items()}

    def conduct(
        self, code: Code, lines: list[int], runs: Sequence[Baseline], steps: int
    ) -> Conduct:
        conduct = Conduct(claims={line: len(claims) for line, claims in self._claims.items()})
        for run in runs:
            self._effort.spend(8 * self._watch(code, lines, run, steps, conduct))
        return conduct

    def _watch(self, code: Code, lines: list[int], run: Baseline, steps: int, to: Conduct) -> int:
        program, claims, odd, opcodes = self._program, self._claims, to.oddities, code.opcodes
        names = program.input_names[: run.start[5]]
        bindings: Bindings = {name: slot for slot, name in enumerate(names) if name}
        frames: list[_Frame] = []
        visits: _Visits = {}
        no_ops: list[NoOp] = []
        unread: dict[int, tuple[str, int, int]] = {}  # by node
        addresses: set[int] = set()
        left = [False] * 4  # by pointer: it is where a macro left it
        line = step = slot = 0
        name = ""
        state: Any  # a State, which is indexed by pointer here
        for step, state in enumerate(watcher()(run.bounds[1], code, run.start, steps, no_ops)):  # noqa: B007
            if no_ops:
                if no_ops.pop() not in _MEANT:
                    odd.setdefault(("no-op", line), len(to.lines))
            elif name in _INSERTING:
                if slot in self._names:
                    bindings[self._names[slot]] = state[1]
            elif name in _CALLS:
                addresses.update(state[3:4] * (name == "call"))
                bindings, visits = self._enter(state, frames, bindings, visits), {}
            elif name == "R" and frames:
                bindings, visits, size, primary = frames.pop()
                if size and size != state[5]:
                    odd.setdefault(("node count", line), len(to.lines))
                elif primary not in (-1, state[1]):
                    odd.setdefault(("moved p", line), len(to.lines))
            here = state[1], state[5]
            if visits.setdefault(state[0], here) != here and name in _JUMPS:
                odd.setdefault(("drift", line), len(to.lines))
            slot, was = state[0], name
            if lines[slot] != line:
                line = lines[slot]
                to.lines.setdefault(line, len(to.lines) + 1)
                if line in claims and (was != "R" or line not in to.passes):
                    to.passes[line] += 1
            to.slots[slot] = None
            name, target, reads, moves = _ACCESS[opcodes[slot]]
            if moves:
                left[moves] = False
                continue
            for pointer in reads:
                if state[pointer] in unread:
                    to.cleared.add(unread.pop(state[pointer]))
            if target or name == "D":
                node = state[target or 1]
                if node in unread:
                    odd.setdefault(unread.pop(node), len(to.lines))
                if node in addresses or (addresses and any(state[x] in addresses for x in reads)):
                    odd.setdefault(("address", line), len(to.lines))
            if target:
                unread[node] = "unread", line, slot
                if left[target] or any(left[pointer] for pointer in reads):
                    odd.setdefault(("left by macro", line), len(to.lines))
                if name in ("As", "Ad"):
                    odd.setdefault(("same node", line, slot), len(to.lines))
                    if state[2] != state[3]:
                        to.cleared.add(("same node", line, slot))
                if reads and line in claims:
                    slots = (node, *(state[pointer] for pointer in reads))
                    for number, claim in enumerate(claims[line]):
                        if claim.holds(name, slots, state[7], bindings):
                            to.kept[line, number] += 1
                            if to.passes[line] == 1:
                                to.kept_at_first.add((line, number))
            elif name == "D":
                for known in [known for known, at in bindings.items() if at == node]:
                    del bindings[known]
            elif name in _RESETTING:
                left[2] = left[3] = True
                if name == "resume":
                    addresses.discard(state[9][state[1]])
            elif name == "stop":
                to.cleared.update(unread.values())
                if frames:
                    odd.setdefault(("halt in call", 0), len(to.lines))
        return step

    def _enter(
        self, state: State, frames: list[_Frame], caller: Bindings, visits: _Visits
    ) -> Bindings:
        """The callee's names: its arguments, over those that the author gave to other nodes."""
        program, entry = self._program, state[0]
        takes, leaves = program.functions.get(entry, Signature())
        size = state[5] + leaves - takes if entry in program.functions else 0
        frames.append((caller, visits, size, state[1] if takes and leaves else -1))
        bindings = {name: slot for name, slot in caller.items() if name in program.node_names}
        if names := program.argument_names.get(entry):
            bindings.update(pair for pair in zip(names, slots_of(state), strict=False) if pair[0])
        return bindings
