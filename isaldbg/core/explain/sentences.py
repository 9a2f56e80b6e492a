"""Writes one plain sentence for a step, with its real values, in the past or the future tense."""

from isaldbg.core.explain.formulas import (
    conversion_of,
    equation,
    formula_in_names,
    formula_in_values,
    value_text,
)
from isaldbg.core.explain.node_names import Titles, has_name, noun_phrase, quoted_title
from isaldbg.core.language.instructions import POINTERS, Action, NoOp
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Event, Node
from isaldbg.core.text.display import joined
from isaldbg.core.values import a_type, type_name

_IRREGULAR_PAST = {
    "do": "did",
    "become": "became",
    "set": "set",
    "copy": "copied",
    "move": "moved",
    "store": "stored",
    "leave": "left",
    "delete": "deleted",
    "lose": "lost",
}


def explain(event: Event, program: Program, *, future: bool = False) -> str:
    """Describe a step: "Aa stored 3 + 4 = 7 in p (#1)"."""
    return _Sentence(event, program, future).text()


def why_nothing(event: Event, program: Program) -> str:
    """Say why a step was a no-op."""
    instruction, before = event.instruction, event.before

    def at(pointer: str) -> str:
        return _pointer(pointer, before.node(pointer), program)

    match event.no_op:
        case NoOp.WRONG_TYPE:
            for pointer, need in instruction.needs:
                value = before.node(pointer).value
                if type(value) not in need.types:
                    return (
                        f"{at(pointer)} is {a_type(value)} ({value_text(value)}), not {need.words}"
                    )
            source, target = instruction.source, instruction.target
            source_type = a_type(before.node(source).value)
            target_type = a_type(before.node(target).value)
            return f"{at(source)} is {source_type} and {at(target)} is {target_type}"
        case NoOp.BAD_ADDRESS:
            value = value_text(before.node(instruction.source).value)
            return f"{at(instruction.source)} is {value}, not an address (1 to {len(program) + 1})"
        case NoOp.ZERO_DIVISOR:
            return f"{at('t')} is {value_text(before.t.value)}"
        case NoOp.NEGATIVE_ROOT:
            return f"{at('s')} is negative ({value_text(before.s.value)})"
        case NoOp.OVERFLOW:
            if pointer := _unconvertible_operand(event):
                value = value_text(before.node(pointer).value)
                return f"{at(pointer)} is too large for a float ({value})"
            return f"{formula_in_values(event)} is too large for a float"
        case NoOp.EMPTY_STACK:
            return "the call stack is empty"
        case NoOp.LAST_NODE:
            return f"{noun_phrase(before.p, program)} is the ring's only node"
        case _:
            return f"JP is already {before.jp}, as far as it goes"


def _unconvertible_operand(event: Event) -> str:
    """Find the pointer whose int had to become a float before the work began, and could not."""
    operands = {x: event.before.node(x).value for x in event.instruction.reads}
    if event.instruction.token == "Aq" or float in map(type, operands.values()):
        for pointer, value in operands.items():
            try:
                float(value)
            except OverflowError:
                return pointer
    return ""


def verb(base: str, future: bool) -> str:
    """Put a verb into the future or the past tense."""
    return f"will {base}" if future else _IRREGULAR_PAST.get(base, f"{base}ed")


def _pointer(pointer: str, node: Node, program: Program) -> str:
    """Write a pointer, with its node's name if it has one: "s (n)"."""
    return f"{pointer} ({quoted_title(node, program)})" if has_name(node, program) else pointer


