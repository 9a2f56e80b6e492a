"""Turns the instruction table into lines of Python, and into a function for each token.

Nothing here knows what any instruction does. The only text that does not come from the table
is a guard's test, which `expressions` has rebuilt from a whitelisted syntax tree.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import cache, lru_cache
from itertools import accumulate
from math import e, pi
from types import CodeType
from typing import Any

from isaldbg.core.language.instructions import POINTERS, Action, Instruction, Need, NoOp, NoOpTest
from isaldbg.core.machine import expressions, runtime
from isaldbg.core.machine.limits import Stopped
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Probe, Traps

StepFunction = Callable[[Machine], None]

_REGISTERS = ("p", "s", "t", "rank_p", "rank_s", "rank_t", "jp", "size", "free")
_CONTAINERS = ("values", "following", "preceding", "numbers", "births", "stack", "calls")
_ASSIGNED = re.compile(r"(?<![.\w])(\w+) [-+%]?= ")
_LACKS = {Need.NUMBER: "is str", Need.STRING: "is not str", Need.INT: "is not int"}
_NAMESPACE = {
    "e": e,
    "pi": pi,
    "NoOp": NoOp,
    "Stopped": Stopped,
    **{
        name: getattr(runtime, name)
        for name in ("store", "store_large", "quotient", "root", "arguments")
    },
    "Trapped": runtime.Trapped,
    "DidNothing": runtime.DidNothing,
    "named_arguments": runtime.named_arguments,
    **expressions.HELPERS,
}


def step_function(instruction: Instruction, traps: Traps) -> StepFunction:
    """Executes the instruction wherever IP is. Places and guards are left to the caller."""
    body = instruction_lines(instruction, traps, lambda target: [f"ip = {target}"])
    body = fill(body, HERE="here", NEXT="ip", STEP="m.step")
    body = fill(body, END="m.end", MAX_ADDRESS="m.end", SMALL="m.small_bits")
    loads, saves = register_traffic(body)
    lines = ["here = m.ip", "ip = here + 1", *loads, *body, *saves, "m.ip = ip", "m.step += 1"]
    function: StepFunction = define("\n".join(["def run(m):", *indent(lines)]))
    return function


@lru_cache(maxsize=256)
def store_function(instruction: Instruction, traps: Traps) -> Callable[..., None]:
    """Does a store's work on any types, given the machine, p, s, t and JP."""
    body = fill(instruction_lines(instruction, traps, lambda _: []), SMALL="m.small_bits")
    loads = [f"{name} = m.{name}" for name in ("values", "numbers") if name in "".join(body)]
    source = "\n".join(["def run(m, p, s, t, jp):", *indent([*loads, *body])])
    function: Callable[..., None] = define(source)
    return function


def faults_of(instruction: Instruction) -> list[NoOpTest]:
    """The tests that make it do nothing, in order."""
    types = [f"type(values[{x}]) {_LACKS[need]}" for x, need in instruction.needs]
    return [*(NoOpTest(test, NoOp.WRONG_TYPE) for test in types), *instruction.unless]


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
    on_no_op = on_no_op or ("raise DidNothing({})" if traps.no_ops else "pass")
    tally = tally_lines(instruction, traps)
    work = node_trap_lines(instruction, traps) + instruction.effect.splitlines()
    if with_bookkeeping:
        work += instruction.bookkeeping.splitlines()
    work += _store(instruction, traps, tally, on_no_op) if instruction.value else tally
    if traps.tally and instruction.action is Action.CALL:
        work.append("m.peak_depth = max(m.peak_depth, len(stack))")
    if instruction.goto:
        jump = leave(instruction.goto)
        work += [f"if {instruction.when}:", *indent(jump)] if instruction.when else jump

    faults = faults_of(instruction) if faults is None else faults
    if not faults:
        return work
    lines = [
        f"{'elif' if index else 'if'} {test}: {on_no_op.format(reason)}"
        for index, (test, reason) in enumerate(faults)
    ]
    return [*lines, "else:", *indent(work)]


def _store(
    instruction: Instruction, traps: Traps, afterwards: list[str], on_no_op: str
) -> list[str]:
    x = instruction.target
    lines = [f"v = {instruction.value}", *change_lines(x, "v", traps)]
    # Small ints and ordinary floats need no accounting. Adding 0.0 turns -0.0 into +0.0.
    is_int = f"type(values[{x}]) is int" + (" is type(v)" if instruction.constant is None else "")
    lines += [
        f"if {is_int} and v.bit_length() <= SMALL: values[{x}] = v",
        f"elif type(values[{x}]) is float is type(v) and -1e308 < v < 1e308: values[{x}] = v + 0.0",
    ]
    small = "type(v) is not str and abs(v) < 1 << SMALL"  # no conversion of it can fail
    lines += [f"elif {small}: m.offered = v; values[{x}] = type(values[{x}])(v)"]
    lines += [f"else: store(m, {x}, v)", *afterwards]
    return ["try:", *indent(lines), f"except OverflowError: {on_no_op.format(NoOp.OVERFLOW)}"]


def int_store_lines(
    instruction: Instruction, traps: Traps, value: str, tests: list[str], otherwise: str
) -> list[str]:
    """A store of an int into an int node, under the tests that are needed to make it that."""
    x = instruction.target
    work = [
        *node_trap_lines(instruction, traps),
        f"v = {value}",
        *change_lines(x, "v", traps),
        f"if v.bit_length() <= SMALL: values[{x}] = v",
        f"else: store_large(m, {x}, v)",
        *tally_lines(instruction, traps),
    ]
    return [f"if {' and '.join(tests)}:", *indent(work), f"else: {otherwise}"] if tests else work


