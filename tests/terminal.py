"""A real pseudo-terminal round a real process. The benchmarks use it too."""

import fcntl
import os
import pty
import select
import signal
import struct
import subprocess
import termios
import time

import pyte


class Terminal:
    def __init__(self, command, environment, columns=80, rows=24):
        self.screen = pyte.Screen(columns, rows)
        self.raw = b""
        self.arrived = 0.0  # when the latest output came, before it was interpreted
        self._stream = pyte.ByteStream(self.screen)
        self._ours, theirs = pty.openpty()
        self._set_size(columns, rows)
        ignored = ("COLUMNS", "LINES", "NO_COLOR")
        environment = {key: value for key, value in environment.items() if key not in ignored}
        self.process = subprocess.Popen(
            list(map(str, command)),
            env={**environment, "TERM": "xterm-256color"},
            **dict.fromkeys(("stdin", "stdout", "stderr"), theirs),
            start_new_session=True,
        )
        os.close(theirs)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._ours)

    @property
    def text(self):
        rows, cells = range(self.screen.lines), range(self.screen.columns)
        return "\n".join("".join(self.screen.buffer[y][x].data for x in cells) for y in rows)

    def send(self, keys):
        os.write(self._ours, keys.encode())

    def resize(self, columns, rows):
        self.screen.resize(rows, columns)
        self._set_size(columns, rows)
        self.process.send_signal(signal.SIGWINCH)

    def listen(self, seconds):
        """One burst of output, not yet shown on `screen`."""
        burst = b""
        while select.select([self._ours], [], [], 0.002 if burst else seconds)[0]:
            try:
                chunk = os.read(self._ours, 1 << 16)
            except OSError:  # the process has gone
                chunk = b""
            if not chunk:
                break
            burst, self.arrived = burst + chunk, time.perf_counter()
        return burst

    def show(self, burst):
        self.raw += burst
        self._stream.feed(burst)

    def until(self, holds):
        deadline = time.monotonic() + 120
        while not holds():
            assert time.monotonic() < deadline, f"the terminal never got there:\n{self.text}"
            self.show(self.listen(0.05))

    def sees(self, text):
        self.until(lambda: text in self.text)

    def status(self):
        self.until(lambda: self.process.poll() is not None)
        self.show(self.listen(0))
        return self.process.returncode

    def _set_size(self, columns, rows):
        fcntl.ioctl(self._ours, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))
