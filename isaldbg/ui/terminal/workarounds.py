"""All that reaches into Textual 8.2's private parts. tests/ui/terminal tests it.

Its POSIX driver decodes input strictly, types out the sequences that it does not know, spins at
the end of input, blocks once the terminal is gone, and starts twice on a second SIGCONT. It
ends with status 0 after some crashes. To mend that, this relies on:

- `LinuxDriver` reading in `run_input_thread` until `exit_event`, writing to `_file`, and
  keeping the terminal's first settings in `attrs_before`;
- `XTermParser._sequence_to_key_events` naming one whole sequence, and `feed` reading one report;
- every crash passing through `App._handle_exception`, and its text through `_fatal_error`;
- a screen setting `_mounted_event` once it has its widgets, and `switch_screen` dropping the
  callback that `_push_result_callback` gave it;
- `App._disable_tooltips` and `_disable_notifications` leaving those widgets out of every screen;
- on Windows, the input thread making a `win32.XTermParser`, and calling its `feed` and `tick`.

`require` checks that these names exist, so that their loss gives a message.
"""

import os
import re
import select
import signal
import sys
import traceback
from collections.abc import Callable, Iterable
from contextlib import suppress
from time import monotonic, sleep
from typing import Any, TextIO, cast

from rich.text import Text
from textual import events
from textual._xterm_parser import XTermParser
from textual.app import App
from textual.driver import Driver
from textual.keys import Keys
from textual.message import Message
from textual.screen import Screen

from isaldbg.ui.terminal.sequences import InputPiece, Splitter
from isaldbg.ui.terminal.textual_version import require, textual_advice

CRASHED, HUNG_UP = 1, 129  # exit statuses; the second is as a shell reports SIGHUP
POLL_SECONDS = 0.05  # how often the input thread checks whether it should end
SIGNAL_SECONDS = 0.2  # `kill` wakes a stopped job, and another thread may have taken its signal

# Mouse, paste, focus and size reports off; the usual keys, screen, wrapping and cursor back.
_RESET = b"\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l\x1b[?1016l\x1b[?2004l\x1b[?1004l"
_RESET += b"\x1b[?2048l\x1b[?2026l\x1b[<u\x1b[?1049l\x1b[?7h\x1b[?25h"
# Reports of focus, the mouse, a mode or the size, which Textual's parser reads correctly.
_REPORT = re.compile(
    r"\x1b\[(?:[IO]|<\d{1,3};\d{1,5};\d{1,5}[Mm]|\?\d{1,4};[0-4]\$y"
    r"|48;[1-9]\d{0,2};[1-9]\d{0,3};\d{1,5};\d{1,5}t)"
)


class PastedKey(events.Key):
    """A key that seems to be part of a paste which the terminal did not bracket."""


class Keyboard:
    """Turns pieces of input into Textual's messages."""

    def __init__(self) -> None:
        self._parser = XTermParser()

    def messages(self, piece: InputPiece) -> list[Message]:
        """The keys, paste or report that a piece stands for; none if it is not understood."""
        kind, text = piece
        if kind == "paste":
            return [events.Paste(text)]
        if kind == "pasted":
            named = self._parser._sequence_to_key_events(text)
            return [PastedKey(key.key, text) for key in named]
        if kind == "alt":  # the first three are what macOS sends to move and delete by words
            words = {"b": "ctrl+left", "f": "ctrl+right", "\x7f": "ctrl+w"}
            return [events.Key(words.get(text, f"alt+{text.lower()}"), None)]
        try:
            if _REPORT.fullmatch(text):
                return list(self._parser.feed(text))
            keys = list(self._parser._sequence_to_key_events(text))
        except (ValueError, ArithmeticError):  # a number that is no character, or no size
            self._parser = XTermParser()
            return []
        # Only the Kitty protocol's sequences spell text: Textual would read ESC [ 9 9 ~ as c.
        spells = not text.startswith("\x1b[") or text.endswith("u")
        return [
            key
            for key in keys
            if key.key != Keys.Ignore
            and (spells or not key.is_printable)
            and not "\ud800" <= (key.character or "") <= "\udfff"
        ]


