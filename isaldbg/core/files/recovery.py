"""Copies of unsaved work, in the state folder.

Each debugger writes a copy of its own, and holds a lock beside it. The system lets go of the lock
however the process ends, so a copy whose lock can be taken has lost its debugger.
"""

import hashlib
import json
import os
import sys
import time
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from isaldbg.core.files.documents import is_same_file
from isaldbg.core.files.state_folder import (
    make_private_folder,
    open_private,
    replace_privately,
    state_folder,
)
from isaldbg.core.text.display import visible

FOLDER = "unsaved"


class Work(NamedTuple):
    text: str | None = None  # the program, if it is not as saved
    running: str | None = None  # the text that `marks` were made on, if it is not as saved
    marks: dict[str, Any] | None = None  # notes and what-if edits
    note: str = ""  # one that was being typed
    step: int = 0  # of that note


_TYPES: tuple[Any, ...] = ((str, type(None)), (str, type(None)), (dict, type(None)), str, int)


class Copy:
    """A copy's place in the folder. No other debugger touches it until it is released."""

    def __init__(self, path: Path) -> None:
        """Raises OSError if another debugger holds it."""
        self.path = path
        self._lock = _locked(path.with_suffix(".lock"))

    @staticmethod
    def new(file: Path) -> "Copy":
        return Copy(make_private_folder(FOLDER) / f"{_key(file)}-{os.urandom(6).hex()}.json")

    def write(self, file: Path, saved_text: str, work: Work) -> None:
        make_private_folder(FOLDER)  # again, in case it has been cleared meanwhile
        about = {"file": os.path.realpath(file), "saved": _digest(saved_text)}
        replace_privately(self.path, json.dumps({**about, **work._asdict()}).encode())

    def remove(self) -> None:
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
        self.release()
        for rest in self.path.parent.glob(f"{self.path.stem}.*"):
            with suppress(OSError):
                rest.unlink()

    def release(self) -> None:
        self._lock.close()


class Lost(NamedTuple):
    copy: Copy
    work: Work
    time: float
    is_behind: bool  # the file's text has changed since

    @property
    def when(self) -> str:
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(self.time))


def find_lost(file: Path, saved_text: str) -> tuple[list[Lost], list[str]]:
    """The copies that ended debuggers left of a file, newest first, and notes on damaged ones."""
    lost, notes = [], []
    try:
        paths = list((state_folder() / FOLDER).glob(f"{_key(file)}-*.json"))
    except (OSError, RuntimeError):  # the second is for a user with no home
        return [], []
    for path in paths:
        try:
            copy = Copy(path)
        except OSError:
            continue
        try:
            if found := _read(copy, file, saved_text):
                lost.append(found)
                continue
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            with suppress(OSError):
                path = path.replace(path.with_suffix(".damaged"))
            if path.exists():
                notes.append(f"a copy of unsaved work is damaged; see {visible(str(path))}")
        copy.release()
    return sorted(lost, key=lambda one: -one.time), notes


def _read(copy: Copy, file: Path, saved_text: str) -> Lost | None:
    data = json.loads(copy.path.read_bytes())
    work = Work(*(data[name] for name in Work._fields))
    if not all(map(isinstance, work, _TYPES)):
        raise TypeError
    if data["file"] != os.path.realpath(file) and not is_same_file(Path(data["file"]), file):
        return None
    is_behind = data["saved"] != _digest(saved_text)
    if work.text == saved_text:  # it was saved at the last moment
        work, is_behind = work._replace(text=None), False
    if work.text is None and not (work.marks or work.note):
        copy.remove()
        return None
    return Lost(copy, work, copy.path.stat().st_mtime, is_behind)


def _key(file: Path) -> str:
    """The same for every spelling, also on a system that ignores case."""
    return _digest(unicodedata.normalize("NFC", os.path.realpath(file)).casefold())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:20]


def _locked(path: Path) -> BinaryIO:
    file = open(path, "ab", opener=open_private)  # noqa: SIM115 (it is held open)
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        file.close()
        raise
    except OSError:
        pass  # some network folders have no locks, and a copy is better than none
    return file
