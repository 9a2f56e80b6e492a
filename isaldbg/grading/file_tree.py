"""Lists a folder or a zip as one tree, with the reason why each other file is not run."""

import os
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from isaldbg.core.files.archives import (
    MAX_ENTRIES,
    MAX_INNER_BYTES,
    MAX_NESTING,
    Archive,
    Unreadable,
)
from isaldbg.core.files.loading import is_program_name
from isaldbg.core.machine.limits import MIB
from isaldbg.grading.platforms import Owner, owners

MAX_GROWTH = 256 * MIB  # of the programs and inner zips, beyond the size of the zip itself
STUDENT_BYTES = MAX_INNER_BYTES
STUDENT_ENTRIES = 5_000
DEEPEST_ON_DISK = 100

# Besides hidden files, the shadow copies that Word and macOS leave in a handed-in folder.
_HIDDEN = (".", "~$", "__MACOSX")
_ARCHIVES = (".rar", ".7z", ".tar", ".gz", ".tgz", ".bz2", ".xz", ".zst", ".zipx")
_DOCUMENTS = (".doc", ".docx", ".odt", ".rtf", ".pages")
OTHER_ARCHIVE = "it is an archive, but not a zip; unpack it by hand"

# A "closed" item is a folder or an archive that could not be looked into.
Kind = Literal["program", "folder", "zip", "closed", "document", "litter", "other"]


@dataclass(eq=False, slots=True)
class Item:
    path: str
    name: str
    kind: Kind
    reason: str = ""  # why it is not run
    children: list["Item"] = field(default_factory=list)
    owner: Owner | None = None

    def close(self, reason: str) -> None:
        self.kind, self.reason, self.children = "closed", reason, []

    def walk(self) -> list["Item"]:
        """Itself and all within, in order."""
        found, waiting = [], [self]
        while waiting:
            found.append(waiting.pop())
            waiting += reversed(found[-1].children)
        return found


def is_zip_name(name: str) -> bool:
    return name.lower().endswith(".zip")


def is_other_archive(name: str) -> bool:
    return name.lower().endswith(_ARCHIVES)


def name_owners(items: list[Item]) -> None:
    found = owners(item.name for item in items if item.kind != "litter")
    for item in items:
        item.owner = found.get(item.name)


def list_folder(path: Path, max_bytes: int, opens_zips: bool, depth: int = 0) -> Item:
    folder = Item(str(path), path.name, "folder")
    try:
        with os.scandir(path) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        folder.close(f"it is a folder that cannot be read: {(error.strerror or '').lower()}")
        return folder
    folder.children = [_on_disk(path / entry.name) for entry in entries]
    name_owners(folder.children)
    for item in folder.children:
        opens = opens_zips or bool(item.owner)
        if item.kind == "folder" and depth == DEEPEST_ON_DISK:
            item.close(f"it is more than {DEEPEST_ON_DISK} folders deep; name it to test it")
        elif item.kind == "folder":
            _fill(item, list_folder(Path(item.path), max_bytes, opens, depth + 1))
        elif item.kind == "zip" and opens:
            _fill(item, list_zip(item.path, max_bytes, is_students=bool(item.owner)))
        elif item.kind == "zip":
            item.kind, item.reason = "other", "it is a zip; name it to test it"
    return folder


def list_zip(path: str, max_bytes: int, is_students: bool = False) -> Item:
    item = Item(path, Path(path).name, "zip")
    try:
        with closing(Archive.at(path)) as archive:
            size = STUDENT_BYTES if is_students else MAX_GROWTH
            excess = f"it unpacks to over {size // MIB} MiB more than its own size"
            share = _Share(size + Path(path).stat().st_size, MAX_ENTRIES, excess)
            _ZipListing(archive, max_bytes, 1).fill(item, share)
    except (Unreadable, _Spent) as error:
        item.close(str(error))
    return item


def _fill(item: Item, listed: Item) -> None:
    item.kind, item.reason, item.children = listed.kind, listed.reason, listed.children


def _on_disk(path: Path) -> Item:
    item = _by_name(str(path), path.name, os.path.isdir(path))  # noqa: PTH112 (it never raises)
    if item.kind == "folder" and path.is_symlink():
        item.close("it is a folder behind a link; name it to test it")
    elif item.kind in ("program", "zip") and os.path.exists(path) and not path.is_file():  # noqa: PTH110
        item.kind, item.reason = "other", "it is not an ordinary file"
    return item


