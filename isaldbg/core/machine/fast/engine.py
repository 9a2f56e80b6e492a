"""Runs a machine forwards, choosing between the dispatch loop and compiled blocks.

Code starts cold, in the dispatch loop. Under traps that the loop cannot test, cold code is one
function call for each token instead. A position to which control has often jumped is hot, and the
block that starts there is compiled. Work is done in short slices, so that callers can show
progress and be cancelled.
"""

from functools import cached_property, lru_cache
from math import inf
from time import perf_counter

from isaldbg.core.language.program import Program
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
HOT = 1200  # entries before a block is compiled, which costs what about 700 runs of it save
SHORT_PROGRAM = 64  # tokens: all of them compile in a few milliseconds, so little is risked
SHORT_HOT_DIVISOR = 4  # so a short program is compiled this much sooner
GUARDED_HOT_DIVISOR = 20  # cold code stops at every guard, so there compiling pays this much sooner
MAX_VARIANTS = 6  # sets of traps whose compiled code is kept, to bound the memory


_step_functions = lru_cache(maxsize=32)(StepFunctions)


class _Variant:
    """A program's code under one set of traps."""

    def __init__(self, traps: Traps, code: list[int], hot: int) -> None:
        self.traps = traps
        self.blocks: dict[int, BlockFunction] = {}  # by their first positions
        # Cold code evaluates no guard or probe: it stops in front of each, as at any other place.
        self.stops = traps.places.union(traps.guards_at, traps.probes_at)
        positions = [place for place in self.stops if isinstance(place, int)]
        stops_at_tokens = len(positions) < len(self.stops)

        self.code: list[int] | None = None  # for the dispatch loop, if it can test these traps
        if not (traps.no_ops or traps.changes or traps.writes or stops_at_tokens):
            self.code = code[:] if positions else code
            for position in positions:
                if 0 < position < len(code):
                    self.code[position] = STOP

        if traps.guards or traps.probes or self.code is None:
            hot //= GUARDED_HOT_DIVISOR
        elif len(code) <= SHORT_PROGRAM:
            hot //= SHORT_HOT_DIVISOR
        self.hot_counter = [hot] * len(code)  # entries left before each position is compiled

    @cached_property
    def step_functions(self) -> StepFunctions:
        return _step_functions(self.traps.on_data)


def run_opening(m: Machine, goal: int, tally: bool) -> None:
    """Run the first slice of a run, which is all of most runs, without the cost of an Engine."""
    code = opcodes(m.program.tokens)
    never_hot = [COLD_STEPS] * len(code)
    m.deadline = perf_counter() + SLICE_SECONDS
    try:
        dispatcher(tally)(m, code, never_hot, min(goal, COLD_STEPS))
    except Stopped:  # the rest of the run will meet the same limit, and report it
        pass
    finally:
        m.deadline, m.overdue = inf, False


class Engine:
    """Runs any number of machines on one program, and keeps the code that it compiles for it."""

    def __init__(self, program: Program, hot: int = HOT) -> None:
        self.program = program
        self._hot = hot
        self._variants: dict[Traps, _Variant] = {}  # the least recently used first

    @cached_property
    def code(self) -> list[int]:
        """The program's opcodes, for the dispatch loop."""
        return opcodes(self.program.tokens)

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
                # If blocks have all but used up the chunk, the next chunk goes on in blocks.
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
        """Run uncompiled code for at most `left` steps, or compile it if it has become hot."""
        variant.hot_counter[m.ip] -= 1
        if variant.hot_counter[m.ip] <= 0 and m.ip not in variant.blocks:
            variant.blocks[m.ip] = compile_block(m, variant.traps)
        elif variant.code is None:
            self._run_token_by_token(m, variant, left)
        elif variant.code[m.ip] == STOP:
            raise Trapped
        else:
            dispatch = dispatcher(variant.traps.tally)
            dispatch(m, variant.code, variant.hot_counter, min(left, COLD_STEPS))

    def _run_token_by_token(self, m: Machine, variant: _Variant, left: int) -> None:
        """Call each token's function, until a jump or the start of a compiled block."""
        tokens, functions, stops = self.program.tokens, variant.step_functions, variant.stops
        position = m.ip
        for _ in range(min(left, MAX_BLOCK_STEPS, m.end - position)):
            token = tokens[position - 1]
            if position in stops or token in stops:
                raise Trapped
            functions[token](m)
            position += 1
            if m.ip != position or position in variant.blocks:
                break

    def _variant(self, traps: Traps) -> _Variant:
        variant = self._variants.pop(traps, None) or _Variant(traps, self.code, self._hot)
        self._variants[traps] = variant
        if len(self._variants) > MAX_VARIANTS:
            del self._variants[next(iter(self._variants))]
        return variant
