"""Runs a timeline on a machine of its own, a slice at a time, and collects findings.

Judging every call and return is many times slower than running. So a plain run goes ahead to learn
whether the run ends, and one that does not is judged only for long enough to show what it does.
"""

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.protocol.rules import FindingKey, ProtocolRules
from isaldbg.core.cases.verdict import CaseRules, run_case
from isaldbg.core.history.replay import Observer, RunEnd, Timeline
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.run import Run
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.traps import Traps
from isaldbg.core.work import Slices, Task

CHECK_BUDGET = 10_000_000  # lower than for `run`, as every call and return is looked at

# The opening is judged before the rest is run, so that its findings need not wait.
OPENING_STEPS = 20_000  # nearly all homework halts, or has gone wrong, by then
OPENING_SECONDS = 0.25  # for steps on huge values
# Of a run that does not halt, this fraction is judged: it then takes no longer than the plain run.
UNFINISHED_SHARE = 100
ACCEPTING_STEPS = 500_000  # for all the cases together, in `AcceptedViolations`


class Checker:
    """Checks one timeline against the protocol. Use only one of its generators at a time."""

    def __init__(self, timeline: Timeline, accepted: "AcceptedViolations | None" = None) -> None:
        """Checkers of one program may share `accepted`, so that its cases are run only once."""
        self.timeline = timeline
        self.run: Run | None = None  # the plain one, from the last what-if edit
        self._replay = timeline.start()
        self._observer = _RuleObserver(timeline)
        self._accepted = accepted or AcceptedViolations(timeline.engine, timeline.limits)

    @property
    def machine(self) -> Machine:
        """The machine at the last step that was judged."""
        return self._replay.machine

    @property
    def end(self) -> RunEnd | None:
        """Where the run ends, if that is known."""
        run = self.run
        if run and (run.machine.halted or run.limit):
            return RunEnd(run.machine.step, run.limit)
        return self._replay.end

    @property
    def endless(self) -> Endless | None:
        """The proof that the run never halts, if one was found."""
        return self.run.endless if self.run else None

    @property
    def findings(self) -> tuple[Finding, ...]:
        """The findings so far, in order. One that the cases may yet excuse is held back."""
        rules, accepted = self._observer.rules, self._accepted.keys
        standing = (
            finding._replace(input=self.timeline.inputs)
            for key, finding in rules.findings.items()
            if key in rules.certain or (accepted is not None and key not in accepted)
        )
        return tuple(sorted(standing, key=lambda finding: finding.step))

    def check_opening(self, budget: int) -> Slices[Run]:
        """Judge the first steps, and give the plain run for the caller to take further."""
        if not self.run:
            self.run = yield from self.timeline.plain_run()
        yield from self.run.advance_for(min(budget, OPENING_STEPS), OPENING_SECONDS)
        yield from self.catch_up()
        return self.run

    def catch_up(self, is_thorough: bool = False) -> Slices[None]:
        """Judge the steps that the plain run has taken; of one that goes on, all only if asked."""
        assert self.run
        goal = self.run.machine.step
        proof = self.run.endless
        if proof and self.run.status == "loop":
            goal = proof.step + proof.period  # one more round shows all that the loop does
        if not (self.run.machine.halted or is_thorough):
            goal = min(goal, max(OPENING_STEPS, goal // UNFINISHED_SHARE))
        rules = self._observer.rules
        for step in self._replay.scan(goal, self._observer):
            yield step
            if len(rules.findings) > len(rules.certain):
                yield from self._accepted.find()
        if len(rules.findings) > len(rules.certain):
            yield from self._accepted.find()

    def check_to(self, budget: int, is_thorough: bool = False) -> Slices[None]:
        """Judge the run up to a step."""
        run = yield from self.check_opening(budget)
        yield from run.advance(budget)
        yield from run.look_beyond()
        yield from self.catch_up(is_thorough)


class _RuleObserver(Observer):
    """Shows the rules every step that could break one."""

    def __init__(self, timeline: Timeline) -> None:
        self.rules = ProtocolRules(timeline.program)
        self.traps: Traps = self.rules.traps
        self._edits = timeline.edits

    def on_event(self, event: Event, m: Machine) -> None:
        self.rules.see(event, m)
        if self._edits.moves_jp_at(event.step):
            self.rules.jp_was_edited()
        self.traps = self.rules.traps


class AcceptedViolations:
    """Finds the breaches that an author means: those that the cases show, if they all pass."""

    def __init__(self, engine: Engine, limits: Limits) -> None:
        self._task = Task(self._run_cases(engine, limits))

    @property
    def keys(self) -> frozenset[FindingKey] | None:
        """The keys of those findings; None until they are known."""
        return self._task.result

    def find(self) -> Slices[None]:
        """Run the cases, unless that has been done."""
        while self._task.work():
            yield 0

    def _run_cases(self, engine: Engine, limits: Limits) -> Slices[frozenset[FindingKey]]:
        cases, steps_left = engine.program.tests, ACCEPTING_STEPS
        for case in cases:
            verdict = yield from run_case(engine, case, CaseRules(limits, steps_left))
            if not verdict.passed:
                return frozenset()
            steps_left -= verdict.steps
        seen: set[FindingKey] = set()
        for case in cases:
            timeline = Timeline(engine, case.start, limits)
            observer = _RuleObserver(timeline)
            yield from timeline.start().scan(ACCEPTING_STEPS, observer)
            seen.update(observer.rules.findings)
        return frozenset(seen)
