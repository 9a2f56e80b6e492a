"""Detects operations that are wasted: they do nothing, or nothing reads their results."""

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import Trace, TraceStep, detects
from isaldbg.core.analysis.hints.words import word_at
from isaldbg.core.explain.formulas import stores_phrase, value_text
from isaldbg.core.language.instructions import Action, NoOp
from isaldbg.core.machine.events import Event


@detects("no-op")
def no_op(trace: Trace) -> None:
    """Find an instruction that does nothing. The root of a negative number is a usual test."""
    for step in trace.operations:
        if step.no_op and step.no_op is not NoOp.NEGATIVE_ROOT:
            trace.suspect(("no-op", step.position), step.index)


@detects("overwritten", "deleted-unread")
def unread_value(trace: Trace) -> None:
    """Find a place whose result is overwritten or deleted, and none of whose results is read."""
    unread: dict[int, TraceStep] = {}  # the store, by the node that holds its result
    useful: set[int] = set()  # the positions of stores with a result that was read or output
    store, delete = Action.STORE, Action.DELETE
    for step in trace.operations:
        instruction, nodes = step.instruction, step.nodes
        for pointer in instruction.reads:
            if nodes[pointer] in unread:
                useful.add(unread.pop(nodes[pointer]).position)
        if step.no_op:
            continue
        if instruction.action is store:
            node = nodes[instruction.target]
            if writer := unread.get(node):
                site = ("overwritten", writer.position)
                trace.suspect(site, step.index, _describe_overwritten, writer.position)
            unread[node] = step
        elif instruction.action is delete:
            writer = unread.pop(nodes["p"], None)
            if writer and not writer.macro:  # a constant may be there for other inputs
                trace.suspect(("deleted-unread", writer.position), step.index)
    if trace.halted:
        useful.update(writer.position for writer in unread.values())
    for position in useful:
        trace.cleared.update((("overwritten", position), ("deleted-unread", position)))


def _describe_overwritten(event: Event, trace: CaseTrace, writer: int) -> str:
    old = value_text(event.before.node(event.instruction.target).value)
    return (
        f"{old} is overwritten and was never read: {word_at(writer, event, trace)} stored it, "
        f"and {stores_phrase(event, trace.program)}"
    )
