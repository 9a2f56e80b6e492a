"""The browser as a host of the screen: its driver, its worker, its files and its clipboard."""

from base64 import b64encode
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, cast

from textual import events
from textual.app import App
from textual.driver import Driver
from textual.geometry import Size
from textual.message import Message

from isaldbg.core.session.session import Session
from isaldbg.ui.host import HelpEntry
from isaldbg.ui.screen.worker import DebuggerWorker, WorkerUpdate
from isaldbg.ui.terminal.workarounds import InputParser
from isaldbg.web.tab.folders import add_file
from isaldbg.web.tab.loop_worker import LoopWorker, Suspend

# The other screen, with no cursor and no wrapping; reports of clicks and drags; marked pastes.
_APPLICATION_MODE = "\x1b[?1049h\x1b[?25l\x1b[?7l\x1b[?1002h\x1b[?1006h\x1b[?2004h"

# By the keys under which a terminal's help lists them. A browser keeps Ctrl-N, Ctrl-T and Ctrl-L.
_LEFT_OUT_OF_HELP = ("q", "quit", "Ctrl-Z Ctrl-L")
_OTHER_KEYS = {"F8 Ctrl-N": "F8", "Ctrl-/ Ctrl-T": "Ctrl-/"}
_OTHER_EFFECTS = {
    "Ctrl-S": "download the program",
    "drag": "marks text, and Ctrl-C then copies it",
}

Send = Callable[..., None]  # takes a message's type, and its fields by name


class BrowserHost:
    """Is the `Host` of the screen in a tab. The page does whatever needs the browser itself."""

    can_quit = False
    how_to_open = "drop a file on this page"
    needs_autosave = False  # `Tab` has the page store the work instead

    def __init__(
        self, send: Send, get_suspend: Callable[[], Suspend | None], on_paint: Callable[[], None]
    ) -> None:
        self.driver_class: type[Driver] | None = cast(Any, partial(PageDriver, host=self))
        self.driver: PageDriver | None = None  # once the application has made it
        self.size = Size(80, 24)  # of the page's terminal, as it last said
        self.is_work_kept = True  # until the page says that the browser will not store it
        self._send = send
        self._get_suspend = get_suspend
        self._on_paint = on_paint
        self._worker: LoopWorker | None = None

    def path_to_open(self, sample: Path) -> Path:
        """Copy the sample, so that it can be edited and downloaded like any file."""
        return add_file(sample.name, sample.read_bytes())

    def note_saved(self, path: Path) -> None:
        """Download the file, since a tab's files are only in memory."""
        self._send("download", name=path.name, base64=b64encode(path.read_bytes()).decode())

    def adapt_help(self, entries: Sequence[HelpEntry]) -> Sequence[HelpEntry]:
        return [
            (_OTHER_KEYS.get(keys, keys), _OTHER_EFFECTS.get(keys, effect))
            for keys, effect in entries
            if keys not in _LEFT_OUT_OF_HELP
        ]

    def make_worker(
        self, session: Session, deliver: Callable[[WorkerUpdate], object]
    ) -> DebuggerWorker:
        session.on_lesson_saved = self.note_saved
        self._worker = LoopWorker(session, deliver, self._get_suspend, partial(self._send, "busy"))
        return self._worker

    def copy(self, text: str) -> None:
        self._send("copy", text=text)

    def paint(self, output: str) -> None:
        self._send("output", text=output)
        if self._worker:
            self._worker.resume_after_paint()
        self._on_paint()

    def resize(self, size: Size) -> None:
        self.size = size
        if self.driver:
            self.driver.report_size()


class PageDriver(Driver):
    """Connects Textual to the page's xterm.js."""

    def __init__(self, app: App[Any], host: BrowserHost, **options: Any) -> None:
        super().__init__(app, **options)
        self._owner, self._host = app, host
        self._parser = InputParser()
        self._output: list[str] = []
        host.driver = self

    def start_application_mode(self) -> None:
        self._output.append(_APPLICATION_MODE)
        self.report_size()

    def disable_input(self) -> None:
        """Do nothing: the application ends only with its tab, or with a crash."""

    def stop_application_mode(self) -> None:
        """Do nothing, likewise."""

    def write(self, data: str) -> None:
        self._output.append(data)

    def flush(self) -> None:
        if self._output:
            output, self._output = "".join(self._output), []
            self._host.paint(output)

    def send_message(self, message: Message) -> None:
        self._owner.post_message(message)  # the usual way is for a driver with a thread

    def take_input(self, text: str) -> None:
        """Take a key, a report of the mouse or a paste. The page sends each one whole."""
        for message in self._parser.feed(text.encode(errors="replace")) + self._parser.finish():
            self.process_message(message)

    def report_size(self) -> None:
        self.send_message(events.Resize(self._host.size, self._host.size))
        # xterm.js shifts its rows as it shrinks, even if it is back at its old size by now.
        self._owner.call_later(self._owner.refresh, layout=True)
