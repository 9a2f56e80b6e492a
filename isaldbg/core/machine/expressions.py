"""Conditions and `print` expressions.

What the user typed is never executed. It is parsed, and a new fragment is written from the few
kinds of syntax node listed here; anything else is refused. The engine can inline that fragment,
which is why a conditional breakpoint costs so little.
"""

import ast
import re
import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import cached_property
from keyword import iskeyword
from math import inf
from typing import Any
from unicodedata import normalize

from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.machine.naming import is_argument, report_insertion, slot_named, slot_numbered
from isaldbg.core.machine.state import Machine
from isaldbg.core.text.display import clip
from isaldbg.core.values import Value

# These keep an expression well within what Python's parser and compiler can take.
MAX_LENGTH = 500
MAX_DEPTH = 40
MAX_RESULT_BITS = 1 << 20  # keeps 9**9**9 from freezing the run

# Each variable's fragment of Python, in the names that compiled code uses.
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
_OPERATORS: dict[type, str] = {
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
_CHECKED_OPERATORS: dict[type, str] = {ast.Mult: "times", ast.Mod: "modulo", ast.Pow: "power"}
_ALLOWED = (
    f"use {', '.join(VARIABLES)}, a node's name or #3, numbers, strings, comparisons, "
    "arithmetic and and/or/not"
)
# A string, a node's number with any name in front, a comment or a word.
_PIECE = re.compile(
    r"""("{3}|'{3}|["'])(?:\\.|(?!\1)[^\\])*\1"""
    r"|(?P<name>[^\W\d]\w*)?#(?P<number>[0-9]+)\b|#.*|(?P<word>\w+)"
)
_NUMBERED = "node__number__"  # stands in for the # while Python parses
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


class NoSuchNode(IsalError):
    """An expression speaks of a node that is not in the ring at this step."""

    def __init__(self, m: Machine, node: int | str) -> None:
        what = f"#{node}" if isinstance(node, int) else f"named {clip(node)}"
        super().__init__(f"there is no node {what} at step {m.step:,}")
        self.node = node


def living_slot(m: Machine, node: int | str) -> int:
    """Find the slot of the node with this number or name; NoSuchNode if there is none."""
    slot = slot_numbered(m, node) if isinstance(node, int) else slot_named(m, node)
    if slot is None:
        raise NoSuchNode(m, node)
    return slot


# What a fragment may refer to, wherever it is compiled.
HELPERS = {
    "times": _times,
    "modulo": _modulo,
    "power": _power,
    "slot_named": slot_named,
    "slot_numbered": slot_numbered,
    "is_argument": is_argument,
    "report_insertion": report_insertion,
    "FAILURES": FAILURES,
}


def literal(value: Value) -> str:
    """Write a value as Python code, spelled so that no part of it can be taken for a name."""
    if isinstance(value, str):
        return '"' + "".join(f"\\U{ord(character):08x}" for character in value) + '"'
    return f"({hex(value) if type(value) is int else repr(value)})"


class Expression:
    """An expression that the user typed, checked and ready to evaluate on any machine."""

    def __init__(self, text: str, names: Collection[str] | None = ()) -> None:
        """Parse and check the text. It may use these nodes' `names`, or any with None."""
        self.text = text.strip()
        self._tree = _parse(self.text)
        _translate(self._tree, 0, lambda node: _check_name(node, names))  # only for its errors
        self.nodes = frozenset(_nodes_in(self._tree))  # their numbers and names
        self.last_compared_step = _last_compared_step(self._tree)

    @cached_property
    def fragment(self) -> str:
        """Python code that tests the expression, for the engine to inline."""
        return _translate_test(self._tree, wanted=True)

    def evaluate(self, machine: Machine) -> Value:
        """Return the value; IsalError if it fails, or mentions a node that is missing."""
        return self._call(self._value, machine)

    def holds(self, machine: Machine) -> bool:
        """Test it as a condition. A part that mentions a missing node is neither true nor false."""
        return bool(self._call(self._test, machine))

    def renamed(self, names: Mapping[str, str]) -> "Expression":
        """Return it with nodes' names changed from old to new, unless that makes it too long."""
        if self.nodes.isdisjoint(names):
            return self
        text = _PIECE.sub(
            lambda piece: names.get(normalize("NFKC", piece["word"] or ""), piece[0]), self.text
        )
        return Expression(text, None) if len(text) <= MAX_LENGTH else self

    @cached_property
    def _value(self) -> Callable[[Machine], Value]:
        return _compile(_translate(self._tree, 0, lambda node: f"living_slot(m, {literal(node)})"))

    @cached_property
    def _test(self) -> Callable[[Machine], Value]:
        return _compile(self.fragment)

    def _call(self, function: Callable[[Machine], Value], machine: Machine) -> Value:
        try:
            return function(machine)
        except FAILURES as failure:
            cause = str(failure.args[-1])
            if isinstance(failure, TypeError) and not cause.startswith("a string"):
                cause = "it treats a string as a number"
            raise IsalError(f"{clip(self.text)} fails at step {machine.step:,}: {cause}") from None


def _compile(fragment: str) -> Callable[[Machine], Value]:
    """Compile a fragment into a function of the machine."""
    # A halted machine has no IP; 0 is no position, so comparisons with one are false.
    body = fragment.replace("HERE", "(m.ip % m.end)").replace("STEP", "m.step")
    namespace: dict[str, Any] = {
        "__builtins__": {"len": len},
        "living_slot": living_slot,
        **HELPERS,
    }
    exec(f"def evaluate(m):\n{_PROLOGUE}    return {body}", namespace)
    function: Callable[[Machine], Value] = namespace["evaluate"]
    return function


def _check_name(node: int | str, names: Collection[str] | None) -> str:
    """Refuse an unknown name. The result is an empty stand-in for the code of the node's slot."""
    if isinstance(node, str) and names is not None and node not in names:
        hint = did_you_mean(node, [*VARIABLES, *names]) or f"; {_ALLOWED}"
        raise IsalError(f"there is no variable '{clip(node)}'{hint}")
    return ""


def _node_of(name: str) -> int | str:
    """Read a Python identifier as a node's number or name."""
    digits = name.removeprefix(_NUMBERED)
    return int(digits) if digits.isdecimal() else name


def _nodes_in(tree: ast.AST) -> list[int | str]:
    """List the numbers and names of the nodes that an expression mentions."""
    words = (node.id for node in ast.walk(tree) if isinstance(node, ast.Name))
    return [_node_of(word) for word in dict.fromkeys(words) if word.lower() not in _WORDS]


def _translate_test(tree: ast.expr, wanted: bool) -> str:
    """Write code that is true if the expression is known to have the `wanted` truth value.

    A part that mentions a missing node is neither true nor false.
    """
    nodes = _nodes_in(tree)
    match tree:
        case ast.UnaryOp(op=ast.Not()) if nodes:
            return _translate_test(tree.operand, not wanted)
        case ast.BoolOp(op=op) if nodes:
            word = " and " if isinstance(op, ast.And) == wanted else " or "
            return f"({word.join(_translate_test(part, wanted) for part in tree.values)})"
    tests = [
        f"(slot{index} := slot_{'named' if isinstance(node, str) else 'numbered'}"
        f"(m, {literal(node)})) is not None"
        for index, node in enumerate(nodes)
    ]
    test = _translate(tree, 0, lambda node: f"slot{nodes.index(node)}")
    return f"({' and '.join([*tests, test if wanted else f'not {test}'])})"


def _parse(text: str) -> ast.expr:
    """Parse the text as Python, with each #3 turned into an identifier."""
    if not text or len(text) > MAX_LENGTH:
        raise IsalError(f"an expression needs 1 to {MAX_LENGTH} characters; {_ALLOWED}")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            with suppress(SyntaxError):  # where no node can stand, a # starts a comment
                return ast.parse(_PIECE.sub(_encode_node_number, text).lstrip(), mode="eval").body
            return ast.parse(text, mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        hints = {" = ": "write == to compare", "&&": "write and", "||": "write or"}
        spaced = text.replace("==", "").replace("=", " = ")
        hint = next((hint for sign, hint in hints.items() if sign in spaced), _ALLOWED)
        raise IsalError(f"'{clip(text)}' is not a valid expression; {hint}") from None


def _encode_node_number(piece: re.Match[str]) -> str:
    if not piece["number"]:
        return piece[0]
    operator = piece["name"] if iskeyword(piece["name"] or "") else ""  # as in `not#3`
    return f"{operator} {_NUMBERED}{piece['number']}"


def _translate(node: ast.expr, depth: int, slot: Callable[[int | str], str]) -> str:
    """Write Python code for a syntax tree, or refuse it. `slot` writes a node's slot."""
    if depth > MAX_DEPTH:
        raise IsalError("the expression is nested too deeply")

    def part(child: ast.expr) -> str:
        return _translate(child, depth + 1, slot)

    match node:
        case ast.Name(id=name):
            return _WORDS.get(name.lower()) or f"values[{slot(_node_of(name))}]"
        case ast.Constant(value=bool() | int() | float() | str() as value) if value != inf:
            return literal(value)
        case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
            return f"({_OPERATORS[type(op)]} {part(node.operand)})"
        case ast.BinOp(op=op) if type(op) in _OPERATORS:
            return f"({part(node.left)} {_OPERATORS[type(op)]} {part(node.right)})"
        case ast.BinOp(op=op) if type(op) in _CHECKED_OPERATORS:
            return f"{_CHECKED_OPERATORS[type(op)]}({part(node.left)}, {part(node.right)})"
        case ast.BoolOp(op=op):
            return "(" + f" {_OPERATORS[type(op)]} ".join(map(part, node.values)) + ")"
        case ast.Compare(ops=ops) if all(type(op) in _OPERATORS for op in ops):
            pairs = zip(ops, node.comparators, strict=True)
            chain = "".join(f" {_OPERATORS[type(op)]} {part(right)}" for op, right in pairs)
            return f"({part(node.left)}{chain})"
    try:
        shown = ast.unparse(node).replace(_NUMBERED, "#")
    except (RecursionError, ValueError):
        shown = "…"
    raise IsalError(f"'{clip(shown)}' is not allowed; {_ALLOWED}")


def _is_step(node: ast.AST) -> bool:
    return isinstance(node, ast.Name) and node.id.lower() == "step"


def _last_compared_step(node: ast.AST) -> float:
    """Find the step after which the value no longer depends on `step`; infinity if unknown."""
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
    return max(map(_last_compared_step, ast.iter_child_nodes(node)), default=0)
