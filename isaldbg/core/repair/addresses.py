"""The constants of an `.isal` program that are plainly addresses, and how to move them."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product
from typing import NamedTuple

from isaldbg.core.explain.node_names import REACH, address_in
from isaldbg.core.language.constants import LARGEST, build
from isaldbg.core.machine.events import Node
from isaldbg.core.repair.editable import Change, Draft
from isaldbg.core.repair.trial import try_tokens

FREE_ROUNDS = 6  # after these a constant may only grow, padded with W, so the layout settles
MAX_ROUNDS = 40

_LOADS = [f"L{number}" for number in range(1, LARGEST + 1)]
_BUILDING = frozenset((*_LOADS, "Ii", "Msp", "Mtp", "Aa", "As", "Am", "Np", "Pp", "D"))
_PROBES = (tuple(10**7 + 3 * n for n in range(7)), tuple(-(10**8) - 7 * n for n in range(9)))


class Address(NamedTuple):
    """Tokens that insert one node, and build a position in it."""

    index: int  # type: ignore[assignment]
    tokens: tuple[str, ...]
    position: int


def addresses_in(draft: Draft, used: Iterable[int], poll: Callable[[], None]) -> list[Address]:
    """`used` are the positions that runs were seen to jump to, or call, by way of a node."""
    if draft.program.is_assembly:
        return []
    found, done, seen = [], 0, set(used)
    for index, text in enumerate(draft.texts):
        if text == "Ii" and index >= done:
            poll()
            if address := _address_from(draft, index, seen):
                found.append(address)
                done = index + len(address.tokens)
    return found


def _address_from(draft: Draft, index: int, used: set[int]) -> Address | None:
    program = draft.program
    built: list[Address] = []
    for stop in range(index + 1, min(len(draft), index + REACH) + 1):
        if draft.texts[stop - 1] not in _BUILDING:
            break
        tokens = tuple(draft.texts[index:stop])
        value = constant_of(tokens)
        if value and 1 <= value <= len(program) + 1:
            birth = index + len(tokens) - tokens[::-1].index("Ii")
            if address_in(Node(0, value, "", birth), program):
                return Address(index, tokens, value)
            if not built or built[-1].position != value:
                built.append(Address(index, tokens, value))
    # It may wait in its node for a call that is far away.
    is_plain = built and built[-1].position in used and built[-1].position in program.label_at
    return built[-1] if is_plain else None


@lru_cache(maxsize=1 << 14)
def constant_of(tokens: tuple[str, ...]) -> int | None:
    """What the tokens leave in a new node at p, if they change no other node."""
    values = set()
    for ring in _PROBES:
        output = try_tokens(tokens, ring, len(tokens)).output
        if not output or output[1:] != (*ring[1:], ring[0]):
            return None
        values.add(int(output[0]))
    return values.pop() if len(values) == 1 else None


@lru_cache(maxsize=1 << 12)
def rebuilt(tokens: tuple[str, ...], position: int) -> tuple[str, ...]:
    """Tokens for another address: the same with other constants, if that can be done."""
    old = constant_of(tokens)
    if old == position:
        return tokens
    for same_shape in _with_other_loads(tokens):
        if constant_of(same_shape) == position:
            return same_shape
    new = build(position)
    return tuple(new[:-2] if position <= LARGEST and "Msp" not in tokens else new)


def _with_other_loads(tokens: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    loads = [index for index, token in enumerate(tokens) if token in _LOADS][::-1]
    for places in [*combinations(loads, 1), *combinations(loads[:3], 2)]:
        for others in product(_LOADS, repeat=len(places)):
            swapped = dict(zip(places, others, strict=True))
            yield tuple(swapped.get(index, token) for index, token in enumerate(tokens))


def moved(
    addresses: Sequence[Address], changes: Sequence[Change], aims: Sequence[int] = ()
) -> list[Change] | None:
    """Further changes, so that each address is still that of its token, or of the one it `aims` at.

    One whose own tokens are changed is left as it is then. None if no layout is found.
    """
    pairs = zip(addresses, aims or [address.position for address in addresses], strict=True)
    free = [(each, aim) for each, aim in pairs if not any(_touches(c, each) for c in changes)]
    built = [each.tokens for each, _ in free]
    for round_number in range(MAX_ROUNDS):
        own = [
            Change(each.index, len(each.tokens), new)
            for (each, _), new in zip(free, built, strict=True)
        ]
        wanted = [rebuilt(each.tokens, _shifted(aim, [*changes, *own])) for each, aim in free]
        if round_number >= FREE_ROUNDS:
            wanted = [
                ("W",) * (len(old) - len(new)) + new for old, new in zip(built, wanted, strict=True)
            ]
        if wanted == built:
            return [
                part
                for change, (each, _) in zip(own, free, strict=True)
                for part in _smallest(change, each.tokens)
            ]
        built = wanted
    return None


def _touches(change: Change, address: Address) -> bool:
    stop = address.index + len(address.tokens)
    return change.index < stop and change.index + change.removed > address.index


def _shifted(position: int, changes: Iterable[Change]) -> int:
    index = position - 1
    for change in changes:
        if change.index < index or (change.index == index and not change.removed + change.labels):
            position += len(change.words) - change.removed
    return max(1, position)


def _smallest(change: Change, old: tuple[str, ...]) -> list[Change]:
    if len(old) != len(change.words):
        return [change]
    pairs = enumerate(zip(old, change.words, strict=True), change.index)
    return [Change(index, 1, (new,)) for index, (was, new) in pairs if was != new]
