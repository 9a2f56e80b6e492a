"""What the keys do, where that is more than running one command."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session import stepping
from isaldbg.core.session.execute import completions
from isaldbg.core.session.mismatch import subject_of_why
from isaldbg.core.session.paging import line_of
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief, plural
from isaldbg.core.text.jsontext import dumps
from isaldbg.ui.panes.explanation import explanation_lines
from isaldbg.ui.screen import predict
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.pane_manager import PaneManager
from isaldbg.ui.screen.player import Player
from isaldbg.ui.screen.prompt import COMMAND_LABEL
from isaldbg.ui.screen.state import PROGRAM_FOCUS, RING_FOCUS, ScreenState
from isaldbg.ui.screen.worker import Job

if TYPE_CHECKING:
    from isaldbg.ui.editor.actions import EditorActions


class ActionContext(NamedTuple):
    """Everything that a key's action can use."""

    controller: Controller
    player: Player
    get_editor: Callable[[], "EditorActions"]  # made on first use, for a quick start
    panes: PaneManager
    switch_theme: Callable[[], None]
    choose_sample: Callable[[], None]

    @property
    def editor(self) -> "EditorActions":
        return self.get_editor()

    @property
    def state(self) -> ScreenState:
        return self.controller.state


def open_command_line(ctx: ActionContext, text: str = "") -> None:
    """Open the `:` prompt, with the start of a command typed already."""

    def submit(line: str) -> None:
        if line.strip():
            ctx.controller.run_command(line)

    def complete(line: str) -> list[str]:
        return completions(line, ctx.state.view.program) if line else []

    hint = "" if text else "a command: Tab completes it, ↑ recalls one, help lists them"
    ctx.controller.open_prompt(COMMAND_LABEL, submit, text=text, complete=complete, hint=hint)


def find(ctx: ActionContext) -> None:
    from isaldbg.ui.screen.find_prompt import open_find_prompt

    open_find_prompt(ctx.controller)


def step(ctx: ActionContext) -> None:
    """Step forwards. In predict mode, ask first what the step will do."""
    if ctx.state.score is None or ctx.state.view.at_end:
        move(ctx, "step", stepping.step_whole, 1)
    else:
        predict.ask(ctx.controller)


def move(
    ctx: ActionContext, command: str, by_macro: Callable[[Session, int], Stop], way: int
) -> None:
    """Move by whole macros with `by_macro`, or, while macros are open, by tokens with `command`."""
    if ctx.state.steps_whole_macros:
        ctx.controller.move(command, lambda session: by_macro(session, way))
    else:
        ctx.controller.run_command(command)


def to_pass(ctx: ActionContext, command: str) -> None:
    """Go to the next or the previous pass through the selected line, or else through IP's."""
    state = ctx.state
    line = "" if state.chosen_position is None else line_of(state.view.program, state.cursor)
    ctx.controller.run_command(f"{command} {line}")


def change_case(ctx: ActionContext, by: int) -> None:
    """Go to another test case, unless that would drop what-if edits.

    They belong to this input, and one key is too easily pressed.
    """
    if edits := ctx.state.run.edits:
        loss = f"another case would drop {plural(len(edits), 'what-if edit')}"
        ctx.controller.add_notice(f"{loss}; z takes one back, and :case N goes anyway", "change")
        return
    ctx.controller.move("case", lambda session: stepping.change_case(session, by))


def why(ctx: ActionContext, subject: str = "") -> None:
    """Open the tree of how a value was computed.

    The subject is by default the selected node; or else the output's first wrong node, or p's.
    """
    from isaldbg.ui.dialogs.why_dialog import WhyDialog

    subject = subject or (ctx.state.node if ctx.state.chosen_rank is not None else "")

    def identify(session: Session) -> tuple[str, str]:
        if not subject:
            return subject_of_why(session)
        title = session.debugger.node_title(subject) if subject.startswith("#") else subject
        return subject, f"Why {title}?"

    def show(found: tuple[str, str]) -> None:
        dialog = WhyDialog(*found, ctx.controller.submit)
        ctx.controller.open_dialog(dialog, lambda step: ctx.controller.run_command(f"goto {step}"))

    ctx.controller.submit(Job(identify, show, is_instant=True))


