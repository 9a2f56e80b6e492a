"""An interpreter for very many short runs of one program with a few words changed.

It is generated from the instruction table, without the bookkeeping that only serves to show a run.
Each slot of the code names its successor, so an edit is a few more slots and moves no address.
A macro is one step. Whatever passes here is confirmed on the real machine.
"""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, Literal, NamedTuple

from isaldbg.core.analysis.hints.trace import TracedCall, TraceStep, argument_count
from isaldbg.core.cases.verdict import Output
from isaldbg.core.language.instructions import INSTRUCTIONS, Action, Instruction
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.machine.codegen import branch_tree, define, fill, indent, instruction_lines
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import NO_TRAPS
from isaldbg.core.values import Value

# How a run ends. They are plain ints, as an enum's members are slow to look up.
HALTED, PAUSED, ENDLESS, OVER_LIMIT = range(4)

UNCOUNTED_BITS = 1024  # the limit on nodes bounds the memory that ints of this size can take


class SlotCode(NamedTuple):
    """Code as parallel lists, by slot. A program's own positions are its first slots."""

    opcodes: list[int]
    operands: list[int]
    successors: list[int]
    end: int


class RunState(NamedTuple):
    """The machine's state, with the fields of `machine.state.Machine`."""

    ip: int
    p: int
    s: int
    t: int
    jp: int
    size: int
    free: int  # the first unused slot of the ring, or -1
    values: list[Value]
    following: list[int]
    preceding: list[int]
    stack: list[int]

    def copy(self) -> "RunState":
        return self._replace(
            values=self.values[:],
            following=self.following[:],
            preceding=self.preceding[:],
            stack=self.stack[:],
        )

    def ring_slots(self) -> list[int]:
        """List the ring's slots from p onwards."""
        return _walk(self.following, self.p, self.size)

    def output(self) -> Output:
        values = self.values
        if self.size == 1:  # most outputs are
            return (values[self.p],)
        return tuple([values[slot] for slot in self.ring_slots()])


CandidateEnd = tuple[int, RunState, int]  # how it ended, where, and after how many steps


def start_of(inputs: Sequence[Value]) -> RunState:
    values = list(inputs) or [0]
    size = len(values)
    following, preceding = [*range(1, size), 0], [size - 1, *range(size - 1)]
    return RunState(1, 0, 0, 0, 1, size, -1, values, following, preceding, stack=[])


def bounds_of(limits: Limits) -> Machine:
    """Make the object that instructions ask for the limits. It holds no state of a run."""
    m = Machine(Program("", "", (), (), ()), (0,), limits)
    m.small_bits = min(limits.int_bits, UNCOUNTED_BITS)
    return m


def _walk(following: list[int], slot: int, count: int) -> list[int]:
    slots = []
    for _ in range(count):
        slots.append(slot)
        slot = following[slot]
    return slots


# Instructions that take their number from the slot's operand.
_WITH_OPERAND = {
    "load": replace(INSTRUCTIONS["L1"], value="operands[ip]"),
    "fill": replace(INSTRUCTIONS["L1"], value="", needs=(), effect="values[p] = operands[ip]"),
    "aim": replace(INSTRUCTIONS["Mji"], effect="jp = operands[ip]"),
}


class _Operation(NamedTuple):
    """What one opcode does."""

    instructions: tuple[Instruction, ...]
    macro: MacroKind | None = None


def _operation(parts: str, macro: MacroKind | None = None) -> _Operation:
    instructions = INSTRUCTIONS | _WITH_OPERAND
    return _Operation(tuple(instructions[part] for part in parts.split()), macro)


