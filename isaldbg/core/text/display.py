"""Values and users' text as people read them: short, and with no control characters."""

import re
from collections.abc import Sequence
from functools import lru_cache

from isaldbg.core.text.jsontext import UNPRINTABLE, dumps
from isaldbg.core.values import Value

BRIEF_WIDTH = 40
BRIEF_NODES = 12
GUARD_DIGITS = 8

HIDDEN = re.compile(f"[\x00-\x1f{UNPRINTABLE}]")


def visible(text: str) -> str:
    """The text with whatever a terminal would obey, or could not encode, as an escape."""
    return HIDDEN.sub(lambda match: ascii(match[0])[1:-1], text)


def clip(text: str, width: int = BRIEF_WIDTH) -> str:
    return visible(text if len(text) <= width else text[: width - 1] + "…")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def joined(words: Sequence[object]) -> str:
    """As in "a, b and c"."""
    *others, last = map(str, words)
    return f"{', '.join(others)} and {last}" if others else last


def brief(value: Value, width: int = BRIEF_WIDTH) -> str:
    """The value as JSON writes it, abbreviated to about `width` characters."""
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, int):
        return str(value) if abs(value) < 10 ** (width - 1) else _brief_int(value, width)
    if isinstance(value, float):
        return _brief_float(value, width)
    if len(value) + 2 <= width:
        return dumps(value)
    length = f" ({len(value):,} chars)" if width >= 30 else ""
    return dumps(value[: max(1, width - 3 - len(length))] + "…") + length


def brief_list(
    values: Sequence[Value],
    total: int | None = None,
    most: int = BRIEF_NODES,
    width: int = BRIEF_WIDTH,
) -> str:
    """The first few of `total` values, as a list."""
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
    sign, size = "-" * (value < 0), abs(value)
    digits, leading = _leading_digits(size, width)
    if len(sign) + digits <= width:
        return str(value)
    length = f" ({digits:,} digits)" if width >= 24 else ""
    room = max(2, width - len(sign) - len(length) - 1)
    tail = room // 2
    return f"{sign}{leading[: room - tail]}…{size % 10**tail:0{tail}}{length}"


def _leading_digits(size: int, count: int) -> tuple[int, str]:
    """How many digits a number has, and at least `count` of the first.

    Converting a huge number takes milliseconds, and a screen may hold dozens. So its top bits are
    scaled in a short decimal; only if that is too near a rounding boundary is the whole converted.
    """
    from decimal import MAX_EMAX, Context

    context = Context(prec=count + 3 * GUARD_DIGITS, Emax=MAX_EMAX)
    dropped = max(0, size.bit_length() - 4 * context.prec)
    estimate = context.multiply(size >> dropped, context.power(2, dropped))
    leading = "".join(map(str, estimate.as_tuple().digits))
    if leading[count : count + GUARD_DIGITS] in ("0" * GUARD_DIGITS, "9" * GUARD_DIGITS):
        leading = dumps(size)
        return len(leading), leading
    return estimate.adjusted() + 1, leading
