"""Finds the constants of an `.isal` program that are addresses, and moves them with an edit."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from isaldbg.core.explain.node_names import REACH, address_in
from isaldbg.core.language.constants import LARGEST, build
from isaldbg.core.machine.events import Node
from isaldbg.core.machine.limits import Limits
from isaldbg.core.repair.editable import TOKEN_WORDS, EditableProgram, WordChange
from isaldbg.core.repair.patching import code_of
from isaldbg.core.repair.search_machine import HALTED, bounds_of, runner, start_of
from isaldbg.core.work import CancelToken

# A constant's length depends on its value and moves other addresses, so layout takes rounds.
FREE_ROUNDS = 6  # after these a constant may only grow, padded with W, so the layout settles
MAX_ROUNDS = 40  # far more than that needs

_LOADS = [f"L{number}" for number in range(1, LARGEST + 1)]
_BUILDING = frozenset((*_LOADS, "Ii", "Msp", "Mtp", "Aa", "As", "Am", "Np", "Pp", "D"))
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
    base: EditableProgram, used: Iterable[int] = (), token: CancelToken | None = None
) -> list[Address]:
    """Find the addresses. `used` are positions that runs were seen to take from a node."""
    if base.program.is_assembly:
        return []
    found: list[Address] = []
    used = set(used)
    for index, text in enumerate(base.program.tokens):
        if text == "Ii" and not (found and index < found[-1].stop):
            if token:
                token.check()
            if address := _address_from(base, index, used):
                found.append(address)
    return found


def _address_from(base: EditableProgram, start: int, used: set[int]) -> Address | None:
    program = base.program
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
    bounds, code = bounds_of(_SMALL), code_of(tokens)
    values = set()
    for ring in _RINGS:
        ending, state, _ = runner()(bounds, code, start_of(ring), len(tokens) + 1)
        value, *others = state.output()
        if ending != HALTED or others != [*ring[1:], ring[0]]:
            return None
        values.add(int(value))
    return values.pop() if len(values) == 1 else None


@lru_cache(maxsize=1 << 12)
def rebuilt(tokens: Tokens, position: int) -> Tokens:
    """Make the tokens for another address, by changing only their loads if that can be done."""
    if constant_of(tokens) == position:
        return tokens
    for same_shape in _with_other_loads(tokens):
        if constant_of(same_shape) == position:
            return same_shape
    new = tuple(build(position))
    if position <= LARGEST and "Msp" not in tokens:
        return new[:-2]  # without the closing Msp Mtp, which the author did not have
    return new


def _with_other_loads(tokens: Tokens) -> Iterator[Tokens]:
    """Change any one load, or two of the last three."""
    loads = [index for index, token in enumerate(tokens) if token in _LOADS][::-1]
    for places in [*combinations(loads, 1), *combinations(loads[:3], 2)]:
        for others in product(_LOADS, repeat=len(places)):
            swapped = dict(zip(places, others, strict=True))
            yield tuple(swapped.get(index, token) for index, token in enumerate(tokens))


def readdressed(
    addresses: Sequence[Address], changes: Sequence[WordChange], targets: Sequence[int] = ()
) -> list[WordChange] | None:
    """Make the further changes that keep each address on its token, or put it on its target.

    An address whose own tokens are changed is left alone. Gives None if no layout is found.
    """
    targets = targets or [address.position for address in addresses]
    target_of = {
        address: target
        for address, target in zip(addresses, targets, strict=True)
        if not any(each.start < address.stop and each.stop > address.start for each in changes)
    }
    built = {address: address.tokens for address in target_of}
    for round_number in range(MAX_ROUNDS):
        own = [_replacing(address, tokens) for address, tokens in built.items()]
        wanted = {}
        for address, target in target_of.items():
            tokens = rebuilt(address.tokens, _shifted(target, [*changes, *own]))
            if round_number >= FREE_ROUNDS:
                tokens = ("W",) * (len(built[address]) - len(tokens)) + tokens
            wanted[address] = tokens
        if wanted == built:
            return [
                each for address in built for each in _smallest_changes(address, built[address])
            ]
        built = wanted
    return None


def _replacing(address: Address, tokens: Tokens) -> WordChange:
    words = tuple(TOKEN_WORDS[token] for token in tokens)
    return WordChange(address.start, len(address.tokens), words)


def _shifted(position: int, changes: Iterable[WordChange]) -> int:
    """Give the position that a token has after the changes."""
    index = position - 1
    for change in changes:
        goes_in_front = not change.removed and not change.labels_before
        if change.start < index or (change.start == index and goes_in_front):
            position += change.growth
    return max(1, position)


def _smallest_changes(address: Address, tokens: Tokens) -> list[WordChange]:
    if len(tokens) != len(address.tokens):
        return [_replacing(address, tokens)]
    pairs = enumerate(zip(address.tokens, tokens, strict=True), address.start)
    return [WordChange(index, 1, (TOKEN_WORDS[new],)) for index, (old, new) in pairs if old != new]
