"""Decides how many tokens to set aside for building each label's address.

An address's size depends on its value, which depends on the sizes before it, so the sizes are
adjusted in rounds until none changes. Saved lessons hold positions, so the outcome must never
change. A large program takes hundreds of rounds, hence the loops written with `map`.
"""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from itertools import accumulate, compress, count, pairwise
from operator import gt, ne

from isaldbg.core.language.constants import lengths_up_to

# Addresses may shrink for this many rounds. After that they only grow, padded with W, and since
# an address below a bound has a bounded sequence, they must settle.
SHRINKING_ROUNDS = 6


def address_sizes(
    sizes: Sequence[int], targets: Mapping[int, int], check_length: Callable[[int], None]
) -> dict[int, int]:
    """Return the number of tokens to set aside for the address of each target.

    A *place* is the index of a token or of an unexpanded macro. `sizes` has the tokens of each
    place, less any address. `targets` maps each place that builds an address to the place that it
    refers to. `check_length` is given each round's total.
    """
    if not targets:
        return {}
    places = sorted(set(targets.values()))
    # The targets cut the program into segments, and a target's address is the sum of those before.
    segments = [sum(sizes[start:stop]) for start, stop in pairwise([0, *places, len(sizes)])]
    segments_of_uses: dict[int, list[int]] = {place: [] for place in places}
    for place, target in targets.items():
        segments_of_uses[target].append(bisect_right(places, place))

    reserved = [0] * len(places)
    addresses = [place + 1 for place in places]
    for round_number in count():
        needed = list(map(lengths_up_to(addresses[-1]).__getitem__, addresses))
        differs = ne if round_number < SHRINKING_ROUNDS else gt
        changed = list(compress(count(), map(differs, needed, reserved)))
        if not changed:
            break
        for index in changed:
            for segment in segments_of_uses[places[index]]:
                segments[segment] += needed[index] - reserved[index]
            reserved[index] = needed[index]
        _, *addresses, end = accumulate(segments, initial=1)
        check_length(end - 1)
    return dict(zip(places, reserved, strict=True))
