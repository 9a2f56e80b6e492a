"""What reaches into Textual 8.2's private parts on every system. tests/ui/terminal tests it.

Textual misreads some input, and ends with status 0 after some crashes. Mending that relies on:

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
import sys
import traceback
from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, Protocol, cast, runtime_checkable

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

CRASHED = 1  # the exit status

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


@runtime_checkable
class HasJobControl(Protocol):
    """A driver that can give the terminal back: for a while, or for good in an emergency."""

    def suspend(self) -> bool: ...

    def reset(self) -> None: ...


class TerminalApp(App[None]):
    """An application that keeps the user's work, and says so in its status, however it ends."""

    exit_status: int | None = None  # the status, once a signal or a crash has decided it

    def __init__(self, driver_class: type[Driver] | None, ansi_color: bool | None) -> None:
        require(XTermParser, "_sequence_to_key_events", "feed")
        require(App, "_handle_exception", "_fatal_error")
        require(Screen, "_push_result_callback")
        super().__init__(driver_class, ansi_color=ansi_color)
        require(self, "_driver", "_loop", "_exception", "_mounted_event")
        self._disable_tooltips = self._disable_notifications = True  # unused, and slow to start

    @property
    def crash_cause(self) -> Exception | None:
        return self._exception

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
        if isinstance(self._driver, HasJobControl):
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
            from textual.drivers.linux_driver import LinuxDriver

            from isaldbg.ui.terminal.posix_driver import PosixDriver

            require(LinuxDriver, "run_input_thread")
            driver = PosixDriver
        return driver

    def suspend_to_shell(self) -> bool:
        """Suspend until the shell's `fg`. False if there is no shell that could bring it back."""
        return isinstance(self._driver, HasJobControl) and self._driver.suspend()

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
