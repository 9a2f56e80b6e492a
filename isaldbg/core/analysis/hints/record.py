"""The start of one case's run, as the detectors read it, and what they suspect in it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.cases.verdict import passes
from isaldbg.core.errors import IsalError
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, Instruction, NoOp
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.events import Event, observe
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.work import CancelToken

MAX_STEPS = 2_000  # of each case; a mistake nearly always shows the first time that it is run
MAX_SIZE = 10_000  # nodes, bits or characters: beyond that, one step could hold up a poll
POLL_SECONDS = 0.002

_MOVE_P_TOO = (Action.INSERT, Action.DELETE)

Key = tuple[str, int]  # a kind, and the position that the suspicion is about
Describe = Callable[..., str]  # given the step's event, the record and the suspicion's facts


class Row(NamedTuple):
    """One step. Its index in the record is the step at which it has yet to run."""

    position: int
    instruction: Instruction
    nodes: dict[str, int]  # the number of each pointer's node, beforehand
    no_op: NoOp | None
    macro: str  # the keyword of the macro that it belongs to, if any


class Suspicion(NamedTuple):
    kind: str
    step: int
    describe: Describe
    facts: tuple[object, ...]


@dataclass
class Record:
    program: Program
    case: Case
    start: Machine
    token: CancelToken
    rows: list[Row] = field(default_factory=list)
    end: Machine = field(init=False)
    passed: bool = False
    suspicions: dict[Key, Suspicion] = field(default_factory=dict)
    cleared: set[Key] = field(default_factory=set)  # these did their job at least once
    blamed_macros: set[int] = field(default_factory=set)  # their positions

    def suspect(self, key: Key, step: int, describe: Describe, *facts: object) -> None:
        if key not in self.suspicions:
            self.suspicions[key] = Suspicion(key[0], step, describe, facts)

    def line_at(self, step: int) -> int:
        return self.program.lines[self.rows[step].position - 1]

    def origin_of_p(self, step: int) -> str:
        """A clause on the line that last moved p: one that starts on the wrong node is innocent."""
        line = self.line_at(step)
        while step >= 0 and self.line_at(step) == line:
            step -= 1
        for earlier in range(step, -1, -1):
            _, instruction, _, _, macro = self.rows[earlier]
            moves = instruction.action is Action.MOVE and instruction.target == "p"
            if macro in ("", "push") and (moves or instruction.action in _MOVE_P_TOO):
                return f"; p came from line {self.line_at(earlier)}"
        return ""

    def replay(self, steps: int) -> Iterator[Machine]:
        """One machine, at step 0 and then after each of so many steps."""
        m, due = self.start.copy(), 0.0
        yield m
        for _ in range(steps):
            if perf_counter() > due:
                self.token.check()
                due = perf_counter() + POLL_SECONDS
            execute_instruction(m)
            yield m

    def finding(self, suspicion: Suspicion) -> Finding:
        kind, step, describe, facts = suspicion
        *_, m = self.replay(step)
        event: Event = observe(m)
        line = self.program.lines[event.position - 1]
        message = describe(event, self, *facts)
        return Finding(kind, step, event.position, line, message, input=self.case.start)


def record(program: Program, case: Case, limits: Limits, token: CancelToken) -> Record | None:
    """None if the input is too large."""
    small = replace(
        limits,
        int_bits=min(limits.int_bits, MAX_SIZE),
        string_length=min(limits.string_length, MAX_SIZE),
    )
    if len(case.inputs) > MAX_SIZE:
        return None
    try:
        m = Machine(program, case.start, small)
    except IsalError:
        return None
    run, due = Record(program, case, m.copy(), token), 0.0
    known: dict[int, tuple[Instruction, str]] = {}
    try:
        while not m.halted and m.step < MAX_STEPS:
            if perf_counter() > due:
                token.check()
                due = perf_counter() + POLL_SECONDS
            position, numbers = m.ip, m.numbers
            if position not in known:
                macro = program.macro_at(position)
                keyword = macro.kind if macro else ""
                known[position] = INSTRUCTIONS[program.tokens[position - 1]], keyword
            instruction, keyword = known[position]
            nodes = {"p": numbers[m.p], "s": numbers[m.s], "t": numbers[m.t]}
            run.rows.append(Row(position, instruction, nodes, execute_instruction(m), keyword))
    except LimitReached:
        pass
    run.end = m
    run.passed = m.halted and passes(case, m.output())
    return run