class _Sentence:
    """Writes one step's sentence. It has a method for each `Action`, named after it."""

    def __init__(self, event: Event, program: Program, future: bool) -> None:
        self.event = event
        self.instruction = event.instruction
        self.before, self.after = event.before, event.after
        self.program = program
        self.future = future
        self.titles = Titles(program, (self.before if future else self.after).nodes)

    def text(self) -> str:
        if self.event.no_op:
            body = f"{self.verb('do')} nothing: {why_nothing(self.event, self.program)}"
        else:
            body = getattr(self, f"_{self.instruction.action.name.lower()}")()
        if self.after.ip > len(self.program) and self.instruction.action is not Action.HALT:
            body += f"; the program {self.verb('end')}"
        return f"{self.instruction.token} {body}"

    def verb(self, base: str) -> str:
        return verb(base, self.future)

    def noun(self, node: Node) -> str:
        return self.titles.noun(node)

    @property
    def destination(self) -> str:
        return self.program.describe_address(self.after.ip)

    def _jump(self) -> str:
        return f"{self.verb('jump')} to {self.destination}"

    def _branch(self) -> str:
        pointer = self.instruction.source
        node = self.before.node(pointer)
        cause = f"{_pointer(pointer, node, self.program)} is {value_text(node.value)}"
        if self.event.jumped:
            return f"{self._jump()}: {cause}"
        return f"{'will' if self.future else 'did'} not jump: {cause}"

    def _call(self) -> str:
        back = self.program.describe_address(self.before.ip + 1)
        return f"{self.verb('call')} {self.destination}, to return to {back}"

    def _return(self) -> str:
        result = value_text(self.after.p.value)
        return f"{self.verb('return')} to {self.destination}, with {result} at p"

    def _halt(self) -> str:
        return f"{self.verb('halt')} the program"

    def _wait(self) -> str:
        return f"{self.verb('wait')}, changing nothing"

    def _move(self) -> str:
        pointer, source = self.instruction.target, self.instruction.source
        old, new = self.before.node(pointer), self.after.node(pointer)
        if old.number == new.number:
            cause = f"{source} is there too" if source else "it is the ring's only node"
            return f"{self.verb('leave')} {pointer} on {self.noun(old)}: {cause}"
        way = {1: "forward ", -1: "back ", 0: ""}[self.instruction.stride]
        goal = self.noun(new)
        if source and not has_name(new, self.program):
            goal = f"{source}'s node {goal}"
        holding = f"which holds {value_text(new.value)}"
        return f"{self.verb('move')} {pointer} {way}from {self.noun(old)} to {goal}, {holding}"

    def _set_jp(self) -> str:
        place = self.program.describe_address(self.after.jp)
        if self.instruction.source:
            return f"{self.verb('set')} JP to {place}, the address at {self.instruction.source}"
        if not self.instruction.stride:
            return f"{self.verb('set')} JP to its own position, {self.program.place(self.after.jp)}"
        return f"{self.verb('move')} JP from {self.before.jp} to {place}"

    def _insert(self) -> str:
        new = self.after.p
        node = f"{self.noun(new)} ({type_name(new.value)} {value_text(new.value)})"
        moved = "move" if self.future else "moved"
        previous = self.noun(self.before.p)
        return f"{self.verb('insert')} {node} after {previous} and {moved} p to it"

    def _delete(self) -> str:
        gone = self.before.p
        moved = joined([x for x in POINTERS if self.before.node(x).number == gone.number])
        return (
            f"{self.verb('delete')} {self.noun(gone)} ({value_text(gone.value)}); "
            f"{moved} {self.verb('move')} to {self.noun(self.after.p)}"
        )

    def _store(self) -> str:
        event, instruction, program = self.event, self.instruction, self.program
        node = self.after.node(instruction.target)
        where = self.noun(node)
        if not node.name:
            where = f"{instruction.target} ({self.titles.title(node)})"
        if instruction.family == "Z":
            return f"{self.verb('set')} {where} to {value_text(node.value)}"
        formula, loss = formula_in_values(event), ""
        if lost := conversion_of(event, program):
            loss = f"; {lost.exact} {self.verb('become')} {lost.stored}: {lost.cause}"
        if instruction.is_copy:
            source = instruction.source or "JP"
            if instruction.source and has_name(self.before.node(source), program):
                source = self.noun(self.before.node(source))
            return f"{self.verb('copy')} {formula} from {source} into {where}{loss}"
        sides = [formula]
        if any(has_name(self.before.node(x), program) for x in instruction.reads):
            sides.insert(0, formula_in_names(event, self.titles))
        if not loss and instruction.constant is None:
            sides.append(value_text(node.value))
        return f"{self.verb('store')} {equation(*sides)} in {where}{loss}"
