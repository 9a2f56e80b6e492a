"""Traces the start of a case's run on the real machine."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from time import perf_counter
from typing import TYPE_CHECKING, NamedTuple

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.hints.trace import (
    Suspicion,
    Trace,
    TracedCall,
    TraceStep,
    argument_count,
)
from isaldbg.core.analysis.protocol.rules import address_node
from isaldbg.core.cases.verdict import passes
from isaldbg.core.errors import IsalError
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import Case, MacroKind, Program
from isaldbg.core.machine.events import Event, observe
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.values import Value
from isaldbg.core.work import SLICE_SECONDS, CancelToken

if TYPE_CHECKING:
    from isaldbg.core.analysis.hints.addresses import Correction

MAX_STEPS = 2_000  # of each case; a mistake nearly always shows the first time that it is run
MAX_SIZE = 10_000  # nodes, bits or characters: beyond that, one step could outlast a slice


class StoppedRun(NamedTuple):
    """A run that was stopped before it halted."""

    input: tuple[Value, ...]
    position: int  # where it was stopped
    is_proved: bool  # never to halt
    fails_case: bool


@dataclass(kw_only=True)
class CaseTrace(Trace):
    """A trace that can also be replayed, for detectors and messages that need the whole state."""

    case: Case
    passed: bool
    start: Machine
    end: Machine
    token: CancelToken
    # What longer runs have shown, for the detectors that need it.
    unfinished: StoppedRun | None = None  # how the whole run stopped, if it did not halt
    correction: "Correction" = ()  # of the program's addresses
    is_correction_tested: bool = False  # whether every case passes with it

    def line_at(self, step: int) -> int:
        return self.program.lines[self.steps[step].position - 1]

    def replay(self, count: int) -> Iterator[Machine]:
        """Yield one machine, at step 0 and then after each of so many steps."""
        m = self.start.copy()
        yield m
        for _ in _cancellable_range(count, self.token):
            execute_instruction(m)
            yield m

    def event_at(self, step: int) -> Event:
        *_, m = self.replay(step)
        return observe(m)

    def finding(self, suspicion: Suspicion) -> Finding:
        """Write the hint for a suspicion."""
        kind, step, describe, facts = suspicion
        assert describe, "a symptom that is shown needs a message"
        event = self.event_at(step)
        message = describe(event, self, *facts)
        return Finding(
            kind, step, event.position, self.line_at(step), message, input=self.case.start
        )


def bare_case(inputs: tuple[Value, ...]) -> Case:
    """Make a case to trace for an input that has none. No output passes it."""
    return Case(inputs, expected=(), line=0)


def small_limits(limits: Limits) -> Limits:
    """Lower the limits on values, so that every step is quick."""
    return replace(
        limits,
        int_bits=min(limits.int_bits, MAX_SIZE),
        string_length=min(limits.string_length, MAX_SIZE),
    )


def trace_case(
    program: Program, case: Case, limits: Limits, token: CancelToken
) -> CaseTrace | None:
    """Trace the first steps of a case. Gives None if its input is too large."""
    if len(case.inputs) > MAX_SIZE:
        return None
    try:
        m = Machine(program, case.start, small_limits(limits))
    except IsalError:
        return None
    start, steps = m.copy(), []
    macros: dict[int, MacroKind | None] = {}  # by position
    try:
        for _ in _cancellable_range(MAX_STEPS, token):
            if m.halted:
                break
            if m.ip not in macros:
                macro = program.macro_at(m.ip)
                macros[m.ip] = macro.kind if macro else None
            steps.append(_take_step(m, macros[m.ip]))
    except LimitReached:
        pass
    passed = m.halted and passes(case, m.output())
    return CaseTrace(
        program, steps, m.halted, case=case, passed=passed, start=start, end=m, token=token
    )


def _take_step(m: Machine, macro: MacroKind | None) -> TraceStep:
    instruction, numbers = m.program.instruction_at(m.ip), m.numbers
    nodes = {"p": numbers[m.p], "s": numbers[m.s], "t": numbers[m.t]}
    step = TraceStep(m.step, m.ip, instruction, macro, nodes, m.size)
    step.no_op = execute_instruction(m)
    if instruction.action is Action.STORE:
        step.stored = m.values[m.slot(instruction.target)]
    elif instruction.action is Action.CALL and not step.no_op:
        slots = m.walk(m.p, argument_count(m.program, m.ip))
        address = address_node(m, step.position, nodes[instruction.source])
        step.call = TracedCall(m.ip, tuple(numbers[slot] for slot in slots), address)
    return step


def _cancellable_range(count: int, token: CancelToken) -> Iterator[int]:
    """Count like `range`, checking the token every few milliseconds."""
    next_check = 0.0
    for index in range(count):
        if perf_counter() > next_check:
            token.check()
            next_check = perf_counter() + SLICE_SECONDS
        yield index
