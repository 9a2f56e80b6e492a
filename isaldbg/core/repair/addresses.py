"""Rebuilds the addresses of an `.isal` program, so that they follow an edit or meet a target."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import combinations, product

from isaldbg.core.explain.addresses import LOADS, Address, Tokens, value_built
from isaldbg.core.language.constants import LARGEST, build
from isaldbg.core.repair.editable import TOKEN_WORDS, WordChange

# A constant's length depends on its value and moves other addresses, so layout takes rounds.
FREE_ROUNDS = 6  # after these a constant may only grow, padded with W, so the layout settles
MAX_ROUNDS = 40  # far more than that needs


@lru_cache(maxsize=1 << 12)
def rebuilt(tokens: Tokens, position: int) -> Tokens:
    """Make the tokens for another address, by changing only their loads if that can be done."""
    if value_built(tokens) == position:
        return tokens
    for same_shape in _with_other_loads(tokens):
        if value_built(same_shape) == position:
            return same_shape
    new = tuple(build(position))
    if position <= LARGEST and "Msp" not in tokens:
        new = new[:-2]  # without the closing Msp Mtp, which the author did not have
    if tokens[0] == "Ii":
        return new
    return new[1:]  # the author loads it into a node that is there already


def _with_other_loads(tokens: Tokens) -> Iterator[Tokens]:
    """Change any one load, or two of the last three."""
    loads = [index for index, token in enumerate(tokens) if token in LOADS][::-1]
    for places in [*combinations(loads, 1), *combinations(loads[:3], 2)]:
        for others in product(LOADS, repeat=len(places)):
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
