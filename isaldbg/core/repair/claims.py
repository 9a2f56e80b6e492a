"""Counts how often lines do what their comments claim, such as `tmp = n / d`.

This is evidence for a candidate as well as against it. Unlike the hint `comment-differs`, it needs
no `@names`: a name is bound to the first node that is seen to play its part.
"""

import ast
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from isaldbg.core.analysis.hints.trace import Trace, TracedCall, TraceStep
from isaldbg.core.language.comment_formulas import Formula, agrees, formulas_in
from isaldbg.core.language.instructions import Action, tokens_that
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.repair.editable import EditableProgram
from isaldbg.core.values import Value

FIRST_PASS_SHARE = 0.3  # of a claim's credit; later passes may be spoilt by another mistake

_TOKENS: dict[type, tuple[str, ...]] = {
    ast.Add: ("Aa", "Sc"),
    ast.Sub: ("As",),
    ast.Mult: ("Am",),
    ast.Div: ("Ad",),
    ast.FloorDiv: ("Ad",),
}
_INSERTS = tokens_that(Action.INSERT)
_COMMUTATIVE = ("Aa", "Am")
_EQUAL_BY_CHANCE = (0, 1, "")  # a node with any other equal value is taken for a copy, and will do

_Operand = str | int  # a name or a number
_Bindings = dict[str, int]  # each name's node


class Claim(NamedTuple):
    """A formula that a line should carry out.

    A copy or a single operation is recognised by its instruction and operands. A longer formula
    has no `operands`, and is recognised by its value.
    """

    formula: Formula
    operands: tuple[_Operand, ...]
    tokens: tuple[str, ...]  # that could do it; none for a copy
    declared: frozenset[str]  # its names that `@names` gives, whose nodes are not to be guessed


def claims_in(base: EditableProgram) -> dict[int, list[Claim]]:
    """Find the claims of each line of code that has any."""
    claims: dict[int, list[Claim]] = {}
    for line in base.on_line:
        for formula in formulas_in(base.lines[line - 1].comment):
            claim = _claim_of(formula, base.program)
            if claim and (claim.operands or not _continues(base, line)):
                claims.setdefault(line, []).append(claim)
    return claims


def _claim_of(formula: Formula, program: Program) -> Claim | None:
    if formula.target.upper() == "JP":  # which is no node
        return None
    names = formula.names | {formula.target}
    declared = names & program.node_names
    match formula.expression:
        case ast.Name(name):
            return Claim(formula, (name,), (), declared)
        case ast.BinOp(left, sign, right) if type(sign) in _TOKENS and formula.rounding != "up":
            first, second = _operand_of(left), _operand_of(right)
            if first is not None and second is not None:
                return Claim(formula, (first, second), _TOKENS[type(sign)], declared)
    if formula.names and declared == names:
        return Claim(formula, (), (), declared)
    return None


def _operand_of(node: ast.expr) -> _Operand | None:
    match node:
        case ast.Name(name):
            return name
        case ast.Constant(int(number)):
            return number
    return None


def _continues(base: EditableProgram, line: int) -> bool:
    """Whether a line's comment may also cover the next line of code, which has none."""
    following = base.on_line[line][-1] + 1
    if following == len(base) or base.labels_at(following):
        return False
    return not base.lines[base.places[following].line - 1].comment


class ClaimTally:
    """How often each claim held, in the traces that were added."""

    def __init__(self, claims: dict[int, list[Claim]]) -> None:
        self.claims = claims
        self.passes: Counter[int] = Counter()  # through each line that has claims
        self._held: Counter[tuple[int, int]] = Counter()  # by the line and the claim's number
        self._held_at_first: set[tuple[int, int]] = set()

    def add(self, trace: Trace, lines: Sequence[int], inputs: Sequence[Value]) -> None:
        """Check the claims in one run. `lines` are by position."""
        if not self.claims:
            return
        nodes = _NamedNodes(trace.program, inputs)
        line, has_returned, move = 0, False, Action.MOVE
        claims: Sequence[Claim] = ()
        for step in trace.steps:
            if lines[step.position] != line:
                line = lines[step.position]
                claims = self.claims.get(line, ())
                if claims and not (has_returned and line in self.passes):
                    self.passes[line] += 1
                    nodes.begin_line(claims)
            instruction = step.instruction
            has_returned = instruction.token == "R"
            if instruction.action is move:
                continue
            if claims and instruction.target and instruction.reads:
                for number, claim in enumerate(claims):
                    if nodes.carries_out(step, claim):
                        self._held[line, number] += 1
                        if self.passes[line] == 1:
                            self._held_at_first.add((line, number))
            nodes.follow(step)

    @property
    def agreement(self) -> float:
        """About the number of claims that hold."""
        shares = (min(1, count / self.passes[line]) for (line, _), count in self._held.items())
        steady = sum(share**3 for share in shares)  # one that holds now and then does so by chance
        return (1 - FIRST_PASS_SHARE) * steady + FIRST_PASS_SHARE * len(self._held_at_first)

    @property
    def contradicted(self) -> list[int]:
        """The lines that do not always do what their comments say."""
        return [
            line
            for line, passes in self.passes.items()
            if any(self._held[line, n] < passes for n in range(len(self.claims[line])))
        ]

    @property
    def contradicted_at_first(self) -> list[int]:
        """The lines that do not do what their comments say, the first time that they are run."""
        return [
            line
            for line in self.passes
            if any((line, n) not in self._held_at_first for n in range(len(self.claims[line])))
        ]

    @property
    def surely_contradicted(self) -> list[int]:
        """The contradicted lines, but for those where a guessed name may have changed its node."""
        at_first = self.contradicted_at_first
        return [
            line
            for line in self.contradicted
            if line in at_first
            or all(claim.formula.names <= claim.declared for claim in self.claims[line])
        ]


