"""Settles how many tokens each address takes, which depends on addresses, which depend on that.

Saved lessons hold positions, so the outcome of these rounds must never change. A large program
takes hundreds of them; each is therefore a few passes over the labels, at the speed of `map`.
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
    """The tokens to set aside for the address of each target.

    `sizes` has the tokens of each place, less any address. `targets` maps each place that builds
    an address to the place that it means. `check_length` is given each round's total.
    """
    places = sorted(set(targets.values()))
    gaps = [sum(sizes[start:stop]) for start, stop in pairwise([0, *places, len(sizes)])]
    gaps_of_uses: dict[int, list[int]] = {place: [] for place in places}
    for place, target in targets.items():
        gaps_of_uses[target].append(bisect_right(places, place))

    rooms = [0] * len(places)
    addresses = [place + 1 for place in places]
    for round_number in count() if places else ():
        needs = list(map(lengths_up_to(addresses[-1]).__getitem__, addresses))
        differs = ne if round_number < SHRINKING_ROUNDS else gt
        changed = list(compress(count(), map(differs, needs, rooms)))
        if not changed:
            break
        for index in changed:
            for gap in gaps_of_uses[places[index]]:
                gaps[gap] += needs[index] - rooms[index]
            rooms[index] = needs[index]
        _, *addresses, end = accumulate(gaps, initial=1)
        check_length(end - 1)
    return dict(zip(places, rooms, strict=True))
