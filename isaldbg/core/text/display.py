"""Values and users' text as people read them: short, and with no control characters."""

import re
from collections.abc import Sequence
from functools import lru_cache

from isaldbg.core.text.jsontext import UNPRINTABLE, dumps
from isaldbg.core.values import Value

BRIEF_WIDTH = 40  # characters of one value: half a line of a terminal
BRIEF_NODES = 12  # values of a list: about a line of small ones
# In less room than this, the length of a shortened string or int would crowd out its content.
MIN_WIDTH_FOR_CHARS = 30
MIN_WIDTH_FOR_DIGITS = 24
GUARD_DIGITS = 8  # worked out beyond those shown, to tell whether rounding could have changed them

# The characters that a terminal would obey, or that cannot be encoded.
HIDDEN = re.compile(f"[\x00-\x1f{UNPRINTABLE}]")


def visible(text: str) -> str:
    """Replace each control or unencodable character with its escape, to be safe to print."""
    return HIDDEN.sub(lambda match: ascii(match[0])[1:-1], text)


def clip(text: str, width: int = BRIEF_WIDTH) -> str:
    """Cut a text to `width` characters, ending in "…", and make it safe to print."""
    return visible(text if len(text) <= width else text[: width - 1] + "…")


def plural(count: int, noun: str) -> str:
    """Write a count with its noun: "1 node", "2,000 nodes"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(words: Sequence[object]) -> str:
    """Join words as in "a, b and c"."""
    *others, last = map(str, words)
    return f"{', '.join(others)} and {last}" if others else last


def brief(value: Value, width: int = BRIEF_WIDTH) -> str:
    """Write a value as JSON does, shortened to about `width` characters."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value) if abs(value) < 10 ** (width - 1) else _brief_int(value, width)
    if isinstance(value, float):
        return _brief_float(value, width)
    if len(value) + 2 <= width:
        return dumps(value)
    length = f" ({len(value):,} chars)" if width >= MIN_WIDTH_FOR_CHARS else ""
    return dumps(value[: max(1, width - 3 - len(length))] + "…") + length


def brief_list(
    values: Sequence[Value],
    total: int | None = None,
    most: int = BRIEF_NODES,
    width: int = BRIEF_WIDTH,
) -> str:
    """Write the first few values as a list, and say how many more of `total` there are."""
    total = len(values) if total is None else total
    shown = [brief(value, width) for value in values[:most]]
    if total > len(shown):
        shown.append(f"… {total - len(shown):,} more")
    return f"[{', '.join(shown)}]"


def _brief_float(value: float, width: int) -> str:
    text = repr(value)
    if len(text) <= width:
        return text
    digits, e, exponent = text.partition("e")
    kept = width - 1 - len(e + exponent)
    if "." in digits[: max(kept, 0)]:
        return f"{digits[:kept]}…{e}{exponent}"
    return f"≈{value:.0e}"


@lru_cache(maxsize=256)
def _brief_int(value: int, width: int) -> str:
    """Write a long int as its first and last digits, with their count if there is room."""
    sign = "-" if value < 0 else ""
    size = abs(value)
    digits, leading = _leading_digits(size, width)
    if len(sign) + digits <= width:
        return str(value)
    length = f" ({digits:,} digits)" if width >= MIN_WIDTH_FOR_DIGITS else ""
    room = max(2, width - len(sign) - len(length) - 1)
    tail = room // 2
    return f"{sign}{leading[: room - tail]}…{size % 10**tail:0{tail}}{length}"


def _leading_digits(size: int, count: int) -> tuple[int, str]:
    """Return how many digits a number has, and at least `count` of the first.

    Converting a huge number takes milliseconds, and a screen may hold dozens. So its top bits are
    scaled in a short decimal; only if that is too near a rounding boundary is the whole converted.
    """
    from decimal import MAX_EMAX, Context

    context = Context(prec=count + 3 * GUARD_DIGITS, Emax=MAX_EMAX)
    dropped = max(0, size.bit_length() - 4 * context.prec)  # a digit takes under four bits
    estimate = context.multiply(size >> dropped, context.power(2, dropped))
    leading = "".join(map(str, estimate.as_tuple().digits))
    if leading[count : count + GUARD_DIGITS] in ("0" * GUARD_DIGITS, "9" * GUARD_DIGITS):
        leading = dumps(size)
        return len(leading), leading
    return estimate.adjusted() + 1, leading
