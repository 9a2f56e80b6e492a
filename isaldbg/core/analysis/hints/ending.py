"""Hints from an output that holds the expected values, but in the wrong shape."""

from isaldbg.core.analysis.hints.record import Record
from isaldbg.core.analysis.hints.words import word_at
from isaldbg.core.explain.node_names import title_of
from isaldbg.core.explain.sentences import show
from isaldbg.core.language.instructions import Action
from isaldbg.core.machine.events import Event, Node, node_at
from isaldbg.core.values import Value, same, same_values

MAX_NODES = 50  # trying every rotation is quadratic


def wrong_shape(run: Record) -> None:
    m, expected = run.end, run.case.expected
    if run.passed or not (m.halted and run.rows and expected) or m.size > MAX_NODES:
        return
    nodes = [node_at(m, slot) for slot in m.walk(m.p, m.size)]
    last, position = len(run.rows) - 1, run.rows[-1].position
    if len(nodes) == len(expected):
        for turn in range(1, len(nodes)):
            if _holds(nodes[turn:] + nodes[:turn], expected):
                run.suspect(("output-turned", position), last, _turned, nodes[turn])
    elif len(nodes) == len(expected) + 1:
        for index, node in enumerate(nodes):
            if _holds(nodes[:index] + nodes[index + 1 :], expected):
                run.suspect(("extra-node", position), last, _extra, node)


def _holds(nodes: list[Node], expected: tuple[Value, ...]) -> bool:
    return same_values([node.value for node in nodes], expected)


def _turned(event: Event, run: Record, first: Node) -> str:
    here, there = title_of(event.after.p, run.program), title_of(first, run.program)
    return f"the run ends with p on {here}; with p on {there}, the output would be right"


def _extra(event: Event, run: Record, node: Node) -> str:
    origin = f", from {word_at(node.birth, event, run)}," if node.birth else ""
    return f"the output would be right if {title_of(node, run.program)}{origin} were deleted"


def answer_deleted(run: Record) -> None:
    """After the last jump, a D deletes the expected value, in each case that fails."""
    rows, expected = run.rows, run.case.expected
    if run.passed or not run.end.halted or max(run.end.size, len(expected)) > MAX_NODES:
        return
    output = run.end.output()
    missing = [value for value in expected if not any(same(value, each) for each in output)]
    start = len(rows) - 1
    while start > 0 and rows[start - 1].position + 1 == rows[start].position:
        start -= 1
    for step, m in enumerate(run.replay(len(rows) - 1) if missing else ()):
        row = rows[step]
        if step >= start and row.instruction.action is Action.DELETE and not row.macro:
            key = ("answer-deleted", row.position)
            if any(same(m.values[m.p], value) for value in missing):
                run.suspect(key, step, _deleted)
            else:
                run.cleared.add(key)


def _deleted(event: Event, run: Record) -> str:
    gone = event.before.p
    return f"D deletes {title_of(gone, run.program)}, which holds the expected {show(gone.value)}"
