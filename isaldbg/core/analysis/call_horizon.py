"""Runs ahead once, to learn which calls do not return and after which step none is made.

Without this, each level of a runaway's call tree would run millions of steps to learn the same.
"""

from bisect import bisect_left
from collections.abc import Sequence
from math import inf
from typing import NamedTuple

from isaldbg.core.cases.verdict import CASE_BUDGET, CASE_SECONDS
from isaldbg.core.history.history import History
from isaldbg.core.history.replay import Timeline
from isaldbg.core.machine.run import Run
from isaldbg.core.machine.state import CALL_FIELDS, Machine
from isaldbg.core.work import Slices

HORIZON_STEPS = CASE_BUDGET  # so that the tree waits no longer than `test` does
CHECKPOINT_STEPS = 50_000  # a few milliseconds of replay
CHECKPOINT_BYTES = 256_000  # a larger machine is not copied, so all copies stay under 26 MB


class CallHorizon(NamedTuple):
    """What is known of a run's calls up to a step, or for ever if the run is endless."""

    timeline: Timeline
    step: int
    open_calls: Sequence[int]  # the step of each call that has not returned, the outermost first
    no_calls_from: float  # no call is made from this step on; inf in an endless loop that calls
    has_ended: bool  # by a halt or a limit
    is_endless: bool  # the open calls then never return
    checkpoints: Sequence[Machine]  # from the steps that the history had not reached

    @property
    def is_final(self) -> bool:
        """Whether there is nothing to learn from running further."""
        return self.has_ended or self.is_endless

    def is_open(self, depth: int, call_step: int) -> bool:
        """Whether the call that was made at a step is one that has not returned."""
        return depth <= len(self.open_calls) and self.open_calls[depth - 1] == call_step


def find_horizon(history: History, origin: Machine, goal: int) -> Slices[CallHorizon]:
    """Run from a machine to step `goal`, or until the run ends or is proved endless.

    No what-if edit may come after the machine's step.
    """
    timeline = history.timeline
    # With `stats`, each call raises `peak_depth`, which is far cheaper than a trap.
    run = Run(
        timeline.engine, origin.copy, first_step=origin.step, stats=True, stops_at=lambda _: False
    )
    m = run.machine
    m.peak_depth = 0
    no_calls_from = last_checkpoint = origin.step
    checkpoints = []
    round_start: int | None = None  # of the one round that is watched after a proof
    for step in run.advance_for(goal, CASE_SECONDS):
        if m.peak_depth:
            no_calls_from, m.peak_depth = m.step, 0
        is_small = m.structure_bytes + m.large_value_bytes <= CHECKPOINT_BYTES
        if is_small and m.step >= last_checkpoint + CHECKPOINT_STEPS:
            checkpoints.append(m.copy())
            last_checkpoint = m.step
        proof = history.endless or run.endless
        if proof and round_start is None:
            round_start = m.step if m.step >= proof.start else None
        elif proof and round_start is not None and m.step >= round_start + proof.period:
            # A call that outlasts a whole round outlasts them all.
            for_ever = [called for called in _call_steps(m) if called < round_start]
            loop_calls = no_calls_from > round_start
            return CallHorizon(
                timeline,
                m.step,
                open_calls=for_ever,
                no_calls_from=inf if loop_calls else min(no_calls_from, proof.start),
                has_ended=False,
                is_endless=True,
                checkpoints=checkpoints,
            )
        yield step
    is_at_known_end = history.end is not None and history.end.step == m.step
    return CallHorizon(
        timeline,
        m.step,
        open_calls=_call_steps(m),
        no_calls_from=m.step if m.peak_depth else no_calls_from,
        has_ended=m.halted or bool(run.limit) or is_at_known_end,
        is_endless=False,
        checkpoints=checkpoints,
    )


def last_checkpoint_in_call(
    checkpoints: Sequence[Machine], depth: int, call_step: int
) -> Machine | None:
    """Copy the last checkpoint that is inside a call. All must be later than the call's start."""

    def has_returned(m: Machine) -> bool:
        return len(m.stack) < depth or m.frame(depth).call_step != call_step

    inside = bisect_left(checkpoints, True, key=has_returned)
    if not inside:
        return None
    m = checkpoints[inside - 1].copy()
    m.unpack()
    return m


def _call_steps(m: Machine) -> list[int]:
    """List each frame's `call_step`. Making a million Frames for this would take a second."""
    return m.calls[1::CALL_FIELDS]
