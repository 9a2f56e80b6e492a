"""UndoRecord records for the last few hundred steps, which make `back` instant.

A record holds whatever any instruction could touch, so no instruction needs an inverse.
"""

from collections import deque
from itertools import islice
from operator import attrgetter
from typing import NamedTuple

from isaldbg.core.history.replay import StepResult
from isaldbg.core.machine.limits import extra_bytes
from isaldbg.core.machine.state import CALL_FIELDS, Machine
from isaldbg.core.values import Value

_REGISTERS = (
    *("ip", "jp", "step", "p", "s", "t", "rank_p", "rank_s", "rank_t"),
    *("size", "free", "created", "large_value_bytes"),
)
_read_registers = attrgetter(*_REGISTERS)


class UndoRecord(NamedTuple):
    registers: tuple[int, ...]
    rows: list[tuple[int, Value, int, int, int, int]]
    slots: int
    depth: int
    top: list[int]
    call: list[object]

    @staticmethod
    def before_step(m: Machine) -> "UndoRecord":
        values, numbers, following, preceding = m.values, m.numbers, m.following, m.preceding
        near = {m.p, m.s, m.t, following[m.p], preceding[m.p], max(m.free, 0)}
        rows = [
            (at, values[at], numbers[at], following[at], preceding[at], m.births[at]) for at in near
        ]
        return UndoRecord(
            _read_registers(m),
            rows,
            len(values),
            len(m.stack),
            m.stack[-1:],
            m.calls[-CALL_FIELDS:],
        )

    def restore(self, m: Machine) -> None:
        for name, value in zip(_REGISTERS, self.registers, strict=True):
            setattr(m, name, value)
        for column in (m.values, m.numbers, m.following, m.preceding, m.births):
            del column[self.slots :]
        for row in self.rows:
            at = row[0]
            _, m.values[at], m.numbers[at], m.following[at], m.preceding[at], m.births[at] = row
        below = self.depth - len(self.top)
        m.stack[below:], m.calls[below * CALL_FIELDS :] = self.top, self.call


class UndoLog:
    """The oldest entry is never undone: it says how the oldest reachable step came about."""

    def __init__(self, length: int, max_bytes: int) -> None:
        self._entries: deque[tuple[UndoRecord, StepResult, int]] = deque()
        self._length = length
        self._max_bytes = max_bytes
        self._bytes = 0

    @property
    def reach(self) -> int:
        """How many steps can be undone; -1 if not even the last last_result is known."""
        return len(self._entries) - 1

    @property
    def last_result(self) -> StepResult | None:
        return self._entries[-1][1] if self._entries else None

    def latest(self, count: int) -> list[StepResult]:
        """As many of the last `count` as are known, oldest first."""
        return [entry[1] for entry in islice(reversed(self._entries), count)][::-1]

    def push(self, undo: UndoRecord, last_result: StepResult, m: Machine) -> None:
        change = last_result.event.change if m.large_value_bytes and last_result.event else None
        kept_alive = extra_bytes(change.old or 0) if change else 0
        self._entries.append((undo, last_result, kept_alive))
        self._bytes += kept_alive
        while self.reach > self._length or (self._bytes > self._max_bytes and self.reach):
            self._bytes -= self._entries.popleft()[2]

    def undo(self, m: Machine) -> None:
        undo, _, kept_alive = self._entries.pop()
        self._bytes -= kept_alive
        undo.restore(m)

    def clear(self) -> None:
        self._entries.clear()
        self._bytes = 0
