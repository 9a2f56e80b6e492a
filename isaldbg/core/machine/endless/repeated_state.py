"""Proves that a run never halts, by finding a whole state that recurs.

Now and then a copy of the machine scouts ahead, with a trap on a few cheap features of the state
that it left from; each time the trap fires, the two are compared in full. Nothing is hashed, so
nothing is claimed falsely. Scouting takes a fixed share of the running time, so a loop is found
after a fixed multiple of its own length. A short look compiles nothing, and is measured in steps.
"""

import sys
from bisect import bisect_left
from collections.abc import Sequence
from time import perf_counter, process_time
from typing import NamedTuple

from isaldbg.core.machine.expressions import literal
from isaldbg.core.machine.fast.dispatch import dispatcher, features
from isaldbg.core.machine.fast.engine import Engine, Poll
from isaldbg.core.machine.limits import LimitReached, extra_bytes
from isaldbg.core.machine.runtime import Trapped
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.machine.traps import Guard, Traps
from isaldbg.core.values import same

SCOUTING_SHARE = 1 / 32
FIRST_SCOUT_SECONDS = 0.02
MIN_SCOUT_STEPS = 200  # so that a short loop is found however busy the computer is
COPY_SECONDS_PER_NODE = 2e-8
SHORT_LOOK_STEPS = 30_000  # further than this, compiled code pays
SHORT_LOOK_SECONDS = 0.005  # about how long they take
WALKED_NODES = 10_000  # a longer walk would hold up a key
COMPARISON_STEPS = 20  # what comparing two states costs, besides a step for each node


class Loop(NamedTuple):
    start: int  # the first step that recurs
    period: int

    @property
    def first_repeat(self) -> int:
        return self.start + self.period

    def describe(self, step: int = 0) -> str:
        step = max(step, self.first_repeat)
        original = self.start + (step - self.start) % self.period
        return f"step {step:,} repeats step {original:,}: this never halts"


class LoopScout:
    """Looks for a loop each time that the running time has doubled."""

    def __init__(self, engine: Engine, poll: Poll) -> None:
        self._engine = engine
        self._poll = poll
        self._started = process_time()  # not the clock, as its owner may sit idle
        self._due = FIRST_SCOUT_SECONDS

    def period_if_due(self, m: Machine) -> int | None:
        elapsed = process_time() - self._started
        if elapsed < self._due:
            return None
        self._due = 2 * elapsed
        seconds = elapsed * SCOUTING_SHARE
        if seconds < (m.size + len(m.stack)) * COPY_SECONDS_PER_NODE:
            return None
        if seconds < SHORT_LOOK_SECONDS:
            steps = int(SHORT_LOOK_STEPS * seconds / SHORT_LOOK_SECONDS)
            return self.short_period(m, max(steps, MIN_SCOUT_STEPS))
        return self.period(m, seconds)

    def short_period(self, m: Machine, longest: int, completed: bool = False) -> int | None:
        """After how many steps this state recurs, if within so many.

        Time counts only where steps or comparisons are slow. With `completed`, only a loop that
        the run has been right round is sought, so the look ends if the ring sets a new record.
        """
        advance, code = dispatcher(False), self._engine.code
        least, effort = 0 if m.large_value_bytes else MIN_SCOUT_STEPS, SHORT_LOOK_STEPS
        scout = m.copy()
        scout.max_nodes = len(m.values) if completed else m.max_nodes
        scout.deadline = perf_counter() + SHORT_LOOK_SECONDS
        mark, sought, hot_counter = None, None, [0] * len(code)
        last = m.step + longest
        while scout.step < last and not scout.halted:
            try:
                advance(scout, code, hot_counter, last - scout.step, sought)
            except LimitReached:
                return None
            except Trapped:
                if scout.step - m.step >= least:
                    return None
                scout.overdue = False
                continue
            if mark is None:  # the first jump: every loop has one, so compare only there
                mark, sought, last = scout.copy(), features(scout), scout.step + longest
                hot_counter = [longest] * len(code)
                hot_counter[mark.ip] = 0
            elif same_state(mark, scout):
                period = scout.step - mark.step
                return period if same_state(m, self._advanced(m, period)) else None
            elif (
                effort := effort - m.size - COMPARISON_STEPS
            ) < 0 and scout.step - mark.step >= least:
                return None
        return None

    def period(self, m: Machine, seconds: float) -> int | None:
        """After how many steps this state recurs, if that is seen in the time given."""
        scout, traps = m.copy(), Traps(guards=(Guard(m.ip, _resemblance(m)),))
        deadline = perf_counter() + seconds
        least = m.step + (
            0 if m.large_value_bytes else MIN_SCOUT_STEPS
        )  # steps on large values can be slow
        try:
            while not scout.halted and (perf_counter() < deadline or scout.step < least):
                execute_instruction(scout)
                self._engine.run_slice(scout, sys.maxsize, traps)
                if same_state(m, scout):
                    return scout.step - m.step
                self._poll(m)
        except LimitReached:
            pass
        return None

    def first_occurrence(self, states: Sequence[Machine], period: int) -> Loop:
        """Where a loop of this period begins, given the run's first state and any later ones."""
        inside = bisect_left(states, True, key=lambda m: same_state(m, self._advanced(m, period)))
        if not inside:
            return Loop(states[0].step, period)
        behind, ahead = states[inside - 1], self._advanced(states[inside - 1], period)
        # Gallop until the pair agrees, then bisect; `behind` is always outside the loop.
        stride, overshot = 1, False
        while stride:
            pair = self._advanced(behind, stride), self._advanced(ahead, stride)
            if same_state(*pair):
                overshot = True
            else:
                behind, ahead = pair
            stride = stride // 2 if overshot else stride * 2
        return Loop(behind.step + 1, period)

    def _advanced(self, m: Machine, steps: int) -> Machine:
        twin = m.copy()
        self._engine.run_to(twin, m.step + steps, self._poll)
        return twin


def same_state(a: Machine, b: Machine) -> bool:
    """Equal in all that the language can observe; node numbers and step counts are not that."""
    return (a.ip, a.jp, a.stack) == (b.ip, b.jp, b.stack) and same_data(a, b)


def same_data(a: Machine, b: Machine) -> bool:
    """Equal rings as seen from p, with s and t in the same places."""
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
    """In one run and in the same places, so that their types agree without a walk."""
    is_placed_alike = a.program is b.program and (a.p, a.s, a.t) == (b.p, b.s, b.t)
    return is_placed_alike and a.numbers == b.numbers and a.following == b.following


def _resemblance(m: Machine) -> str:
    tests = [
        f"values[{x}] == {literal(m.values[m.slot(x)])}"
        for x in "pst"
        if not extra_bytes(m.values[m.slot(x)])
    ]
    tests += [f"size == {m.size}", f"len(stack) == {len(m.stack)}", f"jp == {m.jp}"]
    tests += [f"(rank_{x} - rank_p) % size == {m.offset(x)}" for x in "st"]
    return " and ".join(tests)
