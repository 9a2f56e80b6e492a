"""The files of a tab. They are in memory, each in a folder of its own so that no names clash."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

_NOT_IN_A_NAME = re.compile(r"[/\\\x00-\x1f\x7f\ud800-\udfff]")
MAX_NAME = 60  # characters, which any system can store however they are encoded


def add_file(name: str, raw: bytes) -> Path:
    """Write a file into a new folder, which becomes the current one, and give its bare name.

    Of a long name only the end is kept, with its suffix.
    """
    name = _NOT_IN_A_NAME.sub("_", name)[-MAX_NAME:]
    path = Path(name if name.strip(".-") else "program.isal")
    os.chdir(mkdtemp())
    path.write_bytes(raw)
    return path


@contextmanager
def trying_file(name: str, raw: bytes) -> Iterator[Path]:
    """Do as `add_file`, but go back to the open file's folder if the block fails."""
    folder = Path.cwd()
    try:
        yield add_file(name, raw)
    except Exception:
        os.chdir(folder)
        raise
