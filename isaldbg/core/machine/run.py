"""Runs a program to its end, keeping no history."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from time import process_time
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.machine.endless.detector import Endless, EndlessDetector
from isaldbg.core.machine.endless.repeated_state import QUICK_LOOK_STEPS
from isaldbg.core.machine.fast.engine import Engine, run_opening
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.snapshot import Snapshot, fields_of
from isaldbg.core.machine.state import Machine, starting_values
from isaldbg.core.machine.traps import NO_TRAPS, Traps
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken, Slices, finish

DEFAULT_BUDGET = 50_000_000  # a few seconds

_DEFAULT_LIMITS = Limits()
_TALLYING = Traps(tally=True)

Status = Literal["halted", "budget", "limit", "loop"]


class Stats(NamedTuple):
    """A run's measures of time and space."""

    steps: int
    ring_operations: int
    peak_ring_size: int
    peak_stack_depth: int


def stats_of(m: Machine) -> Stats:
    """Read the measures from a machine that was run with `stats`."""
    return Stats(m.step, m.ring_operations, len(m.values), m.peak_depth)


def budget_message(steps: int, endless: Endless | None = None) -> str:
    """Say that the budget ran out. A larger one is advised only if it could help."""
    stopped = f"stopped by the budget of {steps:,} steps"
    if endless:
        return f"{stopped} (--max-steps), but {endless.describe()}"
    return f"{stopped}; --max-steps raises it"


def limit_message(step: int, limit: LimitReached | str, endless: Endless | None = None) -> str:
    """Say that a limit stopped the run, and that it never halts if that is known."""
    stopped = f"stopped at step {step:,}: {limit}"
    return f"{stopped}, but {endless.describe()}" if endless else stopped


class Run:
    """Runs one machine in slices, and watches for a proof that it never halts.

    `start` gives a fresh machine at `first_step`. `machine` is one that is further on, if any.
    `stops_at` decides whether a proof ends the run.
    """

    def __init__(
        self,
        engine: Engine,
        start: Callable[[], Machine],
        machine: Machine | None = None,
        *,
        first_step: int = 0,
        stats: bool = False,
        stops_at: Callable[[Endless], bool] = lambda proof: True,
    ) -> None:
        self.machine = machine or start()
        self.limit = ""  # the message of the limit that stopped it, if any
        self._engine = engine
        self._start = start
        self._traps = _TALLYING if stats else NO_TRAPS
        self._stops_at = stops_at
        self._detector = EndlessDetector(engine, start, first_step)

    @property
    def endless(self) -> Endless | None:
        """The proof that the run never halts, if one has been found."""
        return self._detector.proof

    @property
    def status(self) -> Status:
        """Why the run stopped; "budget" if it could go on."""
        if self.machine.halted:
            return "halted"
        if self.machine.step == self._proof_step():
            return "loop"
        return "limit" if self.limit else "budget"

    @property
    def message(self) -> str:
        """The status in words. After `look_beyond`, these may include a proof."""
        step, status = self.machine.step, self.status
        if status == "halted":
            return f"halted after {step:,} steps"
        if status == "loop" and self.endless:
            return self.endless.describe()
        if status == "limit":
            return limit_message(step, self.limit, self.endless)
        return budget_message(step, self.endless)

    def advance(self, budget: int, look_at_stop: bool = True) -> Slices[None]:
        """Run to a halt, a limit, a proof that it stops at, or step `budget`.

        With `look_at_stop`, a run out of budget is checked for a loop that it was already in.
        """
        yield from self._run_to(budget)
        if self.machine.halted:
            return
        if self.limit:
            yield from self._detector.look_at_stop(self.machine, steps_ahead=0)
        elif look_at_stop:
            yield from self._detector.look_at_stop(self.machine, steps_ahead=budget)
        if self.machine.step > self._goal(budget):  # the proof is of an earlier step: go back there
            self.machine, self.limit = self._start(), ""
            yield from self._run_to(budget)

    def advance_for(self, budget: int, seconds: float) -> Slices[bool]:
        """Advance for at most so much processor time, and say if that was enough."""
        spent, resumed = 0.0, process_time()
        for step in self.advance(budget):
            spent += process_time() - resumed
            if spent >= seconds and not self.machine.halted:
                return False
            yield step
            resumed = process_time()
        return True

    def look_beyond(self) -> Slices[None]:
        """Look for a proof that would only add to the message of a run out of budget."""
        if self.status == "budget":
            yield from self._detector.look_beyond(self.machine)

    def _run_to(self, budget: int) -> Slices[None]:
        m, detector = self.machine, self._detector
        try:
            while not m.halted and not self.limit and m.step < self._goal(budget):
                if detector.is_due(m):
                    yield from detector.look(m)
                else:
                    self._engine.run_slice(m, self._goal(budget), self._traps)
                    yield m.step
        except LimitReached as limit:
            self.limit = str(limit)

    def _proof_step(self) -> int | None:
        """The step at which a proof ends the run, if one does."""
        proof = self._detector.proof
        return proof.step if proof and self._stops_at(proof) else None

    def _goal(self, budget: int) -> int:
        proof_step = self._proof_step()
        return budget if proof_step is None else min(proof_step, budget)


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Snapshot):
    """The last state of a run, and why it is the last."""

    status: Status
    message: str
    stats: Stats | None

    if not TYPE_CHECKING:  # a type checker that saw this would allow any attribute

        def __getattr__(self, name: str) -> str:
            """Work out `message` on its first use, where `run` has left a function for it."""
            if name != "message":
                raise AttributeError(name)
            fields = vars(self)
            fields["message"] = fields["_explain"]()
            del fields["_explain"]
            return fields["message"]

    def __getstate__(self) -> dict[str, Any]:
        """Give copies and pickles the message itself."""
        message = self.message
        return {**vars(self), "message": message}


