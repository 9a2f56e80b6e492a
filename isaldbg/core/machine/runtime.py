"""What the instructions' fragments call: the rare or long cases that are not worth inlining."""

from math import isqrt, log10, sqrt
from time import perf_counter

from isaldbg.core.language.instructions import NoOp
from isaldbg.core.language.program import MAX_SHOWN_ARGUMENTS
from isaldbg.core.machine.limits import SMALL_INT, SMALL_STRING, Stopped, extra_bytes, int_bytes
from isaldbg.core.machine.state import Abridged, Argument, Machine
from isaldbg.core.values import Value, convert

KEPT_BYTES = 32  # of an argument, so that a deep recursion does not keep large values alive


class Trapped(Stopped):
    """The next instruction needs a closer look, or the engine's time slice is over."""


class DidNothing(Trapped):
    """The next instruction is a no-op, and the traps ask to stop at those."""

    def __init__(self, reason: NoOp) -> None:
        self.reason = reason


def store(m: Machine, slot: int, offered: Value) -> None:
    """Store into a node of a compatible type; OverflowError when the value cannot fit."""
    values = m.values
    kind = type(values[slot])
    # A float is converted even for a float node, as it may be infinite or -0.0.
    value = offered if kind is type(offered) and kind is not float else convert(offered, kind)
    if type(value) is str:
        if len(value) >= SMALL_STRING or len(value) > m.limits.string_length:
            m.limits.check(value)
            _reserve(m, slot, extra_bytes(value))
    elif type(value) is int and value.bit_length() > m.small_bits:
        store_large(m, slot, value)
    elif type(offered) is int and not -SMALL_INT < offered < SMALL_INT:
        _check_deadline(m)
    m.offered = offered
    values[slot] = value


def store_large(m: Machine, slot: int, value: int) -> None:
    """Store an int of more than `m.small_bits` into an int node."""
    bits = value.bit_length()
    if bits > m.limits.int_bits:
        m.limits.check(value)
    added = int_bytes(bits)
    if m.overdue or m.large_value_bytes + added > m.max_value_bytes:
        _reserve(m, slot, added)
    else:  # what `_reserve` would do, without two calls that cost more than most products
        m.large_value_bytes += added
        m.overdue = perf_counter() > m.deadline
    m.values[slot] = value


def quotient(m: Machine, dividend: float, divisor: float, into: Value) -> float:
    """Divide for `Ad`, towards zero if no float is involved. `into` is the target's value."""
    are_ints = type(into) is type(dividend) is type(divisor) is int
    if are_ints and 0 <= dividend < SMALL_INT and divisor > 0:  # the usual case
        return dividend // divisor
    if type(into) is float or isinstance(dividend, float) or isinstance(divisor, float):
        return dividend / divisor
    if type(into) is bool:
        return dividend != 0
    if abs(dividend) > SMALL_INT:
        _check_deadline(m)
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def root(m: Machine, square: float, into: Value) -> float:
    """Take the square root for `Aq`, rounded down if no float is involved."""
    if type(into) is float or isinstance(square, float):
        return sqrt(square)
    if square > SMALL_INT:
        _check_deadline(m)
    return isqrt(square)


def arguments(m: Machine, entry: int, slot: int) -> Argument | tuple[Argument, ...]:
    """Collect the values that a frame shows as its arguments: those from p onwards."""
    signature = m.functions.get(entry)
    values = m.values
    if signature is None or signature.arguments == 1:
        return abridge(values[slot]) if m.large_value_bytes else values[slot]
    if signature.arguments == 2 and m.size > 1 and not m.large_value_bytes:  # avoids a slow walk
        return values[slot], values[m.following[slot]]
    shown = m.walk(slot, min(signature.arguments, MAX_SHOWN_ARGUMENTS))
    return tuple([abridge(values[at]) for at in shown])


def argument_nodes(m: Machine, entry: int, slot: int) -> tuple[int, ...]:
    """Collect the numbers of the nodes that a function with several arguments takes."""
    numbers, count = m.numbers, m.program.argument_counts[entry]
    if m.size == 1:
        return (numbers[slot],)
    if count == 2:  # avoids a slow walk
        return numbers[slot], numbers[m.following[slot]]
    return tuple([numbers[at] for at in m.walk(slot, count)])


def abridge(value: Value) -> Argument:
    """Shorten a large value to what a frame keeps of it."""
    if (type(value) is int and value.bit_length() < 64) or extra_bytes(value) <= KEPT_BYTES:
        return value
    if isinstance(value, str):
        return value[:KEPT_BYTES] + "…"
    exponent, fraction = divmod(log10(abs(value)), 1)
    sign = "-" if value < 0 else ""
    return Abridged(f"≈{sign}{10**fraction:.3f}e{exponent:.0f}")


def _check_deadline(m: Machine) -> None:
    """End the time slice, in front of a slow step, if it is over.

    The step that notices still goes through, so that every slice gets somewhere.
    """
    if m.overdue:
        raise Trapped
    m.overdue = perf_counter() > m.deadline


def _reserve(m: Machine, slot: int, added: int) -> None:
    """Account for a large value. The total only rises, and is recounted when it meets the limit."""
    _check_deadline(m)
    if m.large_value_bytes + added <= m.max_value_bytes:
        m.large_value_bytes += added
        return
    exact = sum(map(extra_bytes, m.values)) - extra_bytes(m.values[slot]) + added
    if exact > m.max_value_bytes:
        raise m.limits.too_much_data("the ring's values")
    m.large_value_bytes = exact
