"""One machine moving forwards along a timeline, what-if edits included."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.history.what_if import EditLog, WhatIfEdit, apply_and_record
from isaldbg.core.language.program import Program
from isaldbg.core.machine.codegen import probe_function
from isaldbg.core.machine.events import Change, Event, observe
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.run import Run
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import NO_TRAPS, Traps
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken, Slices, finish


class StepResult(NamedTuple):
    """What one step did: its instruction's event, and the changes of the what-if edits after it."""

    event: Event | None  # None at step 0
    edited: tuple[Change, ...] = ()

    def change_to(self, node: int) -> Change | None:
        """Return the net change to a node, if the step wrote, inserted or deleted it."""
        return self.changes().get(node)

    def changes(self) -> dict[int, Change]:
        """Return the net change to each node that was written, inserted or deleted, by number."""
        net: dict[int, Change] = {}
        if self.event and self.event.change:
            net[self.event.change.number] = self.event.change
        for change in self.edited:
            first = net.get(change.number, change)
            net[change.number] = first._replace(new=change.new)
        return net


class RunEnd(NamedTuple):
    """The last step of a run."""

    step: int
    limit: str = ""  # the limit that stopped it; empty if it halted


@dataclass(frozen=True)
class Timeline:
    """Everything that decides a run: the program, its input, the limits and the what-if edits."""

    engine: Engine
    inputs: tuple[Value, ...]
    limits: Limits
    edits: EditLog = field(default_factory=EditLog)

    @property
    def program(self) -> Program:
        return self.engine.program

    def start(self) -> "Replay":
        """Return a new replay at step 0."""
        machine = Machine(self.program, self.inputs, self.limits)
        self.edits.apply(machine)
        return Replay(self, machine)

    def plain_run(self) -> Slices[Run]:
        """Make a run with no history, which starts just after the last edit."""
        if not self.edits:
            return Run(self.engine, lambda: self.start().machine)
        replay = self.start()
        yield from replay.advance(self.edits.last_step)
        return Run(self.engine, replay.machine.copy, first_step=replay.machine.step)

    def with_edits(
        self, edits: Sequence[WhatIfEdit], budget: int | None, token: CancelToken
    ) -> "Timeline":
        """Return this timeline with other edits, which are checked by making them in one run."""
        for earlier, step in pairwise([0, *(edit.step for edit in edits)]):
            if budget is not None and step > earlier + budget:
                raise IsalError(f"an edit at step {step:,} is beyond the step budget")
        replay, recorded = replace(self, edits=EditLog()).start(), []
        for edit in edits:
            finish(replay.advance(edit.step), token)
            if replay.machine.step != edit.step:
                raise IsalError(f"the run ends before the edit at step {edit.step:,}")
            recorded.append(apply_and_record(edit, replay.machine))
        return replace(self, edits=EditLog(recorded))


class Observer:
    """What a scan reports to. Override what is needed."""

    traps = NO_TRAPS  # read again before each slice, so it may change
    subject = 0  # what the probes see as `m.subject`
    is_done = False  # the scan then ends, at once after an event, and soon after a probe

    def on_probe(self, step: int, value: int) -> None:
        """Take a probe's value. It comes exactly once for a step, in front of that step."""

    def on_event(self, event: Event, m: Machine) -> None:
        """Take a step that a trap stopped in front of, or any other, with the machine after it."""


class Replay:
    """Moves one machine forwards along a timeline, and makes each edit at its step.

    If the next step would exceed a limit, `step` and `run_slice` raise LimitReached and leave the
    machine valid. `scan` and `advance` stop there instead, and say so in `end`.
    """

    def __init__(self, timeline: Timeline, machine: Machine) -> None:
        self.machine = machine
        self._engine = timeline.engine
        self._edits = timeline.edits
        self._limit = ""

    @property
    def end(self) -> RunEnd | None:
        """Where the run ends, once the machine is there."""
        m = self.machine
        return RunEnd(m.step, self._limit) if m.halted or self._limit else None

    def step(self) -> StepResult:
        """Take one step slowly, and say what it did."""
        event = observe(self.machine)
        return StepResult(event, self._edits.apply(self.machine))

    def run_slice(self, goal: int, traps: Traps = NO_TRAPS) -> None:
        """Run one fast slice. It stops short of an edited step, which only `step` may enter."""
        before_edit = self._edits.next_after(self.machine.step) - 1
        self._engine.run_slice(self.machine, min(goal, before_edit), traps)

    def advance(self, goal: int) -> Slices[None]:
        """Run to step `goal`, or to the end."""
        return self.scan(goal, Observer())

    def scan(self, goal: int, observer: Observer) -> Slices[None]:
        """Run to step `goal` at nearly full speed, reporting to an observer on the way."""
        m = self.machine
        m.listener, m.subject = observer.on_probe, observer.subject
        try:
            while m.step < goal and not (m.halted or observer.is_done):
                self._call_probes(observer.traps)
                event = observe(m)
                self._edits.apply(m)
                observer.on_event(event, m)
                if not observer.is_done:
                    self.run_slice(goal, observer.traps)
                yield m.step
        except LimitReached as limit:
            self._limit = str(limit)

    def _call_probes(self, traps: Traps) -> None:
        """Call the probes at IP before a slow step, as compiled code does before a fast one."""
        if not traps.probes:
            return
        m = self.machine
        for place in (m.ip, m.program.tokens[m.ip - 1]):
            if probes := traps.probes_at.get(place):
                probe_function(probes)(m)
