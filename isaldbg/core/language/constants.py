"""Short token sequences that build any int, for a language whose constants stop at 15.

A few numbers are built in one node, by doubling and squaring. Any other follows a *recipe*, a chain
of multiplications and additions by constants, in two nodes. Saved lessons hold positions, so the
sequence for a number must never change.
"""

from functools import lru_cache, reduce
from itertools import pairwise
from math import log2

LARGEST = 15  # constant that an instruction loads
# Above this the search for a recipe is replaced by base-15 digits: addresses are all below it.
MAX_SEARCHED = 2_000_000
SMALL_FACTORS_BELOW = 10_000  # from here on, small factors are not worth trying
FIRST_LARGE_FACTOR = 10
MAX_DOUBLINGS = 3  # or squarings, in one node; that reaches LARGEST**8
MIN_TABLE_BITS = 9  # so that all small programs share one table of lengths

Recipe = tuple[tuple[str, int], ...]  # (arithmetic token, constant); the first token is empty


def build(value: int) -> list[str]:
    """Return tokens that insert an int node holding `value` after p, and leave p, s and t on it."""
    size = abs(value)
    tokens = _in_one_node(size) or _in_two_nodes(_recipe(size))
    return [*tokens, "An"] if value < 0 else tokens


def min_length(digits: str) -> int:
    """Return a lower bound on len(build(n)), from the digits of n with no leading zero."""
    in_one_node = len(digits) <= len(str(LARGEST**8)) and _in_one_node(int(digits or 0))
    # In two nodes, each digit in base 15 takes three tokens or more.
    return len(in_one_node) if in_one_node else 5 * len(digits) // 2


def lengths_up_to(address: int) -> bytes:
    """Return len(build(n)) for each n from 0 to at least the address, without building any."""
    return _lengths(1 << max(address.bit_length(), MIN_TABLE_BITS))


@lru_cache(maxsize=8)
def _lengths(stop: int) -> bytes:
    # The length of `_in_two_nodes` for a recipe of so many steps, as a table for `translate`.
    in_two_nodes = bytes((9 + 3 * (steps - 2) + steps % 2) % 256 for steps in range(256))
    lengths = bytearray(_recipe_lengths(stop).translate(in_two_nodes))
    for value in (*range(LARGEST + 1), *_by_doubling_and_squaring()):
        if value < stop:
            lengths[value] = len(_in_one_node(value))
    return bytes(lengths)


def _in_one_node(value: int) -> list[str]:
    """Return the tokens that build a number in one node; none if that cannot be done."""
    if value == 0:
        return ["Ii", "Msp", "Mtp"]
    if value <= LARGEST:
        return ["Ii", f"L{value}", "Msp", "Mtp"]
    found = _by_doubling_and_squaring().get(value)
    if not found:
        return []
    load, *arithmetic = found
    return ["Ii", load, "Msp", "Mtp", *arithmetic]


@lru_cache(maxsize=1)
def _by_doubling_and_squaring() -> dict[int, tuple[str, ...]]:
    """Map each number that a load and a few `Aa` and `Am` make in one node to those tokens."""
    found: dict[int, tuple[str, ...]] = {k: (f"L{k}",) for k in range(2, LARGEST + 1)}
    for _ in range(MAX_DOUBLINGS):
        for value, tokens in list(found.items()):
            found.setdefault(value + value, (*tokens, "Aa"))
            found.setdefault(value * value, (*tokens, "Am"))
    return found


def _in_two_nodes(recipe: Recipe) -> list[str]:
    """Turn a recipe into tokens.

    s and t stay on two new nodes, in which the total and the next constant take turns.
    """
    (_, first), (operation, second), *rest = recipe
    tokens = ["Ii", f"L{first}", "Msp", "Ii", f"L{second}", "Mtp", operation]
    for turn, (operation, constant) in enumerate(rest):
        tokens += ["Np" if turn % 2 else "Pp", f"L{constant}", operation]
    if len(rest) % 2:
        tokens.insert(-1, "Np")  # the result must land in the second node, which survives
    return [*tokens, "Pp", "D"]


def _recipe(value: int) -> Recipe:
    """Make a recipe: a searched one for the top of the number, then its low digits in base 15."""
    # This many digits can go at once, and surely leave more than MAX_SEARCHED.
    count = max(0, int((value.bit_length() - MAX_SEARCHED.bit_length() - 2) / log2(LARGEST)))
    value, low = divmod(value, LARGEST**count)
    digits = _digits(low, count)
    while value > MAX_SEARCHED:
        value, digit = divmod(value, LARGEST)
        digits.append(digit)
    tail = (step for digit in reversed(digits) for step in _scale(LARGEST, digit))
    return (*_searched_recipe(value), *tail)


def _digits(value: int, count: int) -> list[int]:
    """Return `count` digits in base 15, lowest first. It halves, as one at a time is quadratic."""
    if count < 2:
        return [value] * count
    high, low = divmod(value, LARGEST ** (count // 2))
    return _digits(low, count // 2) + _digits(high, count - count // 2)


@lru_cache(maxsize=1 << 18)
def _searched_recipe(value: int) -> Recipe:
    """Find the shortest recipe by trying each factor."""
    if value <= LARGEST:
        return (("", value),)
    if value <= 2 * LARGEST:
        return (("", LARGEST), ("Aa", value - LARGEST))
    candidates = (
        _searched_recipe(value // factor) + _scale(factor, value % factor)
        for factor in _factors(value)
    )
    return min(candidates, key=len)


@lru_cache(maxsize=32)
def _recipe_lengths(stop: int) -> bytes:
    """Return len(_recipe(n)) for each n below a power of two.

    It does what `_searched_recipe` does, but on bytes, for a whole range of numbers at once.
    """
    if stop <= 2 * LARGEST + 2:
        return bytes(len(_recipe(value)) for value in range(stop))
    known = _recipe_lengths(stop // 2)
    cuts = [cut for cut in (SMALL_FACTORS_BELOW, MAX_SEARCHED + 1) if len(known) < cut < stop]
    for start, end in pairwise([len(known), *cuts, stop]):
        options = []
        for factor in _factors(start):
            # If q takes so many steps, q * factor takes one more, and q * factor + r two more.
            scaled = [bytes([steps + 1] + [steps + 2] * (factor - 1)) for steps in range(64)]
            run = b"".join(map(scaled.__getitem__, known[start // factor : end // factor + 1]))
            options.append(run[start % factor :][: end - start])
        known += reduce(_bytewise_min, options)
    return known


def _bytewise_min(first: bytes, second: bytes) -> bytes:
    """Return bytes(map(min, first, second)) for bytes below 128, all at once in long ints."""
    a, b, top = (int.from_bytes(each) for each in (first, second, b"\x80" * len(first)))
    not_less = ((a | top) - b) & top  # each byte keeps its top bit where a >= b
    take_b = not_less - (not_less >> 7)  # and there becomes a mask of the low seven bits
    return (b & take_b | a & ~take_b).to_bytes(len(first))


def _factors(value: int) -> range:
    """Return the factors that are worth trying for a number, largest first."""
    if value < SMALL_FACTORS_BELOW:
        smallest = 3
    elif value <= MAX_SEARCHED:
        smallest = FIRST_LARGE_FACTOR
    else:
        smallest = LARGEST
    return range(LARGEST, smallest - 1, -1)


def _scale(factor: int, addend: int) -> Recipe:
    """Return the steps that turn a total into total * factor + addend."""
    return (("Am", factor), ("Aa", addend)) if addend else (("Am", factor),)
