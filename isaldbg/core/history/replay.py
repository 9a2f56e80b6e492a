"""One machine moving forwards along a timeline, what-if edits included."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import pairwise
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.history.what_if import Edit, Edits, make
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Change, Event, observe
from isaldbg.core.machine.fast.engine import SLICE_SECONDS, Engine
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import NO_TRAPS, Traps
from isaldbg.core.values import Value


class StepResult(NamedTuple):
    """How a step came about."""

    event: Event | None  # None at step 0
    edited: tuple[Change, ...] = ()

    def change_to(self, node: int) -> Change | None:
        """The net effect on a node, if anything wrote, made or deleted it."""
        return self.changes().get(node)

    def changes(self) -> dict[int, Change]:
        """The net effect on each node that was written, made or deleted, by its number."""
        net: dict[int, Change] = {}
        for change in filter(None, (self.event.change if self.event else None, *self.edited)):
            net[change.number] = net.get(change.number, change)._replace(new=change.new)
        return net


class End(NamedTuple):
    """The last step of a run."""

    step: int
    limit: str = ""  # the limit that stopped it; empty if it halted


@dataclass(frozen=True)
class Timeline:
    """Everything that decides a run."""

    engine: Engine
    inputs: tuple[Value, ...]
    limits: Limits
    edits: Edits = field(default_factory=Edits)

    @property
    def program(self) -> Program:
        return self.engine.program

    def start(self) -> "Replay":
        machine = Machine(self.program, self.inputs, self.limits)
        self.edits.apply(machine)
        return Replay(self, machine)

    def with_edits(
        self, edits: Sequence[Edit], budget: int | None, poll: Callable[[], None]
    ) -> "Timeline":
        """With these edits instead of its own. They are checked by making them, in one run."""
        for earlier, step in pairwise([0, *(edit.step for edit in edits)]):
            if budget is not None and step > earlier + budget:
                raise IsalError(f"an edit at step {step:,} is beyond the step budget")
        replay, made = replace(self, edits=Edits()).start(), []
        for edit in edits:
            with suppress(LimitReached):
                replay.run_to(edit.step, poll)
            if replay.machine.step != edit.step:
                raise IsalError(f"the run ends before the edit at step {edit.step:,}")
            made.append(make(edit, replay.machine))
        return replace(self, edits=Edits(made))


class Replay:
    """Its methods raise LimitReached, with the machine whole, in front of a step too large."""

    def __init__(self, timeline: Timeline, machine: Machine) -> None:
        self.machine = machine
        self._engine = timeline.engine
        self._edits = timeline.edits

    def step(self) -> StepResult:
        event = observe(self.machine)
        return StepResult(event, self._edits.apply(self.machine))

    def run(self, goal: int, traps: Traps = NO_TRAPS) -> None:
        """One fast slice. It stops short of an edited step, which only `step` may enter."""
        before_edit = self._edits.next_after(self.machine.step) - 1
        self._engine.run_slice(self.machine, min(goal, before_edit), traps)

    def run_on(self, goal: int, traps: Traps) -> None:
        """As `run`, but a slice that went wholly on compiling is followed by one that uses it.

        A caller that took a slow step instead would have the next position compiled too, and so on.
        """
        step, started = self.machine.step, perf_counter()
        self.run(goal, traps)
        if self.machine.step == step and perf_counter() - started > SLICE_SECONDS:
            self.run(goal, traps)

    def run_to(self, goal: int, poll: Callable[[], None]) -> None:
        m = self.machine
        while m.step < goal and not m.halted:
            self.step()
            self.run(goal)
            poll()
