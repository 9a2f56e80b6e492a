"""Goes to the first pass through a line, for `isaldbg FILE:LINE`."""

from collections.abc import Iterable
from dataclasses import replace

from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.hints import hints_for
from isaldbg.core.cases.board import FIRST_TRY_STEPS
from isaldbg.core.cases.verdict import CASE_BUDGET
from isaldbg.core.debug.debugger import has_given_inputs
from isaldbg.core.debug.navigation import Stop, first_arrival
from isaldbg.core.debug.search import SEARCH_BUDGET
from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.session.check import Input, ProgramCheck, input_key
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief_list, plural, visible
from isaldbg.core.values import EMPTY_INPUT, same_values


def line_with_code(program: Program, line: int) -> int:
    """Give this line, or else the next one that holds code; IsalError if there is none."""
    name, count = visible(program.name), len(program.source_lines)
    if not 1 <= line <= count:
        raise IsalError(f"{name} has no line {line}: it has {plural(count, 'line')}")
    position = program.position_near(line)
    if position is None:
        raise IsalError(f"line {line} of {name} holds no code, and none comes after it")
    return program.lines[position - 1]


def go_to_first_pass(session: Session, asked: int) -> Stop:
    """Go to where a line first runs, past any breakpoint; or else to step 0, with a note.

    Unless an input was given, it chooses one on which the line runs.
    """
    debugger = session.debugger
    line = line_with_code(debugger.program, asked)
    notes = [f"line {asked} holds no code; the next that does is {line}"] if line != asked else []
    has_choice = bool(debugger.program.tests) and not has_given_inputs(debugger)
    choices = _inputs_to_try(session, line) if has_choice else [debugger.inputs]
    budget = SEARCH_BUDGET if debugger.max_steps is None else debugger.max_steps
    if len(choices) > 1:
        budget = min(budget, CASE_BUDGET)
    unfinished = []  # how far each run was searched that did not halt
    for inputs in choices:
        if has_choice:
            debugger.restart(inputs)
        stop = first_arrival(debugger, debugger.program.positions_on(line), budget)
        machine = session.history.machine
        if stop.reason == "cancelled":
            return stop
        if not machine.halted and debugger.program.lines[machine.ip - 1] == line:
            if len(choices) > 1:
                chosen = _describe_input(inputs)
                notes.append(f"this is the first pass through line {line} on {chosen}")
            return replace(debugger.step(0), notes=tuple(notes))
        if not machine.halted:
            unfinished.append(stop.step)
    tried = (
        _describe_input(choices[0]) if len(choices) == 1 else f"any of the {len(choices):,} inputs"
    )
    if unfinished:
        steps = plural(min(unfinished), "step")
        notes.append(f"line {line} is not reached in the first {steps} on {tried}")
    else:
        notes.append(f"line {line} never runs on {tried}")
    return replace(debugger.restart(choices[0] if has_choice else None), notes=tuple(notes))


def _inputs_to_try(session: Session, line: int) -> list[Input]:
    """List the program's inputs: first those on which `check` names the line.

    Then come `@input`, the cases that fail, and the others, as the screen would choose.
    """
    assert session.opened
    program, token = session.debugger.program, session.token

    def naming_the_line(remarks: Iterable[Finding]) -> list[Input]:
        return [each.input or EMPTY_INPUT for each in remarks if each.line == line]

    checked = ProgramCheck(session.opened, None, session.limits, FIRST_TRY_STEPS).run(
        token, on_finding=lambda _: None
    )
    unfinished = [
        case
        for case in program.tests
        if any(same_values(case.start, inputs) for inputs, _ in checked.unfinished)
    ]
    ordered = naming_the_line((*checked.findings, *checked.hints))
    if unfinished and not ordered:  # with its full budget, `check` may have seen them fail
        ordered = naming_the_line(hints_for(program, unfinished, session.limits, token))
    if program.default_input is not None:
        ordered.append(program.default_input or EMPTY_INPUT)
    ordered += [case.start for case in (*checked.failing, *unfinished, *program.tests)]
    return list({input_key(inputs): inputs for inputs in ordered}.values())


def _describe_input(inputs: Input) -> str:
    return f"input {brief_list(inputs)}"
