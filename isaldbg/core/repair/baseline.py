"""Runs edits of one draft on the cases, each from where the draft's own run first meets it."""

from collections import Counter
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import NamedTuple

from isaldbg.core.language.instructions import NoOp
from isaldbg.core.language.program import Case
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair.addresses import addresses_in
from isaldbg.core.repair.budget import LEVELS, Effort, bounds_for
from isaldbg.core.repair.editable import Draft, Edit, ends_stretch
from isaldbg.core.repair.patching import STOP, Patcher
from isaldbg.core.repair.search_machine import (
    ENDLESS,
    HALTED,
    OPCODES,
    Code,
    State,
    kept,
    output_of,
    slots_of,
    start_of,
    watcher,
)
from isaldbg.core.values import Value, same

WATCHED_STEPS = 3_000  # of the draft's own run, in which the states at its words are saved
OWN_STEPS = 30_000
PATIENCE = 1_500_000  # steps for candidates that look promising; hundreds may, and then loop
CONSTANT_OUTPUT = 0.15  # its closeness
SAVED_NODES = 200_000  # in all the saved states of one case

_BY_NODE = frozenset(OPCODES[token] for token in ("Kp", "Ks", "Kt", "Cpj", "Csj", "Ctj"))
_ADDRESSING = _BY_NODE | {OPCODES["Nj"]}
_RESETTING = ("jump", "branch", "call")  # these leave s and t the same wherever they were

Output = tuple[Value, ...]


class Result(NamedTuple):
    ending: int
    output: Output | None = None


def matches(output: Output | None, expected: Output) -> bool:
    return output == expected and all(map(same, output, expected))


def closeness(output: Output | None, expected: Output) -> float:
    """From 0, for a run that does not halt, to 1. Most near misses only leave nodes about."""
    if output is None:
        return 0
    if output == expected:
        return 1 if matches(output, expected) else 0.7
    got, wanted = ([(type(value), value) for value in each] for each in (output, expected))
    if not Counter(wanted) - Counter(got):
        return 0.35 + 0.15 * (got[: len(wanted)] == wanted) + 0.2 * len(wanted) / len(got)
    alike = sum((a[0] is b[0]) + (a == b) for a, b in zip(got, wanted, strict=False))
    return 0.1 + 0.3 * alike / 2 / max(len(got), len(wanted))


