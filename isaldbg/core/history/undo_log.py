"""Takes back the last few hundred steps, which makes `back` instant.

Before each step, an `UndoRecord` saves every part of the machine that any instruction could touch,
so no instruction needs an inverse. Older steps are reached by replay: see `history`.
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
    """What it takes to put a machine back as it was one step earlier."""

    registers: tuple[int, ...]  # in the order of `_REGISTERS`
    # Each slot that a step may change, with its value, number, two links and inserting position.
    slots: list[tuple[int, Value, int, int, int, int]]
    slot_count: int
    depth: int  # of the call stack
    top_return: list[int]  # the top of `stack`; empty outside any call
    top_call: list[object]  # the same call's fields in `calls`

    @staticmethod
    def before_step(m: Machine) -> "UndoRecord":
        """Save what the next step could change."""
        values, numbers, following, preceding = m.values, m.numbers, m.following, m.preceding
        # A step writes under a pointer, relinks p's neighbours, or reuses the first free slot.
        at_risk = {m.p, m.s, m.t, following[m.p], preceding[m.p], max(m.free, 0)}
        slots = [
            (at, values[at], numbers[at], following[at], preceding[at], m.births[at])
            for at in at_risk
        ]
        return UndoRecord(
            _read_registers(m),
            slots,
            len(values),
            len(m.stack),
            m.stack[-1:],
            m.calls[-CALL_FIELDS:],
        )

    def restore(self, m: Machine) -> None:
        """Take back the one step that the machine has made since this record."""
        for name, register in zip(_REGISTERS, self.registers, strict=True):
            setattr(m, name, register)
        for column in (m.values, m.numbers, m.following, m.preceding, m.births):
            del column[self.slot_count :]
        for slot, value, number, following, preceding, birth in self.slots:
            m.values[slot] = value
            m.numbers[slot] = number
            m.following[slot] = following
            m.preceding[slot] = preceding
            m.births[slot] = birth
        below_top = self.depth - len(self.top_return)
        m.stack[below_top:] = self.top_return
        m.calls[below_top * CALL_FIELDS :] = self.top_call


# A step's record, its result, and the bytes of a large value that it overwrote and the log keeps
# alive. It is a plain tuple because a named one makes each recorded step several percent slower.
_LoggedStep = tuple[UndoRecord, StepResult, int]


class UndoLog:
    """The latest steps' undo records and results, bounded in number and in bytes.

    The oldest entry is never undone, so that the result of the current step is always known.
    """

    def __init__(self, max_steps: int, max_bytes: int) -> None:
        self._entries: deque[_LoggedStep] = deque()
        self._max_steps = max_steps
        self._max_bytes = max_bytes
        self._bytes = 0

    @property
    def undoable_steps(self) -> int:
        """How many steps can be undone; -1 if the log is empty."""
        return len(self._entries) - 1

    @property
    def last_result(self) -> StepResult | None:
        if not self._entries:
            return None
        _, result, _ = self._entries[-1]
        return result

    def latest(self, count: int) -> list[StepResult]:
        """Return the results of up to `count` of the latest steps, oldest first."""
        newest_first = [result for _, result, _ in islice(reversed(self._entries), count)]
        return newest_first[::-1]

    def push(self, record: UndoRecord, result: StepResult, m: Machine) -> None:
        """Log the step that `m` has just made, and drop the oldest ones if the log is full."""
        kept_alive = 0
        if m.large_value_bytes and result.event and result.event.change:
            kept_alive = extra_bytes(result.event.change.old or 0)
        self._entries.append((record, result, kept_alive))
        self._bytes += kept_alive
        while self._is_overfull():
            _, _, freed = self._entries.popleft()
            self._bytes -= freed

    def undo(self, m: Machine) -> None:
        """Take the machine back one step."""
        record, _, freed = self._entries.pop()
        self._bytes -= freed
        record.restore(m)

    def clear(self) -> None:
        self._entries.clear()
        self._bytes = 0

    def _is_overfull(self) -> bool:
        steps = len(self._entries) - 1
        return steps > self._max_steps or (steps > 0 and self._bytes > self._max_bytes)
