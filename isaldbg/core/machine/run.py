"""Runs a program to its end, keeping no history."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.machine.endless.repeated_state import (
    MIN_SCOUT_STEPS,
    SHORT_LOOK_STEPS,
    Loop,
    LoopScout,
)
from isaldbg.core.machine.fast.engine import Engine, run_opening
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.snapshot import Snapshot, fields_of
from isaldbg.core.machine.state import Machine, starting_values
from isaldbg.core.machine.traps import NO_TRAPS, Traps
from isaldbg.core.values import Value

DEFAULT_BUDGET = 50_000_000  # a few seconds
PASSING_LOOK_STEPS = 10_000  # for a loop that nobody asked to stop at
_DEFAULT_LIMITS = Limits()
_TALLYING = Traps(tally=True)

Status = Literal["halted", "budget", "limit", "loop"]


class Stats(NamedTuple):
    steps: int
    ring_operations: int
    peak_ring_size: int
    peak_stack_depth: int


@dataclass(frozen=True, eq=False, repr=False)
class Outcome(Snapshot):
    """The last state of a run, and why it is the last."""

    status: Status
    message: str
    stats: Stats | None

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "message": self.message}


class _Message:
    """Lets a message be worked out when it is first read.

    The look for a loop beyond a small budget can cost far more than the run, and only adds words.
    """

    def __get__(self, outcome: Outcome | None, _: object = None) -> Any:
        if outcome is None:
            return self
        fields = vars(outcome)
        if callable(message := fields["message"]):
            message = fields["message"] = message()
        return message

    def __set__(self, outcome: Outcome, message: str) -> None:
        vars(outcome)["message"] = message


Outcome.message = _Message()  # type: ignore[assignment]


def budget_message(steps: int) -> str:
    return f"stopped by the budget of {steps:,} steps; --max-steps raises it"


def limit_message(step: int, limit: LimitReached | str) -> str:
    return f"stopped at step {step:,}: {limit}"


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

    With no `max_steps` there is a default budget, and a run that is proved endless stops at its
    first repeated state; `stop_on_loop` asks for that under a given budget too.
    """
    if max_steps is not None and max_steps < 0:
        raise IsalError("max_steps cannot be negative")
    budget = DEFAULT_BUDGET if max_steps is None else max_steps
    stop_on_loop = max_steps is None if stop_on_loop is None else stop_on_loop
    values, limits = starting_values(program, inputs), limits or _DEFAULT_LIMITS
    m = Machine(program, values, limits)
    try:
        run_opening(m, budget, stats)
    except LimitReached as limit:
        return _outcome(m, "limit", limit_message(m.step, limit), stats)
    if on_progress and m.step:
        on_progress(m.step)
    if m.ip == m.end:
        return _outcome(m, "halted", f"halted after {m.step:,} steps", stats)
    if m.step == budget and not stop_on_loop:
        rest = partial(_run_on, m, values, budget, stats, None, False)
        return _outcome(m, "budget", lambda: rest().message, stats)
    return _run_on(m, values, budget, stats, on_progress, stop_on_loop)


def _outcome(m: Machine, status: Status, message: str | Callable[[], str], stats: bool) -> Outcome:
    fields = fields_of(m)
    fields["status"], fields["message"] = status, message
    fields["stats"] = (
        Stats(m.step, m.ring_operations, len(m.values), m.peak_depth) if stats else None
    )
    outcome = object.__new__(Outcome)
    object.__setattr__(outcome, "__dict__", fields)  # a frozen class's __init__ is slow
    return outcome


def _run_on(
    m: Machine,
    values: Sequence[Value],
    budget: int,
    stats: bool,
    on_progress: Callable[[int], None] | None,
    stop_on_loop: bool,
) -> Outcome:
    engine, traps = Engine(m.program), _TALLYING if stats else NO_TRAPS

    def poll(at: Machine) -> None:
        if on_progress:
            on_progress(at.step)

    def loop_of(period: int | None) -> Loop | None:
        if not period:
            return None
        return scout.first_occurrence([Machine(m.program, values, m.limits)], period)

    def explain() -> str:
        found = loop or loop_of(period or (scout.short_period(m, last_look) if last_look else None))
        return budget_message(budget) + (f", but {found.describe()}" if found else "")

    scout, period, loop = LoopScout(engine, poll), None, None
    if stop_on_loop and m.step < budget:
        period = scout.short_period(m, MIN_SCOUT_STEPS)
    try:
        while m.step < budget and not m.halted and not (period and stop_on_loop):
            engine.run_slice(m, budget, traps)
            poll(m)
            period = period or scout.period_if_due(m)
    except LimitReached as limit:
        return _outcome(m, "limit", limit_message(m.step, limit), stats)
    if m.halted:
        return _outcome(m, "halted", f"halted after {m.step:,} steps", stats)

    last_look = 0 if m.large_value_bytes else PASSING_LOOK_STEPS
    if stop_on_loop:  # a longer period cannot repeat within the budget, so it only adds words
        is_short = budget < SHORT_LOOK_STEPS
        loop = loop_of(period or scout.short_period(m, min(budget, SHORT_LOOK_STEPS), is_short))
        last_look = SHORT_LOOK_STEPS if is_short else 0
    if loop:
        goal = min(loop.first_repeat, budget)
        m = Machine(m.program, values, m.limits) if goal < m.step else m
        while m.step < goal:
            engine.run_slice(m, goal, traps)
            poll(m)
        if goal == loop.first_repeat:
            return _outcome(m, "loop", loop.describe(), stats)
    if budget >= SHORT_LOOK_STEPS:  # explaining may be slow, so let it be cancelled
        return _outcome(m, "budget", explain(), stats)
    on_progress = None
    return _outcome(m, "budget", explain, stats)
