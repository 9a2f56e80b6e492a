"""Overwrites a file in place, with a backup for as long as the file is neither old nor new.

A backup is beside the file, or else in the state folder. One that outlives its save shows that
the save was cut short.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from isaldbg.core.errors import IsalError
from isaldbg.core.files.state_folder import (
    file_key,
    make_private_folder,
    open_private,
    state_folder,
)
from isaldbg.core.files.windows import with_retries
from isaldbg.core.machine.limits import MIB
from isaldbg.core.text.display import visible

FOLDER = "backups"
# The names are fixed, so that opening a file need not list its folder. There are several, because
# the backup that an earlier save left may be the only whole copy.
_SUFFIXES = (".isaldbg-backup", ".isaldbg-backup-2", ".isaldbg-backup-3")
_NO_STATE_FOLDER = (OSError, RuntimeError, ImportError)  # no access, no home, no platformdirs


def write_in_place(target: Path, contents: BinaryIO) -> None:
    """Copy the contents into the target. On failure, restore it or say where its backup is."""
    contents.flush()
    with with_retries(lambda: target.open("r+b")) as old:  # so that a locked file fails here
        backup = _make_backup(target, old)
    try:
        _overwrite(target, contents)
    except BaseException:
        _restore(target, backup)
        raise
    _remove(backup)


def backup_notes(path: Path) -> tuple[str, ...]:
    """Return a note for each backup that a save of this file has left."""
    target = Path(os.path.realpath(path))
    names = _names_beside(target)
    with suppress(*_NO_STATE_FOLDER):
        if (folder := state_folder() / FOLDER).is_dir():  # it seldom is, and hashing loads slowly
            names += _names_in(folder, target)
    return tuple(_cut_short(path, name) for name in names if os.path.lexists(name))


@contextmanager
def mentioning(notes: tuple[str, ...]) -> Iterator[None]:
    """Add the notes to an error raised in the block, as a half-written file may not even open."""
    try:
        yield
    except IsalError as error:
        if notes:
            error.args = ("\n".join([str(error), *notes]),)
        raise


def draft_path(path: Path) -> Path:
    """Choose a name beside a file, for contents that are not whole yet."""
    return path.with_name(f".isaldbg-{os.urandom(6).hex()}")


def _make_backup(target: Path, old: BinaryIO) -> Path:
    with suppress(OSError):
        return _copy_to_free_name(old, _names_beside(target))
    try:
        return _copy_to_free_name(old, _names_in(make_private_folder(FOLDER), target))
    except _NO_STATE_FOLDER as error:
        cause = visible((getattr(error, "strerror", None) or str(error)).lower())
        raise IsalError(
            f"cannot write {visible(str(target))}: no backup can be made, "
            f"beside it or in the state folder: {cause}"
        ) from None


def _copy_to_free_name(old: BinaryIO, names: list[Path]) -> Path:
    """Make a backup, which gets its name only once it is whole and on the disk."""
    backup = next((name for name in names if not os.path.lexists(name)), None)
    if backup is None:
        raise FileExistsError(0, "earlier backups are in the way")
    draft = draft_path(backup)
    try:
        with open(draft, "xb", opener=open_private) as file:
            _copy(old, file)
        with_retries(lambda: draft.rename(backup))
    finally:
        with suppress(OSError):
            draft.unlink()
    with suppress(OSError):  # Windows cannot open a folder
        folder = os.open(backup.parent, os.O_RDONLY)
        try:
            os.fsync(folder)
        finally:
            os.close(folder)
    return backup


def _restore(target: Path, backup: Path) -> None:
    try:
        with backup.open("rb") as old:
            _overwrite(target, old)
    except (OSError, KeyboardInterrupt):
        raise IsalError(_cut_short(target, backup)) from None
    _remove(backup)


def _overwrite(target: Path, contents: BinaryIO) -> None:
    # It is not emptied first, so that on a full disk the old contents still have their room.
    with target.open("r+b") as file:
        _copy(contents, file)


def _copy(source: BinaryIO, file: BinaryIO) -> None:
    source.seek(0)
    while piece := source.read(MIB):
        file.write(piece)
    file.truncate()
    file.flush()
    os.fsync(file.fileno())


def _remove(backup: Path) -> None:
    with suppress(OSError):
        with_retries(backup.unlink)


def _names_beside(target: Path) -> list[Path]:
    return [target.parent / f"{target.name}{suffix}" for suffix in _SUFFIXES]


def _names_in(folder: Path, target: Path) -> list[Path]:
    return [folder / f"{file_key(target)}{suffix}" for suffix in _SUFFIXES]


def _cut_short(path: Path, backup: Path) -> str:
    return (
        f"a save of {visible(str(path))} was cut short, and may have damaged it; what it held "
        f"before is in {visible(str(backup))}, which you can delete once you have checked"
    )
