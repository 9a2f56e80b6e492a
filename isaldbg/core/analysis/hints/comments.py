"""Holds a line against its own comment, where that is a formula such as `tmp = n / d`."""

import ast
import operator
import re
from collections.abc import Callable
from math import isclose, trunc
from typing import Any, NamedTuple

from isaldbg.core.analysis.hints.record import Record
from isaldbg.core.analysis.hints.words import stores
from isaldbg.core.explain.sentences import show
from isaldbg.core.language.instructions import INSTRUCTIONS, Action
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import scan
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.naming import name_of, slot_named
from isaldbg.core.machine.state import Machine
from isaldbg.core.values import Value

MAX_NODES = 200  # a name is looked up along the whole ring

_FORMULA = re.compile(r"(\w+) *([-+*/]?):?= *([\w +\-*/%().]{1,60})")
_SIGNS = str.maketrans("−–×·÷", "--**/")
_OPERATORS: dict[type, Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda a, b: +a * +b,  # the signs refuse strings, which would be repeated
    ast.Mod: lambda a, b: +a % b,
    ast.FloorDiv: operator.floordiv,
}


class _Claim(NamedTuple):
    text: str
    target: str
    formula: ast.expr
    names: frozenset[str]


def contradicted(run: Record) -> None:
    """The comment's node never takes the comment's value.

    It has until the next line with a comment, or the next label, jump or call.
    """
    program, rows = run.program, run.rows
    if not program.node_names:
        return
    claims: dict[int, _Claim | None] = {}  # by the first position on a line that has a comment
    for line in {program.lines[row.position - 1] for row in rows}:
        comment = next(scan(program.source_lines[line - 1])).comment
        if comment:
            claims[program.positions_on(line).start] = _claim_in(comment, program)
    if not any(claims.values()):
        return
    claim: _Claim | None = None
    wanted: list[Value] = []
    start, began, last = 0, 0, None  # its line's first position, first step and last store
    for step, m in enumerate(run.replay(len(rows))):
        if claim:
            position, instruction, _, no_op, macro = rows[step - 1]
            if instruction.action is Action.STORE and not macro and not no_op:
                slot = m.slot(instruction.target)
                if program.lines[position - 1] == program.lines[start - 1]:
                    last = step - 1
                if name_of(m, slot) == claim.target and _is_among(m.values[slot], wanted):
                    claim = None
            if instruction.action is Action.CALL:
                claim = None
            is_over = m.ip in claims or m.ip in program.label_at or m.halted
            if claim and (is_over or m.ip != position + 1):
                key = ("comment-differs", start)
                if last is not None:
                    run.suspect(key, last, _differs, claim, wanted[0])
                elif _only_moves(program, start):
                    run.suspect(key, began, _stores_nothing, claim)
                claim = None
        if (new := claims.get(m.ip)) and m.size <= MAX_NODES:
            start, began, wanted, last = m.ip, step, _readings(new, m), None
            slot_now = slot_named(m, new.target)
            holds = slot_now is not None and _is_among(m.values[slot_now], wanted)
            claim = new if wanted and not holds else None


def _only_moves(program: Program, start: int) -> bool:
    """Beside a jump or a deletion, `n = 0` is more likely a remark than a promise."""
    positions = program.positions_on(program.lines[start - 1])
    actions = {INSTRUCTIONS[program.tokens[at - 1]].action for at in positions}
    return actions <= {Action.MOVE, Action.INSERT}


def _stores_nothing(event: Event, run: Record, claim: _Claim) -> str:
    return f"the line stores nothing, but its comment says {claim.text}"


def _differs(event: Event, run: Record, claim: _Claim, wanted: Value) -> str:
    text = f"{stores(event, run)}, but the comment says {claim.text}"
    if event.after.node(event.instruction.target).name == claim.target:
        return f"{text}, which is {show(wanted)}"
    return text + run.origin_of_p(event.step - 1)


def _claim_in(comment: str, program: Program) -> _Claim | None:
    """The first formula, if its words are all names of nodes."""
    for text in map(str.strip, comment.lstrip(";#/").split(";")):
        if match := _FORMULA.fullmatch(text.translate(_SIGNS)):
            target, sign, right = match.groups()
            right = re.sub(r"\b(\d+)(?=[^\W\d]|\()", r"\1*", re.sub(r"\bmod\b", "%", right))
            try:
                formula = ast.parse(f"{target}{sign}({right})" if sign else right, mode="eval").body
            except SyntaxError:
                return None
            names = frozenset(each.id for each in ast.walk(formula) if isinstance(each, ast.Name))
            is_known = names | {target} <= program.node_names
            return _Claim(text, target, formula, names) if is_known else None
    return None


def _readings(claim: _Claim, m: Machine) -> list[Value]:
    """The formula's value, with `/` as on ints and as on floats; none if it has no value."""
    slots = {name: slot_named(m, name) for name in claim.names}
    known = {name: m.values[slot] for name, slot in slots.items() if slot is not None}
    try:
        return [_value(claim.formula, known, divide) for divide in (_as_ints, operator.truediv)]
    except (ArithmeticError, KeyError, TypeError):
        return []


def _as_ints(a: Any, b: Any) -> Any:
    if isinstance(a, float) or isinstance(b, float):
        return a / b
    return abs(a) // abs(b) * (-1 if (a < 0) != (b < 0) else 1)


def _value(node: ast.expr, known: dict[str, Value], divide: Callable[[Any, Any], Any]) -> Any:
    match node:
        case ast.Name(name):
            return known[name]
        case ast.Constant(int() | float() as number):
            return number
        case ast.UnaryOp(ast.USub(), operand):
            return -_value(operand, known, divide)
        case ast.BinOp(left, sign, right):
            apply = divide if isinstance(sign, ast.Div) else _OPERATORS[type(sign)]
            return apply(_value(left, known, divide), _value(right, known, divide))
    raise TypeError


def _is_among(value: Value, readings: list[Value]) -> bool:
    """Allowing for what a node of the value's type makes of each."""
    for reading in readings:
        try:
            if isinstance(value, str) or isinstance(reading, str):
                agrees = value == reading
            elif isinstance(value, float):
                agrees = isclose(value, reading)
            else:
                agrees = value == (bool(reading) if isinstance(value, bool) else trunc(reading))
        except (OverflowError, ValueError):
            agrees = True  # no node could hold it, so the line could not be held to it
        if agrees:
            return True
    return False
