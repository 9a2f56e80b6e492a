"""What the keys do, where that is more than running one command."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from isaldbg.core.session import stepping
from isaldbg.core.session.describe import Stop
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
from isaldbg.ui.screen.prompt import COMMAND_LABEL, NOTE_LABEL
from isaldbg.ui.screen.state import PROGRAM_FOCUS, RING_FOCUS, ScreenState
from isaldbg.ui.screen.worker import Job

if TYPE_CHECKING:
    from isaldbg.ui.editor.actions import EditorActions


class ActionContext(NamedTuple):
    """All that a key can work."""

    controller: Controller
    player: Player
    get_editor: Callable[[], "EditorActions"]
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
    def submit(line: str) -> None:
        if line.strip():
            ctx.controller.run_command(line)

    def complete(line: str) -> list[str]:
        return completions(line, ctx.state.view.program) if line else []

    hint = "" if text else "a command: Tab completes it, ↑ recalls one, help lists them"
    ctx.controller.open_prompt(COMMAND_LABEL, submit, text=text, complete=complete, hint=hint)


def step(ctx: ActionContext) -> None:
    if ctx.state.score is None or ctx.state.view.at_end:
        move(ctx, "step", stepping.step_whole, 1)
    else:
        predict.ask(ctx.controller)


def move(
    ctx: ActionContext, command: str, by_macro: Callable[[Session, int], Stop], way: int
) -> None:
    """The command itself counts tokens."""
    if ctx.state.steps_whole_macros:
        ctx.controller.move(command, lambda session: by_macro(session, way))
    else:
        ctx.controller.run_command(command)


def to_pass(ctx: ActionContext, command: str) -> None:
    is_chosen = ctx.state.chosen_position is not None
    ctx.controller.run_command(
        f"{command} {line_of(ctx.state.view.program, ctx.state.cursor) if is_chosen else ''}"
    )


def change_case(ctx: ActionContext, by: int) -> None:
    """One key is too easily pressed to drop what-if edits, which belong to this input."""
    if edits := ctx.state.run.edits:
        loss = f"another case would drop {plural(len(edits), 'what-if edit')}"
        ctx.controller.add_notice(f"{loss}; z takes one back, and :case N goes anyway", "change")
        return
    ctx.controller.move("case", lambda session: stepping.change_case(session, by))


def why(ctx: ActionContext, subject: str = "") -> bool:
    """By default of the selected node; or else of the output's first wrong node, or of p's."""
    from isaldbg.ui.dialogs.why_dialog import WhyDialog

    subject = subject or (ctx.state.node if ctx.state.chosen_rank is not None else "")

    def find(session: Session) -> tuple[str, str]:
        return (subject, f"Why {subject}?") if subject else subject_of_why(session)

    def show(found: tuple[str, str]) -> None:
        dialog = WhyDialog(*found, ctx.controller.submit)
        ctx.controller.open_dialog(dialog, lambda step: ctx.controller.run_command(f"goto {step}"))

    ctx.controller.submit(Job(find, show, is_instant=True))
    return True


def fix(ctx: ActionContext) -> bool:
    from isaldbg.ui.dialogs.fix_dialog import search_for_fix

    search_for_fix(ctx.controller, ctx.editor)
    return True


def command_overrides(ctx: ActionContext) -> dict[str, Callable[[str], bool]]:
    return {
        "why": lambda subject: why(ctx, subject),
        "fix": lambda _: fix(ctx),
        "undo": lambda _: ctx.editor.undo_replacement(),
    }


def try_tokens(ctx: ActionContext) -> None:
    def submit(text: str) -> None:
        if text.strip():
            ctx.controller.run_command(f"try {text}")

    ctx.controller.open_prompt("try:", submit, hint="tokens such as  Msp Aa ; nothing is changed")


def new_input(ctx: ActionContext) -> None:
    def submit(text: str) -> None:
        if text.strip():
            ctx.controller.run_command(f"input {text}")

    ctx.controller.open_prompt(
        "new input:", submit, hint='such as  3 4  or  "hello world"  or a JSON list'
    )


def set_value(ctx: ActionContext) -> None:
    subject, node = ctx.state.node, ctx.state.view.nodes.get(ctx.state.rank)
    now = brief(node.value) if node else ""
    ctx.controller.open_prompt(
        f"set {subject} to:",
        lambda text: ctx.controller.run_command(f"set {subject} {text}"),
        hint=f"now {now}",
    )


def bookmark(ctx: ActionContext) -> None:
    view = ctx.state.view
    ctx.controller.prepare_to_move()
    hint = "Enter saves it; :unmark removes a bookmark"
    note = view.bookmarks.get(view.step, "")
    ctx.controller.open_prompt(
        NOTE_LABEL,
        lambda text: ctx.controller.run_command(f"bookmark {text}"),
        text=note,
        hint=hint,
    )


def escape(ctx: ActionContext) -> None:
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
    """The selected node's value; or the output, once there is one, unless a node is selected."""
    state = controller.state
    subject, is_chosen = state.node, state.focus == RING_FOCUS

    def read(session: Session) -> tuple[str, str]:
        debugger = session.debugger
        if (
            not is_chosen
            and debugger.explain_next() is None
            and (end := debugger.snapshot()).halted
        ):
            return dumps(end.output), "the output"
        return dumps(debugger.evaluate(subject)), f"the value of #{debugger.node_number(subject)}"

    controller.submit(Job(read, lambda found: controller.screen.copy(*found), is_instant=True))


def copy_sentences(controller: Controller) -> None:
    def then(_: None) -> None:
        lines = [
            f"{line.label}: {line.text}"
            for line in explanation_lines(controller.state)
            if line.label
        ]
        controller.screen.copy("\n".join(lines), "the sentences")

    # By way of the worker, so that steps which were typed ahead have been taken.
    controller.submit(Job(lambda session: None, then, is_instant=True))
