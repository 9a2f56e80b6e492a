"""Detects operations that are wasted: they do nothing, or nothing reads their results."""

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import Trace, TraceStep, detects
from isaldbg.core.analysis.hints.words import under, word_at
from isaldbg.core.explain.formulas import stores_phrase, value_text
from isaldbg.core.explain.sentences import why_nothing
from isaldbg.core.language.instructions import Action, NoOp
from isaldbg.core.language.program import MacroKind
from isaldbg.core.machine.events import Event


@detects("no-op", "stale-result")
def no_op(trace: Trace) -> None:
    """Find an instruction that does nothing.

    The root of a negative number is a usual test, unless p held a true value already.
    """
    for step in trace.operations:
        if not step.no_op:
            continue
        if step.no_op is not NoOp.NEGATIVE_ROOT:
            trace.suspect(("no-op", step.position), step.index)
        elif step.stored and step.nodes["p"] != step.nodes["s"]:
            trace.suspect(("stale-result", step.position), step.index, _describe_stale)


def _describe_stale(event: Event, trace: CaseTrace) -> str:
    keeps = f"{under('p', event, trace)} keeps {value_text(event.before.p.value)}"
    return f"Aq does nothing: {why_nothing(event, trace.program)}, so {keeps}"


@detects("overwritten", "deleted-unread")
def unread_value(trace: Trace) -> None:
    """Find a place whose result is overwritten or deleted, and none of whose results is read."""
    unread: dict[int, TraceStep] = {}  # the store, by the node that holds its result
    useful: set[int] = set()  # the positions of stores with a result that was read or output
    last_branch = -1  # its index
    store, delete, branch = Action.STORE, Action.DELETE, Action.BRANCH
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
            # A constant that was pushed before a branch may be there for other inputs.
            if writer and (not writer.macro or writer.index > last_branch):
                _suspect_deleted(trace, writer, step)
        elif instruction.action is branch:
            last_branch = step.index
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


def _suspect_deleted(trace: Trace, writer: TraceStep, deleter: TraceStep) -> None:
    """Blame the author's next computation, which is likeliest to want the value, or else the D."""
    site = ("deleted-unread", writer.position)
    if site in trace.suspicions or writer.macro not in (None, MacroKind.PUSH):
        return
    between = trace.steps[writer.index + 1 : deleter.index]
    blamed = next(filter(_is_computation, between), deleter)
    # Across a jump, a call or a return, the mistake could be anywhere.
    is_shown = not (deleter.macro or any(step.instruction.may_jump for step in between))
    describe = _describe_deleted if is_shown else None
    trace.suspect(site, blamed.index, describe, writer, deleter.position)


def _is_computation(step: TraceStep) -> bool:
    is_store = step.instruction.action is Action.STORE
    return is_store and bool(step.instruction.reads) and not (step.macro or step.no_op)


def _describe_deleted(event: Event, trace: CaseTrace, writer: TraceStep, deleter: int) -> str:
    assert writer.stored is not None
    stored = f"{word_at(writer.position, event, trace)} stored {value_text(writer.stored)}"
    unread = f"{stored}, and nothing reads it before {word_at(deleter, event, trace)} deletes it"
    if event.position == deleter:
        return unread
    return f"{unread}; {stores_phrase(event, trace.program)}"