class Baseline:
    """The draft's own run on one case."""

    def __init__(self, case: Case, code: Code, words: int, limits: Limits, effort: Effort) -> None:
        self.case, self.start = case, start_of(case.inputs)
        self.bounds = [bounds_for([case], level, limits) for level in range(LEVELS)]
        self.arrivals: dict[int, tuple[int, State]] = {}  # by slot: the first step there
        self.latest: dict[int, State] = {}  # a later state there, if its ring has another size
        self.targets: set[int] = set()
        self.is_whole = False  # so a word that it did not come to is never run
        self.has_bad_address = False
        self.furthest_address = 0  # in JP or on the stack, or called
        self.last = self._watch(code)
        ending, state, more = effort.run(self.bounds[1], code, self.last[1], OWN_STEPS)
        self.steps = self.last[0] + more
        self.is_whole |= ending == HALTED and not more
        self.result = Result(ending, output_of(state) if ending == HALTED else None)
        self.passed = matches(self.result.output, case.expected)
        self.closeness = closeness(self.result.output, case.expected)
        own = min(self.steps, WATCHED_STEPS) if ending == HALTED else 0
        self.budget = max(60 + 4 * min(words, 500), own + own // 2)
        effort.spend(6 * self.last[0])
        # By slot, the first arrival there or further on.
        self.passings: list[tuple[int, State] | None] = [None] * (code.end + 2)
        for slot in range(code.end, 0, -1):
            pair = filter(None, (self.arrivals.get(slot), self.passings[slot + 1]))
            self.passings[slot] = min(pair, key=lambda arrival: arrival[0], default=None)

    def _watch(self, code: Code) -> tuple[int, State]:
        no_ops: list[NoOp] = []
        arrivals, room, opcode, last = self.arrivals, SAVED_NODES, -1, (0, self.start)
        watched = watcher()(self.bounds[1], code, self.start, WATCHED_STEPS, no_ops)
        try:
            for step in range(WATCHED_STEPS + 1):
                state = next(watched)
                ip, previous, opcode = state[0], opcode, code.opcodes[state[0]]
                if previous in _BY_NODE:
                    self.targets.update((ip, state[4]))
                if previous in _ADDRESSING:
                    furthest = max(self.furthest_address, ip, state[4], *state[10][-1:])
                    self.furthest_address = furthest
                if ip not in arrivals:
                    if previous != OPCODES["H"]:
                        arrivals[ip] = last = step, kept(state)
                        room -= len(state[7])
                elif ip not in self.latest and state[5] != arrivals[ip][1][5]:
                    self.latest[ip] = kept(state)
                    room -= len(state[7])
                if room < 0:
                    return step, kept(state)
        except StopIteration as stop:
            last = stop.value[2], stop.value[1]
            self.is_whole = stop.value[0] == ENDLESS
        self.has_bad_address = NoOp.BAD_ADDRESS in no_ops
        return last


class Trials:
    def __init__(self, draft: Draft, cases: Sequence[Case], limits: Limits, effort: Effort) -> None:
        self.draft, self.effort = draft, effort
        self.patcher = Patcher(draft)
        runs = [Baseline(case, self.patcher.code, len(draft), limits, effort) for case in cases]
        runs.sort(key=lambda run: (min(run.steps, run.budget), _size_of(run.case)))
        self.failing = [run for run in runs if not run.passed]
        self.runs = self.failing[:1] + [run for run in runs if run not in self.failing[:1]]
        # A case counts for less if others expect the same, which a constant would pass too.
        counts = Counter(repr(case.expected) for case in cases)
        shares = (counts[repr(run.case.expected)] * len(counts) for run in self.runs)
        self._weights = [_surprise(run.case) / n for run, n in zip(self.runs, shares, strict=True)]
        self._is_varied = len(counts) > 1
        self.closeness = self.closeness_of([run.result.output for run in self.runs])
        used = (target for run in runs for target in run.targets)
        self.addresses = addresses_in(draft, used, effort.poll)
        draft.targets.update(address.position - 1 for address in self.addresses)
        self.patcher = Patcher(draft) if self.addresses else self.patcher  # with those targets
        self.patience = PATIENCE
        self._stretches = _stretches_of(draft)
        self._samples: dict[int, list[State]] = {}

    def closeness_of(self, outputs: Sequence[Output | None]) -> float:
        """Of all the cases together. To give one output whatever the input is no achievement."""
        is_constant = self._is_varied and None not in outputs and len(set(outputs)) == 1
        most = CONSTANT_OUTPUT if is_constant else 1
        triples = zip(outputs, self.runs, self._weights, strict=True)
        return sum(min(most, closeness(got, run.case.expected)) * w for got, run, w in triples)

    def code_for(self, edit: Edit, lines: list[int] | None = None) -> Code | None:
        """None if the edit can only be tried as text."""
        patcher = self.patcher
        if edit.keeps_constants:
            return patcher.spliced(edit.changes, lines)
        if all(map(patcher.can_patch, edit.changes)):
            return patcher.patched(edit.changes, lines)
        return None

    def effect_of(self, edit: Edit, code: Code) -> Hashable:
        """What the straight stretch round the edit does to rings like those that it meets.

        Edits with one effect need only one run. None if the edit is in no such stretch.
        """
        first, last = edit.changes[0], edit.changes[-1]
        start, stop = self._stretches[self.patcher.anchor(first)]
        if self.patcher.anchor(last) >= stop or last.index + last.removed > stop:
            return None
        growth = 0
        for change in edit.changes:
            growth += len(change.words) - change.removed
            if any(map(_leaves_stretch, change.words)):
                return None
        growth *= edit.keeps_constants
        slot, draft = self.draft.positions[stop] + growth, self.draft
        keeps_pointers = stop == len(draft) or not draft.texts[stop].startswith(_RESETTING)
        opcodes, bounds = code.opcodes, self.runs[0].bounds[1]
        effect: list[object] = [start, growth]
        opcode, opcodes[slot] = opcodes[slot], STOP
        for sample in self._samples_at(start):
            _, state, _ = self.effort.run(bounds, code, sample, len(opcodes))
            slots, values = slots_of(state), state[7]
            ring = [values[at] for at in slots]
            effect += (*ring, *map(type, ring), state[4])
            if keeps_pointers:
                effect += slots.index(state[2]), slots.index(state[3])
        opcodes[slot] = opcode
        return tuple(effect) if len(effect) > 2 else None

    def _samples_at(self, index: int) -> list[State]:
        if index not in self._samples:
            slot = self.draft.positions[index]
            by_size: dict[int, State] = {}
            for run in self.runs:
                if slot in run.arrivals:
                    for state in (run.arrivals[slot][1], run.latest.get(slot)):
                        if state and state[5] < 100:
                            by_size.setdefault(state[5], state)
            sizes = (min(by_size), max(by_size)) if by_size else ()
            self._samples[index] = [_scrambled(by_size[n], turn) for turn, n in enumerate(sizes)]
        return self._samples[index]


def _surprise(case: Case) -> float:
    """A truth value, a 0 or a 1 is easily hit by luck."""
    return 0.5 if case.expected in ((0,), (1,)) else 1


def _size_of(case: Case) -> float:
    return sum(len(v) if isinstance(v, str) else 1 + min(abs(v), 1e9) for v in case.inputs)


@lru_cache(maxsize=4096)
def _leaves_stretch(text: str) -> bool:
    return ends_stretch(text) or "j" in text


def _stretches_of(draft: Draft) -> list[tuple[int, int]]:
    """For each word, and the end: the words round it that nothing jumps into or out of."""
    found: list[tuple[int, int]] = []
    start = 0
    for index in range(len(draft) + 1):
        is_exit = index == len(draft) or _leaves_stretch(draft.texts[index])
        if is_exit or draft.labels_at(index):
            found += [(start, index)] * (index - start) + [(index, index)] * is_exit
            start = index + is_exit
    return found


def _scrambled(state: State, turn: int) -> State:
    """With values that no two stretches treat alike by chance.

    A quotient or a root may lose them all in one order of sizes, so the second turn has the other.
    It also has the other parity, or the remainder of a division by 2 would look like a constant.
    """
    has_text = any(type(value) is str for value in state[7])
    values: list[Value] = []
    for slot, value in enumerate(state[7]):
        rank = len(state[7]) - 1 - slot if turn else slot
        number = 1 + 2 * rank if has_text else 17 * 5 ** (rank % 9) + 6 * rank * rank + turn
        text = "".join(chr(0x100 + 24 * slot + letter) for letter in range(24))
        others: dict[type, Value] = {int: number, float: number + 0.37, str: text}
        values.append(others.get(type(value), bool(value) != bool(turn)))
    return (*state[:7], values, *state[8:])
