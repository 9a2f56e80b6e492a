"""Finds an address that was miscounted, by running the cases again with other positions."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from isaldbg.core.analysis.hints.record import MAX_SIZE, small_limits
from isaldbg.core.cases.verdict import passes
from isaldbg.core.errors import IsalError
from isaldbg.core.explain.addresses import Address, all_addresses
from isaldbg.core.history.replay import Observer, Timeline
from isaldbg.core.language.instructions import Action, tokens_that
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Traps
from isaldbg.core.values import same_values
from isaldbg.core.work import CancelToken, Slices, finish

OFFSETS = (1, -1, 2, -2, 3, -3, 4, -4)  # a constant that is 2 off is 4 off once it is doubled
MAX_TOKENS, MAX_ADDRESSES = 1_000, 30  # nobody counts more by hand
# Many trials never halt, so each gets a short run of every case before any gets a long one.
CASE_STEPS = (1_000, 30_000)
TOTAL_STEPS = 200_000  # about a third of a second
MAX_FRAMES = 100  # a trial that goes deeper has run away, and each of its traps is slow
START_STEPS = 30  # what it costs to start a run

_NO_FALL_THROUGH = tokens_that(Action.HALT, Action.RETURN, Action.JUMP)


class Miscount(NamedTuple):
    """An address, and the position that it should hold in the program as it stands."""

    address: Address
    position: int


Correction = tuple[Miscount, ...]


def miscounted_addresses(
    program: Program, cases: Iterable[Case], limits: Limits, token: CancelToken | None = None
) -> Correction:
    """Find addresses with which every case passes, once they all hold other positions.

    Gives none if the cases pass as it is. An address may be any of `all_addresses`.
    """
    return finish(AddressTrials(program, list(cases), limits).find_correction(), token)


class AddressTrials:
    """Runs a program's cases with other values in its addresses. No token moves."""

    def __init__(self, program: Program, cases: Sequence[Case], limits: Limits) -> None:
        self.addresses: list[Address] = []
        self.has_wrong_output = False  # in some case, as `find_correction` has seen
        if len(program) <= MAX_TOKENS and all(len(case.inputs) <= MAX_SIZE for case in cases):
            self.addresses = all_addresses(program, (case.start for case in cases))
        self._program = program
        self._cases = list(cases)
        self._limits = replace(small_limits(limits), frames=min(limits.frames, MAX_FRAMES))
        self._engine = Engine(program)
        self._traps = Traps(places=frozenset(address.stop for address in self.addresses))
        self._steps_left = TOTAL_STEPS

    def find_correction(self) -> Slices[Correction]:
        """Try the likeliest corrections first, and give the first that passes every case."""
        if not 0 < len(self.addresses) <= MAX_ADDRESSES:
            return ()
        for steps in CASE_STEPS:
            passed = yield from self._try((), steps)
            if passed is not None:
                break
        if passed:
            return ()
        self.has_wrong_output = passed is False
        corrections = _corrections(self._program, self.addresses)
        for steps in CASE_STEPS:
            undecided = []
            for correction in corrections:
                if self._steps_left <= 0:
                    return ()
                passed = yield from self._try(correction, steps)
                if passed:
                    return correction
                if passed is None:
                    undecided.append(correction)
            corrections = undecided
        return ()

    def is_irrelevant(self, correction: Correction, runs: Iterable[Case]) -> Slices[bool]:
        """Say whether each of these runs soon halts, with the same output with a correction."""
        for case in runs:
            before = yield from self._run(case, (), CASE_STEPS[0])
            after = yield from self._run(case, correction, CASE_STEPS[0])
            if not (before and after and before.halted and after.halted):
                return False
            if not same_values(before.output(), after.output()):
                return False
        return True

    def _run(self, case: Case, correction: Correction, steps: int) -> Slices[Machine | None]:
        """Run a case for at most so many steps. Gives None if its input is past a limit."""
        try:
            replay = Timeline(self._engine, case.start, self._limits).start()
        except IsalError:
            return None
        yield from replay.scan(steps, _Shifter(self._traps, correction))
        self._steps_left -= replay.machine.step + START_STEPS
        return replay.machine

    def _try(self, correction: Correction, steps: int) -> Slices[bool | None]:
        """Say whether every case passes; None if none fails, but some do not halt in time."""
        all_halted = True
        for case in list(self._cases):
            if self._steps_left <= 0:
                return None
            m = yield from self._run(case, correction, steps)
            if m is None:
                return None
            if not m.halted:
                if steps == CASE_STEPS[-1]:
                    return None
                all_halted = False
            elif not passes(case, m.output()):
                self._cases.remove(case)
                self._cases.insert(0, case)  # it is the likeliest to refute the next trial too
                return False
        return True if all_halted else None


