"""Hints from what becomes of values."""

from isaldbg.core.analysis.hints.record import Record
from isaldbg.core.analysis.hints.words import stores, under, word_at
from isaldbg.core.analysis.protocol.rules import address_node
from isaldbg.core.explain.sentences import show
from isaldbg.core.language.instructions import Action
from isaldbg.core.machine.events import Event


def unread(run: Record) -> None:
    """What one place stores is overwritten, and none of its values is ever read."""
    waiting: dict[int, int] = {}  # for a node whose value is not yet read, the place that stored it
    for step, (position, instruction, nodes, no_op, _) in enumerate(run.rows):
        for x in instruction.reads:
            if nodes[x] in waiting:
                run.cleared.add(("overwritten", waiting.pop(nodes[x])))
        if instruction.action is Action.STORE and not no_op:
            node = nodes[instruction.target]
            if node in waiting:
                run.suspect(("overwritten", waiting[node]), step, _overwritten, waiting[node])
            waiting[node] = position
    if run.end.halted:
        output = waiting.keys() & set(run.end.numbers)
        run.cleared.update(("overwritten", waiting[node]) for node in output)


def _overwritten(event: Event, run: Record, writer: int) -> str:
    old = show(event.before.node(event.instruction.target).value)
    return (
        f"{old} is overwritten and was never read: {word_at(writer, event, run)} stored it, "
        f"and {stores(event, run)}"
    )


def addresses(run: Record) -> None:
    """The node that holds the address of a call in progress is taken as an argument or as data."""
    calls: list[int] = []  # each one's address node; 0 if that is meant as an argument too
    held: set[int] = set()
    program = run.program
    if not any(row.instruction.action is Action.CALL for row in run.rows):
        return
    for step, (row, m) in enumerate(zip(run.rows, run.replay(len(run.rows)), strict=False)):
        position, instruction, nodes, no_op, macro = row
        if instruction.action is Action.CALL and not no_op:
            calls.append(address_node(m, position, nodes[instruction.source]))
            held.add(calls[-1])
            signature = program.functions.get(int(m.values[m.slot(instruction.source)]))
            slots = m.walk(m.p, signature.arguments if signature else 1)
            for index, slot in enumerate(slots, start=1):
                if m.numbers[slot] in held:
                    run.suspect(("address-as-argument", position), step, _argument, index)
        elif instruction.action is Action.RETURN and not no_op:
            held.discard(calls.pop())
        elif instruction.action is Action.STORE and not macro:
            # A copy of the address is how a function written by hand calls itself.
            is_copy = instruction.source and not program.is_assembly
            for x in (*(() if is_copy else instruction.reads), instruction.target):
                if nodes[x] in held:
                    run.suspect(("address-as-data", position), step, _data, x)


def _argument(event: Event, run: Record, index: int) -> str:
    callee, first = run.program.function_name(event.after.ip), under("p", event, run)
    text = f"argument {index} is the address node of a call: {callee} is called with p on {first}"
    return text + run.origin_of_p(event.step - 1)


def _data(event: Event, run: Record, pointer: str) -> str:
    did = f"{event.instruction.token} does nothing" if event.no_op else stores(event, run)
    return f"{did}: {pointer} is on the address node of a call" + run.origin_of_p(event.step - 1)