# A macro is given by what it comes to. The other steps of its expansion cancel out.
_OPERATIONS = {
    **{token: _Operation((i,)) for token, i in INSTRUCTIONS.items() if i.constant is None},
    "load": _operation("load"),
    "push small": _operation("Ii fill", MacroKind.PUSH),
    "push": _operation("Ii fill Msp Mtp", MacroKind.PUSH),
    "jump": _operation("Msp Ns Mts aim J", MacroKind.JUMP),
    "branch": _operation("Msp Ns Mts aim Bp", MacroKind.BRANCH),
    "call": _operation("Pp Ii fill Msp Mtp Np Kt", MacroKind.CALL),
    "resume": _operation("Pp D", MacroKind.CALL),  # what `call` does after the return
    "stop": _Operation(()),
}

# Roughly how often each is run in a hundred steps, so that the commonest take the fewest tests.
_SHARES: dict[str, float] = {"Pp": 15, "Np": 11, "Msp": 11, "Mtp": 10, "load": 7, "D": 6, "Ii": 4}
_SHARES |= {"Aa": 4, "As": 3, "branch": 3, "jump": 2, "Pt": 2, "Ps": 2, "Nt": 2, "Ns": 2, "Am": 2}
_SHARES |= {"W": 4, "Ad": 2, "Cpj": 1, "Bp": 1, "push small": 1, "call": 1, "resume": 1, "stop": 1}
_OTHER_SHARE = 0.2

_NAMES = sorted(_OPERATIONS, key=lambda name: (-_SHARES.get(name, 0), name))
OPCODES = {name: opcode for opcode, name in enumerate(_NAMES)}

_Variant = Literal["run", "watch", "trace"]


@cache
def runner() -> Callable[[Machine, SlotCode, RunState, int], CandidateEnd]:
    """Compile the loop that runs at most so many steps. It leaves the given state as it is."""
    return _compile("run")  # type: ignore[no-any-return]


@cache
def watcher() -> Callable[
    [Machine, SlotCode, RunState, int], Generator[RunState, None, CandidateEnd]
]:
    """Compile a loop that yields the state in front of each step. Its lists go on changing."""
    return _compile("watch")  # type: ignore[no-any-return]


@cache
def tracer() -> Callable[
    [Machine, SlotCode, RunState, int, Program, list[TraceStep]], CandidateEnd
]:
    """Compile a loop that adds the instructions of a run from the start to a list of steps."""
    return _compile("trace")  # type: ignore[no-any-return]


def _compile(variant: _Variant) -> Any:
    registers = ", ".join(RunState._fields)
    state = f"make_state(({registers}))"
    branches = [
        (opcode, _SHARES.get(name, _OTHER_SHARE), _lines_of(name, variant))
        for name, opcode in OPCODES.items()
    ]
    step = ["op = opcodes[ip]", *branch_tree(branches), "ip = successors[ip]"]
    parameters = "m, code, state, steps"
    setup = [
        f"{registers} = state",
        "opcodes, operands, successors, end = code",
        "m.values = values = values[:]",
        "following = following[:]; preceding = preceding[:]; stack = stack[:]",
        "small_bits = m.small_bits; m.large_value_bytes = seen_ip = done = 0",
        "jumps_left = period = 2",
    ]
    if variant == "watch":
        step.insert(0, f"yield {state}")
    elif variant == "trace":
        parameters += ", program, trace"
        setup.append("numbers = {slot: slot + 1 for slot in range(size)}; created = size")
    body = [
        *setup,
        "try:",
        *indent(["for done in range(steps):", *indent(step)]),
        f"    else: ending = {PAUSED}; done = steps",
        f"except LimitReached: ending = {OVER_LIMIT}",
        f"return ending, {state}, done",
    ]
    return define(
        "\n".join([f"def run({parameters}):", *indent(body)]),
        LimitReached=LimitReached,
        make_state=partial(tuple.__new__, RunState),  # twice as fast as calling the class
        TraceStep=TraceStep,
        traced_call=_traced_call,
        **{
            f"part_{OPCODES[name]}_{index}": instruction
            for name, operation in _OPERATIONS.items()
            for index, instruction in enumerate(operation.instructions)
        },
        **{f"macro_{OPCODES[name]}": operation.macro for name, operation in _OPERATIONS.items()},
    )


