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
from isaldbg.ui.screen import predict
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.player import Player
from isaldbg.ui.screen.prompt import COMMAND_LABEL, NOTE_LABEL
from isaldbg.ui.screen.state import ScreenState
from isaldbg.ui.screen.worker import Job

if TYPE_CHECKING:
    from isaldbg.ui.editor.actions import EditorActions


class Controls(NamedTuple):
    """All that a key can work."""

    controller: Controller
    player: Player
    get_editor: Callable[[], "EditorActions"]
    move_vertically: Callable[[int], None]
    switch_theme: Callable[[], None]
    choose_sample: Callable[[], None]

    @property
    def editor(self) -> "EditorActions":
        return self.get_editor()

    @property
    def state(self) -> ScreenState:
        return self.controller.state


def open_prompt(c: Controls, text: str = "") -> None:
    def submit(line: str) -> None:
        if line.strip():
            c.controller.run(line)

    def complete(line: str) -> list[str]:
        return completions(line, c.state.view.program) if line else []

    hint = "" if text else "a command: Tab completes it, ↑ recalls one, help lists them"
    c.controller.ask(COMMAND_LABEL, submit, text=text, complete=complete, hint=hint)


def step(c: Controls) -> None:
    if c.state.score is None or c.state.view.at_end:
        move(c, "step", stepping.step_whole, 1)
    else:
        predict.ask(c.controller)


def move(c: Controls, command: str, by_macro: Callable[[Session, int], Stop], way: int) -> None:
    """The command itself counts tokens."""
    if c.state.steps_whole_macros:
        c.controller.move(command, lambda session: by_macro(session, way))
    else:
        c.controller.run(command)


def to_pass(c: Controls, command: str) -> None:
    is_chosen = c.state.chosen_position is not None
    c.controller.run(
        f"{command} {line_of(c.state.view.program, c.state.cursor) if is_chosen else ''}"
    )


def change_case(c: Controls, by: int) -> None:
    """One key is too easily pressed to drop what-if edits, which belong to this input."""
    if edits := c.state.run.edits:
        loss = f"another case would drop {plural(len(edits), 'what-if edit')}"
        c.controller.say(f"{loss}; z takes one back, and :case N goes anyway", "change")
        return
    c.controller.move("case", lambda session: stepping.change_case(session, by))


def why(c: Controls, subject: str = "") -> bool:
    """By default of the selected node; or else of the output's first wrong node, or of p's."""
    from isaldbg.ui.dialogs.why_dialog import WhyDialog

    subject = subject or (c.state.node if c.state.chosen_rank is not None else "")

    def find(session: Session) -> tuple[str, str]:
        return (subject, f"Why {subject}?") if subject else subject_of_why(session)

    def show(found: tuple[str, str]) -> None:
        dialog = WhyDialog(*found, c.controller.submit)
        c.controller.open(dialog, lambda step: c.controller.run(f"goto {step}"))

    c.controller.submit(Job(find, show, is_instant=True))
    return True


def fix(c: Controls) -> bool:
    from isaldbg.ui.screen.fixing import search_for_fix

    search_for_fix(c.controller, c.editor)
    return True


def own_ways(c: Controls) -> dict[str, Callable[[str], bool]]:
    return {
        "why": lambda subject: why(c, subject),
        "fix": lambda _: fix(c),
        "undo": lambda _: c.editor.undo_replacement(),
    }


def try_tokens(c: Controls) -> None:
    def submit(text: str) -> None:
        if text.strip():
            c.controller.run(f"try {text}")

    c.controller.ask("try:", submit, hint="tokens such as  Msp Aa ; nothing is changed")


def new_input(c: Controls) -> None:
    def submit(text: str) -> None:
        if text.strip():
            c.controller.run(f"input {text}")

    c.controller.ask("new input:", submit, hint='such as  3 4  or  "hello world"  or a JSON list')


def set_value(c: Controls) -> None:
    subject, node = c.state.node, c.state.view.nodes.get(c.state.rank)
    now = brief(node.value) if node else ""
    c.controller.ask(
        f"set {subject} to:",
        lambda text: c.controller.run(f"set {subject} {text}"),
        hint=f"now {now}",
    )


def bookmark(c: Controls) -> None:
    view = c.state.view
    c.controller.prepare_to_move()
    hint = "Enter saves it; :unmark removes a bookmark"
    note = view.bookmarks.get(view.step, "")
    c.controller.ask(
        NOTE_LABEL, lambda text: c.controller.run(f"bookmark {text}"), text=note, hint=hint
    )


def escape(c: Controls) -> None:
    if not c.controller.pause():
        c.state.focus, c.state.is_maximised = "program", False
        c.state.follow_machine()


def call_tree(c: Controls) -> None:
    from isaldbg.ui.dialogs.call_tree_dialog import CallTreeDialog  # on demand, for a quick start

    c.controller.open(
        CallTreeDialog(c.state.view, c.controller.submit),
        lambda step: c.controller.run(f"goto {step}"),
    )
