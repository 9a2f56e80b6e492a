"""Conditions and `print` expressions.

What the user typed is never executed. It is parsed, and a new fragment is written from the few
kinds of syntax node listed here; anything else is refused. The engine can inline that fragment,
which is why a conditional breakpoint costs so little.
"""

import ast
import warnings
from collections.abc import Callable
from math import inf
from typing import Any

from isaldbg.core.language.display import clip
from isaldbg.core.language.errors import IsalError, did_you_mean
from isaldbg.core.language.values import Value
from isaldbg.core.machine.state import Machine

MAX_LENGTH = 500
MAX_DEPTH = 40
MAX_RESULT_BITS = 1 << 20  # keeps 9**9**9 from freezing the run

VARIABLES = {
    "p": "values[p]",
    "s": "values[s]",
    "t": "values[t]",
    "ip": "HERE",
    "jp": "jp",
    "step": "STEP",
    "depth": "len(stack)",
    "size": "size",
}
FAILURES = (TypeError, ArithmeticError)

_WORDS = {**VARIABLES, "true": "True", "false": "False"}
_SIGNS: dict[type, str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.UAdd: "+",
    ast.USub: "-",
    ast.Not: "not",
    ast.And: "and",
    ast.Or: "or",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
}
_GUARDED: dict[type, str] = {ast.Mult: "times", ast.Mod: "modulo", ast.Pow: "power"}
_ALLOWED = f"use {', '.join(VARIABLES)}, numbers, strings, comparisons, arithmetic and and/or/not"
_PROLOGUE = "".join(
    f"    {name} = m.{name}\n" for name in ("values", "p", "s", "t", "jp", "stack", "size")
)


def _times(left: Any, right: Any) -> Any:
    if type(left) is str or type(right) is str:
        raise TypeError("a string cannot be multiplied")
    if (
        type(left) is type(right) is int
        and left.bit_length() + right.bit_length() > MAX_RESULT_BITS
    ):
        raise OverflowError("the product is too large")
    return left * right


def _modulo(left: Any, right: Any) -> Any:
    if type(left) is str:
        raise TypeError("a string has no remainder")
    return left % right


def _power(base: Any, exponent: Any) -> Any:
    is_exact = isinstance(base, int) and isinstance(exponent, int)
    if is_exact and abs(base) > 1 and base.bit_length() * exponent > MAX_RESULT_BITS:
        raise OverflowError("the power is too large")
    result = base**exponent
    if isinstance(result, complex):
        raise ArithmeticError("the power is not a real number")
    return result


HELPERS = {"times": _times, "modulo": _modulo, "power": _power, "FAILURES": FAILURES}


def literal(value: Value) -> str:
    """A fragment for a value, spelled so that none of it can be taken for a name."""
    if isinstance(value, str):
        return '"' + "".join(f"\\U{ord(character):08x}" for character in value) + '"'
    return f"({hex(value) if type(value) is int else repr(value)})"


class Expression:
    def __init__(self, text: str) -> None:
        self.text = text.strip()
        tree = _parse(self.text)
        self.fragment = _write(tree, 0)
        self.last_special_step = _last_special_step(tree)
        # A halted machine has no IP; 0 is no position, so comparisons with one are false.
        body = self.fragment.replace("HERE", "(m.ip % m.end)").replace("STEP", "m.step")
        namespace: dict[str, Any] = {"__builtins__": {"len": len}, **HELPERS}
        exec(f"def evaluate(m):\n{_PROLOGUE}    return {body}", namespace)
        self._evaluate: Callable[[Machine], Value] = namespace["evaluate"]

    def evaluate(self, machine: Machine) -> Value:
        try:
            return self._evaluate(machine)
        except FAILURES as failure:
            cause = str(failure.args[-1])
            if isinstance(failure, TypeError) and not cause.startswith("a string"):
                cause = "it treats a string as a number"
            raise IsalError(f"{clip(self.text)} fails at step {machine.step:,}: {cause}") from None


def _parse(text: str) -> ast.expr:
    if not text or len(text) > MAX_LENGTH:
        raise IsalError(f"an expression needs 1 to {MAX_LENGTH} characters; {_ALLOWED}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hints = {" = ": "write == to compare", "&&": "write and", "||": "write or"}
        spaced = text.replace("==", "").replace("=", " = ")
        hint = next((hint for sign, hint in hints.items() if sign in spaced), _ALLOWED)
        raise IsalError(f"'{clip(text)}' is not a valid expression; {hint}") from None


def _write(node: ast.expr, depth: int) -> str:
    if depth > MAX_DEPTH:
        raise IsalError("the expression is nested too deeply")

    def part(child: ast.expr) -> str:
        return _write(child, depth + 1)

    match node:
        case ast.Name(id=name):
            if name.lower() not in _WORDS:
                hint = did_you_mean(name, VARIABLES) or f"; {_ALLOWED}"
                raise IsalError(f"there is no variable '{clip(name)}'{hint}")
            return _WORDS[name.lower()]
        case ast.Constant(value=bool() | int() | float() | str() as value) if value != inf:
            return literal(value)
        case ast.UnaryOp(op=op) if type(op) in _SIGNS:
            return f"({_SIGNS[type(op)]} {part(node.operand)})"
        case ast.BinOp(op=op) if type(op) in _SIGNS:
            return f"({part(node.left)} {_SIGNS[type(op)]} {part(node.right)})"
        case ast.BinOp(op=op) if type(op) in _GUARDED:
            return f"{_GUARDED[type(op)]}({part(node.left)}, {part(node.right)})"
        case ast.BoolOp(op=op):
            return "(" + f" {_SIGNS[type(op)]} ".join(map(part, node.values)) + ")"
        case ast.Compare(ops=ops) if all(type(op) in _SIGNS for op in ops):
            pairs = zip(ops, node.comparators, strict=True)
            chain = "".join(f" {_SIGNS[type(op)]} {part(right)}" for op, right in pairs)
            return f"({part(node.left)}{chain})"
    raise IsalError(f"'{clip(ast.unparse(node))}' is not allowed; {_ALLOWED}")


def _is_step(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id.lower() == "step"


def _last_special_step(node: ast.AST) -> float:
    """A step after which the value no longer depends on `step`; infinite if we cannot tell."""
    if isinstance(node, ast.Compare):
        operands = [node.left, *node.comparators]
        bounds = [
            operand.value
            for operand in operands
            if isinstance(operand, ast.Constant) and isinstance(operand.value, int | float)
        ]
        if len(bounds) == len(operands) - 1 and any(map(_is_step, operands)):
            return max(bounds)
    if _is_step(node):
        return inf
    return max(map(_last_special_step, ast.iter_child_nodes(node)), default=0)
