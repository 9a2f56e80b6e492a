"""Compiles a hot block of a program into one function.

A *block* runs from wherever control arrived to the first jump that is always taken, and goes on
through a call to a known address. A branch that is taken leaves it early.

Checks whose result is known are dropped, and constants are worked out by evaluating the table's
own fragments. A store is written out for ints alone, unless the ring has floats.
"""

from collections.abc import Callable, Mapping
from typing import Any

from isaldbg.core.language.instructions import Instruction, NoOp, NoOpTest
from isaldbg.core.machine import codegen
from isaldbg.core.machine.codegen import fill, indent
from isaldbg.core.machine.fast import stores
from isaldbg.core.machine.fast.known_values import KnownValues
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.trap_code import guard_lines
from isaldbg.core.machine.traps import Traps
from isaldbg.core.values import Value, convert

# Takes the steps left before `m.horizon`, and returns what is left after it.
BlockFunction = Callable[[Machine, int], int]

MAX_BLOCK_STEPS = 96  # so many compile in a few milliseconds
SAMPLED_SLOTS = 32  # searched for floats, at each end: the inputs, and the newest nodes


def compile_block(m: Machine, traps: Traps) -> BlockFunction:
    """Compile the block that starts at IP.

    The function loops for as long as the block jumps to its own start. It must be given at least
    MAX_BLOCK_STEPS steps.
    """
    return _BlockCompiler(m, traps).compile()


class _BlockCompiler:
    """Writes the source of one block, an instruction at a time."""

    def __init__(self, m: Machine, traps: Traps) -> None:
        self._m = m
        self._traps = traps
        self._known = KnownValues()
        self._positions: list[int] = []  # of the instructions so far
        self._store_functions: dict[str, stores.StoreFunction] = {}  # by their names in the source
        sample = m.values[:SAMPLED_SLOTS] + m.values[-SAMPLED_SLOTS:]
        self._has_floats = float in map(type, sample)

    def compile(self) -> BlockFunction:
        m = self._m
        pieces: list[list[str]] = []  # each instruction's lines, with their placeholders
        body: list[str] = []
        places: list[tuple[int, int]] = []  # for each line: its position, and the steps before it
        here: int | None = m.ip
        while here is not None and self._can_add(here):
            done = len(self._positions)
            self._positions.append(here)
            instruction = m.program.instruction_at(here)
            lines, next_position = self._instruction_lines(instruction, here)
            lines = guard_lines(instruction, here, self._traps) + lines
            pieces.append(lines)
            step = f"(m.horizon - left + {done})"
            body += fill(lines, HERE=str(here), NEXT=str(here + 1), STEP=step)
            places += [(here, done)] * len(lines)
            here = next_position
        if here is not None:
            body += self._leave(str(here))
        body = fill(body, END=str(m.end), MAX_ADDRESS=str(m.end), SMALL=str(m.small_bits))

        loads, saves = codegen.loads_and_saves(pieces)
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
        function: BlockFunction = codegen.define(source, PLACES=places, **self._store_functions)
        return function

    def _can_add(self, position: int) -> bool:
        has_room = len(self._positions) < MAX_BLOCK_STEPS
        return has_room and position < self._m.end and position not in self._positions

    def _leave(self, target: str) -> list[str]:
        """Write a jump out of the block, or round to its start if there are steps enough."""
        return [
            f"ip = {target}",
            f"left -= {len(self._positions)}",
            f"if ip == {self._positions[0]} and left >= {MAX_BLOCK_STEPS}: continue",
            "break",
        ]

    def _instruction_lines(
        self, instruction: Instruction, here: int
    ) -> tuple[list[str], int | None]:
        """Write an instruction, and give the position at which the block goes on, if it does."""
        faults = self._possible_faults(instruction)
        if instruction.value:
            return self._store_lines(instruction, faults), here + 1
        self._known.move_pointers(instruction)

        always_jumps = instruction.may_jump and not instruction.when and not faults
        target = self._evaluate(instruction.goto, self._known.values()) if always_jumps else None
        if target is not None:  # the block goes on there, so the jump itself is left out
            lines = codegen.instruction_lines(instruction, self._traps, lambda _: ["pass"], faults)
            return lines, target
        lines = codegen.instruction_lines(instruction, self._traps, self._leave, faults)
        return lines, None if always_jumps else here + 1

    def _possible_faults(self, instruction: Instruction) -> list[NoOpTest]:
        """List the instruction's tests for a no-op, from the first that is not known to fail."""
        faults = codegen.faults_of(instruction)
        for index, (test, reason) in enumerate(faults):
            operands = self._known.blanks() if reason is NoOp.WRONG_TYPE else self._known.values()
            if self._evaluate(test, operands) is not False:
                return faults[index:]
        return []

    def _store_lines(self, instruction: Instruction, faults: list[NoOpTest]) -> list[str]:
        """Write the shortest form of a store that is right for what is known."""
        constant = None if faults else self._constant_result(instruction)
        self._known.store(instruction.target, constant)
        if constant is not None:
            return stores.constant_store_lines(instruction, self._traps, repr(constant))

        kinds = {x: self._known.kind(x) for x in stores.pointers_of(instruction)}
        if self._has_floats and any(kind is not int for kind in kinds.values()):
            return codegen.instruction_lines(instruction, self._traps, self._leave, faults)
        may_be_ints = all(kind in (int, None) for kind in kinds.values())
        if not (may_be_ints and stores.works_on_ints(instruction)):
            return [self._store_call(instruction)]
        tests = stores.int_tests([x for x, kind in kinds.items() if kind is None], faults)
        otherwise = self._store_call(instruction) if tests else ""
        return stores.int_store_lines(instruction, self._traps, tests, otherwise)

    def _store_call(self, instruction: Instruction) -> str:
        """Write a call of the function that does this store on any types."""
        name = f"store_{instruction.token}"
        self._store_functions[name] = stores.store_function(instruction, self._traps.on_data)
        return f"{name}(m, p, s, t, jp)"

    def _constant_result(self, instruction: Instruction) -> Value | None:
        """Find the small number that a store is sure to leave, if there is one."""
        kind = self._known.kind(instruction.target)
        if kind is None or kind is str:
            return None
        try:
            offered = self._evaluate(instruction.value, self._known.values())
            value = None if offered is None else convert(offered, kind)
        except OverflowError:
            return None
        is_large = type(value) is int and value.bit_length() > self._m.small_bits
        return None if is_large else value

    def _evaluate(self, fragment: str, operands: Mapping[str, Value]) -> Any:
        """Evaluate a fragment now; None if it needs anything that is known only when it runs."""
        try:
            return codegen.evaluate(fragment, operands, END=self._m.end, MAX_ADDRESS=self._m.end)
        except (KeyError, NameError):
            return None
