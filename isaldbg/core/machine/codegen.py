"""Turns the instruction table into lines of Python, and into a function for each token.

Nothing here knows what any instruction does. Generated code keeps the machine's fields in local
variables of the same names. Besides the table's placeholders it has SMALL, the most bits of an int
that needs no accounting.

The only text of a user's that gets here is a guard's test, which `expressions` has rebuilt from
a whitelisted syntax tree.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from math import e, pi
from symtable import Symbol, SymbolTable, symtable
from types import CodeType
from typing import Any

from isaldbg.core.language.instructions import Instruction, NoOp, NoOpTest, OperandType
from isaldbg.core.machine import expressions, runtime
from isaldbg.core.machine.limits import Stopped
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.trap_code import change_lines, node_trap_lines, probe_lines, tally_lines
from isaldbg.core.machine.traps import Probe, Traps

StepFunction = Callable[[Machine], None]

# The fields that fragments see as variables. Containers change in place, so are never saved.
_REGISTERS = ("p", "s", "t", "rank_p", "rank_s", "rank_t", "jp", "size", "free")
_CONTAINERS = ("values", "following", "preceding", "numbers", "births", "stack", "calls")

_FILE_NAME = "<isaldbg instructions>"
_WRONG_TYPE = {
    OperandType.NUMBER: "is str",
    OperandType.STRING: "is not str",
    OperandType.INT: "is not int",
}
_GLOBALS = {
    "e": e,
    "pi": pi,
    "NoOp": NoOp,
    "Stopped": Stopped,
    "Trapped": runtime.Trapped,
    "DidNothing": runtime.DidNothing,
    "store": runtime.store,
    "store_large": runtime.store_large,
    "quotient": runtime.quotient,
    "root": runtime.root,
    "arguments": runtime.arguments,
    "argument_nodes": runtime.argument_nodes,
    **expressions.HELPERS,
}


def step_function(instruction: Instruction, traps: Traps) -> StepFunction:
    """Compile a function that executes the instruction wherever IP is.

    The traps' places, guards and probes are left to the caller.
    """
    body = instruction_lines(instruction, traps, lambda target: [f"ip = {target}"])
    body = fill(body, HERE="here", NEXT="ip", STEP="m.step")
    body = fill(body, END="m.end", MAX_ADDRESS="m.end", SMALL="m.small_bits")
    loads, saves = loads_and_saves([body])
    lines = ["here = m.ip", "ip = here + 1", *loads, *body, *saves, "m.ip = ip", "m.step += 1"]
    function: StepFunction = define("\n".join(["def run(m):", *indent(lines)]))
    return function


def probe_function(probes: tuple[Probe, ...]) -> StepFunction:
    """Compile the probes of one place, for a step that is taken outside the engine."""
    # The code does not depend on the place, so thousands of places share one function.
    return _compiled_probes(tuple(Probe(0, probe.test, probe.value) for probe in probes))


@lru_cache(maxsize=1024)
def _compiled_probes(probes: tuple[Probe, ...]) -> StepFunction:
    body = fill(probe_lines(probes), HERE="m.ip", STEP="m.step", END="m.end", MAX_ADDRESS="m.end")
    loads, _ = loads_and_saves([body])
    function: StepFunction = define("\n".join(["def run(m):", *indent([*loads, *body])]))
    return function


def faults_of(instruction: Instruction) -> list[NoOpTest]:
    """List the tests that make an instruction do nothing, in the order in which they are tried."""
    wrong_types = [
        NoOpTest(f"type(values[{pointer}]) {_WRONG_TYPE[need]}", NoOp.WRONG_TYPE)
        for pointer, need in instruction.needs
    ]
    return [*wrong_types, *instruction.unless]


def instruction_lines(
    instruction: Instruction,
    traps: Traps,
    leave: Callable[[str], list[str]],
    faults: list[NoOpTest] | None = None,
    with_bookkeeping: bool = True,
    on_no_op: str = "",
) -> list[str]:
    """Write the lines that execute an instruction.

    `leave` writes a jump to a target. `faults` are the no-ops still possible, by default all.
    `on_no_op` is a statement for a no-op, with {} for its reason, in place of what the traps ask.
    """
    if not on_no_op:
        on_no_op = "raise DidNothing({})" if traps.no_ops else "pass"
    if faults is None:
        faults = faults_of(instruction)

    work = node_trap_lines(instruction, traps) + instruction.effect.splitlines()
    if with_bookkeeping:
        work += instruction.bookkeeping.splitlines()
    if instruction.value:
        work += _store_lines(instruction, traps, on_no_op)
    else:
        work += tally_lines(instruction, traps)
    if instruction.when:
        work += [f"if {instruction.when}:", *indent(leave(instruction.goto))]
    elif instruction.goto:
        work += leave(instruction.goto)

    if not faults:
        return work
    checks = [
        f"{'elif' if index else 'if'} {test}: {on_no_op.format(reason)}"
        for index, (test, reason) in enumerate(faults)
    ]
    return [*checks, "else:", *indent(work)]


def _store_lines(instruction: Instruction, traps: Traps, on_no_op: str) -> list[str]:
    """Write a store: the common cases inline, and the rest as a call of `runtime.store`."""
    node = f"values[{instruction.target}]"
    both_ints = f"type({node}) is int"
    if instruction.constant is None:
        both_ints += " is type(v)"
    both_floats = f"type({node}) is float is type(v)"
    always_converts = "type(v) is not str and abs(v) < 1 << SMALL"
    lines = [
        f"v = {instruction.value}",
        *change_lines(instruction.target, "v", traps),
        f"if {both_ints} and v.bit_length() <= SMALL: {node} = v",
        f"elif {both_floats} and -1e308 < v < 1e308: {node} = v + 0.0",  # -0.0 becomes +0.0
        f"elif {always_converts}: m.offered = v; {node} = type({node})(v)",
        f"else: store(m, {instruction.target}, v)",
        *tally_lines(instruction, traps),
    ]
    return ["try:", *indent(lines), f"except OverflowError: {on_no_op.format(NoOp.OVERFLOW)}"]


def loads_and_saves(pieces: Iterable[list[str]]) -> tuple[list[str], list[str]]:
    """Write the lines that load the fields which some code uses, and save those that it assigns.

    Each piece is the lines of whole statements. A piece that recurs is analysed only once.
    """
    used: set[str] = set()
    assigned: set[str] = set()
    for piece in pieces:
        for name, is_assigned in _variables("\n".join(piece)):
            used.add(name)
            if is_assigned:
                assigned.add(name)
    loads = [f"{name} = m.{name}" for name in (*_REGISTERS, *_CONTAINERS) if name in used]
    saves = [f"m.{name} = {name}" for name in _REGISTERS if name in assigned]
    return loads, saves


@lru_cache(maxsize=2048)
def _variables(source: str) -> list[tuple[str, bool]]:
    """Ask Python's compiler for the variables of some statements, and if each is assigned."""
    symbols = _symbols(symtable(source, _FILE_NAME, "exec"))
    return [(symbol.get_name(), symbol.is_assigned()) for symbol in symbols]