class _Shifter(Observer):
    """Changes each corrected address as soon as it is built."""

    def __init__(self, traps: Traps, correction: Correction) -> None:
        self.traps = traps
        self._miscounts = {each.address.stop: each for each in correction}

    def on_event(self, event: Event, m: Machine) -> None:
        miscount = self._miscounts.get(event.position)
        if miscount and type(m.values[m.p]) is int and m.values[m.p] == miscount.address.position:
            m.values[m.p] = miscount.position


def _corrections(program: Program, addresses: list[Address]) -> list[Correction]:
    """List the corrections to try: first those that land where a target is likeliest to be.

    One that lands on less likely places only skips or adds tokens, which hides some other mistake.
    """

    def gain(correction: Correction) -> int:
        return sum(
            _likelihood(program, position) - _likelihood(program, address.position)
            for address, position in correction
        )

    alike = [
        tuple(Miscount(address, address.position + offset) for address in group)
        for offset in OFFSETS
        for group in _groups(addresses)
    ]
    valid = [
        correction
        for correction in dict.fromkeys([*alike, _nearest_starts(program, addresses)])
        if correction
        and all(1 <= each.position <= len(program) + 1 for each in correction)
        and gain(correction) >= 0
    ]
    valid.sort(key=lambda correction: (-gain(correction), len(correction)))
    return list(dict.fromkeys([*valid, *_far_corrections(program, addresses)]))


def _far_corrections(program: Program, addresses: list[Address]) -> Iterator[Correction]:
    """Move the addresses of one unlikely target to each likelier place, the nearest first."""
    for target in dict.fromkeys(address.position for address in addresses):
        group = [address for address in addresses if address.position == target]
        least = _likelihood(program, target) + 1
        places = [at for at in range(1, len(program) + 1) if _likelihood(program, at) >= least]
        for position in sorted(places, key=lambda at: abs(at - target)):
            yield tuple(Miscount(address, position) for address in group)


def _groups(addresses: list[Address]) -> Iterator[list[Address]]:
    """Yield what one miscount may spoil: an address, those of one target, or all past a point."""
    for address in addresses:
        yield [address]
        yield [each for each in addresses if each.position == address.position]
        yield [each for each in addresses if each.position >= address.position]


def _nearest_starts(program: Program, addresses: list[Address]) -> Correction:
    """Move each address to the likeliest place near it, for several miscounts that differ."""
    moves = []
    for address in addresses:
        near = [address.position + offset for offset in (0, *OFFSETS)]
        best = max(near, key=lambda position: _likelihood(program, position))
        if best != address.position:
            moves.append(Miscount(address, best))
    return tuple(moves)


def _likelihood(program: Program, position: int) -> int:
    """Count the signs that a position is a target: it starts a line, and nothing runs into it."""
    if not 1 <= position <= len(program):
        return 0
    signs = (position in program.line_starts, _is_only_jumped_to(program, position))
    return signs.count(True)


def _is_only_jumped_to(program: Program, position: int) -> bool:
    """Say whether the token before a position never runs on into it."""
    return 1 < position <= len(program) and program.tokens[position - 2] in _NO_FALL_THROUGH


def untested_correction(program: Program, addresses: list[Address], fails: bool) -> Correction:
    """Pair each address that lands inside a line with a line that only a jump can reach.

    No other address may point at that line, unless this one misses it by only one token.
    It must be close by unless a case `fails`, as a right program may have code that is never used.
    """
    taken = {address.position for address in addresses}
    starts = [at for at in sorted(program.line_starts) if _is_only_jumped_to(program, at)]
    reach = len(program) if fails else max(OFFSETS)
    misses = []
    for address in addresses:
        distances = {at: abs(at - address.position) for at in starts}
        likely = [at for at in starts if distances[at] <= (1 if at in taken else reach)]
        if likely and not _likelihood(program, address.position):
            misses.append(Miscount(address, min(likely, key=distances.__getitem__)))
    return tuple(misses)
