"""Writes what a step stores as a formula, over names, values or other formulas.

Sentences, lines' effects, `why` and hints all write their formulas here, so that they agree.
A formula is exact: ÷ and √ never round. Where the store converts the result, an arrow says so.
"""

from collections.abc import Mapping
from math import isqrt, sqrt
from typing import NamedTuple

from isaldbg.core.explain.node_names import Titles, noun_phrase
from isaldbg.core.language.instructions import Instruction
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Event, Node
from isaldbg.core.text.display import brief
from isaldbg.core.values import Value, a_type

VALUE_WIDTH = 24  # characters; three such values still fit in a sentence of one row
JP = 0  # the number of the node that stands for JP; real nodes count from 1
_NO_FRACTIONS_FROM = 2**52  # a float this large cannot show what was rounded away
_UNSHOWN_RESULT = "the exact result"


class Term(NamedTuple):
    """A piece of a formula: a name, a value, or a whole formula."""

    text: str
    is_compound: bool = False  # it has an operator, so it needs brackets inside another formula


def value_text(value: Value) -> str:
    """Write a value, shortened to fit in a sentence."""
    return brief(value, VALUE_WIDTH)


def jp_node(position: int) -> Node:
    """Make a node that stands for JP, so that it can be an operand like any other."""
    return Node(JP, position, "JP")


def operands(instruction: Instruction) -> tuple[str, ...]:
    """List what an instruction computes from: any of "p", "s", "t" and "jp"."""
    if instruction.reads_jp and not instruction.may_jump:
        return (*instruction.reads, "jp")
    return instruction.reads


def operand_nodes(event: Event) -> dict[str, Node]:
    """Give the node of each of a step's operands, as it was before the step."""
    before = event.before
    return {
        operand: jp_node(before.jp) if operand == "jp" else before.node(operand)
        for operand in operands(event.instruction)
    }


def formula_over(event: Event, terms: Mapping[str, Term]) -> Term:
    """Write a step's formula with the given term for each operand: "(a + b) × c".

    The text is empty for an instruction that has no formula, such as Zp.
    """
    instruction = event.instruction
    if instruction.is_copy:
        (source,) = terms.values()
        return source
    is_arithmetic = instruction.family == "A"
    texts = {}
    for operand, term in terms.items():
        needs_brackets = term.is_compound or (is_arithmetic and term.text.startswith("-"))
        texts[operand] = f"({term.text})" if needs_brackets else term.text
    return Term(instruction.formula.format(**texts), is_compound=bool(terms))


def formula_in_names(event: Event, titles: Titles) -> str:
    """Write a step's formula over its operands' names: "n ÷ two"."""
    terms = {x: Term(titles.title(node)) for x, node in operand_nodes(event).items()}
    return formula_over(event, terms).text


def formula_in_values(event: Event) -> str:
    """Write a step's formula over its operands' values: "7 ÷ (-2)"."""
    terms = {x: Term(value_text(node.value)) for x, node in operand_nodes(event).items()}
    return formula_over(event, terms).text


def equation(*sides: str) -> str:
    """Join the sides with "=", leaving out any that is empty or repeats an earlier one."""
    return " = ".join(dict.fromkeys(side for side in sides if side))


def result_text(event: Event) -> str:
    """Write what a store's formula came to: "3", or "3.5 → 3" if the store converted it."""
    stored = event.after.node(event.instruction.target).value
    exact = _exact_result(event, stored)
    if exact is None:
        return value_text(stored)
    return f"{'…' if exact == _UNSHOWN_RESULT else exact} → {value_text(stored)}"


def was_converted(event: Event) -> bool:
    """Whether a store holds another value than its formula gives."""
    return _exact_result(event, event.after.node(event.instruction.target).value) is not None


def stores_phrase(event: Event, program: Program) -> str:
    """Describe a store in the present tense: "Ad stores n ÷ n = 1 in tmp"."""
    instruction, titles = event.instruction, Titles(program)
    target = titles.noun(event.before.node(instruction.target))
    if instruction.constant is None:
        stored = equation(formula_in_names(event, titles), result_text(event))
    else:
        stored = value_text(event.after.node(instruction.target).value)
    return f"{instruction.token} stores {stored} in {target}"


class Conversion(NamedTuple):
    """How the type of a store's node changed the result: 3.5 became 3, as half is an int."""

    exact: str
    stored: str
    cause: str


def conversion_of(event: Event, program: Program) -> Conversion | None:
    """Say what a store lost in converting its result; None if it lost nothing."""
    instruction = event.instruction
    node = event.after.node(instruction.target)
    exact = _exact_result(event, node.value)
    if exact is None:
        return None
    if instruction.family == "L":
        exact = instruction.formula  # "π", rather than its digits
    subject = noun_phrase(node, program) if node.name else instruction.target
    cause = f"{subject} is {a_type(node.value)}"
    return Conversion(exact, value_text(node.value), cause)


def _exact_result(event: Event, stored: Value) -> str | None:
    """Write the result as it was before the store converted it; None if that changed nothing."""
    token, s, t = event.instruction.token, event.before.s.value, event.before.t.value
    # On whole numbers these two round their result themselves, so the event does not have it.
    if isinstance(s, int) and isinstance(stored, int):
        try:
            if token == "Ad" and isinstance(t, int):
                return None if stored * t == s else _estimate_text(s / t, stored)
            if token == "Aq" and isqrt(s) ** 2 != s:
                return _estimate_text(sqrt(s), stored)
        except OverflowError:
            return _UNSHOWN_RESULT
    if event.offered is None or event.offered == stored:
        return None
    return value_text(event.offered)


def _estimate_text(estimate: float, stored: int) -> str:
    """Write an inexact result, unless a float is too coarse to show what was lost."""
    if abs(estimate) >= _NO_FRACTIONS_FROM or estimate in (0, stored):
        return _UNSHOWN_RESULT
    return value_text(estimate)
