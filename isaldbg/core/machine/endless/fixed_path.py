"""Proves that a loop which counts never halts, though no state of it recurs.

One round is walked on the real machine, and beside each node that varies goes the range of values
that it may hold in any later round. If the ranges decide every jump of the round, and the round
ends in the shape that it began with, inside the same ranges, then every later round goes the
same way.
"""

from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from math import inf

from isaldbg.core.language.instructions import Action, Instruction
from isaldbg.core.machine.codegen import evaluate
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.values import Value
from isaldbg.core.work import Slices

# These keep an attempt to a few milliseconds.
LONGEST_ROUND = 1000  # steps
LARGEST_RING = 200  # nodes, or frames of the stack
MOST_WIDENINGS = 6  # rounds that are walked while the ranges still grow
MOST_SHAPES = 3  # times that the shape may come back before a round is complete

_LARGEST_BOUND = 1 << 200  # a larger one becomes infinity, so that no bound overflows a float
_RANGE_OPERATIONS = ("Aa", "As", "Am", "An")  # those that `_Range` has operators for


@dataclass(frozen=True)
class _Range:
    """The values that a number may have, ends included. A bool or string has the whole range.

    The ends have the node's type, so they are rounded as its values are, which keeps the order.
    """

    low: float = -inf
    high: float = inf

    def __neg__(self) -> "_Range":
        return _Range(-self.high, -self.low)

    def __add__(self, other: "_Range") -> "_Range":
        return _between(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "_Range") -> "_Range":
        return self + -other

    def __mul__(self, other: "_Range") -> "_Range":
        pairs = product((self.low, self.high), (other.low, other.high))
        ends = [a * b if a and b else 0 for a, b in pairs]
        return _between(min(ends), max(ends))

    @property
    def is_true(self) -> bool:
        """Whether every value in it is other than zero."""
        return self.low > 0 or self.high < 0


def _between(low: float, high: float) -> _Range:
    """Make a range, widened where an end is beyond the largest bound."""
    low = -inf if low < -_LARGEST_BOUND else min(low, type(low)(_LARGEST_BOUND))
    return _Range(low, inf if high > _LARGEST_BOUND else max(high, type(high)(-_LARGEST_BOUND)))


def _range_of(value: Value) -> _Range:
    return _Range() if isinstance(value, bool | str) else _between(value, value)


def fixed_round(m: Machine) -> Slices[Machine | None]:
    """Prove that every round from here takes one path, and give the machine after the first.

    None only means that no proof was found. The machine is left as it is.
    """
    with suppress(LimitReached):
        return (yield from _round_that_tests_nothing(m)) or (yield from _round_within_ranges(m))
    return None


def _round_that_tests_nothing(start: Machine) -> Slices[Machine | None]:
    """Find a round in which no jump looks at a node, whatever becomes of the ring."""
    m = start.copy()
    while m.step < start.step + LONGEST_ROUND and not m.halted:
        instruction = m.program.instruction_at(m.ip)
        if instruction.action is not Action.STORE and instruction.reads:
            return None
        execute_instruction(m)
        if (m.ip, m.jp, len(m.stack)) == (start.ip, start.jp, len(start.stack)):
            return m
        yield start.step
    return None


def _round_within_ranges(start: Machine) -> Slices[Machine | None]:
    """Find a round that restores the shape, and whose jumps the ranges decide."""
    if start.size > LARGEST_RING or len(start.stack) > LARGEST_RING:
        return None
    m, shape, tries = start.copy(), _shape(start), 0
    while m.step < start.step + LONGEST_ROUND and not m.halted and tries < MOST_SHAPES:
        execute_instruction(m)
        if m.ip == start.ip and m.size == start.size and _shape(m) == shape:
            if (yield from _ranges_settle(start, m.step - start.step)):
                return m
            tries += 1
        if m.large_value_bytes:  # only then can steps be slow
            yield start.step
    return None


def _shape(m: Machine) -> object:
    """Give all of a state but IP and the nodes' values."""
    return m.jp, m.stack[:], m.offset("s"), m.offset("t"), list(map(type, m.output()))


def _ranges_settle(start: Machine, steps: int) -> Slices[bool]:
    """Widen the ranges round after round, until a round ends inside those that it began with."""
    assumed: dict[int, _Range] = {}  # by the distance from p; the other nodes are constant
    for _ in range(MOST_WIDENINGS):
        m = start.copy()
        slots = list(m.walk(m.p, m.size))
        ranges = {m.numbers[slots[place]]: each for place, each in assumed.items()}
        for _ in range(steps):
            if not _follow(m, ranges):
                return False
            yield start.step
        widened = _widened(assumed, start, m, ranges)
        if widened == assumed:
            return True
        assumed = widened
    return False


def _widened(
    assumed: dict[int, _Range], start: Machine, end: Machine, ranges: dict[int, _Range]
) -> dict[int, _Range]:
    """Drop each assumed bound that a round has passed. `ranges` are those at its end."""
    widened = {}
    slots = end.walk(end.p, end.size)
    for place, (slot, first_value) in enumerate(zip(slots, start.output(), strict=True)):
        number, last_value = end.numbers[slot], end.values[slot]
        if place not in assumed and number not in ranges and last_value == first_value:
            continue
        old = assumed.get(place) or _range_of(first_value)
        new = ranges.get(number) or _range_of(last_value)
        low = old.low if new.low >= old.low else -inf
        high = old.high if new.high <= old.high else inf
        widened[place] = _Range(low, high)
    return widened


def _follow(m: Machine, ranges: dict[int, _Range]) -> bool:
    """Take one step, and update the ranges, which are by node number.

    False means that a later round might go elsewhere from here.
    """
    instruction = m.program.instruction_at(m.ip)
    operands = [m.numbers[m.slot(x)] for x in instruction.reads]
    varying = [ranges[number] for number in operands if number in ranges]
    if instruction.action is not Action.STORE:
        is_decided = instruction.action is Action.BRANCH and all(each.is_true for each in varying)
        execute_instruction(m)
        return is_decided or not varying
    number = m.numbers[m.slot(instruction.target)]
    result = _stored(m, instruction, ranges) if varying else None
    did_nothing = execute_instruction(m)
    if result:
        ranges[number] = result
    elif not did_nothing:
        ranges.pop(number, None)
    return True


def _stored(m: Machine, instruction: Instruction, ranges: dict[int, _Range]) -> _Range | None:
    """Work out what a store of varying values may leave; None if it is always the same."""

    def at(x: str) -> _Range:
        return ranges.get(m.numbers[m.slot(x)]) or _range_of(m.values[m.slot(x)])

    kind = type(m.values[m.slot(instruction.target)])
    kinds = {type(m.values[m.slot(x)]) for x in instruction.reads}
    is_ranged = instruction.token in _RANGE_OPERATIONS or bool(
        instruction.is_copy and instruction.reads
    )
    exact_kinds = {int, float} if kind is float else {int}
    if not is_ranged or kind is str or not kinds <= exact_kinds:
        return _Range()
    result: _Range = evaluate(instruction.value, {x: at(x) for x in instruction.reads})
    if kind is float:  # an overflow leaves the old value
        old = at(instruction.target)
        return _Range(min(float(result.low), old.low), max(float(result.high), old.high))
    if kind is bool:
        return None if result.is_true else _Range()
    return result
