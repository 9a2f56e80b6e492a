"""Compiles a hot stretch of a program into one function.

Checks whose result is known are dropped, constants are worked out by evaluating the table's own
fragments, and a jump or call to a known place does not end the stretch. A store is written out
for ints alone, unless the ring has floats; other types go to a function shared by all stretches.
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from isaldbg.core.language.instructions import INSTRUCTIONS, Action, Instruction, NoOp, NoOpTest
from isaldbg.core.machine import codegen
from isaldbg.core.machine.codegen import fill, indent
from isaldbg.core.machine.fast.known_values import KnownValues
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Traps
from isaldbg.core.values import Value, convert

# Takes the steps left before `m.horizon`, and returns what is left after it.
BlockFunction = Callable[[Machine, int], int]

MAX_STRETCH = 96  # compiles in a few milliseconds
FOLLOW_UNTIL = 56  # a jump later than this ends the stretch, rather than some token after it
SAMPLED = 32  # nodes looked at, at each end, to choose which types to be fastest for

_RESHAPING = (Action.MOVE, Action.INSERT, Action.DELETE)
_VARYING = re.compile(r"\b(values|jp|size|stack)\b")
_UNKNOWN: Any = object()


def block_function(m: Machine, traps: Traps) -> BlockFunction:
    """Executes from IP until it leaves the stretch, and goes round again if that is to its start.

    It must be given at least MAX_STRETCH steps.
    """
    return _Stretch(m, traps).function()


class _Stretch:
    def __init__(self, m: Machine, traps: Traps) -> None:
        self._m, self._traps = m, traps
        self._known = KnownValues()
        self._positions: list[int] = []
        self._has_floats = float in map(type, m.values[:SAMPLED] + m.values[-SAMPLED:])
        self._helpers: dict[str, object] = {}

    def function(self) -> BlockFunction:
        m, positions = self._m, self._positions
        body: list[str] = []
        places: list[tuple[int, int]] = []  # for each line: its position, and the steps before it
        here: int | None = m.ip
        while here and here < m.end and here not in positions and len(positions) < MAX_STRETCH:
            done = len(positions)
            positions.append(here)
            instruction = INSTRUCTIONS[m.program.tokens[here - 1]]
            lines, following = self._instruction(instruction, here)
            lines = codegen.guard_lines(instruction, here, self._traps) + lines
            body += fill(
                lines, HERE=str(here), NEXT=str(here + 1), STEP=f"(m.horizon - left + {done})"
            )
            places += [(here, done)] * len(lines)
            here = following
        body += self._leave(str(here)) if here else []
        body = fill(body, END=str(m.end), MAX_ADDRESS=str(m.end), SMALL=str(m.small_bits))

        loads, saves = codegen.register_traffic(body)
        head = ["def run(m, left):", *indent([*loads, "try:", "    while True:"])]
        tail = [
            # The line that raised tells how far the block got, so no counter has to.
            "except Stopped as stop:",
            f"    m.ip, done = PLACES[stop.__traceback__.tb_lineno - {len(head) + 1}]",
            "    m.step = m.horizon - left + done",
            *indent([*saves, "raise"]),
            *saves,
            "m.ip = ip",
            "return left",
        ]
        source = "\n".join([*head, *indent(body, 3), *indent(tail)])
        function: BlockFunction = codegen.define(source, PLACES=places, **self._helpers)
        return function

    def _leave(self, target: str) -> list[str]:
        start, count = str(self._positions[0]), f"left -= {len(self._positions)}"
        if target == start:
            return [count, f"if left >= {MAX_STRETCH}: continue", f"ip = {start}", "break"]
        again = (
            [] if target.isdigit() else [f"if ip == {start} and left >= {MAX_STRETCH}: continue"]
        )
        return [f"ip = {target}", count, *again, "break"]

    def _instruction(self, instruction: Instruction, here: int) -> tuple[list[str], int | None]:
        """Its lines, and where the stretch goes on, if it does."""
        faults = self._possible_faults(instruction)
        if instruction.value:
            return self._store(instruction, faults), here + 1
        if instruction.goto:
            return self._jump(instruction, here, faults)
        if instruction.action in _RESHAPING:
            self._known.reshaped(instruction)
        elif instruction.action is Action.SET_JP:
            _, is_plain, assigned = instruction.effect.replace("HERE", str(here)).partition("jp = ")
            jp = self._evaluate(assigned) if is_plain and not faults else _UNKNOWN
            self._known.jp = None if jp is _UNKNOWN else jp
        return codegen.instruction_lines(instruction, self._traps, self._leave, faults), here + 1

    def _jump(
        self, instruction: Instruction, here: int, faults: list[NoOpTest]
    ) -> tuple[list[str], int | None]:
        target = _UNKNOWN if faults else self._evaluate(instruction.goto)
        taken = self._evaluate(instruction.when) if instruction.when else True
        is_certain = not faults and taken is not _UNKNOWN and bool(taken)
        is_followed = is_certain and target is not _UNKNOWN and len(self._positions) < FOLLOW_UNTIL

        def leave(goto: str) -> list[str]:
            if is_followed:
                return ["pass"]
            return self._leave(goto if target is _UNKNOWN else str(target))

        lines = codegen.instruction_lines(instruction, self._traps, leave, faults)
        return lines, target if is_followed else None if is_certain else here + 1

    def _possible_faults(self, instruction: Instruction) -> list[NoOpTest]:
        possible: list[NoOpTest] = []
        for test, reason in codegen.faults_of(instruction):
            if reason is NoOp.LAST_NODE and self._known.has_spare_node:
                continue
            # After a fault that may hold, a later test may make no sense for these values.
            if possible or self._evaluate(test):
                possible.append(NoOpTest(test, reason))
        return possible

    def _store(self, instruction: Instruction, faults: list[NoOpTest]) -> list[str]:
        known, traps, x = self._known, self._traps, instruction.target
        constant = None if faults else self._constant(instruction)
        kinds = {y: known.kind(y) for y in codegen.pointers_of(instruction)}
        value = known.applied_to(instruction.value)
        known.stored(x, constant)
        if constant is not None:
            return self._constant_store(instruction, repr(constant))
        if self._has_floats and set(kinds.values()) != {int}:
            return codegen.instruction_lines(instruction, traps, self._leave, faults)

        name = f"store_{instruction.token}"
        general = f"{name}(m, p, s, t, jp)"
        if not _keeps_to_ints(instruction) or set(kinds.values()) - {int, None}:
            lines = [general]
        else:
            tests = codegen.int_tests([y for y, kind in kinds.items() if not kind], faults)
            lines = codegen.int_store_lines(instruction, traps, value, tests, general)
        if general in lines[-1]:
            self._helpers[name] = codegen.store_function(instruction, traps.on_data)
        return lines

    def _constant_store(self, instruction: Instruction, constant: str) -> list[str]:
        return [
            *codegen.node_trap_lines(instruction, self._traps),
            *codegen.change_lines(instruction.target, constant, self._traps),
            f"values[{instruction.target}] = {constant}",
            *codegen.tally_lines(instruction, self._traps),
        ]

    def _constant(self, instruction: Instruction) -> Value | None:
        """The small number that a store is sure to leave."""
        kind = self._known.kind(instruction.target)
        if kind is None or kind is str:
            return None
        try:
            offered = self._evaluate(instruction.value)
            if offered is _UNKNOWN:
                return None
            value = convert(offered, kind)
        except OverflowError:
            return None
        return None if type(value) is int and value.bit_length() > self._m.small_bits else value

    def _evaluate(self, expression: str) -> Any:
        expression = self._known.applied_to(expression)
        if _VARYING.search(expression):
            return _UNKNOWN
        return codegen.evaluate(
            *fill([expression], END=str(self._m.end), MAX_ADDRESS=str(self._m.end))
        )


@lru_cache(maxsize=len(INSTRUCTIONS))
def _keeps_to_ints(instruction: Instruction) -> bool:
    """Whether a store takes ints, and makes an int of them."""

    def on_ints(expression: str) -> object:
        return codegen.evaluate(re.sub(r"values\[.\]|jp", "2", expression))

    faults = (on_ints(test) for test, _ in codegen.faults_of(instruction))
    return not any(faults) and type(on_ints(instruction.value)) is int
