"""Proves that a run never halts, by finding a whole state that recurs.

A copy of the machine runs ahead, and stops wherever a few cheap features are as they were in the
state that it left from. There the two are compared in full. Nothing is hashed, so nothing is
claimed falsely.
"""

from collections.abc import Sequence
from contextlib import suppress
from time import perf_counter

from isaldbg.core.machine.expressions import literal
from isaldbg.core.machine.fast.dispatch import dispatcher, features
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import LimitReached, extra_bytes
from isaldbg.core.machine.runtime import Trapped
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.machine.traps import Guard, Traps
from isaldbg.core.values import same
from isaldbg.core.work import SLICE_SECONDS, Slices

QUICK_LOOK_STEPS = 30_000  # about five milliseconds; further than this, compiled code pays
WALKED_NODES = 10_000  # a longer walk would hold up a key
COMPARISON_STEPS = 20  # what comparing two states costs, besides a step for each node
LEAST_COMPARED_STEPS = 200  # a loop this short is found however large the ring is


def quick_look(
    engine: Engine, m: Machine, longest: int, may_grow: bool = True
) -> Slices[int | None]:
    """Find after how many steps this state recurs, if within so many. It compiles nothing.

    Unless `may_grow`, it gives up if the ring becomes larger than it has ever been.
    """
    dispatch, code = dispatcher(False), engine.code
    ahead, last_step, effort_left = m.copy(), m.step + longest, QUICK_LOOK_STEPS
    if not may_grow:
        ahead.max_nodes = len(m.values)
    # The dispatch loop returns at a jump to a position whose counter is zero: at first, any jump.
    hot_counter = [0] * len(code)
    original, sought = None, None
    while ahead.step < last_step and not ahead.halted:
        ahead.deadline, ahead.overdue = perf_counter() + SLICE_SECONDS, False
        try:
            dispatch(ahead, code, hot_counter, last_step - ahead.step, sought)
        except LimitReached:
            return None
        except Trapped:  # steps on large values have used up the slice
            yield m.step
            continue
        if original is None:  # the first jump: every loop has one, so compare only there
            original, sought, last_step = ahead.copy(), features(ahead), ahead.step + longest
            hot_counter = [longest] * len(code)
            hot_counter[original.ip] = 0
        elif same_state(original, ahead):
            period = ahead.step - original.step
            return period if (yield from _recurs(engine, m, period)) else None
        else:
            effort_left -= m.size + COMPARISON_STEPS
            if effort_left < 0 and ahead.step - original.step >= LEAST_COMPARED_STEPS:
                return None
    return None


def long_look(engine: Engine, m: Machine, longest: int) -> Slices[int | None]:
    """Find after how many steps this state recurs, in compiled code.

    Comparisons count against the steps that it may take.
    """
    ahead, traps = m.copy(), Traps(guards=(Guard(m.ip, _resemblance(m)),))
    last_step = m.step + longest
    with suppress(LimitReached):
        while not ahead.halted and ahead.step < last_step:
            execute_instruction(ahead)
            engine.run_slice(ahead, last_step, traps)
            if ahead.ip == m.ip:
                if same_state(m, ahead):
                    return ahead.step - m.step
                last_step -= min(m.size, WALKED_NODES) + COMPARISON_STEPS
            yield m.step
    return None


def first_recurring_step(engine: Engine, states: Sequence[Machine], period: int) -> Slices[int]:
    """Find where a loop of this period begins, given the run's first state and any later ones."""
    outside, inside = -1, len(states)  # bisect for the last state outside the loop
    while inside - outside > 1:
        middle = (outside + inside) // 2
        if (yield from _recurs(engine, states[middle], period)):
            inside = middle
        else:
            outside = middle
    if outside < 0:
        return states[0].step
    behind = states[outside]
    ahead = yield from _advanced(engine, behind, period)
    # Double the stride until the pair agrees, then halve it; `behind` is always outside the loop.
    stride, overshot = 1, False
    while stride:
        next_behind = yield from _advanced(engine, behind, stride)
        next_ahead = yield from _advanced(engine, ahead, stride)
        if same_state(next_behind, next_ahead):
            overshot = True
        else:
            behind, ahead = next_behind, next_ahead
        stride = stride // 2 if overshot else stride * 2
    return behind.step + 1


def _recurs(engine: Engine, m: Machine, period: int) -> Slices[bool]:
    return same_state(m, (yield from _advanced(engine, m, period)))


def _advanced(engine: Engine, m: Machine, steps: int) -> Slices[Machine]:
    """Make a copy of the machine that is so many steps further on."""
    twin = m.copy()
    yield from engine.advance(twin, m.step + steps)
    return twin


def same_state(a: Machine, b: Machine) -> bool:
    """Whether two states are equal to a program, which cannot see node numbers or steps."""
    return (a.ip, a.jp, a.stack) == (b.ip, b.jp, b.stack) and same_data(a, b)


def same_data(a: Machine, b: Machine) -> bool:
    """Whether two rings are equal as seen from p, with s and t in the same places."""
    if a.size > WALKED_NODES and _have_the_same_nodes(a, b):
        return a.values == b.values
    size = a.size
    if size != b.size:
        return False
    moved = b.rank_p - a.rank_p
    if (a.rank_s + moved - b.rank_s) % size or (a.rank_t + moved - b.rank_t) % size:
        return False
    here, there = a.p, b.p
    for _ in range(size):
        if not same(a.values[here], b.values[there]):
            return False
        here, there = a.following[here], b.following[there]
    return True


def _have_the_same_nodes(a: Machine, b: Machine) -> bool:
    """Whether two states of a run have the same nodes in the same slots, and so of one type."""
    is_placed_alike = a.program is b.program and (a.p, a.s, a.t) == (b.p, b.s, b.t)
    return is_placed_alike and a.numbers == b.numbers and a.following == b.following


def _resemblance(m: Machine) -> str:
    """Write a guard's test that every state equal to this one passes, and few others."""
    tests = [
        f"values[{x}] == {literal(m.values[m.slot(x)])}"
        for x in "pst"
        if not extra_bytes(m.values[m.slot(x)])
    ]
    tests += [f"size == {m.size}", f"len(stack) == {len(m.stack)}", f"jp == {m.jp}"]
    tests += [f"(rank_{x} - rank_p) % size == {m.offset(x)}" for x in "st"]
    return " and ".join(tests)
