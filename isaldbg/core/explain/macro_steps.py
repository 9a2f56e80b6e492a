"""Treats a macro as one step: finds the tokens that make it, and writes its one sentence."""

from collections.abc import Sequence

from isaldbg.core.explain.addresses import address_in
from isaldbg.core.explain.formulas import value_text
from isaldbg.core.explain.node_names import Titles
from isaldbg.core.explain.sentences import verb, why_nothing
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import MacroKind, Program
from isaldbg.core.machine.events import Event, Focus, Node
from isaldbg.core.text.display import joined

MOST_TOKENS = 5000  # only the push of a vast number has more, and it is stepped through


def stride_at(program: Program, position: int) -> range:
    """List the positions that make one step with this one. A call is two: in, and back out."""
    positions = program.span(position)
    if len(positions) > MOST_TOKENS:
        return range(position, position + 1)
    tokens = program.tokens[positions.start - 1 : positions.stop - 1]
    if "Kt" not in tokens or len(tokens) == 1:
        return positions
    cut = tokens.index("Kt") + 1
    return positions[:cut] if position < positions.start + cut else positions[cut:]


def explain_macro(events: Sequence[Event], program: Program, called: str, future: bool) -> str:
    """Describe a macro's steps in one sentence. `called` names the call that it makes, if any."""
    macro, last = program.macro_at(events[0].position), events[-1]
    assert macro is not None
    before, after, action = events[0].before, last.after, last.instruction.action
    on_show: tuple[Node, ...] = before.nodes if future else after.nodes
    if future and action is Action.CALL:  # the arguments do not have the callee's names yet
        on_show = (*last.before.nodes, *on_show)
    titles = Titles(program, on_show)
    if action is Action.CALL:
        body = f"{verb('call', future)} {called}"
    elif action is Action.JUMP:
        body = verb("jump", future)
    elif action is Action.BRANCH:
        if last.jumped:
            jump = verb("jump", future)
        else:
            jump = "will not jump" if future else "did not jump"
        tested = titles.noun(after.p) if after.p.name else "p"
        body = f"{jump}: {tested} is {value_text(after.p.value)}"
    elif macro.kind is MacroKind.CALL and last.no_op:
        body = f"{verb('finish', future)}, deleting nothing: {why_nothing(last, program)}"
    elif macro.kind is MacroKind.CALL:
        gone = last.before.p
        wrong = "" if address_in(gone, program) else ", which is not its address"
        finish = "will finish and delete" if future else "finished and deleted"
        body = f"{finish} {titles.noun(gone)}{wrong}"
    else:
        new = f"{titles.noun(after.p)} = {value_text(after.p.value)}"
        body = f"{verb('insert', future)} {new} after {titles.noun(before.p)}"
    ending = f"; the program {verb('end', future)}" if after.ip > len(program) else ""
    return f"{macro.text} {body}; {_side_effects(events, program, titles, future)}{ending}"


def pointer_places(
    pointers: Sequence[str], focus: Focus, titles: Titles, future: bool = False
) -> str:
    """Say where some pointers are: "s and t are now on n, p on tmp"."""
    by_node: dict[int, list[str]] = {}
    for pointer in pointers:
        by_node.setdefault(focus.node(pointer).number, []).append(pointer)
    clauses: list[str] = []
    for group in by_node.values():
        node = titles.noun(focus.node(group[0]))
        if clauses:
            be = ""  # the first clause's verb serves for all
        elif future:
            be = " will be"
        else:
            be = " are now" if len(group) > 1 else " is now"
        clauses.append(f"{joined(group)}{be} on {node}")
    return ", ".join(clauses)


def _side_effects(events: Sequence[Event], program: Program, titles: Titles, future: bool) -> str:
    """Say which of s, t and JP a macro moves, and which stay."""
    before, after = events[0].before, events[-1].after
    instructions = [event.instruction for event in events]
    targets = {each.target for each in instructions if each.action is Action.MOVE}
    moved = [x for x in "st" if x in targets or before.node(x).number != after.node(x).number]
    kept = [x for x in "st" if x not in moved]
    clauses = [pointer_places(moved, after, titles, future)] if moved else []
    if any(each.action is Action.SET_JP for each in instructions):
        clauses.append(f"JP on {program.label_at.get(after.jp, after.jp)}")
    else:
        kept.append("JP")
    if kept:
        clauses.append(f"{joined(kept)} {'stay' if len(kept) > 1 else 'stays'}")
    return ", ".join(clauses)
