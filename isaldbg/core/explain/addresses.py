"""Finds the constants of an `.isal` program that are addresses, which its author counts by hand."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.explain.node_names import REACH, address_in
from isaldbg.core.language.constants import LARGEST
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Node
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken

LOADS = [f"L{number}" for number in range(1, LARGEST + 1)]
_BUILDING = frozenset((*LOADS, "Ii", "Msp", "Mtp", "Aa", "As", "Am", "Np", "Pp", "D"))
# Two rings with nothing in common: what tokens yield on both is a constant.
_RINGS = (tuple(10**7 + 3 * n for n in range(7)), tuple(-(10**8) - 7 * n for n in range(9)))
_SMALL = Limits(int_bits=4096)  # so that repeated squaring takes no time
RUN_STEPS = 1_000  # of a real run, which is enough to come to each call and jump of an exercise

Tokens = tuple[str, ...]


class Address(NamedTuple):
    """Tokens that build a position in the node at p. Those of `addresses_in` also insert it."""

    start: int  # the index of the first
    tokens: Tokens
    position: int

    @property
    def stop(self) -> int:
        return self.start + len(self.tokens)


def addresses_in(
    program: Program, used: Iterable[int] = (), token: CancelToken | None = None
) -> list[Address]:
    """Find the addresses. `used` are positions that runs were seen to take from a node."""
    if program.is_assembly:
        return []
    found: list[Address] = []
    used = set(used)
    for index, text in enumerate(program.tokens):
        if text == "Ii" and not (found and index < found[-1].stop):
            if token:
                token.check()
            if address := _address_from(program, index, used):
                found.append(address)
    return found


def all_addresses(program: Program, inputs: Iterable[Sequence[Value]] = ()) -> list[Address]:
    """Find those of `addresses_in`, and also the addresses whose tokens insert no node.

    Those are loaded into an old node, lie past the end, or are seen only in a run on `inputs`.
    """
    if program.is_assembly:
        return []
    found = {address.stop: address for address in addresses_in(program)}
    for m, steps in _trial_runs(program, inputs):
        for address in _constants_taken(m, steps):
            if not any(each.start < address.stop <= each.stop for each in found.values()):
                found[address.stop] = address
    return sorted(found.values())


def _trial_runs(
    program: Program, inputs: Iterable[Sequence[Value]]
) -> Iterator[tuple[Machine, int]]:
    """Yield machines and how far to run them: through each stretch with no jump, and each input."""
    start = 1
    for position in range(1, len(program) + 1):
        if program.instruction_at(position).may_jump:
            m = Machine(program, _RINGS[0], _SMALL)
            m.ip = start
            yield m, position - start + 1
            start = position + 1
    for values in inputs:
        try:
            yield Machine(program, values, _SMALL), RUN_STEPS
        except IsalError:  # the input is past a limit
            continue


def _constants_taken(m: Machine, steps: int) -> Iterator[Address]:
    """Run a machine, and yield each constant that a call or JP takes from a node."""
    built: dict[int, range] = {}  # the indexes of the tokens that made it, by the node's number
    for _ in range(steps):
        if m.halted:
            return
        index, instruction = m.ip - 1, m.program.instruction_at(m.ip)
        read = [built.get(m.numbers[m.slot(pointer)]) for pointer in instruction.reads]
        constants = [span for span in read if span]
        if instruction.action in (Action.CALL, Action.SET_JP) and constants:
            span, value = constants[0], m.values[m.slot(instruction.source)]
            if type(value) is int and value > 0:
                yield Address(span.start, m.program.tokens[span.start : span.stop], value)
        try:
            if execute_instruction(m) or instruction.action is not Action.STORE:
                continue
        except LimitReached:
            return
        node = m.numbers[m.slot(instruction.target)]
        if instruction.constant:
            built[node] = range(index, index + 1)
        elif not read or constants != read:
            built.pop(node, None)
        elif instruction.is_copy:
            built[node] = constants[0]
        else:
            built[node] = range(max(span.start for span in constants), index + 1)


def _address_from(program: Program, start: int, used: set[int]) -> Address | None:
    last: Address | None = None
    for stop in range(start + 1, min(len(program), start + REACH) + 1):
        if program.tokens[stop - 1] not in _BUILDING:
            break
        tokens = program.tokens[start:stop]
        value = constant_of(tokens)
        if value and 1 <= value <= len(program) + 1:
            last_insertion = stop - tokens[::-1].index("Ii")
            if address_in(Node(0, value, birth=last_insertion), program):
                return Address(start, tokens, value)
            if not last or last.position != value:
                last = Address(start, tokens, value)
    # It may wait in its node for a call that is far away.
    if last and last.position in used and last.position in program.label_at:
        return last
    return None


@lru_cache(maxsize=1 << 14)
def constant_of(tokens: Tokens) -> int | None:
    """Work out what the tokens leave in a new node at p, if they change no other node."""
    program, values = Program("", "", tokens, (), ()), set()
    for ring in _RINGS:
        m = Machine(program, ring, _SMALL)
        try:
            while not m.halted:
                execute_instruction(m)
        except LimitReached:
            return None
        value, *others = m.output()
        if others != [*ring[1:], ring[0]]:
            return None
        values.add(int(value))
    return values.pop() if len(values) == 1 else None
