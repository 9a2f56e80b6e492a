"""Phrases that hints of several kinds share."""

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import Trace, TraceStep
from isaldbg.core.explain.node_names import noun_phrase
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import MacroKind
from isaldbg.core.machine.events import Event


def under(pointer: str, event: Event, trace: CaseTrace) -> str:
    """Name the node that a pointer was on before the event."""
    return noun_phrase(event.before.node(pointer), trace.program)


def word_at(position: int, event: Event, trace: CaseTrace) -> str:
    """Name the token or macro at a position, with its line if that is not the event's."""
    macro, line = trace.program.macro_at(position), trace.program.lines[position - 1]
    word = f"`{macro.text}`" if macro else trace.program.tokens[position - 1]
    return word if line == trace.program.lines[event.position - 1] else f"{word} on line {line}"


def origin_of_p(event: Event, trace: CaseTrace) -> str:
    """Write a clause that names the earlier line that last moved p, if there is one.

    A line that starts on the wrong node is not at fault.
    """
    index = event.step - 1
    line = trace.line_at(index)
    while index >= 0 and trace.line_at(index) == line:
        index -= 1
    move = last_move_of_p(trace, index + 1)
    return f"; p came from line {trace.line_at(move.index)}" if move else ""


def last_move_of_p(trace: Trace, before: int) -> TraceStep | None:
    """Find the last step before another that moved p. A jump's or a call's macro puts it back."""
    for index in reversed(range(before)):
        step = trace.steps[index]
        action, target = step.instruction.action, step.instruction.target
        moves_p = action in (Action.INSERT, Action.DELETE) or (
            action is Action.MOVE and target == "p"
        )
        if moves_p and step.macro in (None, MacroKind.PUSH):
            return step
    return None
