"""Moving round the screen, and acting on what is selected."""

from typing import get_args

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.language.display import plural
from isaldbg.core.language.errors import IsalError
from isaldbg.core.language.jsontext import dumps
from isaldbg.core.language.values import type_name
from isaldbg.core.session.interpreter import interpret
from isaldbg.core.session.session import Session
from isaldbg.ui.desk import Desk
from isaldbg.ui.dialogs.text import TextDialog
from isaldbg.ui.scene import Focus, Scene
from isaldbg.ui.worker import Job


def cycle_focus(scene: Scene, by: int) -> None:
    order = [each for each in get_args(Focus) if each != "findings" or scene.view.findings]
    index = order.index(scene.focus) if scene.focus in order else 0
    scene.focus, scene.chosen_row = order[(index + by) % len(order)], 0


def select(scene: Scene, target: int) -> None:
    """Choose a position, a rank or a row, as the focus has it."""
    view = scene.view
    if scene.focus == "program":
        scene.chosen_position = max(1, min(target, len(view.program)))
    elif scene.focus == "ring":
        scene.chosen_rank = target % view.size
    elif scene.focus == "stack":
        scene.chosen_depth, scene.chosen_rank = max(0, min(view.depth - target, view.depth)), None
    else:
        count = len(view.findings if scene.focus == "findings" else view.breakpoints)
        scene.chosen_row = max(0, min(target, count - 1))


def move(scene: Scene, by: int) -> None:
    rows = {
        "program": scene.cursor,
        "ring": scene.rank,
        "stack": scene.view.depth - (scene.depth or 0),
    }
    select(scene, rows.get(scene.focus, scene.chosen_row) + by)


def move_by_line(scene: Scene, by: int) -> None:
    program = scene.view.program
    if program.tokens:
        on_line = program.positions_on(program.lines[min(scene.cursor, len(program)) - 1])
        reached = max(1, min(on_line.stop if by > 0 else on_line.start - 1, len(program)))
        select(scene, program.positions_on(program.lines[reached - 1]).start)


def activate(desk: Desk) -> None:
    scene, view = desk.scene, desk.scene.view
    if scene.focus == "program":
        run_to_cursor(desk, "until")
    elif scene.focus == "ring":
        _open_value(desk)
    elif scene.focus == "stack":
        called = view.frames.get(scene.depth or 0)
        desk.run(f"goto {called.frame.call_step if called else 0}")
    elif scene.focus == "findings" and view.findings:
        desk.run(f"goto {view.findings[min(scene.chosen_row, len(view.findings) - 1)].step}")
    elif one := _selected_breakpoint(scene):
        _jump_to(desk, one)


def run_to_cursor(desk: Desk, command: str) -> None:
    if desk.scene.cursor == desk.scene.ip and desk.scene.chosen_position is None:
        desk.say("first move the cursor to a token, with h and l or the mouse")
    else:
        desk.run(f"{command} {desk.scene.cursor}")


def _open_value(desk: Desk) -> None:
    subject = desk.scene.node

    def read(session: Session) -> tuple[str, str]:
        value = session.debugger.evaluate(subject)
        text = dumps(value)
        size = plural(len(value), "character") if isinstance(value, str) else ""
        size = plural(len(text.lstrip("-")), "digit") if type(value) is int else size
        number = session.debugger.node_number(subject)
        return " · ".join(filter(None, [f"Node #{number}", type_name(value), size])), text

    desk.submit(Job(read, lambda shown: desk.open(TextDialog(*shown)), is_instant=True))


def _jump_to(desk: Desk, one: Breakpoint) -> None:
    scene = desk.scene
    if one.position:
        scene.focus, scene.chosen_position = "program", one.position
    elif one.kind != "watch":
        desk.say(f"{one.title} has no one place; c runs to its next hit")
    else:

        def find(session: Session) -> int:
            m = session.history.machine
            return m.rank_of(m.find(session.debugger.node_number(one.where)) or 0)

        def show(rank: int) -> None:
            scene.focus, scene.chosen_rank = "ring", rank

        desk.submit(Job(find, show, is_instant=True))


def _selected_breakpoint(scene: Scene) -> Breakpoint | None:
    listed = scene.view.breakpoints if scene.focus == "breakpoints" else ()
    return listed[min(scene.chosen_row, len(listed) - 1)] if listed else None


def change_breakpoint(desk: Desk, change: str) -> None:
    """Toggle, disable or delete the one selected in the list, or else the one at the cursor."""
    scene = desk.scene
    selected = _selected_breakpoint(scene) if change != "toggle" else None
    # IP is read by the worker, as steps that were typed ahead may not have been drawn yet.
    chosen = scene.cursor if scene.chosen_position or scene.depth else None

    def work(session: Session) -> str:
        position = chosen or session.history.machine.ip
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

    desk.submit(Job(work, desk.say, is_instant=True))


def next_finding(desk: Desk) -> None:
    view = desk.scene.view
    steps = [found.step for found in view.findings]
    if steps:
        desk.run(f"goto {next((step for step in steps if step > view.step), steps[0])}")
    else:
        desk.say(f"no findings in {plural(view.checked, 'step')}", "good")
