"""What is certain at a point in a compiled stretch: some nodes' types, and some values.

A node never changes type, so a type stays known while a pointer can be followed. A value is known
only for a node that the stretch itself inserted, since no older node can be that one. This is
enough to see through the assembler's macros, which build an address in new nodes.
"""

import re
from dataclasses import dataclass

from isaldbg.core.language.instructions import POINTERS, Action, Instruction
from isaldbg.core.values import Value

_TYPE_OF = re.compile(r"type\(values\[([pst])\]\)")
_VALUE_OF = re.compile(r"values\[([pst])\]")
_JP = re.compile(r"\bjp\b")


@dataclass(eq=False)
class _Node:
    kind: type | None = None
    value: Value | None = None
    is_old: bool = False  # older than the nodes inside the chain, and so none of them


class KnownValues:
    def __init__(self) -> None:
        self.jp: int | None = None
        self._at = {x: _Node() for x in POINTERS}
        # Neighbours in the ring: an old node, those inserted after it, and the old node after them.
        self._chain: list[_Node] = []

    @property
    def has_spare_node(self) -> bool:
        return len(self._chain) > 2

    def kind(self, pointer: str) -> type | None:
        return self._at[pointer].kind

    def applied_to(self, expression: str) -> str:
        """The expression, with what is known written in."""

        def kind(found: re.Match[str]) -> str:
            known = self._at[found[1]].kind
            return known.__name__ if known else found[0]

        def value(found: re.Match[str]) -> str:
            known = self._at[found[1]].value
            return found[0] if known is None else f"({known!r})"

        expression = _VALUE_OF.sub(value, _TYPE_OF.sub(kind, expression))
        return expression if self.jp is None else _JP.sub(str(self.jp), expression)

    def stored(self, pointer: str, value: Value | None) -> None:
        """A store, or perhaps none, of a value that may be unknown."""
        node = self._at[pointer]
        if self._is_new(node):
            node.value = value
        elif not node.is_old:
            self._forget_values()

    def reshaped(self, instruction: Instruction) -> None:
        """Follow an instruction that moves pointers."""
        if instruction.action is Action.INSERT:
            self._inserted(instruction.blank)
        elif instruction.action is Action.DELETE:
            self._deleted()
        elif instruction.source:
            self._at[instruction.target] = self._at[instruction.source]
        else:
            self._at[instruction.target] = self._neighbour(instruction.target, instruction.stride)

    def _is_new(self, node: _Node) -> bool:
        return node in self._chain[1:-1]

    def _neighbour(self, pointer: str, stride: int) -> _Node:
        chain, node = self._chain, self._at[pointer]
        if node in chain and 0 <= (index := chain.index(node) + stride) < len(chain):
            return chain[index]
        return _Node()

    def _inserted(self, blank: Value) -> None:
        node = self._at["p"]
        if node not in self._chain[:-1]:
            self._forget_values()
            for old in self._at.values():
                old.is_old = True
            self._chain = [node, _Node(is_old=True)]
        self._at["p"] = _Node(type(blank), blank)
        self._chain.insert(self._chain.index(node) + 1, self._at["p"])

    def _deleted(self) -> None:
        gone = self._at["p"]
        if not self._is_new(gone):
            self._at, self._chain = {x: _Node() for x in POINTERS}, []
            return
        after = self._neighbour("p", 1)
        self._chain.remove(gone)
        for pointer, node in self._at.items():
            if node is gone:
                self._at[pointer] = after
            elif not (node.is_old or self._is_new(node)):  # it may have been on that node
                self._at[pointer] = _Node()

    def _forget_values(self) -> None:
        for node in self._chain:
            node.value = None
