"""Runs a machine forwards.

Code starts cold, in the dispatch loop; under traps that the loop cannot hold, it is one function
call a token. A *stretch* runs from wherever control arrived to a jump that cannot be foreseen;
once it has been entered often enough it is compiled into a single function.
Work is done in short slices, so that callers can show progress and be cancelled.
"""

from functools import lru_cache
from math import inf
from time import perf_counter

from isaldbg.core.language.program import Program
from isaldbg.core.machine.codegen import StepFunction
from isaldbg.core.machine.fast.blocks import MAX_BLOCK_STEPS, BlockFunction, compile_block
from isaldbg.core.machine.fast.dispatch import STOP, dispatcher, opcodes
from isaldbg.core.machine.limits import Stopped
from isaldbg.core.machine.runtime import Trapped
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import StepFunctions
from isaldbg.core.machine.traps import NO_TRAPS, Traps
from isaldbg.core.work import SLICE_SECONDS, Slices

CHUNK_STEPS = 20_000  # between looks at the clock: about a millisecond
COLD_STEPS = 4000  # the same, in the dispatch loop
HOT = 1200  # compiling a token costs what it saves in about 700 runs
SHORT_PROGRAM = 64  # tokens: all of them compile in a few milliseconds, so little is risked
SHORT_HASTE = 4
GUARDED_HASTE = 20  # cold code traps at every guard, so there compiling pays this much sooner
MAX_VARIANTS = 6  # sets of traps whose compiled code is kept


_step_functions = lru_cache(maxsize=32)(StepFunctions)


class _Variant:
    """The code compiled for one set of traps."""

    def __init__(self, traps: Traps, code: list[int], hot: int) -> None:
        self.traps = traps
        self.blocks: dict[int, BlockFunction] = {}
        guarded = traps.guards_at.keys() | traps.probes_at.keys()
        self.stops = traps.places | guarded if guarded else traps.places
        self.code: list[int] | None = None  # for the dispatch loop, if it can hold these traps
        self.steps: dict[str, StepFunction] = {}
        if traps.no_ops or traps.changes or traps.writes or str in map(type, self.stops):
            self.steps = _step_functions(traps.on_data)
        else:
            self.code = code[:] if self.stops else code
            for position in self.stops:
                if isinstance(position, int) and 0 < position < len(code):
                    self.code[position] = STOP
        if guarded or self.code is None:
            hot //= GUARDED_HASTE
        elif len(code) <= SHORT_PROGRAM:
            hot //= SHORT_HASTE
        self.hot_counter = [hot] * len(code)  # entries left before each position is compiled


def run_opening(m: Machine, goal: int, tally: bool) -> None:
    """The first slice of a run, which is all of most runs, without the cost of an Engine."""
    code, advance = opcodes(m.program.tokens), dispatcher(tally)
    m.deadline = perf_counter() + SLICE_SECONDS
    try:
        advance(m, code, [COLD_STEPS] * len(code), min(goal, COLD_STEPS))
    except Stopped:  # the rest of the run will meet the same limit, and report it
        pass
    finally:
        m.deadline, m.overdue = inf, False


class Engine:
    def __init__(self, program: Program, hot: int = HOT) -> None:
        self.program = program
        self._tokens = program.tokens
        self._hot = hot
        self._code: list[int] = []
        self._variants: dict[Traps, _Variant] = {}

    @property
    def code(self) -> list[int]:
        self._code = self._code or opcodes(self._tokens)
        return self._code

    def run_slice(self, m: Machine, goal: int, traps: Traps = NO_TRAPS) -> None:
        """Run towards step `goal`, until a halt, a trap or the end of the time slice."""
        variant = self._variant(traps)
        find_block, first_step = variant.blocks.get, m.step
        m.deadline = perf_counter() + SLICE_SECONDS
        try:
            while m.step < goal and m.ip < m.end:
                left = allowed = min(goal - m.step, CHUNK_STEPS)
                m.horizon = m.step + left
                while left >= MAX_BLOCK_STEPS and (block := find_block(m.ip)):
                    left = block(m, left)
                m.step = m.horizon - left
                if (left == allowed or left >= MAX_BLOCK_STEPS) and m.ip < m.end:
                    self._run_cold(m, variant, left)
                # A slice that went wholly on compiling goes on, to use what it compiled.
                if perf_counter() > m.deadline and m.step > first_step:
                    break
        except Trapped:
            pass
        finally:
            m.deadline, m.overdue = inf, False
            m.pack()

    def advance(self, m: Machine, goal: int) -> Slices[None]:
        """Run to step `goal`, or to a halt."""
        while m.step < goal and not m.halted:
            self.run_slice(m, goal)
            yield m.step

    def _run_cold(self, m: Machine, variant: _Variant, left: int) -> None:
        position = m.ip
        variant.hot_counter[position] -= 1
        if variant.hot_counter[position] <= 0 and position not in variant.blocks:
            variant.blocks[position] = compile_block(m, variant.traps)
            return
        if variant.code:
            if variant.code[position] == STOP:
                raise Trapped
            steps_allowed = min(left, COLD_STEPS)
            dispatcher(variant.traps.tally)(m, variant.code, variant.hot_counter, steps_allowed)
            return
        tokens, steps, stops, blocks = self._tokens, variant.steps, variant.stops, variant.blocks
        for _ in range(min(left, MAX_BLOCK_STEPS, m.end - position)):
            token = tokens[position - 1]
            if position in stops or token in stops:
                raise Trapped
            steps[token](m)
            position += 1
            if m.ip != position or position in blocks:
                break

    def _variant(self, traps: Traps) -> _Variant:
        variant = self._variants.pop(traps, None) or _Variant(traps, self.code, self._hot)
        self._variants[traps] = variant
        if len(self._variants) > MAX_VARIANTS:
            del self._variants[next(iter(self._variants))]
        return variant
