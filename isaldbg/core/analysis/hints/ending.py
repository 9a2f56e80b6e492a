"""Detects an output that is nearly right."""

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import detects
from isaldbg.core.analysis.hints.words import word_at
from isaldbg.core.explain.formulas import value_text
from isaldbg.core.explain.node_names import noun_phrase
from isaldbg.core.language.instructions import Action
from isaldbg.core.machine.events import Event, Node, node_at
from isaldbg.core.values import Value, same, same_values

MAX_NODES = 50  # trying every rotation is quadratic


@detects("output-turned", "extra-node")
def wrong_shape(trace: CaseTrace) -> None:
    """Find an output that would be right with p elsewhere, or with one node fewer."""
    m, expected = trace.end, trace.case.expected
    if trace.passed or not (m.halted and trace.steps and expected) or m.size > MAX_NODES:
        return
    nodes = [node_at(m, slot) for slot in m.walk(m.p, m.size)]
    last, position = len(trace.steps) - 1, trace.steps[-1].position
    if len(nodes) == len(expected):
        for turn in range(1, len(nodes)):
            if _holds(nodes[turn:] + nodes[:turn], expected):
                trace.suspect(("output-turned", position), last, _describe_turned, nodes[turn])
    elif len(nodes) == len(expected) + 1:
        for index, node in enumerate(nodes):
            if _holds(nodes[:index] + nodes[index + 1 :], expected):
                trace.suspect(("extra-node", position), last, _describe_extra, node)


def _holds(nodes: list[Node], expected: tuple[Value, ...]) -> bool:
    return same_values([node.value for node in nodes], expected)


def _describe_turned(event: Event, trace: CaseTrace, first: Node) -> str:
    here, there = noun_phrase(event.after.p, trace.program), noun_phrase(first, trace.program)
    return f"the run ends with p on {here}; with p on {there}, the output would be right"


def _describe_extra(event: Event, trace: CaseTrace, node: Node) -> str:
    origin = f", from {word_at(node.birth, event, trace)}," if node.birth else ""
    return f"the output would be right if {noun_phrase(node, trace.program)}{origin} were deleted"


@detects("answer-deleted")
def answer_deleted(trace: CaseTrace) -> None:
    """Find a D, after the last jump, that deletes an expected value in each case that fails."""
    steps, expected = trace.steps, trace.case.expected
    if trace.passed or not trace.end.halted or max(trace.end.size, len(expected)) > MAX_NODES:
        return
    output = trace.end.output()
    missing = [value for value in expected if not any(same(value, each) for each in output)]
    if not missing:
        return
    start = len(steps) - 1  # of the last stretch with no jump
    while start > 0 and steps[start - 1].position + 1 == steps[start].position:
        start -= 1
    for step, m in zip(steps, trace.replay(len(steps)), strict=False):
        if step.index >= start and step.instruction.action is Action.DELETE and not step.macro:
            site = ("answer-deleted", step.position)
            if any(same(m.values[m.p], value) for value in missing):
                trace.suspect(site, step.index, _describe_deleted)
            else:
                trace.cleared.add(site)


def _describe_deleted(event: Event, trace: CaseTrace) -> str:
    gone = event.before.p
    name, value = noun_phrase(gone, trace.program), value_text(gone.value)
    return f"D deletes {name}, which holds the expected {value}"
