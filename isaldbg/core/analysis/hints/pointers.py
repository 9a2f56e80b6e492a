"""Hints that a pointer is not where the author thinks."""

from isaldbg.core.analysis.hints.record import Record
from isaldbg.core.analysis.hints.words import stores, under, word_at
from isaldbg.core.language.instructions import Action
from isaldbg.core.machine.events import Event

_POINTLESS_ON_ONE_NODE = ("As", "Ad", "Sx")


def left_by_macros(run: Record) -> None:
    """An operation uses s or t where a jump, a branch, a call or a large push left it."""
    left: dict[str, int] = {}  # by the macro at this position
    for step, (position, instruction, _, no_op, macro) in enumerate(run.rows):
        if macro == "call" or (macro and instruction.target in ("s", "t")):
            left["s"] = left["t"] = position
        elif instruction.action is Action.MOVE:
            left.pop(instruction.target, None)
        elif left and not macro and not no_op and instruction.action is Action.STORE:
            for x in (*instruction.reads, instruction.target):
                if x in left:
                    run.suspect(("moved-by-macro", position), step, _left, x, left[x])
                    run.blamed_macros.update(run.program.span(left[x]))
            for x in (*instruction.reads, instruction.target):
                left.pop(x, None)


def _left(event: Event, run: Record, pointer: str, macro: int) -> str:
    where = f"{word_at(macro, event, run)} left it, on {under(pointer, event, run)}"
    return f"{stores(event, run)}: {pointer} is still where {where}"


def same_node(run: Record) -> None:
    """x − x, x ÷ x, or a copy of a node into itself, every time that it runs."""
    for step, (position, instruction, nodes, _, macro) in enumerate(run.rows):
        if instruction.action is not Action.STORE or macro:
            continue
        if instruction.source:
            x, y = instruction.source, instruction.target
        elif instruction.token in _POINTLESS_ON_ONE_NODE:
            x, y = "s", "t"
        else:
            continue
        if nodes[x] == nodes[y]:
            run.suspect(("same-node", position), step, _same, x, y)
        else:
            run.cleared.add(("same-node", position))


def _same(event: Event, run: Record, x: str, y: str) -> str:
    both = f"{x} and {y} are both on {under(x, event, run)}"
    if event.no_op or event.instruction.source:
        return f"{event.instruction.token} changes nothing: {both}"
    return f"{stores(event, run)}: {both}"


def unused_moves(run: Record) -> None:
    """A pointer is moved, and then aimed afresh, and nothing ever uses it in between."""
    moves: dict[str, list[int]] = {"p": [], "s": [], "t": []}  # their steps, since the last use
    rows = run.rows
    used: tuple[str, ...]
    for step, (position, instruction, _, _, macro) in enumerate(rows):
        if instruction.action is Action.MOVE:
            used = (instruction.source,) if instruction.source else ()
        elif instruction.action in (Action.INSERT, Action.DELETE):
            used = ("p",)
        else:
            used = (*instruction.reads, *instruction.target)
        for x in used:
            if moves[x]:
                run.cleared.update(("unused-move", rows[at].position) for at in moves[x])
                moves[x] = []
        if instruction.action is Action.MOVE:
            x = instruction.target
            if position in run.blamed_macros:
                moves[x] = []  # `left_by_macros` says it better
            elif instruction.source and moves[x]:
                last = moves[x][-1]
                run.suspect(("unused-move", rows[last].position), last, _unused, position)
                moves[x] = []
            if not macro:
                moves[x].append(step)


def _unused(event: Event, run: Record, again: int) -> str:
    x = event.instruction.target
    node = under(x, event._replace(before=event.after), run)
    return (
        f"{event.instruction.token} puts {x} on {node}, but nothing uses it "
        f"before {word_at(again, event, run)} moves it again"
    )
