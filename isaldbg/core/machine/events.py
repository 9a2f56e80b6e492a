"""Executes one step, and reports what it did as plain data."""

from collections.abc import Iterable
from typing import NamedTuple

from isaldbg.core.language.instructions import Action, Instruction, NoOp
from isaldbg.core.machine.naming import NodeNamer, Qualifier
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.values import Value


class Node(NamedTuple):
    """A node as it is at one step."""

    number: int
    value: Value
    name: str = ""  # the author's, from `@names`
    birth: int = 0  # the position that inserted it; 0 for an input
    qualifier: Qualifier = Qualifier.NONE


class Focus(NamedTuple):
    """All that one instruction can read or change."""

    ip: int
    jp: int
    depth: int
    size: int
    p: Node
    s: Node
    t: Node

    def node(self, pointer: str) -> Node:
        node: Node = getattr(self, pointer)
        return node

    @property
    def nodes(self) -> tuple[Node, Node, Node]:
        return self.p, self.s, self.t


class Change(NamedTuple):
    """A node's value before and after; None where the node does not exist."""

    number: int
    old: Value | None
    new: Value | None


class Event(NamedTuple):
    """One executed instruction, with the state around it before and after."""

    step: int  # the step that it led to
    instruction: Instruction
    no_op: NoOp | None
    before: Focus
    after: Focus
    offered: Value | None  # what a store was given, if it may have been converted
    returned_from: int = 0  # the entry of the function that an R left

    @property
    def position(self) -> int:
        return self.before.ip

    @property
    def jumped(self) -> bool:
        """Whether it took a jump, even one to the next position."""
        instruction = self.instruction
        if instruction.action is Action.BRANCH:
            return bool(self.before.node(instruction.source).value)
        return instruction.may_jump and not self.no_op

    @property
    def change(self) -> Change | None:
        """The node that was written, inserted or deleted."""
        action, target = self.instruction.action, self.instruction.target
        if self.no_op:
            return None
        if action is Action.STORE:
            node = self.before.node(target)
            return Change(node.number, old=node.value, new=self.after.node(target).value)
        if action is Action.INSERT:
            return Change(self.after.p.number, old=None, new=self.after.p.value)
        if action is Action.DELETE:
            return Change(self.before.p.number, old=self.before.p.value, new=None)
        return None


def node_at(m: Machine, slot: int) -> Node:
    return _node(m, slot, _namer(m))


def nodes_at(m: Machine, slots: Iterable[int]) -> list[Node]:
    """Describe several nodes, which is quicker than one at a time."""
    namer = _namer(m)
    return [_node(m, slot, namer) for slot in slots]


def focus_of(m: Machine) -> Focus:
    return _focus(m, _namer(m))


def _focus(m: Machine, namer: NodeNamer | None) -> Focus:
    # Pointers often share a node.
    p = _node(m, m.p, namer)
    s = p if m.s == m.p else _node(m, m.s, namer)
    t = p if m.t == m.p else _node(m, m.t, namer)
    return Focus(m.ip, m.jp, len(m.stack), m.size, p, s, t)


def _namer(m: Machine) -> NodeNamer | None:
    return NodeNamer(m) if m.program.node_names else None


def _node(m: Machine, slot: int, namer: NodeNamer | None) -> Node:
    if namer is None:
        return Node(m.numbers[slot], m.values[slot], "", m.births[slot])
    name, qualifier = namer.name(slot)
    return Node(m.numbers[slot], m.values[slot], name, m.births[slot], qualifier)


def observe(m: Machine) -> Event:
    """Execute one instruction and report on it."""
    instruction = m.program.instruction_at(m.ip)
    namer = _namer(m)
    before = _focus(m, namer)
    is_return = instruction.action is Action.RETURN and before.depth
    returned_from = m.frame(before.depth).entry if is_return else 0
    m.offered = None
    no_op = execute_instruction(m)
    if m.size != before.size or len(m.stack) != before.depth:
        namer = _namer(m)
    return Event(m.step, instruction, no_op, before, _focus(m, namer), m.offered, returned_from)
