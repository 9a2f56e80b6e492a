"""Reads the formulas in comments, such as `a = (b + c) / 2` or `halve: n /= 2, rounded down`.

Hints and the search for a fix both compare a line with what its comment says.
"""

import ast
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from math import isclose, trunc
from typing import Any, NamedTuple

from isaldbg.core.values import Value

MAX_PARTS = 20  # of one comment; no line of code does more things than this

_SIGNS = str.maketrans("−–×·÷", "--**/")
# The length of the expression is bounded, so that its tree is shallow and its value small.
_FORMULA = re.compile(
    r"(?:(?P<target>[^\W\d]\w*) *(?P<sign>[-+*/]?):?= *)?(?P<expression>[\w +\-*/%().]{1,60})"
)
_IMPLIED_PRODUCT = re.compile(r"\b(\d+)(?=[^\W\d]|\()")  # as in 2a
_ROUNDING = re.compile(r"\bround\w* (up|down)")

_Operator = Callable[[Any, Any], Any]
_OPERATORS: dict[type, _Operator] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda a, b: +a * +b,  # the signs refuse strings, which would be repeated
    ast.Mod: lambda a, b: +a % b,
    ast.FloorDiv: operator.floordiv,
}


class Formula(NamedTuple):
    """One formula of a comment. `n -= 1` has the target n and the expression n - 1."""

    text: str  # as written, without the remarks round it, unless one is about rounding
    target: str  # empty if it has no left side
    expression: ast.expr
    names: frozenset[str]  # that the expression uses
    rounding: str  # "up" or "down", if a remark says so

    def possible_values(self, known: Mapping[str, Value]) -> list[Value]:
        """Evaluate it with each meaning that `/` could have, the likeliest first.

        The list is empty if a name is unknown, or if the formula has no value.
        """
        try:
            return [_evaluate(self.expression, known, each) for each in _DIVISIONS[self.rounding]]
        except (ArithmeticError, KeyError, TypeError):
            return []


def formulas_in(comment: str) -> Iterator[Formula]:
    """Find the formulas in a comment, which semicolons separate.

    Each may have a remark in front, up to a colon, and another behind, from a comma.
    """
    for part in comment.lstrip(";#/").split(";")[:MAX_PARTS]:
        if formula := _read_formula(part.rpartition(": ")[2].strip()):
            yield formula


def agrees(value: Value, possible_values: Sequence[Value]) -> bool:
    """Whether a node's value is one of these, after conversion to the node's type."""
    for possible in possible_values:
        try:
            if isinstance(value, str) or isinstance(possible, str):
                is_equal = value == possible
            elif isinstance(value, float):
                is_equal = isclose(value, possible)
            elif isinstance(value, bool):
                is_equal = value == bool(possible)
            else:
                is_equal = value == trunc(possible)
        except (OverflowError, ValueError):
            is_equal = True  # no node could hold it, so the line is not at fault
        if is_equal:
            return True
    return False


def _read_formula(text: str) -> Formula | None:
    bare, _, remark = text.partition(",")
    bare = bare.strip()
    match = _FORMULA.fullmatch(bare.translate(_SIGNS))
    if not match:
        return None
    target = match["target"] or ""
    source = _IMPLIED_PRODUCT.sub(r"\1*", re.sub(r"\bmod\b", "%", match["expression"]))
    if match["sign"]:
        source = f"{target} {match['sign']} ({source})"
    try:
        expression = ast.parse(source, mode="eval").body
    except SyntaxError:
        return None
    if not _is_arithmetic(expression) or not (target or isinstance(expression, ast.BinOp)):
        return None
    names = frozenset(node.id for node in ast.walk(expression) if isinstance(node, ast.Name))
    if rounding := _ROUNDING.search(remark):
        return Formula(f"{bare}, rounded {rounding[1]}", target, expression, names, rounding[1])
    return Formula(bare, target, expression, names, rounding="")


def _is_arithmetic(node: ast.expr) -> bool:
    match node:
        case ast.Name() | ast.Constant(int() | float()):
            return True
        case ast.UnaryOp(ast.USub(), operand):
            return _is_arithmetic(operand)
        case ast.BinOp(left, sign, right) if isinstance(sign, (ast.Div, *_OPERATORS)):
            return _is_arithmetic(left) and _is_arithmetic(right)
    return False


def _evaluate(node: ast.expr, known: Mapping[str, Value], divide: _Operator) -> Any:
    match node:
        case ast.Name(name):
            return known[name]
        case ast.UnaryOp(_, operand):
            return -_evaluate(operand, known, divide)
        case ast.BinOp(left, sign, right):
            apply = divide if isinstance(sign, ast.Div) else _OPERATORS[type(sign)]
            return apply(_evaluate(left, known, divide), _evaluate(right, known, divide))
    return ast.literal_eval(node)


def _divide_as_machine(a: Any, b: Any) -> Any:
    """Divide as Ad does, which rounds a quotient of ints towards zero."""
    if isinstance(a, float) or isinstance(b, float):
        return a / b
    quotient = abs(a) // abs(b)
    return -quotient if (a < 0) != (b < 0) else quotient


def _divide_rounding_up(a: Any, b: Any) -> Any:
    return -(-a // b)


# By the rounding that a remark names. Authors say "down" of Ad too, whatever the signs.
_DIVISIONS: dict[str, tuple[_Operator, ...]] = {
    "": (_divide_as_machine, operator.truediv),
    "down": (operator.floordiv, _divide_as_machine),
    "up": (_divide_rounding_up,),
}
