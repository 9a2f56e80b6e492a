"""A macro as one step: which tokens that takes, and its one sentence."""

from collections.abc import Sequence

from isaldbg.core.explain.node_names import address_in
from isaldbg.core.explain.sentences import noun_phrase, show, verb
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.machine.events import Event, Focus
from isaldbg.core.text.display import joined

LONGEST = 5000  # tokens; only the push of a vast number has more, and it is stepped through


def stride_at(program: Program, position: int) -> range:
    """The positions that make one step with this one. A call is two: into it, and back out."""
    positions = program.span(position)
    if len(positions) > LONGEST:
        return range(position, position + 1)
    tokens = program.tokens[positions.start - 1 : positions.stop - 1]
    if "Kt" not in tokens or len(tokens) == 1:
        return positions
    cut = tokens.index("Kt") + 1
    return positions[:cut] if position < positions.start + cut else positions[cut:]


def explain_macro(events: Sequence[Event], program: Program, called: str, future: bool) -> str:
    """`called` is the title of the call that the last event makes, if it does."""
    macro, last = program.macro_at(events[0].position), events[-1]
    assert macro is not None
    before, after, action = events[0].before, last.after, last.instruction.action
    if action is Action.CALL:
        body = f"{verb('call', future)} {called}"
    elif action is Action.JUMP:
        body = verb("jump", future)
    elif action is Action.BRANCH:
        jump = verb("jump", future) if last.jumped else f"{'will' if future else 'did'} not jump"
        body = f"{jump}: {after.p.name or 'p'} is {show(after.p.value)}"
    elif macro.kind is MacroKind.CALL:
        gone = last.before.p
        wrong = "" if address_in(gone, program) else ", which is not its address"
        finish = "will finish and delete" if future else "finished and deleted"
        body = f"{finish} {noun_phrase(gone, program)}{wrong}"
    else:
        new = f"{noun_phrase(after.p, program)} = {show(after.p.value)}"
        body = f"{verb('insert', future)} {new} after {noun_phrase(before.p, program)}"
    ending = f"; the program {verb('end', future)}" if after.ip > len(program) else ""
    return f"{macro.text} {body}; {_side_effects(events, program, future)}{ending}"


def pointer_places(
    pointers: Sequence[str], focus: Focus, program: Program, future: bool = False
) -> str:
    """As in "s and t are now on n, p on tmp"."""
    by_node: dict[int, list[str]] = {}
    for pointer in pointers:
        by_node.setdefault(focus.node(pointer).number, []).append(pointer)
    clauses: list[str] = []
    for group in by_node.values():
        be = " will be" if future else " are now" if len(group) > 1 else " is now"
        node = noun_phrase(focus.node(group[0]), program)
        clauses.append(f"{joined(group)}{'' if clauses else be} on {node}")
    return ", ".join(clauses)


def _side_effects(events: Sequence[Event], program: Program, future: bool) -> str:
    before, after = events[0].before, events[-1].after
    aimed = {
        event.instruction.target for event in events if event.instruction.action is Action.MOVE
    }
    moved = "".join(x for x in "st" if x in aimed or before.node(x).number != after.node(x).number)
    sets_jp = any(event.instruction.action is Action.SET_JP for event in events)
    clauses = [pointer_places(moved, after, program, future)] if moved else []
    if sets_jp:
        clauses.append(f"JP on {program.label_at.get(after.jp, after.jp)}")
    if kept := [x for x in "st" if x not in moved] + ["JP"] * (not sets_jp):
        clauses.append(f"{joined(kept)} {'stay' if len(kept) > 1 else 'stays'}")
    return ", ".join(clauses)
