"""Short token sequences that build any int, for a language whose constants stop at 15."""

from functools import lru_cache

LARGEST = 15
# Above this the search is replaced by base-15 digits: addresses are all below it.
SEARCHED = 2_000_000

Recipe = tuple[tuple[str, int], ...]  # (arithmetic token, constant); the first token is empty


def build(value: int) -> list[str]:
    """Tokens that insert an int node holding `value` after p, and leave p, s and t on it."""
    size = abs(value)
    tokens = _in_one_node(size) or _in_two_nodes(_recipe(size))
    return [*tokens, "An"] if value < 0 else tokens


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
    digits = []
    while value > SEARCHED:
        value, digit = divmod(value, LARGEST)
        digits.append(digit)
    tail = (step for digit in reversed(digits) for step in _scale(LARGEST, digit))
    return (*_searched_recipe(value), *tail)


@lru_cache(maxsize=1 << 18)
def _searched_recipe(value: int) -> Recipe:
    if value <= LARGEST:
        return (("", value),)
    if value <= 2 * LARGEST:
        return (("", LARGEST), ("Aa", value - LARGEST))
    candidates = (
        _searched_recipe(value // factor) + _scale(factor, value % factor)
        for factor in range(LARGEST, 2 if value < 10_000 else 9, -1)  # small ones stop paying
    )
    return min(candidates, key=len)


def _scale(factor: int, addend: int) -> Recipe:
    return (("Am", factor), ("Aa", addend)) if addend else (("Am", factor),)
