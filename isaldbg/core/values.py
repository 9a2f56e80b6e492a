"""The four types of value, and how one is converted to fit a node."""

from collections.abc import Sequence
from math import isfinite

Value = bool | int | float | str
EMPTY_INPUT: tuple[Value, ...] = (0,)  # what no input stands for, as a ring needs a node

TYPE_NAMES: dict[type, str] = {bool: "bool", int: "int", float: "float", str: "string"}


def type_name(value: Value) -> str:
    return TYPE_NAMES[type(value)]


def a_type(value: Value) -> str:
    """The value's type with its article: "an int"."""
    return "an int" if type(value) is int else f"a {type_name(value)}"


def same(first: Value, second: Value) -> bool:
    """Say whether two values are equal and of one type. To Python, 1, 1.0 and true are equal."""
    return type(first) is type(second) and first == second


def same_values(first: Sequence[Value], second: Sequence[Value]) -> bool:
    return len(first) == len(second) and all(map(same, first, second))


def convert(value: Value, kind: type) -> Value:
    """Convert a value to a node's type, as storing it does; OverflowError if it does not fit."""
    if type(value) is float and not isfinite(value):
        raise OverflowError
    converted: Value = kind(value) if value else kind()  # kind() also turns -0.0 into +0.0
    return converted
