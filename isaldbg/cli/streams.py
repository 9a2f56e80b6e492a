"""Sets up the standard streams: always open, always UTF-8, and safe for a terminal."""

import errno
import io
import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TextIO

from isaldbg.core.text.display import HIDDEN, visible


def prepare() -> None:
    """Open any standard stream that is closed, and make the output UTF-8."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, Path(os.devnull).open(mode, encoding="utf-8"))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


@contextmanager
def escaping_on_terminals() -> Iterator[None]:
    """Escape control characters printed to a terminal, so that no user's text can drive it."""
    out, err = sys.stdout, sys.stderr
    sys.stdout = _EscapingStream(out, "\n\t") if out.isatty() else out
    sys.stderr = (
        _EscapingStream(err, "\n\t\r") if err.isatty() else err
    )  # progress needs the return
    try:
        yield
    finally:
        sys.stdout, sys.stderr = out, err


def is_closed_pipe(error: OSError) -> bool:
    return isinstance(error, BrokenPipeError) or error.errno == errno.EINVAL  # on Windows


def discard(stream: TextIO) -> None:
    """Point a broken stream at the null device, or Python's flush on exit would complain."""
    with suppress(OSError, ValueError), Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


class _EscapingStream:
    """Wraps a stream, and writes control characters as escapes, but for those in `kept`."""

    def __init__(self, stream: TextIO, kept: str) -> None:
        self._stream = stream
        self._hidden = re.compile(f"(?![{kept}]){HIDDEN.pattern}")

    def write(self, text: str) -> int:
        self._stream.write(self._hidden.sub(lambda match: visible(match[0]), text))
        return len(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)
