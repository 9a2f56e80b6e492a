"""Values and users' text as people read them: short, and with no control characters."""

import re
from collections.abc import Sequence
from functools import lru_cache
from math import log10

from isaldbg.core.language.jsontext import UNPRINTABLE, dumps
from isaldbg.core.language.values import Value

BRIEF_WIDTH = 40
BRIEF_NODES = 12

HIDDEN = re.compile(f"[\x00-\x1f{UNPRINTABLE}]")


def visible(text: str) -> str:
    """The text with whatever a terminal would obey, or could not encode, as an escape."""
    return HIDDEN.sub(lambda match: ascii(match[0])[1:-1], text)


def clip(text: str, width: int = BRIEF_WIDTH) -> str:
    return visible(text if len(text) <= width else text[: width - 1] + "…")


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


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


def brief_list(values: Sequence[Value], total: int | None = None) -> str:
    """The first few of `total` values, as a list."""
    total = len(values) if total is None else total
    shown = [brief(value) for value in values[:BRIEF_NODES]]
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
    digits = int(log10(size)) + 2  # log10 rounds, so start above and come down
    scale = 10 ** (digits - 1)
    while scale > size:
        digits, scale = digits - 1, scale // 10
    if len(sign) + digits <= width:
        return str(value)
    length = f" ({digits:,} digits)" if width >= 24 else ""
    room = max(2, width - len(sign) - len(length) - 1)
    tail = room // 2
    head = size * 10 ** (room - tail - 1) // scale
    return f"{sign}{head}…{size % 10**tail:0{tail}}{length}"