def _by_name(path: str, name: str, is_folder: bool) -> Item:
    is_students = "_assignsubmission_" in name and not name.startswith("._")
    if name.startswith(_HIDDEN) and not is_students:
        return Item(path, name, "litter", "it is hidden, or a shadow copy")
    if is_folder:
        return Item(path, name, "folder")
    if is_program_name(name):
        return Item(path, name, "program")
    if is_zip_name(name):
        return Item(path, name, "zip")
    if is_other_archive(name):
        return Item(path, name, "closed", OTHER_ARCHIVE)
    if name.lower().endswith(_DOCUMENTS):
        return Item(path, name, "document", "it is a word processor's document, not plain text")
    return Item(path, name, "other", "its name does not end in .isal or .isasm")


@dataclass(eq=False)
class _Share:
    """What a zip, or one student's part of it, may still cost."""

    size: int
    entries: int
    excess: str
    within: "_Share | None" = None

    def part(self) -> "_Share":
        excess = f"it unpacks to more than {STUDENT_BYTES // MIB} MiB"
        return _Share(STUDENT_BYTES, STUDENT_ENTRIES, excess, self)

    def spend(self, size: int = 0, entries: int = 0) -> None:
        if size > self.size:
            raise _Spent(self, self.excess)
        if entries > self.entries:
            most = STUDENT_ENTRIES if self.within else MAX_ENTRIES
            raise _Spent(self, f"it holds more than {most:,} files and folders")
        if self.within:
            self.within.spend(size, entries)
        self.size -= size
        self.entries -= entries


class _Spent(Exception):
    def __init__(self, share: _Share, reason: str) -> None:
        super().__init__(reason)
        self.share = share


class _ZipListing:
    def __init__(self, archive: Archive, max_bytes: int, depth: int) -> None:
        self._archive, self._max_bytes, self._depth = archive, max_bytes, depth

    def fill(self, root: Item, share: _Share) -> None:
        self._folder(root, list(self._archive.members), 0, share, True)

    def _folder(
        self, folder: Item, members: list[str], start: int, share: _Share, is_whole: bool
    ) -> None:
        """`members` are those below it, and their names go on from `start`."""
        groups: dict[tuple[str, bool], list[str]] = {}
        for member in members:
            name, slash, _ = member[start:].partition("/")
            if name:
                groups.setdefault((name, bool(slash)), []).append(member)
        share.spend(entries=len(groups))
        keys = sorted(groups)
        items = folder.children = [_by_name(f"{folder.path}/{key[0]}", *key) for key in keys]
        name_owners(items)
        is_wrapper = is_whole and sum(item.kind != "litter" for item in items) == 1
        parts: dict[str, _Share] = {}
        for item, key in zip(items, keys, strict=True):
            own = share
            if item.owner:
                own = parts.setdefault(item.owner.label, share.part())
            elif item.kind == "zip" and not is_wrapper:
                own = share.part()
            try:
                if item.kind == "folder":
                    self._folder(item, groups[key], start + len(item.name) + 1, own, is_wrapper)
                elif item.kind in ("program", "zip"):
                    self._file(item, groups[key][0], own)
            except Unreadable as error:
                item.close(str(error))
            except _Spent as error:
                if error.share is share or error.share is not own:
                    raise
                item.close(str(error))

    def _file(self, item: Item, member: str, share: _Share) -> None:
        """A file past its own limit costs nothing, because it is refused unread."""
        size = self._archive.size_of(member)
        if self._archive.is_link(member):
            item.kind, item.reason = "other", "it is a link"
        elif item.kind == "program":
            share.spend(size if size <= self._max_bytes + MIB else 0)
        elif self._depth == MAX_NESTING:
            item.close(f"zips are nested more than {MAX_NESTING} deep")
        else:
            share.spend(size if size <= MAX_INNER_BYTES + MIB else 0)
            most = STUDENT_ENTRIES if share.within else MAX_ENTRIES
            with closing(self._archive.inner(member, most)) as inner:
                _ZipListing(inner, self._max_bytes, self._depth + 1).fill(item, share)
                hidden = len(inner.members) - len(item.walk())  # never walked, but they took time
                share.spend(entries=max(0, hidden))
