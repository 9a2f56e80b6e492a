"""Detects calls, returns and jumps that are made with the wrong nodes."""

from itertools import pairwise

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import (
    Suspicion,
    Trace,
    TracedCall,
    TraceStep,
    detects,
    signature_of,
)
from isaldbg.core.analysis.hints.words import last_move_of_p, origin_of_p, word_at
from isaldbg.core.explain.formulas import stores_phrase
from isaldbg.core.explain.node_names import Titles, noun_phrase
from isaldbg.core.language.instructions import Action, tokens_that
from isaldbg.core.machine.events import Event
from isaldbg.core.text.display import plural

_JUMPS = tokens_that(Action.JUMP, Action.BRANCH)
_RETURNS = tokens_that(Action.RETURN)


@detects("address-as-argument", "address-as-data", "address-deleted")
def misused_address(trace: Trace) -> None:
    """Find the address node of a call in progress being passed, computed with or deleted."""
    if not trace.has_calls:
        return
    stack: list[TracedCall] = []
    addresses: set[int] = set()
    store, delete = Action.STORE, Action.DELETE
    for step in trace.operations:
        instruction = step.instruction
        if call := step.call:
            given = stack[-1].arguments if stack else ()  # passing these on is no new mistake
            stack.append(call)
            addresses.add(call.address)
            count = signature_of(trace.program, call.entry).arguments
            for number, node in enumerate(call.arguments[:count], start=1):
                site = ("address-as-argument", step.position)
                if node in addresses and node not in given and site not in trace.suspicions:
                    move = last_move_of_p(trace, step.index) or step
                    trace.suspect(site, move.index, _describe_argument, number, step, call.entry)
        elif instruction.token in _RETURNS and not step.no_op:
            addresses.discard(stack.pop().address)
        elif step.macro or addresses.isdisjoint(step.nodes.values()):
            continue
        elif instruction.action is delete and step.nodes["p"] in addresses:
            trace.suspect(("address-deleted", step.position), step.index)
        elif instruction.action is store:
            # A copy of the address is how a function without macros calls itself.
            may_read = instruction.source and not trace.program.is_assembly
            pointers = (
                [instruction.target] if may_read else [*instruction.reads, instruction.target]
            )
            for pointer in pointers:
                if step.nodes[pointer] in addresses:
                    site = ("address-as-data", step.position)
                    trace.suspect(site, step.index, _describe_data, pointer)


def _describe_argument(
    event: Event, trace: CaseTrace, number: int, call: TraceStep, entry: int
) -> str:
    program, mover = trace.program, word_at(event.position, event, trace)
    called = f"{program.function_name(entry)} is called on line {trace.line_at(call.index)}"
    first = f"p on {noun_phrase(event.after.p, program)}, where {mover} leaves it"
    return f"argument {number} is the address node of a call: {called} with {first}"


def _describe_data(event: Event, trace: CaseTrace, pointer: str) -> str:
    did = (
        f"{event.instruction.token} does nothing"
        if event.no_op
        else stores_phrase(event, trace.program)
    )
    return f"{did}: {pointer} is on the address node of a call" + origin_of_p(event, trace)


@detects("return-size", "return-node", "no-return")
def unbalanced_call(trace: Trace) -> None:
    """Find a call that returns with the wrong number of nodes or with p elsewhere, or never does.

    The checker in `analysis.protocol` tells users of these, and works out who is to blame. That
    takes the real machine, so the search is given only the bare facts.
    """
    if not trace.has_calls:
        return
    functions = trace.program.functions
    stack: list[tuple[int, TraceStep]] = []  # each call's entry and step
    deleted: set[int] = set()  # a new node may take the place of the first argument
    for step in trace.operations:
        if step.call:
            stack.append((step.call.entry, step))
        elif step.instruction.token == "D":
            deleted.add(step.nodes["p"])
        elif step.instruction.token in _RETURNS and not step.no_op:
            entry, call = stack.pop()
            first = call.nodes["p"]
            takes, leaves = signature_of(trace.program, entry)
            if entry in functions and step.size != call.size + leaves - takes:
                trace.suspect(("return-size", step.position), step.index)
            elif takes and leaves and first != step.nodes["p"] and first not in deleted:
                trace.suspect(("return-node", step.position), step.index)
    if stack and trace.halted:
        trace.suspect(("no-return", 0), trace.steps[-1].index)  # no one position is at fault


@detects("drift")
def drift(trace: Trace) -> None:
    """Find a jump that arrives with p on another node, or another ring size, than the first visit.

    Each call has first visits of its own.
    """
    steps = trace.steps
    jumps = [step for step in trace.operations if step.instruction.token in _JUMPS]
    targets = {steps[jump.index + 1].position for jump in jumps if jump is not steps[-1]}
    if not targets:
        return
    first_visits: dict[int, TraceStep] = {}  # by position
    callers_visits = []
    if steps[0].position in targets:
        first_visits[steps[0].position] = steps[0]
    for previous, step in pairwise(steps):
        token = previous.instruction.token
        if previous.call:
            callers_visits.append(first_visits)
            first_visits = {}
        elif token in _RETURNS and not previous.no_op:
            first_visits = callers_visits.pop()
        if step.position in targets:
            first = first_visits.setdefault(step.position, step)
            if token in _JUMPS and (first.nodes["p"], first.size) != (step.nodes["p"], step.size):
                trace.suspect(("drift", previous.position), previous.index, _describe_drift, first)


def is_harmless_drift(trace: CaseTrace, suspicion: Suspicion) -> bool:
    """Whether a loop has a new temporary in each round, or only uses up its input.

    In the second kind, p is back on its node unless that was used up.
    """
    (first,) = suspicion.facts
    assert isinstance(first, TraceStep)
    now, then = trace.event_at(suspicion.step).after, trace.event_at(first.index).before
    if now.size == then.size:
        return now.p.birth == then.p.birth != 0
    in_round = trace.steps[first.index : suspicion.step]
    deleted = {step.nodes["p"] for step in in_round if step.instruction.action is Action.DELETE}
    uses_up_input = now.size < then.size and any(node <= trace.start.size for node in deleted)
    return uses_up_input and then.p.number in {now.p.number, *deleted}


def _describe_drift(event: Event, trace: CaseTrace, first: TraceStep) -> str:
    now, then = event.after, trace.event_at(first.index).before
    comes = f"the run comes back to {trace.program.describe_address(first.position)}"
    if now.size > then.size or now.p.number == then.p.number:
        change = f"{plural(now.size, 'node')} in the ring, where it first had {then.size:,}"
    else:
        titles = Titles(trace.program, now.nodes)
        change = f"p on {titles.noun(now.p)}, where it first had p on {titles.noun(then.p)}"
    move = last_move_of_p(trace, event.step)
    is_elsewhere = move and trace.line_at(move.index) != trace.line_at(event.step - 1)
    origin = origin_of_p(event, trace) if is_elsewhere else ""
    return f"{comes} with {change}{origin}"
