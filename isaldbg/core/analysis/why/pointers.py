"""Makes the entries for pointers: the move that put one on its node, and the moves before it."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from isaldbg.core.analysis.why import queries
from isaldbg.core.analysis.why.backward_search import BackwardSearch
from isaldbg.core.analysis.why.entries import Entry, edit_entry, entry_at, macro_events, source_word
from isaldbg.core.explain.formulas import value_text
from isaldbg.core.explain.node_names import Titles
from isaldbg.core.history.what_if import WhatIfEdit
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import MacroKind
from isaldbg.core.machine.events import Event, Node

LISTED_MOVES = 4  # earlier moves listed at a time
MOST_SKIPPED_MACROS = 16  # that put p back where it was; a loop of them could go on for long


class PointerOrigin(NamedTuple):
    """A pointer, its node, and what put it there."""

    pointer: str
    node: Node
    cause: Event | WhatIfEdit | None  # None if it has been there since the start


def pointer_origin(search: BackwardSearch, pointer: str, node: Node, step: int) -> PointerOrigin:
    """Find how a pointer came to be on the node that it is on at a step."""
    for _ in range(MOST_SKIPPED_MACROS):
        edit = search.last_edit(pointer, step)
        event = search.last(queries.moves(pointer), step, edit.step if edit else 0)
        if event is None:
            return PointerOrigin(pointer, node, edit)
        events = macro_events(search, event)
        if not (pointer == "p" and len(events) > 1 and events[0].before.p.number == node.number):
            break
        step = events[0].step - 1
    return PointerOrigin(pointer, node, event)


def pointer_entries(search: BackwardSearch, event: Event, pointers: Iterable[str]) -> list[Entry]:
    """Make entries for the pointers that a step used. Those that one line placed share one."""
    groups: dict[object, list[PointerOrigin]] = {}
    for pointer in dict.fromkeys(pointers):
        one = pointer_origin(search, pointer, event.before.node(pointer), event.step - 1)
        key: object = one.cause
        if isinstance(one.cause, Event):
            key = (search.program.lines[one.cause.position - 1], _is_misused(search, one))
        groups.setdefault(key, []).append(one)
    return [_group_entry(search, group) for group in groups.values()]


def pointer_entry(search: BackwardSearch, one: PointerOrigin, text: str = "") -> Entry:
    """Make one pointer's entry, whose children are its earlier moves."""
    text = text or f"{one.pointer} {origin_phrase(search, one)}"
    if one.cause is None:
        return Entry("pointer", text, 0, key=one.pointer)
    if not isinstance(one.cause, Event):
        return replace(edit_entry(one.cause, "pointer", text), key=one.pointer)
    return entry_at(
        search,
        one.cause,
        "pointer",
        text,
        is_suspect=_is_side_effect(search, one),
        key=one.pointer,
        load=lambda: _earlier_moves(search, one),
    )


def origin_phrase(search: BackwardSearch, one: PointerOrigin) -> str:
    """Say where a pointer is, and why: "on tmp by Msp"."""
    titles = Titles(search.program)
    place, cause = f"on {titles.noun(one.node)}", one.cause
    if cause is None:
        return f"{place} since the start"
    if not isinstance(cause, Event):
        return f"{place} by a what-if edit"
    word = source_word(search, cause)
    if word == "D":
        gone = cause.before.p
        return f"{place} after D deleted {titles.noun(gone)} ({value_text(gone.value)})"
    if _is_side_effect(search, one):
        return f"{place}, where {word} left it"
    return f"{place} by {word}"


def _is_side_effect(search: BackwardSearch, one: PointerOrigin) -> bool:
    """Whether s or t was moved by something whose job is another."""
    if one.pointer == "p" or not isinstance(one.cause, Event):
        return False
    macro = search.program.macro_at(one.cause.position)
    if macro:
        return macro.kind is not MacroKind.PUSH or one.node.birth not in macro.positions
    return one.cause.instruction.action is Action.DELETE


def _is_misused(search: BackwardSearch, one: PointerOrigin) -> bool:
    """Whether a pointer that a step used was there by accident, or on a macro's own node."""
    owner = search.program.macro_at(one.node.birth)
    if owner and isinstance(one.cause, Event) and one.cause.position not in owner.positions:
        return owner.kind is not MacroKind.PUSH or _is_side_effect(search, one)
    return _is_side_effect(search, one)


def _group_entry(search: BackwardSearch, group: Sequence[PointerOrigin]) -> Entry:
    """Make one entry for several pointers, which opens into one for each."""
    parts = [replace(pointer_entry(search, x), is_suspect=_is_misused(search, x)) for x in group]
    if len(parts) == 1:
        return parts[0]
    by_words: dict[str, list[str]] = {}
    for one in group:
        by_words.setdefault(origin_phrase(search, one), []).append(one.pointer)
    clauses = []
    for words, pointers in by_words.items():
        phrase = words.replace("left it", "left them") if len(pointers) > 1 else words
        clauses.append(f"{' and '.join(pointers)} {phrase}")
    text = ", ".join(clauses)
    latest = max(parts, key=lambda part: part.step)
    return replace(latest, text=text, key=None, load=(lambda: parts) if latest.load else None)


def _earlier_moves(search: BackwardSearch, one: PointerOrigin) -> list[Entry]:
    """List the moves that led up to one, the latest first. Only the last opens into more.

    After `Msp` the list goes on with p, since that is what decided where s went.
    """
    entries: list[Entry] = []
    while isinstance(one.cause, Event) and len(entries) < LISTED_MOVES:
        first = macro_events(search, one.cause)[0]
        is_move = first.instruction.action is Action.MOVE and first.step == one.cause.step
        # Macros, insertions and D work where p is.
        pointer = (first.instruction.source or one.pointer) if is_move else "p"
        one = pointer_origin(search, pointer, first.before.node(pointer), first.step - 1)
        entries.append(
            pointer_entry(search, one, f"before: {pointer} {origin_phrase(search, one)}")
        )
    return [*(replace(entry, load=None) for entry in entries[:-1]), *entries[-1:]]
