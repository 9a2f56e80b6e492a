"""Short token sequences that build any int, for a language whose constants stop at 15."""

from functools import lru_cache, reduce
from itertools import pairwise
from math import log2

LARGEST = 15
# Above this the search is replaced by base-15 digits: addresses are all below it.
MAX_SEARCHED = 2_000_000
SMALL_FACTORS_BELOW = 10_000  # from here on, the small ones stop paying

Recipe = tuple[tuple[str, int], ...]  # (arithmetic token, constant); the first token is empty


def build(value: int) -> list[str]:
    """Tokens that insert an int node holding `value` after p, and leave p, s and t on it."""
    size = abs(value)
    tokens = _in_one_node(size) or _in_two_nodes(_recipe(size))
    return [*tokens, "An"] if value < 0 else tokens


def min_length(digits: str) -> int:
    """No more than len(build(n)), from the digits of n with no leading zero."""
    in_one_node = len(digits) <= len(str(LARGEST**8)) and _in_one_node(int(digits or 0))
    # In two nodes, each digit in base 15 takes three tokens or more.
    return len(in_one_node) if in_one_node else 5 * len(digits) // 2


def lengths_up_to(address: int) -> bytes:
    """len(build(n)) for each n from 0 to at least the address, without building any."""
    return _lengths(1 << max(address.bit_length(), 9))


@lru_cache(maxsize=8)
def _lengths(stop: int) -> bytes:
    in_two_nodes = bytes((9 + 3 * (steps - 2) + steps % 2) % 256 for steps in range(256))
    lengths = bytearray(_recipe_lengths(stop).translate(in_two_nodes))
    for value in (*range(LARGEST + 1), *_by_doubling_and_squaring()):
        if value < stop:
            lengths[value] = len(_in_one_node(value))
    return bytes(lengths)


def _in_one_node(value: int) -> list[str]:
    if value <= LARGEST:
        return ["Ii", *([f"L{value}"] if value else []), "Msp", "Mtp"]
    found = _by_doubling_and_squaring().get(value)
    return ["Ii", found[0], "Msp", "Mtp", *found[1:]] if found else []


@lru_cache(maxsize=1)
def _by_doubling_and_squaring() -> dict[int, tuple[str, ...]]:
    """What up to three `Aa` and `Am` make of a constant while p, s and t share its node."""
    found: dict[int, tuple[str, ...]] = {k: (f"L{k}",) for k in range(2, LARGEST + 1)}
    for _ in range(3):
        for value, tokens in list(found.items()):
            found.setdefault(value + value, (*tokens, "Aa"))
            found.setdefault(value * value, (*tokens, "Am"))
    return found


def _in_two_nodes(recipe: Recipe) -> list[str]:
    """s and t stay on two new nodes; the total and the next constant take turns in them."""
    (_, first), (operation, second), *rest = recipe
    tokens = ["Ii", f"L{first}", "Msp", "Ii", f"L{second}", "Mtp", operation]
    for turn, (operation, constant) in enumerate(rest):
        tokens += ["Np" if turn % 2 else "Pp", f"L{constant}", operation]
    if len(rest) % 2:
        tokens.insert(-1, "Np")  # the result must land in the second node, which survives
    return [*tokens, "Pp", "D"]


def _recipe(value: int) -> Recipe:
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
    """In base 15, the lowest first. By halves, as one at a time is quadratic."""
    if count < 2:
        return [value] * count
    high, low = divmod(value, LARGEST ** (count // 2))
    return _digits(low, count // 2) + _digits(high, count - count // 2)


@lru_cache(maxsize=1 << 18)
def _searched_recipe(value: int) -> Recipe:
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
    """len(_recipe(n)) for each n below a power of two, worked out a slice at a time."""
    if stop <= 2 * LARGEST + 2:
        return bytes(len(_recipe(value)) for value in range(stop))
    known = _recipe_lengths(stop // 2)
    cuts = [cut for cut in (SMALL_FACTORS_BELOW, MAX_SEARCHED + 1) if len(known) < cut < stop]
    for start, end in pairwise([len(known), *cuts, stop]):
        options = []
        for factor in _factors(start):
            scaled = [bytes([steps + 1] + [steps + 2] * (factor - 1)) for steps in range(64)]
            run = b"".join(map(scaled.__getitem__, known[start // factor : end // factor + 1]))
            options.append(run[start % factor :][: end - start])
        known += reduce(_smaller, options)
    return known


def _smaller(first: bytes, second: bytes) -> bytes:
    """bytes(map(min, first, second)) for bytes below 128, done all at once in long ints."""
    a, b, top = (int.from_bytes(each) for each in (first, second, b"\x80" * len(first)))
    not_less = ((a | top) - b) & top
    take_b = not_less - (not_less >> 7)
    return (b & take_b | a & ~take_b).to_bytes(len(first))


def _factors(value: int) -> range:
    smallest = 3 if value < SMALL_FACTORS_BELOW else 10 if value <= MAX_SEARCHED else LARGEST
    return range(LARGEST, smallest - 1, -1)


def _scale(factor: int, addend: int) -> Recipe:
    return (("Am", factor), ("Aa", addend)) if addend else (("Am", factor),)