def _symbols(scope: SymbolTable) -> Iterator[Symbol]:
    yield from scope.get_symbols()
    for inner in scope.get_children():
        yield from _symbols(inner)


def fill(lines: list[str], **meanings: str) -> list[str]:
    """Fill in the placeholders that are named."""
    text = "\n".join(lines)
    for placeholder, meaning in meanings.items():
        text = text.replace(placeholder, meaning)
    return text.split("\n")


def indent(lines: Sequence[str], levels: int = 1) -> list[str]:
    margin = "    " * levels
    return [margin + line for line in lines]


def branch_tree(branches: Sequence[tuple[int, float, list[str]]]) -> list[str]:
    """Write a binary search on the variable `op`, with fewest comparisons for the commonest.

    Each branch is its highest opcode, its share of the steps and its lines.
    """
    if len(branches) == 1:
        _, _, lines = branches[0]
        return lines
    *sums, total = accumulate(share for _, share, _ in branches)
    middle = min(range(len(sums)), key=lambda index: abs(sums[index] - total / 2))
    opcode, _, _ = branches[middle]
    low, high = branch_tree(branches[: middle + 1]), branch_tree(branches[middle + 1 :])
    return [f"if op <= {opcode}:", *indent(low), "else:", *indent(high)]


def define(source: str, **more_globals: object) -> Any:
    """Compile source that defines a function `run`, and give that function."""
    namespace = {**_GLOBALS, **more_globals}
    exec(compile(source, _FILE_NAME, "exec"), namespace)
    return namespace["run"]


def evaluate(fragment: str, operands: Mapping[str, Any], **variables: object) -> Any:
    """Evaluate an expression of the table without a machine, on operands given by pointer.

    It raises KeyError if it needs another operand, and NameError if it needs another variable.
    """
    stand_ins = {"m": None, "values": operands, "p": "p", "s": "s", "t": "t", **variables}
    return eval(_compiled(fragment), _GLOBALS, stand_ins)


@cache
def _compiled(fragment: str) -> CodeType:
    return compile(fragment, _FILE_NAME, "eval")
