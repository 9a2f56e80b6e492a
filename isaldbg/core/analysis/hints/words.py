"""Phrases that hints of several kinds share."""

from isaldbg.core.analysis.hints.record import Record
from isaldbg.core.explain.node_names import title_of
from isaldbg.core.explain.sentences import show
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.machine.events import Event


def under(pointer: str, event: Event, run: Record) -> str:
    return title_of(event.before.node(pointer), run.program)


def stores(event: Event, run: Record) -> str:
    """As in: Ad stores n ÷ n = 1 in tmp."""
    instruction = event.instruction
    value = show(event.after.node(instruction.target).value)
    titles = {x: under(x, event, run) for x in POINTERS}
    formula = instruction.formula.format(jp="JP", **titles)
    what = value if not formula or formula.isdigit() else f"{formula} = {value}"
    return f"{instruction.token} stores {what} in {titles[instruction.target]}"


def word_at(position: int, event: Event, run: Record) -> str:
    """The token or macro at a position, with its line if that is not the event's."""
    macro, line = run.program.macro_at(position), run.program.lines[position - 1]
    word = f"`{macro.text}`" if macro else run.program.tokens[position - 1]
    return word if line == run.program.lines[event.position - 1] else f"{word} on line {line}"
