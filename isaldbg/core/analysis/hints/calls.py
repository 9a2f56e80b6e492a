"""Detects calls, returns and jumps that are made with the wrong nodes."""

from itertools import pairwise

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import Trace, TraceStep, detects, signature_of
from isaldbg.core.analysis.hints.words import origin_of_p, under
from isaldbg.core.explain.formulas import stores_phrase
from isaldbg.core.language.instructions import Action, tokens_that
from isaldbg.core.machine.events import Event

_JUMPS = tokens_that(Action.JUMP, Action.BRANCH)
_RETURNS = tokens_that(Action.RETURN)


@detects("address-as-argument", "address-as-data", "address-deleted")
def misused_address(trace: Trace) -> None:
    """Find the address node of a call in progress being passed, computed with or deleted."""
    if not trace.has_calls:
        return
    stack: list[int] = []  # each call's address node
    addresses: set[int] = set()
    store, delete = Action.STORE, Action.DELETE
    for step in trace.operations:
        instruction = step.instruction
        if call := step.call:
            stack.append(call.address)
            addresses.add(call.address)
            count = signature_of(trace.program, call.entry).arguments
            for number, node in enumerate(call.arguments[:count], start=1):
                if node in addresses:
                    site = ("address-as-argument", step.position)
                    trace.suspect(site, step.index, _describe_argument, number)
        elif instruction.token in _RETURNS and not step.no_op:
            addresses.discard(stack.pop())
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


def _describe_argument(event: Event, trace: CaseTrace, number: int) -> str:
    callee, first = trace.program.function_name(event.after.ip), under("p", event, trace)
    text = f"argument {number} is the address node of a call: {callee} is called with p on {first}"
    return text + origin_of_p(event, trace)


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
    first_visits: dict[int, tuple[int, int]] = {}  # p's node and the ring's size, by position
    callers_visits = []
    if steps[0].position in targets:
        first_visits[steps[0].position] = steps[0].nodes["p"], steps[0].size
    for previous, step in pairwise(steps):
        token = previous.instruction.token
        if previous.call:
            callers_visits.append(first_visits)
            first_visits = {}
        elif token in _RETURNS and not previous.no_op:
            first_visits = callers_visits.pop()
        if step.position in targets:
            visit = step.nodes["p"], step.size
            if first_visits.setdefault(step.position, visit) != visit and token in _JUMPS:
                trace.suspect(("drift", previous.position), previous.index)
