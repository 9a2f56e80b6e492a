"""What-if edits. Each belongs to a step, and is made again whenever a replay arrives there."""

import sys
from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

from isaldbg.core.language.display import brief
from isaldbg.core.language.errors import IsalError
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.values import Value, a_type
from isaldbg.core.machine.events import Change
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.runtime import store
from isaldbg.core.machine.state import Machine

MOVABLE = (*POINTERS, "ip", "jp")


class SetValue(NamedTuple):
    step: int
    node: int
    value: Value

    def describe(self) -> str:
        return f"#{self.node} set to {brief(self.value)}"

    def apply(self, m: Machine) -> Change:
        slot = slot_of(m, self.node)
        old = m.values[slot]
        if isinstance(old, str) != isinstance(self.value, str):
            raise IsalError(
                f"#{self.node} is {a_type(old)} and {brief(self.value)} is {a_type(self.value)}; "
                "a node never changes type"
            )
        try:
            store(m, slot, self.value)
        except OverflowError:
            raise IsalError(f"{brief(self.value)} is too large for a float") from None
        except LimitReached as limit:
            raise IsalError(str(limit)) from None
        return Change(self.node, old, m.values[slot])


class MovePointer(NamedTuple):
    step: int
    pointer: str
    to: int  # a node's number, or a position for IP and JP

    def describe(self) -> str:
        if self.pointer in POINTERS:
            return f"{self.pointer} moved to #{self.to}"
        return f"{self.pointer.upper()} moved to {self.to}"

    def apply(self, m: Machine) -> None:
        if self.pointer in POINTERS:
            slot = slot_of(m, self.to)
            setattr(m, f"rank_{self.pointer}", m.rank_of(slot))
            setattr(m, self.pointer, slot)
        elif self.pointer not in MOVABLE:
            raise IsalError(f"a pointer is one of {', '.join(MOVABLE)}")
        elif 1 <= self.to <= m.end:
            setattr(m, self.pointer, self.to)
        else:
            raise IsalError(f"{self.to} is not an address (1 to {m.end})")


Edit = SetValue | MovePointer


def slot_of(m: Machine, node: int) -> int:
    slot = m.find(node)
    if slot is None:
        raise IsalError(f"there is no node #{node} at step {m.step:,}")
    return slot


class Edits:
    """The edits of one timeline, in the order of their steps."""

    def __init__(self, edits: Iterable[Edit] = ()) -> None:
        self.all = tuple(edits)
        self._by_step: dict[int, list[Edit]] = {}
        for edit in self.all:
            self._by_step.setdefault(edit.step, []).append(edit)
        self._steps = [*self._by_step, sys.maxsize]
        self.last_step = max(self._by_step, default=0)

    def at(self, step: int) -> tuple[Edit, ...]:
        return tuple(self._by_step.get(step, ()))

    def moves_jp_at(self, step: int) -> bool:
        return any(isinstance(edit, MovePointer) and edit.pointer == "jp" for edit in self.at(step))

    def next_after(self, step: int) -> int:
        return self._steps[bisect_right(self._steps, step)]

    def apply(self, m: Machine) -> tuple[Change, ...]:
        if m.step not in self._by_step:
            return ()
        return tuple(filter(None, [edit.apply(m) for edit in self._by_step[m.step]]))
