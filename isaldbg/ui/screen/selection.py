"""Moving round the screen, and acting on what is selected."""

from dataclasses import replace
from typing import get_args

from isaldbg.core.errors import IsalError
from isaldbg.core.session import describe
from isaldbg.core.session.describe import Breakpoint, Stop
from isaldbg.core.session.execute import interpret
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import plural
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.values import type_name
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.state import Focus, ScreenState
from isaldbg.ui.screen.worker import Job


def cycle_focus(state: ScreenState, by: int) -> None:
    order = [each for each in get_args(Focus) if each != "findings" or state.findings]
    index = order.index(state.focus) if state.focus in order else 0
    state.focus, state.chosen_row = order[(index + by) % len(order)], 0


def select(state: ScreenState, target: int) -> None:
    """Choose a position, a rank or a row, as the focus has it."""
    view = state.view
    if state.focus == "program":
        state.chosen_position = max(1, min(target, len(view.program)))
    elif state.focus == "ring":
        state.chosen_rank = target % view.size
    elif state.focus == "stack":
        state.chosen_depth, state.chosen_rank = max(0, min(view.depth - target, view.depth)), None
    else:
        count = len(state.findings if state.focus == "findings" else view.breakpoints)
        state.chosen_row = max(0, min(target, count - 1))


def move(state: ScreenState, by: int) -> None:
    rows = {
        "program": state.cursor,
        "ring": state.rank,
        "stack": state.view.depth - (state.depth or 0),
    }
    here = rows.get(state.focus, state.chosen_row)
    if state.focus == "program" and abs(by) == 1:  # a closed macro is one stop
        here = _cell(state, here)[-1 if by > 0 else 0]
        select(state, _cell(state, max(1, min(here + by, len(state.view.program))))[0])
    else:
        select(state, here + by)


def _cell(state: ScreenState, position: int) -> range:
    is_open = state.is_macro_open(position)
    return range(position, position + 1) if is_open else state.view.program.span(position)


def move_by_line(state: ScreenState, by: int) -> None:
    program = state.view.program
    if program.tokens:
        on_line = program.positions_on(program.lines[min(state.cursor, len(program)) - 1])
        reached = max(1, min(on_line.stop if by > 0 else on_line.start - 1, len(program)))
        select(state, program.positions_on(program.lines[reached - 1]).start)


def activate(controller: Controller) -> None:
    state, view = controller.state, controller.state.view
    if state.focus == "program":
        run_to_cursor(controller, "until")
    elif state.focus == "ring":
        _open_value(controller)
    elif state.focus == "stack":
        called = view.frames.get(state.depth or 0)
        controller.run_command(f"goto {called.call_step if called else 0}")
    elif state.focus == "findings" and state.findings:
        controller.run_command(
            f"goto {state.findings[min(state.chosen_row, len(state.findings) - 1)].step}"
        )
    elif one := _selected_breakpoint(state):
        _jump_to(controller, one)


def run_to_cursor(controller: Controller, command: str) -> None:
    if controller.state.cursor == controller.state.ip and controller.state.chosen_position is None:
        controller.add_notice("first move the cursor to a token, with h and l or the mouse")
    else:
        controller.run_command(f"{command} {controller.state.cursor}")


def _open_value(controller: Controller) -> None:
    subject = controller.state.node

    def read(session: Session) -> tuple[str, str]:
        value = session.debugger.evaluate(subject)
        text = dumps(value)
        size = plural(len(value), "character") if isinstance(value, str) else ""
        size = plural(len(text.lstrip("-")), "digit") if type(value) is int else size
        number = session.debugger.node_number(subject)
        return " · ".join(filter(None, [f"Node #{number}", type_name(value), size])), text

    controller.submit(Job(read, lambda shown: controller.show_text(*shown), is_instant=True))


def _jump_to(controller: Controller, one: Breakpoint) -> None:
    state = controller.state
    if one.position:
        state.focus, state.chosen_position = "program", one.position
    elif one.kind != "watch":
        controller.add_notice(f"{one.title} has no one place; c runs to its next hit")
    else:

        def find(session: Session) -> int:
            return describe.rank_of(session, one.where)

        def show(rank: int) -> None:
            state.focus, state.chosen_rank = "ring", rank

        controller.submit(Job(find, show, is_instant=True))


def _selected_breakpoint(state: ScreenState) -> Breakpoint | None:
    listed = state.view.breakpoints if state.focus == "breakpoints" else ()
    return listed[min(state.chosen_row, len(listed) - 1)] if listed else None


def change_breakpoint(controller: Controller, change: str) -> None:
    """Toggle, disable or delete the one selected in the list, or else the one at the cursor."""
    state = controller.state
    selected = _selected_breakpoint(state) if change != "toggle" else None
    # IP is read by the worker, as steps that were typed ahead may not have been drawn yet.
    chosen = state.cursor if state.chosen_position or state.depth else None

    def work(session: Session) -> str:
        position = chosen or describe.registers(session).ip or 0
        here = [one for one in session.debugger.breakpoints if one.position == position]
        here = [selected] if selected else here
        numbers = " ".join(str(one.number) for one in here)
        if not here and change != "toggle":
            raise IsalError("there is no breakpoint at the cursor; b adds one")
        if not here:
            return interpret(session, f"break {chosen or ''}").text
        if change == "disable":
            return interpret(
                session, f"{'disable' if here[0].enabled else 'enable'} {numbers}"
            ).text
        return interpret(session, f"delete {numbers}").text.replace("\n", ", ")

    controller.submit(Job(work, controller.add_notice, is_instant=True))


def next_finding(controller: Controller) -> None:
    """In the order listed, which puts the likeliest cause first."""

    def go(session: Session) -> Stop:
        suspects, checked = controller.worker.view_builder.suspects()
        steps = list(dict.fromkeys(found.step for found in suspects))
        debugger, here = session.debugger, session.debugger.current_step
        if not steps:
            return replace(debugger.step(0), message=f"no findings in {plural(checked, 'step')}")
        return debugger.goto(steps[(steps.index(here) + 1) % len(steps) if here in steps else 0])

    controller.move("checking", go)
