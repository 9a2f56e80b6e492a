"""Chooses where the screen starts: on the first case that fails, or at a line."""

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import PATIENT_SECONDS, lacks_input, open_on_a_case
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.worker import Job

CASES_SECONDS = 0.05  # the first paint waits at most this long to learn which case fails first


class FirstCase:
    """Opens a program that has no input on its first failing case, which may be known only late."""

    def __init__(self) -> None:
        self._is_awaited = False

    def choose(self, session: Session, has_commands: bool) -> None:
        """Start on the best case that is known in time. Commands that are to run wait longer."""
        if lacks_input(session):
            seconds = PATIENT_SECONDS if has_commands else CASES_SECONDS
            is_certain = open_on_a_case(session, seconds, has_commands)
            self._is_awaited = not (is_certain or has_commands)

    def follow(self, controller: Controller) -> None:
        """Move on from a case that turns out to pass."""
        view = controller.state.view
        if self._is_awaited and view.case and view.case.passed and not controller.pending:
            self._is_awaited = any(one.passed is None for one in view.cases)
            if view.case.number > 1 or not all(one.passed for one in view.cases):
                controller.submit(Job(lambda session: open_on_a_case(session, 0)))

    def settle(self) -> None:
        """Stay on the present case, as the user has begun to work on it."""
        self._is_awaited = False


def go_to_line(controller: Controller, line: int) -> None:
    """Go to the first pass through a line. If there is none, select the line."""
    from isaldbg.core.session.first_pass import go_to_first_pass, line_with_code

    program = controller.state.run.program
    positions = program.positions_on(line_with_code(program, line))

    def show(stop: Stop) -> None:
        controller.show_stop(stop)
        if controller.state.run.ip not in positions and not controller.pending:
            controller.state.chosen_position = positions.start

    label = f"looking for line {line}"
    controller.submit(Job(lambda session: go_to_first_pass(session, line), show, label))
