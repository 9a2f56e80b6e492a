"""Finds the constants of an `.isal` program that are addresses, which its author counts by hand."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from isaldbg.core.explain.node_names import REACH, address_in
from isaldbg.core.language.constants import LARGEST
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Node
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.work import CancelToken

LOADS = [f"L{number}" for number in range(1, LARGEST + 1)]
_BUILDING = frozenset((*LOADS, "Ii", "Msp", "Mtp", "Aa", "As", "Am", "Np", "Pp", "D"))
# Two rings with nothing in common: what tokens yield on both is a constant.
_RINGS = (tuple(10**7 + 3 * n for n in range(7)), tuple(-(10**8) - 7 * n for n in range(9)))
_SMALL = Limits(int_bits=4096)  # so that repeated squaring takes no time

Tokens = tuple[str, ...]


class Address(NamedTuple):
    """Tokens that insert one node, and build a position in it."""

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