class InputParser:
    """Turns a terminal's input into messages as it arrives, on every system.

    `feed` and `tick` are called as those of Textual's parser, which this replaces on Windows.
    """

    def __init__(self, debug: bool = False, clock: Callable[[], float] = monotonic) -> None:
        self._splitter, self._keyboard = Splitter(), Keyboard()
        self._clock = clock
        self._heard = clock()

    def feed(self, data: bytes | str) -> list[Message]:
        if isinstance(data, str):  # from Windows, where a key with no character, as Shift, is NUL
            data = data.replace("\0", "").encode("utf-8", "replace")
        messages = self._messages(self._splitter.feed(data)) if data else []
        self._heard = self._clock()
        return messages

    def tick(self) -> list[Message]:
        """Give what was held back, once the silence has been long enough."""
        timeout = self._splitter.timeout
        return self.finish() if timeout and self._clock() - self._heard >= timeout else []

    def finish(self) -> list[Message]:
        return self._messages(self._splitter.finish())

    def _messages(self, pieces: list[InputPiece]) -> list[Message]:
        return [message for piece in pieces for message in self._keyboard.messages(piece)]


def replace_windows_parser() -> None:
    """Make Textual's Windows driver read its input through `InputParser`."""
    from textual.drivers import win32

    require(win32, "XTermParser")
    cast(Any, win32).XTermParser = InputParser


class TerminalApp(App[None]):
    """An application that keeps the user's work, and says so in its status, however it ends."""

    exit_status: int | None = None  # the status, once a signal or a crash has decided it

    def __init__(self, ansi_color: bool | None) -> None:
        require(XTermParser, "_sequence_to_key_events", "feed")
        require(App, "_handle_exception", "_fatal_error")
        require(Screen, "_push_result_callback")
        super().__init__(ansi_color=ansi_color)
        require(self, "_driver", "_loop", "_exception", "_mounted_event")
        self._disable_tooltips = self._disable_notifications = True  # unused, and slow to start

    def keep_work(self) -> None:
        """Save a copy of unsaved work. Called before every exit that the user did not ask for."""

    def end(self, status: int) -> None:
        """Keep the user's work and exit, once the keys typed so far have been handled.

        Any thread or signal handler may call it.
        """
        self.exit_status = self.exit_status or status
        self._soon(self._end)

    def crash(self, error: BaseException) -> None:
        """Keep the user's work, and exit with a traceback. Any thread may call it."""
        self.exit_status = self.exit_status or CRASHED
        self._soon(self._handle_exception, error)

    def end_by_force(self) -> None:
        """Keep the work, reset the terminal and exit, when the event loop does not answer."""
        self._try_to_keep_work()
        if sys.platform != "win32" and isinstance(self._driver, PosixDriver):
            self._driver.reset()
        os._exit(self.exit_status or CRASHED)

    def replace_screen(self, screen: Screen[Any]) -> None:
        """Replace the top screen.

        `switch_screen` alone fails on the default screen, which has no callback for it to drop.
        """
        self.screen._push_result_callback(self.screen, None)
        self.switch_screen(screen)

    def repaint_all(self) -> None:
        self.screen.refresh(layout=True)

    async def wait_for_screen(self) -> None:
        """Wait until the top screen has its widgets."""
        await self.screen._mounted_event.wait()

    def get_driver_class(self) -> type[Driver]:
        if sys.platform == "win32":
            replace_windows_parser()
            driver = super().get_driver_class()
        else:
            require(LinuxDriver, "run_input_thread")
            driver = PosixDriver
        return driver

    def suspend_to_shell(self) -> bool:
        """Suspend until the shell's `fg`. False if there is no shell that could bring it back."""
        if sys.platform != "win32" and isinstance(self._driver, PosixDriver):
            return self._driver.suspend()
        return False

    def _soon(self, callback: Any, *arguments: object) -> None:
        """Queue a call behind the application's pending messages, from any thread."""
        if loop := self._loop:
            with suppress(RuntimeError):  # the loop has just closed
                loop.call_soon_threadsafe(self.call_later, callback, *arguments)

    def _end(self) -> None:
        self._try_to_keep_work()
        self.exit()

    def _try_to_keep_work(self) -> None:
        with suppress(Exception):  # the terminal must be given back all the same
            self.keep_work()

    def _handle_exception(self, error: Exception) -> None:
        self.exit_status = self.exit_status or CRASHED
        self._try_to_keep_work()
        super()._handle_exception(error)

    def _fatal_error(self) -> None:
        """Print a plain traceback, or what to install if Textual's version explains the crash.

        Textual's own prints every local variable, and a ring may hold a million values.
        """
        if advice := textual_advice(self._exception):
            self.panic(Text(f"isaldbg: {advice}", no_wrap=True, overflow="ignore"))
        else:
            self.panic(Text("".join(traceback.format_exception(self._exception))))


