"""Connects the keys to the worker: sends it jobs, and puts its answers into the state."""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import Any

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.files.state_folder import add_to_history, read_history
from isaldbg.core.session.execute import Reply, interpret, read_command
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from isaldbg.ui.host import Host
from isaldbg.ui.screen.prompt import COMMAND_LABEL, NOTE_LABEL, InputLine
from isaldbg.ui.screen.state import Notice, ScreenState
from isaldbg.ui.screen.worker import Job, WorkerUpdate
from isaldbg.ui.terminal.keyed_screen import KeyedScreen

LONGEST_NOTICE = 140  # characters; a longer reply opens in a dialog
ANSWER_WAIT_SECONDS = 0.5  # the longest that a key waits for the answer to the one before it


def _refresh_view(session: Session) -> None:
    """Do nothing: every job is answered with a new view."""


class Controller:
    """Owns the `ScreenState` and the worker. The worker calls none of its methods."""

    def __init__(
        self,
        session: Session,
        host: Host,
        screen: KeyedScreen[Any],
        deliver: Callable[[WorkerUpdate], object],
        repaint: Callable[[], None],
        leave: Callable[[], None],
    ) -> None:
        self.state = ScreenState(view_of(session))
        self.screen = screen
        self.host = host
        self.worker = host.make_worker(session, deliver)
        self.pending: list[Job] = []  # sent, and not yet answered
        self.leave = leave
        # Is offered each command's name and argument first, and says whether it carried it out.
        self.override_command: Callable[[str, str], bool] = lambda name, argument: False
        self._repaint = repaint
        self._histories: dict[str, list[str]] = {}  # what was typed at each prompt, by its label
        self._answer_due = 0.0

    def redraw(self) -> None:
        self._repaint()

    def build_first_view(self) -> None:
        """Build a view here, before the worker starts, so the first paint is whole."""
        self.worker.viewport = self.state.viewport
        self.state.run = self.worker.view_builder.view(self.worker.viewport)

    def request_view(self) -> None:
        """Ask for a new view if the selection has left what the last one holds."""
        if any(job.work is _refresh_view for job in self.pending):
            return  # the paint of its answer calls this again
        if self.state.viewport != self.worker.viewport:
            self.worker.viewport = self.state.viewport
            self.submit(Job(_refresh_view, is_instant=True))

    def add_notice(self, text: str, style: str = "focus") -> None:
        """Show a line under the explanation, from the next paint until the next key."""
        self.state.notices.append(Notice(text, style))

    def open_dialog(
        self, dialog: KeyedScreen[Any], then: Callable[[Any], None] | None = None
    ) -> None:
        """Stop playing and show a dialog. `then` gets its result, unless it is cancelled."""

        def closed(result: Any) -> None:
            if then and result is not None:
                then(result)
            self.redraw()

        self.state.playing = 0
        dialog.when_closed = closed
        self.screen.app.push_screen(dialog)

    def show_text(self, heading: str, text: str) -> None:
        from isaldbg.ui.dialogs.text_dialog import TextDialog

        self.open_dialog(TextDialog(heading, text))

    async def wait_for_answers(self) -> None:
        """Wait briefly for the instant jobs that are pending.

        An answer may open a dialog, and then the keys that were typed ahead belong to that.
        """
        while monotonic() < self._answer_due and any(job.is_instant for job in self.pending):
            await asyncio.sleep(0.001)

    def open_prompt(self, label: str, submit: Callable[[str], None], **options: Any) -> InputLine:
        """Ask for a line in the footer, and pass it to `submit`. `options` go to `InputLine`."""
        if label not in self._histories:
            self._histories[label] = read_history() if label == COMMAND_LABEL else []

        def finish(text: str) -> None:
            if label == COMMAND_LABEL:
                add_to_history(text)
            submit(text)

        self.state.prompt = InputLine(label, finish, history=self._histories[label], **options)
        return self.state.prompt

    def open_note_prompt(self, text: str) -> None:
        """Ask for a note, starting from `text`, and bookmark the present step with it."""
        self.open_prompt(
            NOTE_LABEL,
            lambda note: self.run_command(f"bookmark {note}"),
            text=text,
            hint="Enter saves it; :unmark removes a bookmark",
        )

    def after_pending_jobs(self, then: Callable[[], None]) -> None:
        """Call `then` once the keys that were typed ahead have had their effect."""
        self.submit(Job(lambda session: None, lambda result: then(), is_instant=True))

    def submit(self, job: Job) -> None:
        """Send a job to the worker."""
        if job.is_quiet:
            self.worker.submit(job)
            return
        if job.is_instant and job.work is not _refresh_view and not self.state.activity:
            self._answer_due = monotonic() + ANSWER_WAIT_SECONDS
        self.pending.append(job)
        self.worker.submit(job)

    def run_command(self, line: str, waits: bool = False) -> None:
        """Carry out a debugger command. One that `waits` runs only when those before it end."""
        try:
            command, text = read_command(line)
        except IsalError as error:
            self.add_notice(str(error), "bad")
            return
        if self.override_command(command.name, text):
            return
        if not command.is_instant:
            self.prepare_to_move()

        def show(reply: Reply) -> None:
            if reply.quits:
                self.leave()
            elif reply.stop:
                self.show_stop(reply.stop)
            elif "\n" in reply.text or len(reply.text) > LONGEST_NOTICE:
                self.show_text(line, reply.text)
            else:
                self.add_notice(reply.text)

        def work(session: Session) -> Reply:
            return interpret(session, line)

        is_instant = command.is_instant and not waits
        self.submit(Job(work, show, command.name, is_instant=is_instant, waits=waits))

    def move(self, label: str, move: Callable[[Session], Stop]) -> None:
        """Run a move that no command stands for, and show where it stopped."""
        self.prepare_to_move()
        self.submit(Job(move, self.show_stop, label))

    def prepare_to_move(self) -> None:
        """Stop playing and drop the selection, so that the panes follow the machine."""
        self.state.playing = 0
        self.state.follow_machine()
        self.worker.viewport = self.state.viewport

    def pause(self) -> bool:
        """Stop playing, and cancel the moves that may be long. False if nothing was moving."""
        if self.state.activity:
            moves = self.pending
        else:  # single steps that were typed ahead still count
            moves = [
                job
                for job in self.pending
                if not job.is_instant and job.label not in ("", "step", "back")
            ]
        for job in moves:
            job.is_cancelled = True
        was_playing, self.state.playing = self.state.playing, 0
        return bool(moves or was_playing)

    def show_stop(self, stop: Stop) -> None:
        """Record why a move ended, and add a notice unless a pane says it already."""
        self.state.stop = stop
        is_shown_elsewhere = (
            stop.reason in ("limit", "loop", "cancelled")
            or stop.message.startswith("what if")
            or (stop.hits and all(hit.position for hit in stop.hits))
        )
        if stop.message and not is_shown_elsewhere:
            self.add_notice(stop.message)
        for note in stop.notes:
            self.add_notice(note, "change")

    def receive(self, update: WorkerUpdate) -> None:
        """Take the worker's new view, and call back the job that has ended, if any."""
        if update.view is None:
            raise update.error or AssertionError
        state = self.state
        if update.view.step != state.run.step:
            state.stop = None
        state.run, state.activity = update.view, update.activity
        if state.editor and state.preview:
            state.editor.take_problems(state.preview.problems)
        if update.job:
            self.pending.remove(update.job)
            if not update.error:
                update.job.then(update.result)
            if update.job.why_cancelled and isinstance(top := self.screen.app.screen, KeyedScreen):
                top.show_notice(update.job.why_cancelled, "change")
            elif update.error:
                self.add_notice(str(update.error), "bad")
