"""What-if edits. Each belongs to a step, and is made again whenever a replay arrives there."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from isaldbg.core.errors import IsalError
from isaldbg.core.explain.node_names import quote, title_of
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.machine.events import Change, node_at
from isaldbg.core.machine.expressions import NoSuchNode
from isaldbg.core.machine.limits import NEVER, LimitReached
from isaldbg.core.machine.runtime import store
from isaldbg.core.machine.state import Machine
from isaldbg.core.text.display import brief
from isaldbg.core.values import Value, a_type

MOVABLE = (*POINTERS, "ip", "jp")


@dataclass(frozen=True, slots=True)
class SetValue:
    """A what-if edit that gives a node another value."""

    step: int
    node: int
    value: Value
    name: str = field(default="", compare=False)  # the node's, at that step

    def describe(self) -> str:
        return f"{_subject(self.name, self.node)} set to {brief(self.value)}"

    def apply(self, m: Machine) -> Change:
        """Store the value in the node; IsalError if it does not fit there."""
        slot = _slot_of(m, self.node)
        old = m.values[slot]
        if isinstance(old, str) != isinstance(self.value, str):
            raise IsalError(
                f"{_subject(_title(m, slot), self.node)} is {a_type(old)} and {brief(self.value)} "
                f"is {a_type(self.value)}; a node never changes type"
            )
        try:
            store(m, slot, self.value)
        except OverflowError:
            raise IsalError(f"{brief(self.value)} is too large for a float") from None
        except LimitReached as limit:
            raise IsalError(str(limit)) from None
        return Change(self.node, old, m.values[slot])


@dataclass(frozen=True, slots=True)
class MovePointer:
    """A what-if edit that moves p, s or t to a node, or IP or JP to a position."""

    step: int
    pointer: str
    to: int  # a node's number, or a position for IP and JP
    name: str = field(default="", compare=False)  # of that node, at that step

    def describe(self) -> str:
        if self.pointer in POINTERS:
            return f"{self.pointer} moved to {_subject(self.name, self.to)}"
        return f"{self.pointer.upper()} moved to {self.to}"

    def apply(self, m: Machine) -> None:
        if self.pointer in POINTERS:
            slot = _slot_of(m, self.to)
            setattr(m, f"rank_{self.pointer}", m.rank_of(slot))
            setattr(m, self.pointer, slot)
        elif self.pointer not in MOVABLE:
            raise IsalError(f"a pointer is one of {', '.join(MOVABLE)}")
        elif 1 <= self.to <= m.end:
            setattr(m, self.pointer, self.to)
        else:
            raise IsalError(f"{self.to} is not an address (1 to {m.end})")


WhatIfEdit = SetValue | MovePointer


def _slot_of(m: Machine, node: int) -> int:
    """Find the slot of the node with this number; NoSuchNode if there is none now."""
    slot = m.find(node)
    if slot is None:
        raise NoSuchNode(m, node)
    return slot


def _title(m: Machine, slot: int) -> str:
    """Give a node's title if it has a name, and else nothing."""
    node = node_at(m, slot)
    return title_of(node, m.program) if node.name else ""


def _subject(title: str, number: int) -> str:
    return quote(title) if title else f"#{number}"


def apply_and_record(edit: WhatIfEdit, m: Machine) -> WhatIfEdit:
    """Apply an edit, and return it with its node's name and the value as it was stored."""
    edit.apply(m)
    if isinstance(edit, SetValue):
        slot = _slot_of(m, edit.node)
        return replace(edit, value=m.values[slot], name=_title(m, slot))
    if edit.pointer in POINTERS:
        return replace(edit, name=_title(m, m.slot(edit.pointer)))
    return edit


class EditLog:
    """An immutable list of one timeline's edits, in the order of their steps.

    It is a view of the first entries of a list that it shares with the longer timelines made from
    it, so one more edit costs the same however many there are.
    """

    def __init__(self, edits: Iterable[WhatIfEdit] = ()) -> None:
        self._log = list(edits)
        self._steps = [edit.step for edit in self._log]
        self._count = len(self._log)

    def __len__(self) -> int:
        return self._count

    @cached_property
    def all(self) -> tuple[WhatIfEdit, ...]:
        return tuple(self._log[: self._count])

    @property
    def last_step(self) -> int:
        """The step of the last edit; 0 if there is none."""
        return self._steps[self._count - 1] if self._count else 0

    def at(self, step: int) -> tuple[WhatIfEdit, ...]:
        if not self._count:
            return ()
        stop = self._index_after(step)
        return tuple(self._log[bisect_left(self._steps, step, 0, stop) : stop])

    def after(self, step: int) -> tuple[WhatIfEdit, ...]:
        return tuple(self._log[self._index_after(step) : self._count])

    def replace_last(self, count: int, replacements: Iterable[WhatIfEdit]) -> "EditLog":
        """Return these edits with the last `count` of them replaced."""
        added = list(replacements)
        kept = self._count - count
        new = EditLog()
        if added and kept < len(self._log):  # another timeline may use the rest, so copy
            new._log, new._steps = self._log[:kept], self._steps[:kept]
        else:
            new._log, new._steps = self._log, self._steps
        new._log += added
        new._steps += [edit.step for edit in added]
        new._count = kept + len(added)
        return new

    def moves_jp_at(self, step: int) -> bool:
        return any(isinstance(edit, MovePointer) and edit.pointer == "jp" for edit in self.at(step))

    def next_after(self, step: int) -> int:
        """Return the first later step that has an edit, or NEVER."""
        index = self._index_after(step)
        return self._steps[index] if index < self._count else NEVER

    def apply(self, m: Machine) -> tuple[Change, ...]:
        """Make the edits of the machine's step, and return their changes to nodes."""
        edits = self.at(m.step)
        if not edits:
            return ()
        changes = [edit.apply(m) for edit in edits]
        return tuple(change for change in changes if change)

    def _index_after(self, step: int) -> int:
        return bisect_right(self._steps, step, 0, self._count)