class _SafeOutput:
    """Writes to the terminal, and discards the output once the terminal is gone."""

    def __init__(self, file: TextIO) -> None:
        self._file = file

    def write(self, text: str) -> None:
        try:
            self._file.write(text)
        except OSError:
            self._discard()

    def flush(self) -> None:
        try:
            self._file.flush()
        except OSError:
            self._discard()

    def _discard(self) -> None:
        os.dup2(os.open(os.devnull, os.O_WRONLY), self._file.fileno())


if sys.platform != "win32":
    import termios

    from textual.drivers.linux_driver import LinuxDriver

    class PosixDriver(LinuxDriver):
        """Textual's driver, with our own reading of input and our own job control."""

        def __init__(self, app: TerminalApp, **options: Any) -> None:
            super().__init__(app, **options)
            require(self, "_file", "exit_event", "attrs_before", "fileno")
            self._owner = app
            self._file = cast(Any, _SafeOutput(cast(TextIO, self._file)))
            self._handle_job_signals()

        def run_input_thread(self) -> None:
            try:
                for message in self._messages():
                    self.process_message(message)
                if not self.exit_event.is_set():
                    self._owner.end(HUNG_UP)
            except Exception as bug:
                self._owner.crash(bug)

        def _messages(self) -> Iterable[Message]:
            """Read the terminal until the application ends or the terminal closes."""
            parser = InputParser()
            while not self.exit_event.is_set():
                if select.select([self.fileno], [], [], POLL_SECONDS)[0]:
                    try:
                        data = os.read(self.fileno, 4096)
                    except BlockingIOError:
                        continue
                    except OSError:
                        data = b""
                    if not data:
                        yield from parser.finish()
                        return
                    yield from parser.feed(data)
                else:
                    yield from parser.tick()

        def stop_application_mode(self) -> None:
            self.write("\x1b[?1016l")  # the mouse in pixels, which Textual leaves on
            super().stop_application_mode()

        def suspend(self) -> bool:
            """Give the terminal back and stop until `fg`. False if no shell could send that."""
            foreground = self._foreground()
            if foreground and os.getsid(0) == os.getpgrp():
                return False
            self._owner._try_to_keep_work()  # a stopped job is easily forgotten
            self.suspend_application_mode()
            signal.signal(signal.SIGTSTP, signal.SIG_DFL)
            signal.signal(signal.SIGCONT, signal.SIG_DFL)
            if foreground:
                os.killpg(0, signal.SIGTSTP)  # a launcher that waits for us must stop too
            else:
                os.kill(os.getpid(), signal.SIGSTOP)
            self._resume()
            return True

        def reset(self) -> None:
            """Restore the terminal's settings without the event loop."""
            with suppress(OSError, termios.error):
                if self.attrs_before:
                    termios.tcsetattr(self.fileno, termios.TCSANOW, self.attrs_before)
                if select.select([], [2], [], 1)[1]:
                    os.write(2, _RESET)

        def _resume(self) -> None:
            """Take the terminal again, once the process is in the foreground."""
            while self._is_in_background():
                sleep(SIGNAL_SECONDS)
                if self._is_in_background():
                    os.kill(os.getpid(), signal.SIGSTOP)  # after `bg`, wait for `fg`
            if self._owner.exit_status:  # killed while stopped: the terminal is the shell's already
                self._owner._try_to_keep_work()
                os._exit(self._owner.exit_status)
            self._handle_job_signals()
            self.resume_application_mode()
            self._owner.repaint_all()

        def _is_in_background(self) -> bool:
            return self._foreground() not in (None, os.getpgrp()) and not self._owner.exit_status

        def _restart(self) -> None:
            """Set the terminal up again after SIGSTOP, which gave no chance to give it back."""
            signal.signal(signal.SIGCONT, signal.SIG_DFL)
            signal.signal(signal.SIGTTOU, signal.SIG_IGN)
            self.suspend_application_mode()
            self._resume()

        def _handle_job_signals(self) -> None:
            signal.signal(signal.SIGTSTP, lambda *_: self._owner._soon(self.suspend))
            signal.signal(signal.SIGCONT, lambda *_: self._owner._soon(self._restart))

        def _foreground(self) -> int | None:
            """The process group that has the terminal, if that can be known."""
            try:
                return os.tcgetpgrp(self.fileno)
            except OSError:
                return None
