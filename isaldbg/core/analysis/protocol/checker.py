"""Runs a timeline on a machine of its own, a slice at a time, and collects findings."""

from collections.abc import Callable, Sequence
from time import perf_counter

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.protocol.rules import ProtocolRules
from isaldbg.core.cases.verdict import Verdict
from isaldbg.core.errors import IsalError
from isaldbg.core.history.replay import End, Timeline
from isaldbg.core.language.program import Case
from isaldbg.core.machine.endless.repeated_state import Loop, LoopScout
from isaldbg.core.machine.fast.engine import SLICE_SECONDS, Engine
from isaldbg.core.machine.limits import LimitReached, Limits

CASES_STEPS = 500_000  # for all the cases together, when they are asked what is meant


class Checker:
    def __init__(
        self,
        timeline: Timeline,
        poll: Callable[[], None] = lambda: None,
        intent: "Intent | None" = None,
    ) -> None:
        """Checkers of one program may share an `intent`, so that its cases are run only once."""
        self.timeline = timeline
        self.loop: Loop | None = None
        self._poll = poll
        self._intent = intent or Intent(timeline.engine, timeline.limits, timeline.program.tests)
        self._scout = LoopScout(timeline.engine, lambda _: poll())
        self._start()

    def _start(self) -> None:
        self._replay = self.timeline.start()
        self._protocol = ProtocolRules(self.timeline.program)
        self.machine = self._replay.machine
        self.end = End(0) if self.machine.halted else None

    @property
    def findings(self) -> tuple[Finding, ...]:
        protocol, inputs, meant = self._protocol, self.timeline.inputs, self._intent.meant
        standing = (
            finding._replace(input=inputs)
            for key, finding in protocol.findings.items()
            if key in protocol.certain or (meant is not None and key not in meant)
        )
        return tuple(sorted(standing, key=lambda finding: finding.step))

    def is_done(self, goal: int) -> bool:
        has_run = self.end is not None or self.machine.step >= self._capped(goal)
        return has_run and not self._is_in_doubt

    @property
    def _is_in_doubt(self) -> bool:
        protocol = self._protocol
        return self._intent.meant is None and len(protocol.findings) > len(protocol.certain)

    def run_to(self, goal: int) -> None:
        while not self.is_done(goal):
            self.run_slice(goal)
            self._poll()

    def run_slice(self, goal: int) -> None:
        if self._is_in_doubt:
            self._intent.run_slice(self._poll)
            return
        m, goal = self.machine, self._capped(goal)
        deadline = perf_counter() + SLICE_SECONDS
        try:
            while m.step < goal and not m.halted and perf_counter() < deadline:
                self._step()
                self._replay.run(goal, self._protocol.traps)
        except LimitReached as limit:
            self.end = End(m.step, str(limit))
        if m.halted:
            self.end = End(m.step)
        elif not self.end:
            self._look_for_loop()

    def _step(self) -> None:
        event = self._replay.step().event
        assert event is not None
        self._protocol.see(event, self.machine)
        if self.timeline.edits.moves_jp_at(event.step):
            self._protocol.jp_was_edited()

    def _look_for_loop(self) -> None:
        last_edit = self.timeline.edits.last_step
        if self.loop or self.machine.step < last_edit:
            return
        if period := self._scout.period_if_due(self.machine):
            origin = self.timeline.start()
            origin.run_to(last_edit, self._poll)
            self.loop = self._scout.first_occurrence([origin.machine], period)
            self._start()  # so that the counts do not depend on when the loop was noticed

    def _capped(self, goal: int) -> int:
        """Two rounds of a loop show everything that it does."""
        return min(goal, self.loop.first_repeat + self.loop.period) if self.loop else goal


class Intent:
    """Finds out, a slice at a time, which of its breaches a program means.

    They are those that its cases show, if the cases all pass.
    """

    def __init__(self, engine: Engine, limits: Limits, cases: Sequence[Case]) -> None:
        self._engine, self._limits = engine, limits
        self._cases = list(reversed(cases))
        self._seen: set[tuple[str, int]] = set()
        self._steps_left = CASES_STEPS
        self._trial: Checker | None = None
        self.meant: frozenset[tuple[str, int]] | None = None if self._cases else frozenset()

    def run_slice(self, poll: Callable[[], None]) -> None:
        case = self._cases[-1]
        if not self._trial:
            timeline = Timeline(self._engine, case.inputs or (0,), self._limits)
            try:
                self._trial = Checker(timeline, poll, Intent(self._engine, self._limits, ()))
            except IsalError:  # the input is past a limit
                self.meant = frozenset()
                return
        trial = self._trial
        if not trial.is_done(self._steps_left):
            trial.run_slice(self._steps_left)
        elif trial.machine.halted and Verdict(case, tuple(trial.machine.output())).passed:
            self._seen.update(trial._protocol.findings)
            self._steps_left -= trial.machine.step
            self._trial = None
            self._cases.pop()
            self.meant = None if self._cases else frozenset(self._seen)
        else:
            self._trial, self.meant = None, frozenset()
