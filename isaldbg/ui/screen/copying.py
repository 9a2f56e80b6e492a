"""Copies what the screen shows, in full however little of it fits."""

from isaldbg.core.session.session import Session
from isaldbg.core.text.jsontext import dumps
from isaldbg.ui.panes.explanation import explanation_lines
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.state import RING_FOCUS
from isaldbg.ui.screen.worker import Job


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
