"""Finds the constants of a program that are addresses. In `.isal`, its author counts them by hand.

For the address that one node holds, ask `address_in`. For the tokens that build addresses, ask:

    inserted_addresses     those that insert a node for it
    all_addresses          those, and any other constant that a call or JP takes
    rebuildable_addresses  those of them that can be rewritten for another position
    followed_addresses     those of them that must follow their targets through an edit
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import islice
from typing import NamedTuple
from weakref import WeakKeyDictionary

from isaldbg.core.errors import IsalError
from isaldbg.core.language.constants import LARGEST
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import Macro, MacroKind, Program
from isaldbg.core.machine.events import Node
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken

LOADS = [f"L{number}" for number in range(1, LARGEST + 1)]
_BUILDING = frozenset((*LOADS, "Ii", "Msp", "Mtp", "Aa", "As", "Am", "Np", "Pp", "D"))
REACH = 32  # tokens either side of an insertion in which an address is built and used
# Two rings with nothing in common, too large to be addresses: what both yield is a constant.
_TRIAL_RINGS = ([10**7 + 3 * n for n in range(17)], [-(10**8) - 7 * n for n in range(23)])
_TRIAL_LIMITS = Limits(int_bits=4096, string_length=10_000)  # keeps a trial's steps quick
SAMPLE_RUNS = 3  # on real inputs; more seldom show another address
RUN_STEPS = 1_000  # of such a run, which is enough to come to each call and jump of an exercise

# For each program: the address that a position inserts a node to hold, if any.
_address_by_birth: WeakKeyDictionary[Program, dict[int, int | None]] = WeakKeyDictionary()

Tokens = tuple[str, ...]


class Address(NamedTuple):
    """Tokens that build a position in the node at p. They may also insert that node."""

    start: int  # the index of the first
    tokens: Tokens
    position: int

    @property
    def stop(self) -> int:
        return self.start + len(self.tokens)


def inserted_addresses(
    program: Program, used: Iterable[int] = (), token: CancelToken | None = None
) -> list[Address]:
    """Find the addresses that are built in a new node.

    `used` are positions that runs were seen to take from a node, which may be far from its call.
    """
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
    """Find those of `inserted_addresses`, and also the addresses whose tokens insert no node.

    Those are loaded into an old node, lie past the end, or are seen only in a run on `inputs`.
    """
    if program.is_assembly:
        return []
    found = {address.stop: address for address in inserted_addresses(program)}
    for m, steps in _trial_runs(program, inputs):
        for address in _constants_taken(m, steps):
            if not any(each.start < address.stop <= each.stop for each in found.values()):
                found[address.stop] = address
    return sorted(found.values())


def rebuildable_addresses(
    program: Program,
    used: Iterable[int] = (),
    token: CancelToken | None = None,
    inputs: Iterable[Sequence[Value]] = (),
) -> list[Address]:
    """Find the addresses whose tokens do nothing else.

    `used` is as for `inserted_addresses`, and `inputs` as for `all_addresses`.
    """
    return with_rebuildable(
        program, inserted_addresses(program, used, token), all_addresses(program, inputs)
    )


def followed_addresses(
    program: Program, used: Iterable[int] = (), token: CancelToken | None = None
) -> list[Address]:
    """Find those that move with their targets in an edit. One far past the end has no target."""
    addresses = rebuildable_addresses(program, used, token)
    return [address for address in addresses if address.position <= len(program) + 1]


def with_rebuildable(
    program: Program, addresses: Sequence[Address], others: Iterable[Address]
) -> list[Address]:
    """Add those other addresses that can be rebuilt, and that share no token with any before."""
    found = list(addresses)
    taken = {index for address in found for index in range(address.start, address.stop)}
    for other in others:
        indexes = range(other.start, other.stop)
        if taken.isdisjoint(indexes) and value_built(other.tokens) == other.position:
            if other.start and program.tokens[other.start - 1] == "Ii":  # which makes its node
                other = Address(other.start - 1, ("Ii", *other.tokens), other.position)
            found.append(other)
            taken.update(indexes)
    return sorted(found)


def value_built(tokens: Tokens) -> int | None:
    """Work out what tokens build, in a node that they insert or in the one at p."""
    return _constant_in_new_node(tokens if tokens[0] == "Ii" else ("Ii", *tokens))


def address_in(node: Node, program: Program) -> int | None:
    """Find the position that a node was inserted to hold for a jump or a call, if any."""
    if not node.birth:
        return None
    known = _address_by_birth.setdefault(program, {})
    macro = program.macro_at(node.birth)
    if node.birth not in known:
        if macro:
            known[node.birth] = _macro_address(macro, node.birth, program)
        else:
            known[node.birth] = _built_address(node.birth, program)
    # The author may reuse their own node for data; one that a macro will delete is never theirs.
    is_the_macros = macro and macro.kind is not MacroKind.PUSH
    return known[node.birth] if is_the_macros or node.value == known[node.birth] else None


def _macro_address(macro: Macro, birth: int, program: Program) -> int | None:
    """Find the address that a macro builds in a node. Of two nodes, the first is only scratch."""
    is_scratch = "Ii" in program.tokens[birth : macro.positions.stop - 1]
    return None if is_scratch else program.labels.get(macro.label)


def _built_address(birth: int, program: Program) -> int | None:
    """Find the constant address that plain tokens build in a node, and then call or jump to.

    The jump-free tokens around the insertion are run on two unrelated rings, which must agree.
    """
    start = birth
    while start > max(1, birth - REACH) and start not in program.label_at:
        if program.instruction_at(start - 1).may_jump:
            break
        start -= 1
    first, second = (_address_used(birth, start, program, ring) for ring in _TRIAL_RINGS)
    return first if first == second else None


def _address_used(birth: int, start: int, program: Program, ring: list[int]) -> int | None:
    """Run from `start` on a ring, and give the address first taken from the inserted node."""
    m = Machine(program, ring, _TRIAL_LIMITS)
    m.ip = start
    try:
        while m.ip < min(m.end, birth + REACH):
            instruction = program.instruction_at(m.ip)
            if instruction.takes_address:
                slot = m.slot(instruction.source)
                if m.births[slot] == birth and type(value := m.values[slot]) is int:
                    return value if 1 <= value <= m.end else None
            if instruction.may_jump:
                break
            execute_instruction(m)
    except LimitReached:
        pass
    return None


def _trial_runs(
    program: Program, inputs: Iterable[Sequence[Value]]
) -> Iterator[tuple[Machine, int]]:
    """Yield machines and how far to run them: through each stretch with no jump, and each input."""
    start = 1
    for position in range(1, len(program) + 1):
        if program.instruction_at(position).may_jump:
            m = Machine(program, _TRIAL_RINGS[0], _TRIAL_LIMITS)
            m.ip = start
            yield m, position - start + 1
            start = position + 1
    for values in islice(inputs, SAMPLE_RUNS):
        try:
            yield Machine(program, values, _TRIAL_LIMITS), RUN_STEPS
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
        if instruction.takes_address and constants:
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
    """Find the address, if any, that is built from the `Ii` at an index on."""
    last: Address | None = None
    for stop in range(start + 1, min(len(program), start + REACH) + 1):
        if program.tokens[stop - 1] not in _BUILDING:
            break
        tokens = program.tokens[start:stop]
        value = _constant_in_new_node(tokens)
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
def _constant_in_new_node(tokens: Tokens) -> int | None:
    """Work out what the tokens leave in a new node at p, if they change no other node."""
    program, values = Program("", "", tokens, (), ()), set()
    for ring in _TRIAL_RINGS:
        m = Machine(program, ring, _TRIAL_LIMITS)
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
