"""Tracks what is certain at a point in a block: some nodes' types, and some values.

A node never changes type, so a type stays known while a pointer can be followed. A value is known
only for a node that the block itself inserted, since no older node can be that one. This is
enough to see through the assembler's macros, which build an address in new nodes.
"""

from dataclasses import dataclass

from isaldbg.core.language.instructions import POINTERS, Action, Instruction
from isaldbg.core.values import Value


@dataclass(eq=False)
class _KnownNode:
    """What is known of a node. Two of these may be one node of the ring, unless one is new."""

    kind: type | None = None
    value: Value | None = None
    is_old: bool = False  # older than the new nodes of the chain, and so none of them


class KnownValues:
    """Follows the pointers through a block, one instruction at a time."""

    def __init__(self) -> None:
        self._at = {pointer: _KnownNode() for pointer in POINTERS}
        # Neighbours in the ring: an old node, the new ones inserted after it, and the next old one.
        self._chain: list[_KnownNode] = []

    def kind(self, pointer: str) -> type | None:
        return self._at[pointer].kind

    def values(self) -> dict[str, Value]:
        """Give the values that are known, by pointer."""
        return {x: node.value for x, node in self._at.items() if node.value is not None}

    def blanks(self) -> dict[str, Value]:
        """Give a value of each type that is known, by pointer, for tests of types alone."""
        return {x: node.kind() for x, node in self._at.items() if node.kind}

    def store(self, pointer: str, value: Value | None) -> None:
        """Follow a store. The value is None if it is unknown, or if the store may do nothing."""
        node = self._at[pointer]
        if self._is_new(node):
            node.value = value
        elif not node.is_old:  # it may be any of the new nodes
            self._forget_values()

    def move_pointers(self, instruction: Instruction) -> None:
        """Follow an instruction that is not a store."""
        if instruction.action is Action.INSERT:
            self._insert(instruction.blank)
        elif instruction.action is Action.DELETE:
            self._delete()
        elif instruction.action is Action.MOVE and instruction.source:
            self._at[instruction.target] = self._at[instruction.source]
        elif instruction.action is Action.MOVE:
            self._at[instruction.target] = self._neighbour(instruction.target, instruction.stride)

    def _is_new(self, node: _KnownNode) -> bool:
        return node in self._chain[1:-1]

    def _neighbour(self, pointer: str, stride: int) -> _KnownNode:
        chain, node = self._chain, self._at[pointer]
        if node in chain and 0 <= (index := chain.index(node) + stride) < len(chain):
            return chain[index]
        return _KnownNode()

    def _insert(self, blank: Value) -> None:
        node = self._at["p"]
        if node not in self._chain[:-1]:  # only one chain is tracked, so start another here
            self._forget_values()
            for old in self._at.values():
                old.is_old = True
            self._chain = [node, _KnownNode(is_old=True)]
        self._at["p"] = _KnownNode(type(blank), blank)
        self._chain.insert(self._chain.index(node) + 1, self._at["p"])

    def _delete(self) -> None:
        gone = self._at["p"]
        if not self._is_new(gone):  # any pointer may have been on it
            self._at = {pointer: _KnownNode() for pointer in POINTERS}
            self._chain = []
            return
        after = self._neighbour("p", 1)
        self._chain.remove(gone)
        for pointer, node in self._at.items():
            if node is gone:
                self._at[pointer] = after
            elif not (node.is_old or self._is_new(node)):  # it may have been on that node
                self._at[pointer] = _KnownNode()

    def _forget_values(self) -> None:
        for node in self._chain:
            node.value = None
