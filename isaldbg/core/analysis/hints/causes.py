"""Finds the mistakes that explain findings and other hints, and so are shown before them.

They need no verdict, so `check` can print them before it has run a long case.
"""

from collections.abc import Sequence

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.hints.addresses import AddressTrials, Miscount, untested_correction
from isaldbg.core.analysis.hints.calls import misused_address, unbalanced_call
from isaldbg.core.analysis.hints.pointers import moved_by_macro
from isaldbg.core.analysis.hints.record import CaseTrace, trace_case
from isaldbg.core.analysis.hints.trace import Suspicion, TraceStep, detects
from isaldbg.core.language.instructions import Action, tokens_that
from isaldbg.core.language.program import Case, Program
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.limits import Limits
from isaldbg.core.text.display import joined
from isaldbg.core.work import CancelToken, Slices

MAX_RUNS = 10  # that are traced; each may take a hundredth of a second
MAX_CAUSES = 2  # which leaves room for one hint more

_CALLS = tokens_that(Action.CALL)


def find_causes(
    program: Program, runs: Sequence[Case], limits: Limits
) -> Slices[tuple[Finding, ...]]:
    """Find a miscounted address, or else calls that take an address node, in these runs."""
    trials = AddressTrials(program, program.tests, limits)
    correction = yield from trials.find_correction()
    is_tested = bool(correction)
    if not correction and (trials.has_wrong_output or not program.tests):
        correction = untested_correction(program, trials.addresses, trials.has_wrong_output)
        if correction and (yield from trials.is_irrelevant(correction, runs[:MAX_RUNS])):
            correction = ()
    if not correction and _CALLS.isdisjoint(program.tokens):
        return ()

    traces = []
    for case in runs[:MAX_RUNS]:
        if trace := trace_case(program, case, limits, CancelToken()):
            traces.append(trace)
        yield 0
    traces.sort(key=lambda trace: trace.passed)
    for trace in traces:
        trace.correction, trace.is_correction_tested = correction, is_tested
        wrong_address(trace)
        if trace.suspicions:
            return tuple(map(trace.finding, trace.suspicions.values()))

    by_line: dict[int, Finding] = {}
    for trace in traces:
        for suspicion in _address_arguments(trace):
            line = trace.line_at(suspicion.step)
            if line not in by_line and len(by_line) < MAX_CAUSES:
                by_line[line] = trace.finding(suspicion)
        yield 0
    return tuple(by_line.values())


def _address_arguments(trace: CaseTrace) -> list[Suspicion]:
    """Find the calls that take an address node, but not after a mistake that may explain it."""
    unbalanced_call(trace)
    moved_by_macro(trace)
    spoilt_from = min((each.step for each in trace.suspicions.values()), default=len(trace.steps))
    misused_address(trace)
    return [
        each
        for each in trace.suspicions.values()
        if each.kind == "address-as-argument" and each.step < spoilt_from
    ]


@detects("wrong-address")
def wrong_address(trace: CaseTrace) -> None:
    """Find the first of the miscounted addresses that a run builds."""
    by_position = {miscount.address.stop: miscount for miscount in trace.correction}
    for step in trace.steps:
        if miscount := by_position.get(step.position):
            trace.suspect(("wrong-address", step.position), step.index, _describe_address, miscount)
            return


def _describe_address(event: Event, trace: CaseTrace, miscount: Miscount) -> str:
    program = trace.program
    lands = program.describe_address(miscount.address.position)
    does = "the address built here is"
    if (user := _first_use(trace, event)) and not user.no_op:
        does = f"`{user.instruction.token}` {'calls' if user.call else 'sets JP to'}"
    right = program.describe_address(miscount.position)
    if not trace.is_correction_tested:
        return (
            f"{does} {lands}, but a line starts at {right}, and the code before cannot run into it"
        )
    changes = [
        f"{position} for {address.position} on line {program.lines[address.stop - 1]}"
        for address, position in trace.correction
        if address != miscount.address
    ]
    also = f" here, and {joined(changes)}" if changes else ""
    return f"{does} {lands}; every case passes with {right}{also}"


def _first_use(trace: CaseTrace, built: Event) -> TraceStep | None:
    """Find the step that takes an address from the node that it was built in."""
    node = built.after.p.number
    for step in trace.steps[built.step :]:
        instruction = step.instruction
        if instruction.action is Action.STORE and step.nodes[instruction.target] == node:
            break
        if instruction.takes_address and step.nodes[instruction.source] == node:
            return step
    return None
