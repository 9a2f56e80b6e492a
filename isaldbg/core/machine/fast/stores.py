"""Writes stores that are fast for ints, and call a shared function for any other type.

They are half as long as the general store of `codegen`, so they also compile sooner.
"""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache

from isaldbg.core.language.instructions import POINTERS, Instruction, NoOp, NoOpTest
from isaldbg.core.machine import codegen
from isaldbg.core.machine.codegen import fill, indent
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.trap_code import change_lines, node_trap_lines, tally_lines
from isaldbg.core.machine.traps import Traps

StoreFunction = Callable[[Machine, int, int, int, int], None]  # takes the machine, p, s, t and JP


@lru_cache(maxsize=256)
def store_function(instruction: Instruction, traps: Traps) -> StoreFunction:
    """Compile a function that does a store's work on any types."""
    body = codegen.instruction_lines(instruction, traps, leave=lambda target: [])
    lines = ["values, numbers = m.values, m.numbers", *fill(body, SMALL="m.small_bits")]
    source = "\n".join(["def run(m, p, s, t, jp):", *indent(lines)])
    function: StoreFunction = codegen.define(source)
    return function


def pointers_of(instruction: Instruction) -> list[str]:
    """List the pointers whose nodes a store reads or writes."""
    return [x for x in POINTERS if x == instruction.target or x in instruction.reads]


@cache
def works_on_ints(instruction: Instruction) -> bool:
    """Whether a store accepts ints, and makes an int of them. It is tried on one example."""
    example = 2
    operands = dict.fromkeys(POINTERS, example)
    if any(codegen.evaluate(test, operands) for test, _ in codegen.faults_of(instruction)):
        return False
    return type(codegen.evaluate(instruction.value, operands, jp=example)) is int


def int_tests(pointers: Sequence[str], faults: list[NoOpTest]) -> list[str]:
    """Write the tests that these pointers are on ints, and that no other fault holds."""
    tests = [f"not ({test})" for test, reason in faults if reason is not NoOp.WRONG_TYPE]
    if pointers:
        tests.insert(0, " is ".join(f"type(values[{x}])" for x in pointers) + " is int")
    return tests


def int_store_lines(
    instruction: Instruction, traps: Traps, tests: list[str], otherwise: str
) -> list[str]:
    """Write a store of an int into an int node. If a test fails, `otherwise` runs instead."""
    target = instruction.target
    work = [
        *node_trap_lines(instruction, traps),
        f"v = {instruction.value}",
        *change_lines(target, "v", traps),
        f"if v.bit_length() <= SMALL: values[{target}] = v",
        f"else: store_large(m, {target}, v)",
        *tally_lines(instruction, traps),
    ]
    if not tests:
        return work
    return [f"if {' and '.join(tests)}:", *indent(work), f"else: {otherwise}"]


def constant_store_lines(instruction: Instruction, traps: Traps, constant: str) -> list[str]:
    """Write a store whose result is known, and is known to fit its node."""
    return [
        *node_trap_lines(instruction, traps),
        *change_lines(instruction.target, constant, traps),
        f"values[{instruction.target}] = {constant}",
        *tally_lines(instruction, traps),
    ]