def fix(ctx: ActionContext) -> None:
    from isaldbg.ui.dialogs.fix_dialog import search_for_fix

    search_for_fix(ctx.controller, ctx.editor)


def override_command(ctx: ActionContext, name: str, argument: str) -> bool:
    """Carry out a command that the screen does better than text can. False for any other."""
    if name == "why":
        why(ctx, argument)
        return True
    if name == "fix":
        fix(ctx)
        return True
    return name == "undo" and ctx.editor.undo_replacement()


def try_tokens(ctx: ActionContext) -> None:
    """Ask for some tokens, and say what they would do here."""

    def submit(text: str) -> None:
        if text.strip():
            ctx.controller.run_command(f"try {text}")

    ctx.controller.open_prompt("try:", submit, hint="tokens such as  Msp Aa ; nothing is changed")


def new_input(ctx: ActionContext) -> None:
    """Ask for an input, and start again with it."""

    def submit(text: str) -> None:
        if text.strip():
            ctx.controller.run_command(f"input {text}")

    ctx.controller.open_prompt(
        "new input:", submit, hint='such as  3 4  or  "hello world"  or a JSON list'
    )


def set_value(ctx: ActionContext) -> None:
    """Ask for a new value for the selected node, as a what-if edit."""
    subject, node = ctx.state.node, ctx.state.view.nodes.get(ctx.state.rank)
    now = brief(node.value) if node else ""
    ctx.controller.open_prompt(
        f"set {node.title if node and subject != 'p' else subject} to:",
        lambda text: ctx.controller.run_command(f"set {subject} {text}"),
        hint=f"now {now}",
    )


def bookmark(ctx: ActionContext) -> None:
    """Ask for a note, and bookmark this step with it."""
    view = ctx.state.view
    ctx.controller.prepare_to_move()
    ctx.controller.open_note_prompt(view.bookmarks.get(view.step, ""))


def escape(ctx: ActionContext) -> None:
    """Pause; or, if nothing is moving, drop the selection and return to the program's pane."""
    if not ctx.controller.pause():
        ctx.state.focus, ctx.state.is_maximised = PROGRAM_FOCUS, False
        ctx.state.follow_machine()


def call_tree(ctx: ActionContext) -> None:
    from isaldbg.ui.dialogs.call_tree_dialog import CallTreeDialog  # on demand, for a quick start

    ctx.controller.open_dialog(
        CallTreeDialog(ctx.state.view, ctx.controller.submit),
        lambda step: ctx.controller.run_command(f"goto {step}"),
    )


def copy_value(controller: Controller) -> None:
    """Copy the selected node's value, in full.

    At the end of the run, copy the output instead, unless the ring has the focus.
    """
    state = controller.state
    subject, is_in_ring = state.node, state.focus == RING_FOCUS

    def read(session: Session) -> tuple[str, str]:
        debugger = session.debugger
        if (
            not is_in_ring
            and debugger.explain_next() is None
            and (end := debugger.snapshot()).halted
        ):
            return dumps(end.output), "the output"
        return dumps(debugger.evaluate(subject)), f"the value of {debugger.node_title(subject)}"

    controller.submit(Job(read, lambda found: controller.screen.copy(*found), is_instant=True))


def copy_sentences(controller: Controller) -> None:
    """Copy the explanation of this step, in full."""

    def copy() -> None:
        lines = [
            f"{line.label}: {line.text}"
            for line in explanation_lines(controller.state)
            if line.label
        ]
        controller.screen.copy("\n".join(lines), "the sentences")

    controller.after_pending_jobs(copy)
