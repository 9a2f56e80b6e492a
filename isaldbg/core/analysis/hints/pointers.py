"""Detects that a pointer is not where the author thinks."""

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import Trace, TraceStep, detects
from isaldbg.core.analysis.hints.words import under, word_at
from isaldbg.core.explain.formulas import stores_phrase
from isaldbg.core.language.instructions import Action, Instruction
from isaldbg.core.language.program import MacroKind
from isaldbg.core.machine.events import Event

_POINTLESS_ON_ONE_NODE = ("As", "Ad", "Sx")


@detects("moved-by-macro")
def moved_by_macro(trace: Trace) -> None:
    """Find an operation that uses s or t where a jump, a branch, a call or a large push left it."""
    for step, pointer, macro_position in _uses_after_macros(trace):
        site = ("moved-by-macro", step.position)
        trace.suspect(site, step.index, _describe_moved, pointer, macro_position)


def _uses_after_macros(trace: Trace) -> list[tuple[TraceStep, str, int]]:
    """List each such step, with the pointer and the position of the macro that moved it."""
    uses: list[tuple[TraceStep, str, int]] = []
    if not trace.program.is_assembly:
        return uses
    left_by: dict[str, int] = {}  # the macro's position, by pointer
    move, store, call = Action.MOVE, Action.STORE, MacroKind.CALL
    for step in trace.steps:
        instruction = step.instruction
        if step.macro:
            if step.macro is call or instruction.target in ("s", "t"):
                left_by["s"] = left_by["t"] = step.position
        elif not left_by:
            continue
        elif instruction.action is move:
            left_by.pop(instruction.target, None)
        elif instruction.action is store and not step.no_op:
            for pointer in (*instruction.reads, instruction.target):
                if pointer in left_by:
                    uses.append((step, pointer, left_by.pop(pointer)))
    return uses


def _describe_moved(event: Event, trace: CaseTrace, pointer: str, macro_position: int) -> str:
    where = f"{word_at(macro_position, event, trace)} left it, on {under(pointer, event, trace)}"
    return f"{stores_phrase(event, trace.program)}: {pointer} is still where {where}"


@detects("same-node")
def same_node(trace: Trace) -> None:
    """Find a place that computes x − x or x ÷ x, or copies a node into itself, every time."""
    for step in trace.operations:
        instruction = step.instruction
        if instruction.token in _POINTLESS_ON_ONE_NODE:
            first, second = "s", "t"
        elif instruction.source and instruction.target:
            first, second = instruction.source, instruction.target
        else:
            continue
        if step.macro:
            continue
        site = ("same-node", step.position)
        if step.nodes[first] == step.nodes[second]:
            trace.suspect(site, step.index, _describe_same, first, second)
        else:
            trace.cleared.add(site)


def _describe_same(event: Event, trace: CaseTrace, first: str, second: str) -> str:
    both = f"{first} and {second} are both on {under(first, event, trace)}"
    if event.no_op or event.instruction.source:
        return f"{event.instruction.token} changes nothing: {both}"
    return f"{stores_phrase(event, trace.program)}: {both}"


@detects("unused-move")
def unused_move(trace: CaseTrace) -> None:
    """Find a pointer that is moved and then aimed afresh, with no use in between."""
    # Where a macro undoes a move that was needed, `moved_by_macro` says it better.
    macro_positions = {position for _, _, position in _uses_after_macros(trace)}
    blamed = {position for each in macro_positions for position in trace.program.span(each)}
    unused: dict[str, list[TraceStep]] = {"p": [], "s": [], "t": []}  # moves since the last use
    for step in trace.steps:
        instruction = step.instruction
        for pointer in _pointers_used_by(instruction):
            trace.cleared.update(("unused-move", move.position) for move in unused[pointer])
            unused[pointer].clear()
        if instruction.action is not Action.MOVE:
            continue
        moves = unused[instruction.target]
        if step.position in blamed:
            moves.clear()
        elif instruction.source and moves:
            site = ("unused-move", moves[-1].position)
            trace.suspect(site, moves[-1].index, _describe_unused, step.position)
            moves.clear()
        if not step.macro:
            moves.append(step)


def _pointers_used_by(instruction: Instruction) -> tuple[str, ...]:
    if instruction.action is Action.MOVE:
        return (instruction.source,) if instruction.source else ()
    if instruction.action in (Action.INSERT, Action.DELETE):
        return ("p",)
    return (*instruction.reads, instruction.target) if instruction.target else instruction.reads


def _describe_unused(event: Event, trace: CaseTrace, next_move: int) -> str:
    pointer = event.instruction.target
    node = under(pointer, event._replace(before=event.after), trace)
    return (
        f"{event.instruction.token} puts {pointer} on {node}, but nothing uses it "
        f"before {word_at(next_move, event, trace)} moves it again"
    )
