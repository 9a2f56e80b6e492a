"""Writes a user's file so that only its contents change, and nothing is lost on a failure.

The new contents go to a draft. That is renamed over the file if it can be made the same in every
other way, and is otherwise copied into the file, by `in_place.py`.
"""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from isaldbg.core.files.documents import ChangedOnDisk, Document, check_name, failure
from isaldbg.core.files.editing import with_text
from isaldbg.core.files.in_place import draft_path, write_in_place
from isaldbg.core.files.state_folder import open_private
from isaldbg.core.files.windows import with_retries
from isaldbg.core.text.display import visible

# A file that is mounted by itself, as into a container, can be written but not replaced.
_MOUNT_POINT_ERRORS = (errno.EBUSY, errno.EXDEV)


def save_document(path: Path, loaded: Document, text: str, overwrite: bool = False) -> Document:
    """Save a program's edited text in the file that `loaded` came from, unless that has changed."""
    edited = with_text(loaded, text)
    write_document(path, edited, loaded.raw, overwrite)
    return edited


def write_document(path: Path, document: Document, expected: bytes | None, overwrite: bool) -> None:
    """Write a document. Without `overwrite`, a file that exists must hold the `expected` bytes."""
    assert document.raw is not None
    try:
        check_name(path)
        has_changed = not overwrite and path.exists() and path.read_bytes() != expected
    except (OSError, ValueError) as error:
        raise failure("write", path, error) from None
    if has_changed:
        what = "already exists" if expected is None else "has changed on disk"
        raise ChangedOnDisk(f"{visible(str(path))} {what}")
    write_file(path, document.raw)


def write_file(path: Path, raw: bytes) -> None:
    with replacing(path) as file:
        file.write(raw)


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Give a stream for a file's new contents. The file changes only if the block ends well."""
    try:
        check_name(path)
        with suppress(FileNotFoundError):
            path.stat()  # `exists` hides a loop of links, and `resolve` has no OSError for it
        is_special = path.exists() and not path.is_file()
        target = path if is_special else path.resolve()  # through a link, not over it
    except (OSError, ValueError, RuntimeError) as error:
        raise failure("write", path, error) from None
    try:
        # A device or a pipe must not be replaced; a folder fails here.
        with target.open("wb") if is_special else _drafting(target) as file:
            yield file
    except OSError as error:
        raise failure("write", path, error) from None


@contextmanager
def _drafting(target: Path) -> Iterator[BinaryIO]:
    """Give a draft to write, and then put its contents in the target."""
    exists = target.exists()
    if exists and not os.access(target, os.W_OK):
        raise PermissionError(0, "it is read-only")
    draft = draft_path(target)
    file: BinaryIO
    try:
        # A new file gets its folder's usual permissions, which `tempfile` would not give it.
        file = open(draft, "xb", opener=open_private if exists else None)  # noqa: SIM115
    except OSError:
        if not exists:
            raise
        from tempfile import TemporaryFile

        with TemporaryFile() as file:
            yield file
            write_in_place(target, file)
        return
    try:
        with file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if not _rename_if_alike(draft, target):
            with draft.open("rb") as contents:
                write_in_place(target, contents)
    finally:
        with suppress(OSError):
            draft.unlink()


def _rename_if_alike(draft: Path, target: Path) -> bool:
    """Rename the draft to the target if that loses nothing. Say whether it was done."""
    if target.exists() and not _copy_metadata(target, draft):
        return False
    try:
        with_retries(lambda: draft.replace(target))
    except OSError as error:
        if error.errno not in _MOUNT_POINT_ERRORS:
            raise
        return False
    return True


def _copy_metadata(source: Path, draft: Path) -> bool:
    """Give the draft a file's owner, group, mode and attributes. Say whether it lacks nothing."""
    if sys.platform != "linux" or not hasattr(os, "listxattr"):
        return False  # elsewhere Python cannot see a file's ACL or attributes
    wanted = source.stat()
    if wanted.st_nlink > 1:
        return False
    try:
        if _owners(draft.stat()) != _owners(wanted):
            os.chown(draft, *_owners(wanted))
        attributes, inherited = _attributes(source), _attributes(draft)
        for name in inherited.keys() - attributes.keys():
            os.removexattr(draft, name)
        for name, value in attributes.items() - inherited.items():
            os.setxattr(draft, name, value)
        draft.chmod(stat.S_IMODE(wanted.st_mode))
    except OSError:
        return False
    got = draft.stat()  # a share or a memory stick may ignore a change without an error
    return (_owners(got), got.st_mode) == (_owners(wanted), wanted.st_mode)


def _owners(status: os.stat_result) -> tuple[int, int]:
    return status.st_uid, status.st_gid


def _attributes(path: Path) -> dict[str, bytes]:
    """Read a file's extended attributes, among which Linux keeps its ACL."""
    if sys.platform != "linux":
        return {}
    try:
        return {name: os.getxattr(path, name) for name in os.listxattr(path)}
    except OSError as error:
        if error.errno != errno.ENOTSUP:
            raise
        return {}
