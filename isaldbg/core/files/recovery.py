"""Copies of unsaved work, in the state folder.

Each debugger writes a copy of its own, and holds a lock beside it. The system releases the lock
however the process ends, so a copy whose lock can be taken was left by a debugger that is gone.
"""

import json
import os
import sys
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

from isaldbg.core.files.documents import is_same_file
from isaldbg.core.files.state_folder import (
    digest,
    file_key,
    make_private_folder,
    open_private,
    replace_privately,
    state_folder,
)
from isaldbg.core.text import jsontext
from isaldbg.core.text.display import visible

FOLDER = "unsaved"
DECLINED_DAYS = 120  # for which a declined copy is kept: longer than a summer holiday


class UnsavedWork(NamedTuple):
    """What the user has changed and not saved. The fields' names are the keys of a copy's JSON."""

    text: str | None = None  # the program, if it is not as saved
    running: str | None = None  # the text that `marks` were made on, if it is not as saved
    marks: dict[str, Any] | None = None  # bookmarks and what-if edits
    note: str = ""  # a bookmark's note that was being typed
    step: int = 0  # of that note


_FIELD_TYPES: tuple[Any, ...] = ((str, type(None)), (str, type(None)), (dict, type(None)), str, int)


class RecoveryFile:
    """The file that holds one copy. It is locked against other debuggers until it is released."""

    def __init__(self, path: Path) -> None:
        """Take the lock; OSError if another debugger holds it."""
        self.path = path
        self._lock = _open_locked(path.with_suffix(".lock"))

    @staticmethod
    def new(file: Path) -> "RecoveryFile":
        """Choose a fresh name for a copy of this file's work, and lock it."""
        return RecoveryFile(
            make_private_folder(FOLDER) / f"{file_key(file)}-{os.urandom(6).hex()}.json"
        )

    def write(self, file: Path, saved_text: str, work: UnsavedWork) -> None:
        """Replace the copy with this work. `saved_text` is the file's text that it builds on."""
        make_private_folder(FOLDER)  # again, in case it has been cleared meanwhile
        self.keep()
        about = {"file": os.path.realpath(file), "saved": digest(saved_text)}
        replace_privately(self.path, json.dumps({**about, **work._asdict()}).encode())

    def decline(self) -> None:
        """Record that the copy was offered and not wanted. It expires DECLINED_DAYS from now."""
        with suppress(OSError):
            replace_privately(self.path.with_suffix(".declined"), b"")

    def keep(self) -> None:
        """Forget that the copy was declined, so that it does not expire."""
        with suppress(OSError):
            self.path.with_suffix(".declined").unlink()

    def remove(self) -> None:
        """Delete the copy and its lock."""
        with suppress(OSError):
            self.path.unlink(missing_ok=True)
        self.release()
        for leftover in self.path.parent.glob(f"{self.path.stem}.*"):
            with suppress(OSError):
                leftover.unlink()

    def release(self) -> None:
        """Unlock the copy, and leave it for a later debugger to find."""
        self._lock.close()


class AbandonedWork(NamedTuple):
    """Unsaved work that an earlier debugger left behind. Its copy is now locked by us."""

    copy: RecoveryFile
    work: UnsavedWork
    time: float
    is_behind: bool  # the file's text has changed since

    @property
    def when(self) -> str:
        return time.strftime("%Y-%m-%d %H:%M", time.localtime(self.time))


def find_lost(file: Path, saved_text: str) -> tuple[list[AbandonedWork], list[str]]:
    """Find and lock the copies left behind for a file, newest first. Add notes on damaged ones."""
    lost, notes = [], []
    try:
        _remove_expired(state_folder() / FOLDER)
        paths = list((state_folder() / FOLDER).glob(f"{file_key(file)}-*.json"))
    except (OSError, RuntimeError):  # the second is for a user with no home
        return [], []
    for path in paths:
        try:
            copy = RecoveryFile(path)
        except OSError:
            continue
        try:
            if found := _read(copy, file, saved_text):
                lost.append(found)
                continue
        except (OSError, ValueError, LookupError, TypeError):
            with suppress(OSError):
                path = path.replace(path.with_suffix(".damaged"))
            if path.exists():
                notes.append(f"a copy of unsaved work is damaged; see {visible(str(path))}")
        copy.release()
    return sorted(lost, key=lambda found: -found.time), notes


def _remove_expired(folder: Path) -> None:
    """Delete the copies, of any file, that were last declined long ago and not written since."""
    oldest_kept = time.time() - DECLINED_DAYS * 24 * 60 * 60
    for marker in list(folder.glob("*.declined")):
        path = marker.with_suffix(".json")
        with suppress(OSError):  # such as for a copy that another debugger holds
            if max(marker.stat().st_mtime, path.stat().st_mtime) < oldest_kept:
                RecoveryFile(path).remove()


def _read(copy: RecoveryFile, file: Path, saved_text: str) -> AbandonedWork | None:
    """Read a copy. Return None if it is another file's, or if it has nothing that is unsaved."""
    data = jsontext.loads(copy.path.read_text("utf-8"))
    work = UnsavedWork(*(data[name] for name in UnsavedWork._fields))
    if not all(map(isinstance, work, _FIELD_TYPES)):
        raise TypeError
    if data["file"] != os.path.realpath(file) and not is_same_file(Path(data["file"]), file):
        return None
    is_behind = data["saved"] != digest(saved_text)
    if work.text == saved_text:  # it was saved at the last moment
        work, is_behind = work._replace(text=None), False
    if work.text is None and not (work.marks or work.note):
        copy.remove()
        return None
    return AbandonedWork(copy, work, copy.path.stat().st_mtime, is_behind)


def _open_locked(path: Path) -> BinaryIO:
    """Open a file and lock it; OSError if another process holds the lock."""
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