def _lines_of(name: str, variant: _Variant) -> list[str]:
    if name == "stop":
        return [f"ending = {HALTED}", "break"]
    lines: list[str] = []
    for index, instruction in enumerate(_OPERATIONS[name].instructions):
        if variant == "trace" and _is_traced(instruction, _OPERATIONS[name].macro):
            lines += _traced_lines(instruction, OPCODES[name], index)
        else:
            leave = partial(_leave, instruction)
            lines += instruction_lines(instruction, NO_TRAPS, leave, with_bookkeeping=False)
    # Slots past the end hold edits, so they are valid addresses too.
    last_slot = "len(opcodes) - 1"
    lines = fill(lines, HERE="ip", NEXT="successors[ip]", END="end", MAX_ADDRESS=last_slot)
    return fill(lines, SMALL="small_bits")


def _leave(instruction: Instruction, target: str) -> list[str]:
    """Write a transfer of control. A jump also looks for a repeated state, by Brent's method."""
    if instruction.action not in (Action.JUMP, Action.BRANCH):
        return [f"ip = {target}", "continue"]
    return [
        f"ip = {target}",
        "if ip == seen_ip and values == seen_values and seen == (p, s, t, jp, following, stack):",
        f"    ending = {ENDLESS}; break",
        "jumps_left -= 1",
        "if not jumps_left:",
        "    jumps_left = period = 2 * period; seen_ip = ip; seen_values = values[:]",
        "    seen = (p, s, t, jp, following[:], stack[:])",
        "continue",
    ]


def _is_traced(instruction: Instruction, macro: MacroKind | None) -> bool:
    """Leave out a macro's moves, which halves a trace. One stays, to show that s and t are lost."""
    if macro and instruction.action in (Action.MOVE, Action.SET_JP):
        return instruction.target == "t" and macro is not MacroKind.CALL
    return True


def _traced_lines(instruction: Instruction, opcode: int, index: int) -> list[str]:
    def leave(target: str) -> list[str]:
        if instruction.action is not Action.CALL:
            return _leave(instruction, target)
        state = f"make_state(({', '.join(RunState._fields)}))"
        call = f"traced_call(program, code, {state}, {instruction.source}, numbers)"
        return [f"step.call = {call}", *_leave(instruction, target)]

    nodes = '{"p": numbers[p], "s": numbers[s], "t": numbers[t]}'
    lines = [
        f"step = TraceStep(len(trace), ip, part_{opcode}_{index}, macro_{opcode}, {nodes}, size)",
        "trace.append(step)",
        *instruction_lines(
            instruction, NO_TRAPS, leave, with_bookkeeping=False, on_no_op="step.no_op = {}"
        ),
    ]
    if instruction.action is Action.STORE:
        lines.append(f"step.stored = values[{instruction.target}]")
    elif instruction.action is Action.INSERT:
        lines.append("numbers[p] = created = created + 1")
    return lines


def _traced_call(
    program: Program, code: SlotCode, state: RunState, called_through: int, numbers: dict[int, int]
) -> TracedCall:
    entry = int(state.values[called_through])
    slots = _walk(state.following, state.p, min(state.size, argument_count(program, entry)))
    has_address = called_through == state.preceding[state.p] and _deletes_in_front(code, state.ip)
    address = numbers[called_through] if has_address else 0
    return TracedCall(entry, tuple([numbers[slot] for slot in slots]), address)


def _deletes_in_front(code: SlotCode, call: int) -> bool:
    """Whether `Pp D` follows the call in a slot."""
    first = code.successors[call]
    if code.opcodes[first] == OPCODES["Pp"]:
        return code.opcodes[code.successors[first]] == OPCODES["D"]
    return code.opcodes[first] == OPCODES["resume"]
