"""Textual's POSIX driver, mended. Like `workarounds.py`, it reaches into Textual's private parts.

The original decodes input strictly, types out the sequences that it does not know, spins at the end
of input, blocks once the terminal is gone, and starts twice on a second SIGCONT. This relies on its
reading in `run_input_thread` until `exit_event`, writing to `_file`, and keeping the terminal's
first settings in `attrs_before`.
"""

import os
import select
import signal
import termios
from collections.abc import Iterable
from contextlib import suppress
from time import sleep
from typing import Any, TextIO, cast

from textual.drivers.linux_driver import LinuxDriver
from textual.message import Message

from isaldbg.ui.terminal.textual_version import require
from isaldbg.ui.terminal.workarounds import InputParser, TerminalApp

HUNG_UP = 129  # the exit status, as a shell reports SIGHUP
POLL_SECONDS = 0.05  # how often the input thread checks whether it should end
SIGNAL_SECONDS = 0.2  # `kill` wakes a stopped job, and another thread may have taken its signal

# Mouse, paste, focus and size reports off; the usual keys, screen, wrapping and cursor back.
_RESET = b"\x1b[?1000l\x1b[?1003l\x1b[?1015l\x1b[?1006l\x1b[?1016l\x1b[?2004l\x1b[?1004l"
_RESET += b"\x1b[?2048l\x1b[?2026l\x1b[<u\x1b[?1049l\x1b[?7h\x1b[?25h"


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
