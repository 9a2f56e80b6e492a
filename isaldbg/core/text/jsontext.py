"""JSON that carries numbers of any length and is safe to print on a terminal."""

import json
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from threading import RLock
from typing import Any

# Reading a number takes time quadratic in its length: a million digits is seconds.
MAX_DIGITS = 1_000_000
# Our formats nest five deep. In a browser, running out of stack ends Python instead of raising.
MAX_DEPTH = 100

# What JSON leaves unescaped, but a terminal must not get: the upper control characters, marks of
# direction, line separators, surrogates and the byte-order mark.
UNPRINTABLE = "\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff"
_UNPRINTABLE = re.compile(f"[{UNPRINTABLE}]")
_STRING_OR_BRACKET = re.compile(r'"[^"\\]*+(?:\\.[^"\\]*+)*+"?|[\[\]{}]', re.DOTALL)
_DECODER = json.JSONDecoder()
_digit_limit_lock = RLock()


@contextmanager
def _no_digit_limit() -> Iterator[None]:
    """Lift CPython's cap of 4,300 digits, and put it back for the program that imports us."""
    with _digit_limit_lock:
        cap = sys.get_int_max_str_digits()
        sys.set_int_max_str_digits(0)
        try:
            yield
        finally:
            sys.set_int_max_str_digits(cap)


def read_int(digits: str) -> int:
    """Convert digits to an int; ValueError if there are more than MAX_DIGITS."""
    if len(digits) < sys.int_info.str_digits_check_threshold:
        return int(digits)
    if len(digits) > MAX_DIGITS:
        raise ValueError(f"a number has more than {MAX_DIGITS:,} digits")
    with _no_digit_limit():
        return int(digits)


@cache
def _encoder(indent: int | None, compact: bool) -> json.JSONEncoder:
    separators = (",", ":") if compact else None
    return json.JSONEncoder(ensure_ascii=False, indent=indent, separators=separators)


def dumps(data: object, *, indent: int | None = None, compact: bool = False) -> str:
    """Write data as JSON, with letters as they are and unprintable characters escaped."""
    encode = _encoder(indent, compact).encode
    try:
        text = encode(data)
    except ValueError:  # a very long number
        with _no_digit_limit():
            text = encode(data)
    return _UNPRINTABLE.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def _decode(text: str, start: int) -> tuple[Any, int]:
    """Read the JSON value at `start`, and return it with the index where it ends."""
    # The stock decoder is far faster. It raises ValueError at a number beyond CPython's cap.
    if 0 < sys.get_int_max_str_digits() <= MAX_DIGITS:
        try:
            return _DECODER.raw_decode(text, start)
        except json.JSONDecodeError:
            raise
        except ValueError:
            pass
    return json.JSONDecoder(parse_int=read_int).raw_decode(text, start)


def _is_too_deep(text: str) -> bool:
    """Say whether the first list or object in a text nests deeper than MAX_DEPTH."""
    if text.count("[") + text.count("{") <= MAX_DEPTH:
        return False
    depth = 0
    for match in _STRING_OR_BRACKET.finditer(text):
        first = text[match.start()]
        depth += (first in "[{") - (first in "]}")
        if not 0 < depth <= MAX_DEPTH:
            break
    return depth > MAX_DEPTH


def loads_prefix(text: str) -> tuple[Any, str]:
    """Read the JSON value that a text starts with, and return it with the rest; or ValueError."""
    start = len(text) - len(text.lstrip())
    if _is_too_deep(text):
        raise ValueError("it is nested too deeply")
    data, end = _decode(text, start)
    return data, text[end:]


def loads(text: str) -> Any:
    """Read a text that is one JSON value; ValueError if it is not."""
    data, rest = loads_prefix(text)
    if rest.strip():
        raise json.JSONDecodeError("Extra data", text, len(text) - len(rest.lstrip()))
    return data