class _NamedNodes:
    """Follows the values of one run's nodes, and the names that they have or seem to have."""

    def __init__(self, program: Program, inputs: Sequence[Value]) -> None:
        self._program = program
        self._values: list[Value] = [0, *inputs]  # by the node's number, which counts from 1
        names = enumerate(program.input_names[: len(inputs)], start=1)
        self._bindings: _Bindings = {name: node for node, name in names if name}
        self._callers_bindings: list[_Bindings] = []
        self._inserted_names = {
            program.span(position).start: name for position, name in program.inserted_names.items()
        }
        self._expected: dict[str, list[Value]] = {}  # of the longer formulas, by their text

    def follow(self, step: TraceStep) -> None:
        instruction = step.instruction
        if step.no_op:
            return
        if step.stored is not None:
            self._values[step.nodes[instruction.target]] = step.stored
        elif instruction.token in _INSERTS:
            if step.position in self._inserted_names and step.macro is not MacroKind.CALL:
                self._bindings[self._inserted_names[step.position]] = len(self._values)
            self._values.append(instruction.blank)
        elif instruction.token == "D":
            gone = step.nodes["p"]
            if gone in self._bindings.values():
                self._bindings = {name: at for name, at in self._bindings.items() if at != gone}
        elif step.call:
            self._enter(step.call)
        elif instruction.token == "R":
            self._bindings = self._callers_bindings.pop()

    def _enter(self, call: TracedCall) -> None:
        """Bind a callee's arguments. Of its caller's names, it keeps those that are declared."""
        program, callers = self._program, self._bindings
        self._callers_bindings.append(callers)
        self._bindings = {
            name: node for name, node in callers.items() if name in program.node_names
        }
        arguments = zip(program.argument_names.get(call.entry, ()), call.arguments, strict=False)
        self._bindings.update((name, node) for name, node in arguments if name)

    def begin_line(self, claims: Sequence[Claim]) -> None:
        """Work out the longer formulas, before the line changes their operands."""
        for claim in claims:
            if not claim.operands:
                known = {name: self._values[node] for name, node in self._bindings.items()}
                self._expected[claim.formula.text] = claim.formula.possible_values(known)

    def carries_out(self, step: TraceStep, claim: Claim) -> bool:
        """Whether a store does what is claimed. If so, names met for the first time are bound."""
        instruction, operands = step.instruction, claim.operands
        if claim.tokens and instruction.token not in claim.tokens:
            if not (instruction.token == "Aa" and claim.tokens == ("Am",) and 2 in operands):
                return False
            doubled = operands[1] if operands[0] == 2 else operands[0]
            operands = (doubled, doubled)
        if not claim.declared <= self._bindings.keys():
            return False
        target = step.nodes[instruction.target]
        if not operands:
            if step.stored is None or self._bindings[claim.formula.target] != target:
                return False
            return agrees(step.stored, self._expected.get(claim.formula.text, ()))
        if len(operands) != len(instruction.reads):
            return False
        nodes = [step.nodes[pointer] for pointer in instruction.reads]
        if self._bind(claim.formula.target, target, operands, nodes):
            return True
        is_commutative = instruction.token in _COMMUTATIVE
        return is_commutative and self._bind(claim.formula.target, target, operands[::-1], nodes)

    def _bind(self, name: str, target: int, operands: Sequence[_Operand], nodes: list[int]) -> bool:
        """Match a claim's target and operands with nodes, and keep the new names if all match."""
        values, bindings = self._values, self._bindings
        new: _Bindings = {}
        for operand, node in zip(operands, nodes, strict=True):
            if isinstance(operand, int):
                if values[node] != operand:
                    return False
            elif (known := bindings.get(operand, new.get(operand))) is None:
                if node in new.values():
                    return False
                new[operand] = node
            elif known != node and (
                values[known] != values[node] or values[node] in _EQUAL_BY_CHANCE
            ):
                return False
        if name:
            if bindings.get(name, new.get(name, target)) != target:
                return False
            new[name] = target
        bindings.update(new)
        return True