def int_tests(pointers: Sequence[str], faults: list[NoOpTest]) -> list[str]:
    """That these pointers are on ints, and that no fault holds."""
    types = " is ".join([*(f"type(values[{x}])" for x in pointers), "int"])
    others = [f"not ({test})" for test, reason in faults if reason is not NoOp.WRONG_TYPE]
    return [types, *others] if pointers else others


def pointers_of(instruction: Instruction) -> list[str]:
    """Those whose nodes a store reads or writes."""
    return [x for x in POINTERS if x == instruction.target or x in instruction.reads]


def tally_lines(instruction: Instruction, traps: Traps) -> list[str]:
    return ["m.ring_operations += 1"] if traps.tally and instruction.works_on_ring else []


def change_lines(pointer: str, value: str, traps: Traps) -> list[str]:
    if not traps.changes:
        return []
    watched = _among(f"numbers[{pointer}]", traps.changes)
    return [f"if {watched} and {value} != values[{pointer}]: raise Trapped"]


def node_trap_lines(instruction: Instruction, traps: Traps) -> list[str]:
    number, numbers = {
        Action.INSERT: ("m.created + 1", traps.changes | traps.writes),
        Action.DELETE: ("numbers[p]", traps.changes),
        Action.STORE: (f"numbers[{instruction.target}]", traps.writes),
    }.get(instruction.action, ("", frozenset()))
    return [f"if {_among(number, numbers)}: raise Trapped"] if numbers else []


def guard_lines(instruction: Instruction, position: int, traps: Traps) -> list[str]:
    if position in traps.places or instruction.token in traps.places:
        return ["raise Trapped"]
    lines = []
    for where in (position, instruction.token):
        for guard in traps.guards_at.get(where, ()):
            on_error = "raise Trapped" if guard.fires_on_error else "pass"
            lines += ["try:", f"    if {guard.test}: raise Trapped", f"except FAILURES: {on_error}"]
    for where in (position, instruction.token):
        lines += _probe_lines(traps.probes_at.get(where, ()))
    return lines


@lru_cache(maxsize=1024)
def probe_function(probes: tuple[Probe, ...]) -> StepFunction:
    """Compile the probes of one place, for a step that is taken outside the engine."""
    body = fill(_probe_lines(probes), HERE="m.ip", STEP="m.step", END="m.end", MAX_ADDRESS="m.end")
    loads, _ = register_traffic(body)
    function: StepFunction = define("\n".join(["def run(m):", *indent([*loads, *body])]))
    return function


def _probe_lines(probes: Sequence[Probe]) -> list[str]:
    return [
        f"if ({test}) and m.probed < (now := STEP): m.probed = now; m.listener(now, {value})"
        for _, test, value in probes
    ]


def _among(number: str, numbers: frozenset[int]) -> str:
    return f"{number} == {min(numbers)}" if len(numbers) == 1 else f"{number} in {set(numbers)}"


def register_traffic(body: list[str]) -> tuple[list[str], list[str]]:
    """Lines that load the fields the body uses into locals, and save those that it assigns."""
    names = [_names_in(line.lstrip()) for line in set(body)]
    used, assigned = (set().union(*column) for column in zip(*names, strict=True))
    loads = [f"{name} = m.{name}" for name in (*_REGISTERS, *_CONTAINERS) if name in used]
    return loads, [f"m.{name} = {name}" for name in _REGISTERS if name in assigned]


@lru_cache(maxsize=2048)
def _names_in(line: str) -> tuple[list[str], list[str]]:
    return re.findall(r"[a-z_]+", line), _ASSIGNED.findall(line)


def branch_tree(branches: Sequence[tuple[int, float, list[str]]]) -> list[str]:
    """Comparisons of `op` that pick a branch, fewest for the commonest.

    Each branch is its highest opcode, its share of the steps and its lines.
    """
    if len(branches) == 1:
        return branches[0][2]
    *sums, total = accumulate(share for _, share, _ in branches)
    cut = 1 + min(range(len(sums)), key=lambda index: abs(2 * sums[index] - total))
    low, high = branch_tree(branches[:cut]), branch_tree(branches[cut:])
    return [f"if op <= {branches[cut - 1][0]}:", *indent(low), "else:", *indent(high)]


def fill(lines: list[str], **meanings: str) -> list[str]:
    text = "\n".join(lines)
    for placeholder, meaning in meanings.items():
        text = text.replace(placeholder, meaning)
    return text.split("\n")


def indent(lines: Sequence[str], levels: int = 1) -> list[str]:
    margin = "    " * levels
    return [margin + line for line in lines]


@lru_cache(maxsize=1024)
def evaluate(expression: str) -> Any:
    """The value of a fragment in which every variable has become a small constant."""
    return eval(expression, {**_NAMESPACE, "m": None})


def evaluate_on(instruction: Instruction, operands: Mapping[str, Any]) -> Any:
    """Work out what a store computes from stand-ins for its operands, given by pointer."""
    return eval(_compiled(instruction.value), {"values": operands, "p": "p", "s": "s", "t": "t"})


@cache
def _compiled(expression: str) -> CodeType:
    return compile(expression, "<isaldbg instructions>", "eval")


def define(source: str, **extra: object) -> Any:
    namespace = {**_NAMESPACE, **extra}
    exec(compile(source, "<isaldbg instructions>", "exec"), namespace)
    return namespace["run"]
