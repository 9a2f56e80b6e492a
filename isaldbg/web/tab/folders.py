"""The files of a tab. They are in memory, so whatever is saved among them must be downloaded."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import mkdtemp

_NOT_IN_A_NAME = re.compile(r"[/\\\x00-\x1f\x7f\ud800-\udfff]")
MAX_NAME = 60  # characters, which any system can store however they are encoded


class Folders:
    """Gives each opened file a folder of its own, so that no two names clash."""

    def __init__(self) -> None:
        self._known: dict[Path, tuple[int, int]] = {}  # each file's time and size when last seen

    def add(self, name: str, raw: bytes) -> Path:
        """Write a file into a new folder, which becomes the current one, and give its bare name.

        Of a long name only the end is kept, with its suffix.
        """
        name = _NOT_IN_A_NAME.sub("_", name)[-MAX_NAME:]
        path = Path(name if name.strip(".-") else "program.isal")
        os.chdir(mkdtemp())
        path.write_bytes(raw)
        self._known = dict(_stamps())
        return path

    @contextmanager
    def trying(self, name: str, raw: bytes) -> Iterator[Path]:
        """Do as `add`, but go back to the open file's folder if the block fails."""
        folder, known = Path.cwd(), self._known
        try:
            yield self.add(name, raw)
        except Exception:
            os.chdir(folder)
            self._known = known
            raise

    def newly_saved(self) -> list[Path]:
        """List the current folder's files that have been written since the last call."""
        before, self._known = self._known, dict(_stamps())
        return [path for path, stamp in self._known.items() if before.get(path) != stamp]


def _stamps() -> Iterator[tuple[Path, tuple[int, int]]]:
    for path in Path.cwd().iterdir():
        if path.is_file():
            status = path.stat()
            yield path, (status.st_mtime_ns, status.st_size)
