"""A loop for very many short runs of one program with a few words changed.

It is generated from the instruction table, without the statements that only serve to show a run.
Each slot of the code names its successor, so an edit is a few more slots and moves no address.
A macro is one step. What it finds is only a candidate, which the real machine then runs.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import Program
from isaldbg.core.machine.codegen import branch_tree, define, fill, indent, instruction_lines
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import NO_TRAPS
from isaldbg.core.values import Value

HALTED, PAUSED, ENDLESS, SWOLLEN = range(4)
UNCOUNTED_BITS = 1024  # the bound on nodes is enough for ints of this size

# What each macro comes to. Other steps of its expansion cancel out.
_TO_NEXT_NODE = ("Msp", "Ns", "Mts", "jp = operands[ip]")
_ADDRESS = ("Ii", "values[p] = operands[ip]", "Msp", "Mtp")
_COMPOUNDS = {
    "load": ("load",),
    "push small": _ADDRESS[:2],
    "push": _ADDRESS,
    "jump": (*_TO_NEXT_NODE, "J"),
    "branch": (*_TO_NEXT_NODE, "Bp"),
    "call": ("Pp", *_ADDRESS, "Np", "Kt"),
    "resume": ("Pp", "D"),
}
# Roughly, how many times in a hundred steps.
_SHARES: dict[str, float] = {"Pp": 15, "Np": 11, "Msp": 11, "Mtp": 10, "load": 7, "D": 6, "Ii": 4}
_SHARES |= {"Aa": 4, "As": 3, "branch": 3, "jump": 2, "Pt": 2, "Ps": 2, "Nt": 2, "Ns": 2, "Am": 2}
_SHARES |= {"W": 4, "Ad": 2, "Cpj": 1, "Bp": 1, "push small": 1, "call": 1, "resume": 1, "stop": 1}
_LEAST_SHARE = 0.2

_SINGLE = [token for token, i in INSTRUCTIONS.items() if i.constant is None]
NAMES = sorted([*_SINGLE, *_COMPOUNDS, "stop"], key=lambda name: (-_SHARES.get(name, 0), name))
OPCODES = {name: code for code, name in enumerate(NAMES)}

_REGISTERS = "ip, p, s, t, jp, size, free, values, following, preceding, stack"
_LOAD = replace(INSTRUCTIONS["L1"], value="operands[ip]")  # stands for L1 to L15
_NO_PROGRAM = Program("", "", (), (), ())


class Code(NamedTuple):
    """Parallel lists, by slot. A program's own positions are its first slots."""

    opcodes: list[int]
    operands: list[int]
    onward: list[int]
    end: int


# ip, p, s, t, jp, size, the first free slot, values, following, preceding, stack
State = tuple[int, int, int, int, int, int, int, list[Value], list[int], list[int], list[int]]
Ending = tuple[int, State, int]  # why it stopped, where, and after how many steps
Run = Callable[[Machine, Code, State, int], Ending]
# Yields the state in front of each step; its lists are live. No-ops are added to the last argument.
Watch = Callable[[Machine, Code, State, int, list[Any]], Generator[State, None, Ending]]


def bounded(limits: Limits) -> Machine:
    """What the instructions ask for the limits. It holds no state."""
    m = Machine(_NO_PROGRAM, (0,), limits)
    m.small_bits = min(limits.int_bits, UNCOUNTED_BITS)
    return m


def start_of(inputs: Sequence[Value]) -> State:
    values = list(inputs) or [0]
    size = len(values)
    return 1, 0, 0, 0, 1, size, -1, values, [*range(1, size), 0], [size - 1, *range(size - 1)], []


def kept(state: State) -> State:
    return (*state[:7], state[7][:], state[8][:], state[9][:], state[10][:])


def slots_of(state: State) -> list[int]:
    """The ring from p onwards."""
    slot, following, found = state[1], state[8], []
    for _ in range(state[5]):
        found.append(slot)
        slot = following[slot]
    return found


def output_of(state: State) -> tuple[Value, ...]:
    values = state[7]
    return (values[state[1]],) if state[5] == 1 else tuple([values[at] for at in slots_of(state)])


@cache
def runner() -> Run:
    function: Run = _define(False)
    return function


@cache
def watcher() -> Watch:
    function: Watch = _define(True)
    return function


def _define(is_watched: bool) -> Any:
    branches = [
        (opcode, _SHARES.get(name, _LEAST_SHARE), _lines_of(name, is_watched))
        for name, opcode in OPCODES.items()
    ]
    body = [*[f"yield {_REGISTERS}"] * is_watched, "op = opcodes[ip]", *branch_tree(branches)]
    lines = [
        f"{_REGISTERS} = state",
        "opcodes, operands, onward, end = code",
        "m.values = values = values[:]",
        "following = following[:]; preceding = preceding[:]; stack = stack[:]",
        "small_bits = m.small_bits; m.large_value_bytes = seen_ip = done = 0; patience = span = 2",
        "try:",
        *indent(["for done in range(steps):", *indent([*body, "ip = onward[ip]"])]),
        f"    else: ending = {PAUSED}; done = steps",
        f"except LimitReached: ending = {SWOLLEN}",
        f"return ending, ({_REGISTERS}), done",
    ]
    head = f"def run(m, code, state, steps{', no_ops' * is_watched}):"
    return define("\n".join([head, *indent(lines)]), LimitReached=LimitReached)


def _lines_of(name: str, is_watched: bool) -> list[str]:
    if name == "stop":
        return [f"ending = {HALTED}", "break"]
    lines: list[str] = []
    on_no_op = "no_ops.append({})" if is_watched else ""
    for part in _COMPOUNDS.get(name, (name,)):
        if instruction := _LOAD if part == "load" else INSTRUCTIONS.get(part):
            leave = _jump if instruction.action in (Action.JUMP, Action.BRANCH) else _go
            lines += instruction_lines(
                instruction, NO_TRAPS, leave, with_bookkeeping=False, on_no_op=on_no_op
            )
        else:
            lines.append(part)
    # Slots past the end hold edits, so they are valid addresses too.
    lines = fill(lines, HERE="ip", NEXT="onward[ip]", END="end", MAX_ADDRESS="len(opcodes) - 1")
    return fill(lines, SMALL="small_bits")


def _go(target: str) -> list[str]:
    return [f"ip = {target}", "continue"]


def _jump(target: str) -> list[str]:
    """With Brent's look for a repeated state."""
    return [
        f"ip = {target}",
        "if ip == seen_ip and values == seen_values and seen == (p, s, t, jp, following, stack):",
        f"    ending = {ENDLESS}; break",
        "patience -= 1",
        "if not patience:",
        "    patience = span = span + span; seen_ip = ip; seen_values = values[:]",
        "    seen = (p, s, t, jp, following[:], stack[:])",
        "continue",
    ]
