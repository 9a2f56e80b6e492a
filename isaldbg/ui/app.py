"""The Textual application: its palette, and which program is open.

Every cell is drawn by us, so no Textual theme is set: that would parse its styles a second time.
Here and in `screen`, what the first paint does not need is imported when it is first used.
"""

import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from textual.screen import Screen

from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import Loader, OpenedProgram
from isaldbg.core.session.session import Session
from isaldbg.ui.drawing.palette import Palette
from isaldbg.ui.host import Host, TerminalHost
from isaldbg.ui.screen.main import MainScreen
from isaldbg.ui.terminal import shutdown
from isaldbg.ui.terminal.routing import RoutingApp

if TYPE_CHECKING:
    from isaldbg.core.files.links import SessionSnapshot

# While a worker's thread runs flat out, the screen's waits this long each time that it needs
# the interpreter. Python's 5 ms adds up to a visible lag.
SWITCH_SECONDS = 0.0005
FIRST_PAINT_SECONDS = 0.3  # the first paint is over by then


def _start_collecting() -> None:
    """Turn the garbage collector on again, exempting the objects that exist by now.

    The command line turns it off for a quick start.
    """
    if not gc.isenabled():
        gc.freeze()
        gc.enable()


class Launch(NamedTuple):
    """What the command line asked for. It applies to the first program opened."""

    loader: Loader
    start: Callable[[OpenedProgram], Session]
    commands: tuple[str, ...] = ()  # to run first
    notes: tuple[str, ...] = ()  # to show first
    is_light: bool = False
    line: int | None = None  # at whose first pass to open
    host: Host = TerminalHost()
    snapshot: "SessionSnapshot | None" = None  # at which to open


class DebuggerApp(RoutingApp):
    """Shows the main screen for one program at a time, or the list of samples."""

    TITLE = "isaldbg"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, launch: Launch, session: Session | None) -> None:
        self.palette = Palette(launch.is_light, has_colour="NO_COLOR" not in os.environ)
        super().__init__(launch.host.driver_class, None if self.palette.has_colour else True)
        self.main: MainScreen | None = None
        self._launch = launch
        self._session = session
        has_few = self.console.color_system in ("standard", "windows")
        self.palette = self.palette._replace(has_few_colours=has_few)

    def run_to_end(self) -> int:
        """Run until the user quits, and return the exit status."""
        sys.setswitchinterval(SWITCH_SECONDS)
        return shutdown.run(self)

    def keep_work(self) -> None:
        if self.main:
            self.main.keep_unsaved_work()

    def on_mount(self) -> None:
        self.set_timer(FIRST_PAINT_SECONDS, _start_collecting)
        if not self._session:
            self._choose_sample()

    def get_default_screen(self) -> Screen[Any]:
        if self._session:
            return self._screen_for(self._session, self._launch.snapshot)
        return super().get_default_screen()

    def open(self, session: Session, snapshot: "SessionSnapshot | None" = None) -> None:
        """Show another program, in place of the present one and of any dialog."""
        self.close_dialogs()
        is_first, screen = self.main is None, self._screen_for(session, snapshot)
        if is_first:
            self.push_screen(screen)
        else:
            self.replace_screen(screen)

    def offer_samples(self) -> None:
        self.close_dialogs()
        self._choose_sample()

    def close_dialogs(self) -> None:
        """Close every dialog, with no answer and no consequence."""
        from isaldbg.ui.dialogs.list_dialog import ListDialog

        while isinstance(dialog := self.screen, ListDialog):
            dialog.when_closed = None
            dialog.close()

    async def action_quit(self) -> None:
        """Quit, for Ctrl-Q, unless a question is waiting for its answer."""
        from isaldbg.ui.dialogs.choice_dialog import ChoiceDialog

        if isinstance(self.screen, ChoiceDialog):
            self.screen.show_notice("answer this first, or press Esc", "change bold")
        elif self.main:
            self.main.leave()
        elif self._launch.host.can_quit:
            self.exit()

    def copy_to_clipboard(self, text: str) -> None:
        text = text.encode("utf-8", "backslashreplace").decode()
        super().copy_to_clipboard(text)  # asks the terminal, which may not listen
        if not self.is_headless:
            self._launch.host.copy(text)

    def _switch_theme(self) -> None:
        self.palette = self.palette._replace(is_light=not self.palette.is_light)

    def _choose_sample(self, problem: str = "") -> None:
        from isaldbg.ui.dialogs.sample_dialog import SampleDialog

        picker = SampleDialog(
            problem or f"isaldbg · choose a sample, or {self._launch.host.how_to_open}"
        )
        picker.when_closed = self._open_sample
        self.push_screen(picker)

    def _open_sample(self, path: Path | None) -> None:
        """Open the sample that was chosen. With none chosen and no program open, quit."""
        if path is None:
            if self.main is None and self._launch.host.can_quit:
                self.exit()
            elif self.main is None:
                self._choose_sample()
            return
        try:
            opened = self._launch.loader.open(str(self._launch.host.path_to_open(path)))
            if self._session:
                limits = self._session.limits
                self.open(Session.start(opened, None, limits, self._session.debugger.max_steps))
            else:
                self.open(self._launch.start(opened))
        except IsalError as error:
            self._choose_sample(str(error))

    def _screen_for(self, session: Session, snapshot: "SessionSnapshot | None") -> MainScreen:
        """Make the main screen for a session, with the notes about its file as notices."""
        launch, is_first = self._launch, self.main is None
        opening, line = (launch.commands, launch.line) if is_first else ((), None)
        self._session = session
        self.main = MainScreen(
            session,
            launch.host,
            launch.loader,
            opening,
            self._switch_theme,
            self._choose_sample,
            line,
            snapshot,
        )
        file_notes = session.opened.notes if session.opened else ()
        launch_notes = launch.notes if is_first else ()
        for note in (*file_notes, *session.notes, *launch_notes):
            self.main.controller.add_notice(note, "change")
        return self.main
