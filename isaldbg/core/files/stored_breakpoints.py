"""Keeps a program's breakpoints in the state folder, from one use of the screen to the next.

They are stored with the text that they were set on, so that they can follow any later edit.
"""

import json
import os
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import breakpoints_of
from isaldbg.core.debug.reload.breakpoints import carry_breakpoints, renamed_nodes
from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import is_same_file, read_up_to
from isaldbg.core.files.lessons import breakpoint_data, read_breakpoints
from isaldbg.core.files.state_folder import (
    digest,
    file_key,
    make_private_folder,
    replace_privately,
    state_folder,
)
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.parser import MAX_TOKENS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.limits import MIB
from isaldbg.core.text import jsontext
from isaldbg.core.text.display import plural, visible

FORMAT = "isaldbg-breakpoints"
VERSION = 1
FOLDER = "breakpoints"
MAX_BYTES = MIB  # of one entry, which is read before the first paint
MAX_ENTRIES = 200  # several courses' programs; those that were opened longest ago go first

_LESSON_VERSION = 2  # the one whose form of a breakpoint is used
_HEAD_BYTES = 100  # every version is stated within these, even if its entries are larger


class _StoredEntry(NamedTuple):
    """A file's breakpoints, and the program that their positions refer to."""

    file: Path
    program: Program
    breakpoints: tuple[Breakpoint, ...]


class _TooNew(Exception):
    """An entry was written by a later release."""


class BreakpointStore:
    """Restores and saves the breakpoints of one open program. A failure is only ever a note."""

    def __init__(self) -> None:
        self._saved: _StoredEntry | None = None  # what was last restored or saved
        self._left_alone: Path | None = None  # the file whose entry must not be replaced
        self._has_warned = False

    def restore(self, file: Path, debugger: Debugger) -> list[str]:
        """Add a file's stored breakpoints to those that the debugger has. Return notes."""
        try:
            path = _entry_path(file)
            entry = _read(path, file, debugger.program)
        except (FileNotFoundError, NotADirectoryError, RuntimeError):  # the last: no home folder
            return []
        except _TooNew:
            self._left_alone = file
            return ["a newer isaldbg stored this file's breakpoints; none are read or kept here"]
        except OSError as error:
            self._left_alone = file
            return [f"stored breakpoints cannot be read, so none are kept: {_cause(error)}"]
        except (IsalError, ValueError):
            if not (moved := _set_aside(path)):
                self._left_alone = file
            return [f"the stored breakpoints are damaged; see {visible(str(moved or path))}"]
        self._saved = entry
        with suppress(OSError):
            os.utime(path)  # it is in use, so it is the last to be deleted
        return _install(entry, debugger)

    def save(self, file: Path, program: Program, breakpoints: Sequence[Breakpoint]) -> str:
        """Store the breakpoints if anything has changed. Return a note for the first failure."""
        entry, saved = _StoredEntry(file, program, tuple(breakpoints)), self._saved
        had_some = saved is not None and saved.file == file and bool(saved.breakpoints)
        if entry == saved or file == self._left_alone or not (breakpoints or had_some):
            return ""
        self._saved = entry
        try:
            _write(entry)
        except (OSError, RuntimeError, IsalError) as error:
            if not self._has_warned:
                self._has_warned = True
                return f"breakpoints cannot be kept for next time: {_cause(error)}"
        return ""


def _entry_path(file: Path) -> Path:
    """Name a file's entry. Where the system tells a.isal from A.isal, each has its own."""
    ignores_case = is_same_file(file, file.with_name(file.name.swapcase()))
    key = file_key(file) if ignores_case else digest(os.path.realpath(file))
    return state_folder() / FOLDER / f"{key}.json"


def _read(path: Path, file: Path, present: Program) -> _StoredEntry:
    """Read an entry; ValueError or IsalError if it is damaged."""
    with path.open("rb") as stream:
        raw = read_up_to(stream, MAX_BYTES + 1)
    if _is_newer(raw):
        raise _TooNew
    data = jsontext.loads(raw.decode()) if len(raw) <= MAX_BYTES else None
    match data:
        case {"version": 1, "source": str(source), "breakpoints": list(items)}:
            program = present
            if source != present.source:
                program = read_program(
                    source, present.name, present.is_assembly, MAX_TOKENS, lenient_tests=True
                )
            return _StoredEntry(file, program, read_breakpoints(items, program, _LESSON_VERSION))
    raise ValueError


def _is_newer(start: bytes) -> bool:
    """Say from an entry's first bytes whether its version is later than ours."""
    version = re.search(rb'"version":\s*([0-9]{1,9})', start[:_HEAD_BYTES])
    return version is not None and int(version[1]) > VERSION


def _install(entry: _StoredEntry, debugger: Debugger) -> list[str]:
    """Carry an entry's breakpoints into the debugger's program, after its own. Return notes."""
    table, own = breakpoints_of(debugger), debugger.breakpoints
    old, new = entry.program, debugger.program
    table.replace_all(())
    table.extend(entry.breakpoints)  # first, so that the notes use their new numbers
    carried, notes = carry_breakpoints(table.all, old, new, renamed_nodes(old, new))
    present = {each.identity for each in own}
    added = [each for each in carried if each.identity not in present]
    table.replace_all([*own, *added])
    return [f"{plural(len(added), 'breakpoint')} kept from last time", *notes] if added else notes


def _write(entry: _StoredEntry) -> None:
    """Replace an entry, or delete it if it has no breakpoint. One of a later release stays."""
    path = _entry_path(entry.file)
    if _is_newer_file(path):
        raise IsalError("a newer isaldbg has stored this file's")
    if not entry.breakpoints:
        path.unlink(missing_ok=True)
        return
    data = {
        "format": FORMAT,
        "version": VERSION,
        "file": os.path.realpath(entry.file),  # only for people to read
        "source": entry.program.source[: MAX_BYTES + 1],
        "breakpoints": [breakpoint_data(each) for each in entry.breakpoints],
    }
    raw = json.dumps(data).encode()
    if len(raw) > MAX_BYTES:
        raise IsalError(f"with the program's text they take more than {MAX_BYTES // MIB} MiB")
    is_new = not path.exists()
    make_private_folder(FOLDER)
    replace_privately(path, raw)
    if is_new:
        _remove_oldest(path.parent)


def _is_newer_file(path: Path) -> bool:
    with suppress(OSError), path.open("rb") as stream:
        return _is_newer(stream.read(_HEAD_BYTES))
    return False


def _remove_oldest(folder: Path) -> None:
    with suppress(OSError):  # another debugger may be doing the same
        entries = sorted(folder.glob("*.json"), key=lambda path: -path.stat().st_mtime)
        for path in entries[MAX_ENTRIES:]:
            if not _is_newer_file(path):
                path.unlink()


def _set_aside(path: Path) -> Path | None:
    """Rename a damaged entry, so that it is reported once and never overwritten."""
    with suppress(OSError):
        return path.rename(path.with_suffix(f".{os.urandom(3).hex()}.damaged"))
    return None


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return visible(f"{error.strerror.lower()} {error.filename or ''}".strip())
    return str(error)
