"""What last moved a pointer onto its node, and the moves that led up to that one."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from isaldbg.core.analysis.why import queries
from isaldbg.core.analysis.why.entries import Entry, edit_entry, entry_at, macro_events, word_of
from isaldbg.core.analysis.why.past import Past
from isaldbg.core.explain.sentences import mention, show
from isaldbg.core.history.what_if import Edit
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import MacroKind
from isaldbg.core.machine.events import Event, Node

TRAIL = 4  # earlier moves listed at a time
MOST_RETURNS = 16  # macros looked through that put p back where it was


class Placing(NamedTuple):
    pointer: str
    node: Node
    cause: Event | Edit | None  # None if it has been there since the start


def placing(past: Past, pointer: str, node: Node, step: int) -> Placing:
    """How a pointer came to be on the node that it is on at a step."""
    for _ in range(MOST_RETURNS):
        edit = past.last_edit(pointer, step)
        event = past.last(queries.moves(pointer), step, edit.step if edit else 0)
        if event is None:
            return Placing(pointer, node, edit)
        events = macro_events(past, event)
        if not (pointer == "p" and len(events) > 1 and events[0].before.p.number == node.number):
            break
        step = events[0].step - 1
    return Placing(pointer, node, event)


def pointer_entries(past: Past, event: Event, pointers: Iterable[str]) -> list[Entry]:
    """For the pointers that an instruction used. Those that one line placed share an entry."""
    groups: dict[object, list[Placing]] = {}
    for pointer in dict.fromkeys(pointers):
        one = placing(past, pointer, event.before.node(pointer), event.step - 1)
        key: object = one.cause
        if isinstance(one.cause, Event):
            key = (past.program.lines[one.cause.position - 1], _is_misused(past, one))
        groups.setdefault(key, []).append(one)
    return [_group_entry(past, group) for group in groups.values()]


def pointer_entry(past: Past, one: Placing, text: str = "") -> Entry:
    text = text or f"{one.pointer} {whereabouts(past, one)}"
    if one.cause is None:
        return Entry("pointer", text, 0, key=one.pointer)
    if not isinstance(one.cause, Event):
        return replace(edit_entry(one.cause, "pointer", text), key=one.pointer)
    return entry_at(
        past,
        one.cause,
        "pointer",
        text,
        is_suspect=_is_side_effect(past, one),
        key=one.pointer,
        load=lambda: _trail(past, one),
    )


def whereabouts(past: Past, one: Placing) -> str:
    """As in "on tmp by Msp"."""
    place, cause = f"on {mention(one.node, past.program)}", one.cause
    if cause is None:
        return f"{place} since the start"
    if not isinstance(cause, Event):
        return f"{place} by a what-if edit"
    word = word_of(past, cause)
    if word == "D":
        gone = cause.before.p
        return f"{place} after D deleted {mention(gone, past.program)} ({show(gone.value)})"
    if _is_side_effect(past, one):
        return f"{place}, where {word} left it"
    return f"{place} by {word}"


def _is_side_effect(past: Past, one: Placing) -> bool:
    """Whether s or t was moved by something whose job is another."""
    if one.pointer == "p" or not isinstance(one.cause, Event):
        return False
    macro = past.program.macro_at(one.cause.position)
    if macro:
        return macro.kind is not MacroKind.PUSH or one.node.birth not in macro.positions
    return one.cause.instruction.action is Action.DELETE


def _is_misused(past: Past, one: Placing) -> bool:
    """For a pointer that an instruction used: there by accident, or on a macro's own node."""
    owner = past.program.macro_at(one.node.birth)
    if owner and isinstance(one.cause, Event) and one.cause.position not in owner.positions:
        return owner.kind is not MacroKind.PUSH or _is_side_effect(past, one)
    return _is_side_effect(past, one)


def _group_entry(past: Past, group: Sequence[Placing]) -> Entry:
    parts = [replace(pointer_entry(past, x), is_suspect=_is_misused(past, x)) for x in group]
    if len(parts) == 1:
        return parts[0]
    by_words: dict[str, list[str]] = {}
    for one in group:
        by_words.setdefault(whereabouts(past, one), []).append(one.pointer)
    text = ", ".join(
        f"{' and '.join(pointers)} {words}".replace("left it", "left them", len(pointers) > 1)
        for words, pointers in by_words.items()
    )
    latest = max(parts, key=lambda part: part.step)
    return replace(latest, text=text, key=None, load=(lambda: parts) if latest.load else None)


def _trail(past: Past, one: Placing) -> list[Entry]:
    """Latest first. After `Msp` it goes on with p, since that is what decided where s went."""
    entries: list[Entry] = []
    while isinstance(one.cause, Event) and len(entries) < TRAIL:
        first = macro_events(past, one.cause)[0]
        is_move = first.instruction.action is Action.MOVE and first.step == one.cause.step
        # Macros, insertions and D work where p is.
        pointer = (first.instruction.source or one.pointer) if is_move else "p"
        one = placing(past, pointer, first.before.node(pointer), first.step - 1)
        entries.append(pointer_entry(past, one, f"before: {pointer} {whereabouts(past, one)}"))
    return [*(replace(entry, load=None) for entry in entries[:-1]), *entries[-1:]]