def run(
    program: Program,
    inputs: Sequence[Value] | None = None,
    max_steps: int | None = None,
    *,
    limits: Limits | None = None,
    stats: bool = False,
    on_progress: Callable[[int], None] | None = None,
    stop_on_loop: bool | None = None,
) -> Outcome:
    """Run until a halt, a limit or `max_steps`.

    With no `max_steps` there is a default budget, and a run that is proved endless stops at the
    proof. `stop_on_loop` asks for that under a given budget too.
    """
    if max_steps is not None and max_steps < 0:
        raise IsalError("max_steps cannot be negative")
    budget = DEFAULT_BUDGET if max_steps is None else max_steps
    values, limits = starting_values(program, inputs), limits or _DEFAULT_LIMITS
    m = Machine(program, values, limits)
    run_opening(m, budget, stats)
    if on_progress and m.step:
        on_progress(m.step)
    if m.ip == m.end:  # most runs end here, before anything else has been set up
        return _outcome(m, "halted", stats, f"halted after {m.step:,} steps")

    may_stop = max_steps is None if stop_on_loop is None else stop_on_loop
    start = partial(Machine, program, values, limits)
    if m.step == budget and not may_stop:  # only a reader of the message needs a Run
        return _outcome(m, "budget", stats, lambda: _explain(Run(Engine(program), start, m)))

    def stops_at(proof: Endless) -> bool:
        if may_stop and max_steps is None:
            return proof.is_worth_stopping(limits)
        return may_stop

    rest = Run(Engine(program), start, m, stats=stats, stops_at=stops_at)
    token = CancelToken(on_progress)
    finish(rest.advance(budget, look_at_stop=may_stop), token)
    if budget < QUICK_LOOK_STEPS:  # a last look would cost more than the run, so wait for a reader
        return _outcome(rest.machine, rest.status, stats, partial(_explain, rest))
    return _outcome(rest.machine, rest.status, stats, _explain(rest, token))


def _explain(stopped: Run, token: CancelToken | None = None) -> str:
    """Say why a run stopped. One that is out of budget first gets a last look for a proof."""
    if stopped.status != "budget":
        return stopped.message
    finish(stopped.look_beyond(), token)
    return budget_message(stopped.machine.step, stopped.endless)


def _outcome(m: Machine, status: Status, stats: bool, message: str | Callable[[], str]) -> Outcome:
    """Make an outcome, given its message or a function that works that out."""
    fields = fields_of(m)
    fields["status"] = status
    fields["stats"] = stats_of(m) if stats else None
    fields["message" if isinstance(message, str) else "_explain"] = message
    # The __init__ of a frozen class would add a third to the time of a very short run.
    outcome = object.__new__(Outcome)
    object.__setattr__(outcome, "__dict__", fields)
    return outcome
