"""Defines a row of the `why` tree, and makes the row for a step or a what-if edit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from isaldbg.core.analysis.why.backward_search import BackwardSearch
from isaldbg.core.explain.macro_steps import explain_macro, stride_at
from isaldbg.core.explain.sentences import explain
from isaldbg.core.history.what_if import WhatIfEdit
from isaldbg.core.machine.events import Event

CONTEXT_WIDTH = 200  # characters kept either side of a word; a whole program may be one line

Kind = Literal["value", "rounds", "pointer", "no-op", "branch", "insertion"]


@dataclass(frozen=True, eq=False)
class Entry:
    """A row of the tree: one fact, the step that made it so, and a way to find its children."""

    kind: Kind
    text: str
    step: int  # just after it happened; 0 for what was so at the start
    position: int = 0  # 0 if no instruction did it
    line: int = 0
    source: tuple[str, str, str] = ("", "", "")  # the line: before its word, the word, the rest
    sentence: str = ""  # the step in full
    call: str = ""  # the call that it happened in
    is_suspect: bool = False  # it is seldom what the author meant
    key: object = None  # equal for entries with the same tree below them
    # How many levels deeper it counts when the tree opens by itself; None if it stays shut.
    delay: int | None = None
    load: Callable[[], Sequence["Entry"]] | None = None  # finds the children, by replaying


def entry_at(search: BackwardSearch, event: Event, kind: Kind, text: str, **more: Any) -> Entry:
    """Make the entry for an instruction, or for the whole of its macro."""
    program, events = search.program, macro_events(search, event)
    last, call = events[-1], search.call_around(event.step)
    if len(events) > 1:
        called = program.function_name(last.after.ip)
        sentence = explain_macro(events, program, called, future=False)
    else:
        sentence = explain(event, program)
    line, start = program.lines[event.position - 1], program.columns[event.position - 1] - 1
    whole, stop = program.source_lines[line - 1], start + program.width(event.position)
    source = (
        whole[max(0, start - CONTEXT_WIDTH) : start],
        whole[start:stop],
        whole[stop:][:CONTEXT_WIDTH],
    )
    return Entry(kind, text, last.step, event.position, line, source, sentence, call, **more)


def edit_entry(edit: WhatIfEdit, kind: Kind, text: str) -> Entry:
    """Make the entry for a what-if edit."""
    return Entry(kind, text, edit.step, sentence=f"what if: {edit.describe()}")


def macro_events(search: BackwardSearch, event: Event) -> list[Event]:
    """List the steps of an event's macro, if that ran whole and unedited; else just the event."""
    positions = stride_at(search.program, event.position)
    first = event.step - (event.position - positions.start)
    last = first + len(positions) - 1
    if len(positions) == 1 or first < 1 or last > search.now:
        return [event]
    if search.timeline.edits.next_after(first - 1) < last:
        return [event]
    events = [search.event(step) for step in range(first, last + 1)]
    return events if [each.position for each in events] == list(positions) else [event]


def source_word(search: BackwardSearch, event: Event) -> str:
    """Give what the author wrote for a step: the token, or its macro."""
    macro = search.program.macro_at(event.position)
    return macro.text if macro else event.instruction.token
