"""Describes a loop or a recursion that does not end: its test, and what the tested value does."""

from itertools import pairwise
from typing import NamedTuple

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import TraceStep, detects
from isaldbg.core.explain.formulas import value_text
from isaldbg.core.explain.node_names import noun_phrase
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Event
from isaldbg.core.text.display import joined
from isaldbg.core.values import Value, same

MIN_ROUNDS = 3  # fewer show no pattern
SHOWN_VALUES = 3  # enough to show a trend


class _Cycle(NamedTuple):
    """The loop or the recursion that a trace ends in."""

    steps: list[TraceStep]  # its own, from the start of the trace; none of a call that returned
    body: frozenset[int]  # the positions of those that still recur
    closing: TraceStep  # a jump back, or a call that has not returned
    functions: tuple[int, ...] = ()  # the entries, if it is a recursion


class _Test(NamedTuple):
    """A branch that would end the cycle, since it last went the other way."""

    steps: list[TraceStep]
    values: list[Value]


@detects("runaway")
def runaway(trace: CaseTrace) -> None:
    """Find the test that should end a run which did not halt, or that there is none."""
    stop = trace.unfinished
    if not stop or trace.halted:
        return
    recent = trace.steps[len(trace.steps) // 2 :]
    if all(step.position != stop.position for step in recent):
        return  # it went on to other code
    if not (cycle := _cycle(trace, recent[0].index)):
        return
    tests = _ending_tests(trace, cycle)
    if not stop.is_proved and any(_nears_zero(test.values) for test in tests):
        return  # it may only be slow
    is_faulty = stop.is_proved or stop.fails_case
    if not tests:
        if is_faulty or not _has_branch(trace.program, cycle):
            step = next(each for each in cycle.steps if each.position == cycle.closing.position)
            trace.suspect(("runaway", step.position), step.index, _describe_untested, cycle)
    elif is_faulty or all(_leaves_zero(test.values) for test in tests):
        test = min(tests, key=lambda each: _is_constant(each.values))
        step = test.steps[0]
        trace.suspect(("runaway", step.position), step.index, _describe_test, cycle, test)


def _cycle(trace: CaseTrace, since: int) -> _Cycle | None:
    """Find what recurs from a step to the end of the trace."""
    frames: list[list[TraceStep]] = [[]]  # the steps of the main program and of each open call
    for step in trace.steps:
        frames[-1].append(step)
        if step.call:
            frames.append([])
        elif step.instruction.action is Action.RETURN and not step.no_op:
            frames.pop()
    calls = [frame[-1] for frame in frames[:-1] if frame[-1].index >= since]
    entries = [step.call.entry for step in calls if step.call]
    if functions := tuple(e for e in dict.fromkeys(entries) if entries.count(e) >= MIN_ROUNDS):
        steps = [step for frame in frames[1:-1] for step in frame]
        body = frozenset(step.position for step in steps if step.index >= since)
        recurring = (step for step in calls if step.call and step.call.entry in functions)
        closing = max(recurring, key=lambda step: step.position)
        return _Cycle(steps, body, closing, functions)

    steps = [frame for frame in frames if frame and frame[0].index <= since][-1]
    recent = [step for step in steps if step.index >= since]
    jumps_back = [step for step, then in pairwise(recent) if then.position <= step.position]
    if len(jumps_back) < MIN_ROUNDS:
        return None
    closing = max(jumps_back, key=lambda step: step.position)
    last_round = [step.index for step in jumps_back if step.position == closing.position]
    if len(last_round) < MIN_ROUNDS:
        return None
    body = frozenset(step.position for step in recent if step.index >= last_round[0])
    return _Cycle(steps, body, closing)


def _ending_tests(trace: CaseTrace, cycle: _Cycle) -> list[_Test]:
    """Find the branches that keep going one way, and whose other way leads out."""
    branches = {
        step.index: step
        for step in cycle.steps
        if step.instruction.action is Action.BRANCH and step.position in cycle.body
    }
    tests: dict[int, _Test] = {}
    other_ways: dict[int, int] = {}
    for m in trace.replay(max(branches, default=0)):
        if step := branches.get(m.step):
            value, test = m.values[m.slot(step.instruction.source)], tests.get(step.position)
            if not test or bool(test.values[-1]) != bool(value):
                test = tests[step.position] = _Test([], [])
            test.steps.append(step)
            test.values.append(value)
            other_ways[step.position] = step.position + 1 if value else m.jp
    return [
        test
        for position, test in tests.items()
        if len(test.values) >= MIN_ROUNDS and _leads_out(trace.program, other_ways[position], cycle)
    ]


def _leads_out(program: Program, start: int, cycle: _Cycle) -> bool:
    """Whether the code from a position seems not to come back into the cycle."""
    for position in range(start, len(program) + 1):
        instruction = program.instruction_at(position)
        if position in cycle.body:
            return False
        if instruction.action in (Action.HALT, Action.RETURN):
            return True
        if instruction.may_jump:
            if cycle.functions:
                return instruction.action is not Action.CALL
            return not min(cycle.body) <= position <= max(cycle.body)
    return True


def _has_branch(program: Program, cycle: _Cycle) -> bool:
    return any(program.instruction_at(each).action is Action.BRANCH for each in cycle.body)


def _size(value: Value) -> float:
    return len(value) if isinstance(value, str) else abs(value)


def _nears_zero(values: list[Value]) -> bool:
    return all(_size(a) > _size(b) for a, b in pairwise(values[-MIN_ROUNDS:]))


def _leaves_zero(values: list[Value]) -> bool:
    later = values[min(len(values) // 2, len(values) - MIN_ROUNDS) :]
    return all(_size(a) < _size(b) for a, b in pairwise(later))


def _is_constant(values: list[Value]) -> bool:
    return all(same(value, values[0]) for value in values)


def _describe_test(event: Event, trace: CaseTrace, cycle: _Cycle, test: _Test) -> str:
    pointer, first = event.instruction.source, test.values[0]
    node = event.before.node(pointer)
    subject = f"the value at {pointer}"
    if all(step.nodes[pointer] == node.number for step in test.steps):
        subject = noun_phrase(node, trace.program)
    if isinstance(first, bool):
        goal = value_text(not first)
    else:
        goal = ("" if first else "not ") + ("empty" if isinstance(first, str) else "0")
    until = f"until {subject} is {goal}, and it {_course(test.values)}"
    return f"{_repetition(trace.program, cycle)} {until}{_proof(trace)}"


def _course(values: list[Value]) -> str:
    """Say what the tested value does."""

    def listed(shown: list[Value]) -> str:
        return ", ".join(map(value_text, shown)) + "…"

    if _is_constant(values):
        return f"does not change: {listed(values[:SHOWN_VALUES])}"
    signs = [value < 0 for value in values if not isinstance(value, str)]
    crossings = [index for index, (a, b) in enumerate(pairwise(signs)) if a != b]
    if len(crossings) == 1:
        return f"skips over 0: {listed(values[max(0, crossings[0] - 1) : crossings[0] + 3])}"
    return f"goes {listed(values[:SHOWN_VALUES])}"


def _describe_untested(event: Event, trace: CaseTrace, cycle: _Cycle) -> str:
    why = "with no branch on the way"
    if _has_branch(trace.program, cycle):
        why = "and no branch on the way has ended that"
    return f"{_repetition(trace.program, cycle)}, {why}{_proof(trace)}"


def _repetition(program: Program, cycle: _Cycle) -> str:
    """Say what recurs: "lines 8–10 repeat", or "fact calls itself"."""
    if cycle.functions:
        names = [
            program.label_at.get(entry) or f"the function at {program.describe_address(entry)}"
            for entry in cycle.functions
        ]
        return f"{joined(names)} {'call each other' if len(names) > 1 else 'calls itself'}"
    start = min(cycle.body)
    if program.tokens[start - 1] == "Mji":  # that only marks where the loop starts
        start += 1
    first, last = program.lines[start - 1], program.lines[max(cycle.body) - 1]
    return f"line {first} repeats" if first == last else f"lines {first}–{last} repeat"


def _proof(trace: CaseTrace) -> str:
    return "; this never halts" if trace.unfinished and trace.unfinished.is_proved else ""
