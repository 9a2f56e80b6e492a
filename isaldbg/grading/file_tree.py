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
    UnreadableZip,
)
from isaldbg.core.files.loading import is_program_name
from isaldbg.core.machine.limits import MIB
from isaldbg.grading.platforms import MOODLE_MARK, Owner, owners

# These stop a zip bomb, and are far above what any class needs.
MAX_GROWTH = 256 * MIB  # of the programs and inner zips, beyond the size of the zip itself
STUDENT_BYTES = MAX_INNER_BYTES  # one student's part of that
STUDENT_ENTRIES = 5_000  # files and folders of one student

DEEPEST_ON_DISK = 100  # folders are listed by recursion, which must stay within Python's limit

# Besides hidden files, the shadow copies that Word and macOS leave in a handed-in folder.
_HIDDEN = (".", "~$", "__MACOSX")
_ARCHIVES = (".rar", ".7z", ".tar", ".gz", ".tgz", ".bz2", ".xz", ".zst", ".zipx")
_DOCUMENTS = (".doc", ".docx", ".odt", ".rtf", ".pages")
OTHER_ARCHIVE = "it is an archive, but not a zip; unpack it by hand"

# "unreadable" is a folder or an archive that could not be looked into, "document" is a PDF or a
# word processor's file, and "ignored" is one that is nobody's work, such as a hidden file.
Kind = Literal["program", "folder", "zip", "unreadable", "document", "ignored", "other"]


@dataclass(eq=False, slots=True)
class FileEntry:
    """A file, folder or zip in the tree. The path of one inside a zip goes through the zip's."""

    path: str
    name: str
    kind: Kind
    reason: str = ""  # why it is not run
    children: list["FileEntry"] = field(default_factory=list)
    owner: Owner | None = None
    note: str = ""  # on how a zip's names were read

    @property
    def own_name(self) -> str:
        """The name as the student wrote it, without the platform's prefix."""
        return (self.owner and self.owner.file) or self.name

    @property
    def folder(self) -> str:
        """The path up to the name."""
        return self.path.removesuffix(self.name)

    @property
    def is_holder(self) -> bool:
        """Whether this is a folder or a zip that could be listed."""
        return self.kind in ("folder", "zip")

    @property
    def may_be_work(self) -> bool:
        """Whether this may be all that a student handed in, unlike an index or a list of marks."""
        return self.kind not in ("ignored", "other")

    def set_unreadable(self, reason: str) -> None:
        self.kind, self.reason, self.children = "unreadable", reason, []

    def walk(self) -> list["FileEntry"]:
        """List this entry and all below it, each before its children."""
        found, waiting = [], [self]
        while waiting:
            found.append(waiting.pop())
            waiting += reversed(found[-1].children)
        return found


def is_zip_name(name: str) -> bool:
    return name.lower().endswith(".zip")


def is_other_archive(name: str) -> bool:
    return name.lower().endswith(_ARCHIVES)


def name_owners(items: list[FileEntry]) -> None:
    """Set the owner of each entry of one folder whose name a learning platform made."""
    names = [item.name for item in items if item.kind != "ignored"]
    found = owners(names, [item.name for item in items if item.may_be_work])
    for item in items:
        item.owner = found.get(item.name)


def list_folder(path: Path, max_bytes: int, opens_zips: bool, depth: int = 0) -> FileEntry:
    """List a folder and all below it.

    A zip is listed too if `opens_zips` is set, or if it belongs to a named student.
    """
    folder = FileEntry(str(path), path.name, "folder")
    try:
        with os.scandir(path) as listing:
            entries = sorted(listing, key=lambda entry: entry.name)
    except OSError as error:
        folder.set_unreadable(
            f"it is a folder that cannot be read: {(error.strerror or '').lower()}"
        )
        return folder
    folder.children = [_entry_on_disk(path / entry.name) for entry in entries]
    name_owners(folder.children)
    for item in folder.children:
        opens = opens_zips or bool(item.owner)
        if item.kind == "folder" and depth == DEEPEST_ON_DISK:
            item.set_unreadable(
                f"it is more than {DEEPEST_ON_DISK} folders deep; name it to test it"
            )
        elif item.kind == "folder":
            _copy_listing(item, list_folder(Path(item.path), max_bytes, opens, depth + 1))
        elif item.kind == "zip" and opens:
            _copy_listing(item, list_zip(item.path, max_bytes, is_students=bool(item.owner)))
        elif item.kind == "zip":
            item.kind, item.reason = "other", "it is a zip; name it to test it"
    return folder


def list_zip(path: str, max_bytes: int, is_students: bool = False) -> FileEntry:
    """List a zip on disk. If it is damaged or too large, the entry is "unreadable" and says why."""
    item = FileEntry(path, Path(path).name, "zip")
    try:
        with closing(Archive.at(path)) as archive:
            size = STUDENT_BYTES if is_students else MAX_GROWTH
            size_message = f"it unpacks to over {size // MIB} MiB more than its own size"
            quota = _Quota(size + Path(path).stat().st_size, MAX_ENTRIES, size_message)
            _ZipListing(archive, max_bytes, 1).fill(item, quota)
    except (UnreadableZip, _QuotaExceeded) as error:
        item.set_unreadable(str(error))
    return item


def _copy_listing(item: FileEntry, listed: FileEntry) -> None:
    item.kind, item.reason, item.children = listed.kind, listed.reason, listed.children
    item.note = listed.note


def _entry_on_disk(path: Path) -> FileEntry:
    """Make the entry for a path, setting aside linked folders, pipes and devices."""
    item = _entry_by_name(str(path), path.name, os.path.isdir(path))  # noqa: PTH112 (it never raises)
    if item.kind == "folder" and path.is_symlink():
        item.set_unreadable("it is a folder behind a link; name it to test it")
    elif item.kind in ("program", "zip") and os.path.exists(path) and not path.is_file():  # noqa: PTH110
        item.kind, item.reason = "other", "it is not an ordinary file"
    return item


def _entry_by_name(path: str, name: str, is_folder: bool) -> FileEntry:
    """Make an entry, and tell its kind from its name."""
    is_students = MOODLE_MARK in name and not name.startswith("._")
    if name.startswith(_HIDDEN) and not is_students:
        return FileEntry(path, name, "ignored", "it is hidden, or a shadow copy")
    if is_folder:
        return FileEntry(path, name, "folder")
    if is_program_name(name):
        return FileEntry(path, name, "program")
    if is_zip_name(name):
        return FileEntry(path, name, "zip")
    if is_other_archive(name):
        return FileEntry(path, name, "unreadable", OTHER_ARCHIVE)
    if name.lower().endswith(_DOCUMENTS):
        return FileEntry(
            path, name, "document", "it is a word processor's document, not plain text"
        )
    if name.lower().endswith(".pdf"):
        return FileEntry(path, name, "document", "it is a PDF, not plain text")
    return FileEntry(path, name, "other", "its name does not end in .isal or .isasm")


@dataclass(eq=False)
class _Quota:
    """The bytes and entries that a zip, or one student's part of it, may still use."""

    size: int
    entries: int
    size_message: str  # the reason to give when the bytes run out
    parent: "_Quota | None" = None

    def part(self) -> "_Quota":
        """Make a quota for one student, whose spending counts against this one too."""
        size_message = f"it unpacks to more than {STUDENT_BYTES // MIB} MiB"
        return _Quota(STUDENT_BYTES, STUDENT_ENTRIES, size_message, self)

    def spend(self, size: int = 0, entries: int = 0) -> None:
        """Take from this quota and its parents. Raise `_QuotaExceeded` if any is short."""
        if size > self.size:
            raise _QuotaExceeded(self, self.size_message)
        if entries > self.entries:
            most = STUDENT_ENTRIES if self.parent else MAX_ENTRIES
            raise _QuotaExceeded(self, f"it holds more than {most:,} files and folders")
        if self.parent:
            self.parent.spend(size, entries)
        self.size -= size
        self.entries -= entries


class _QuotaExceeded(Exception):
    """Says which quota ran out, so that only its owner's files are given up."""

    def __init__(self, quota: _Quota, reason: str) -> None:
        super().__init__(reason)
        self.quota = quota


class _ZipListing:
    """Builds the tree of one archive, which is nested `depth` zips deep."""

    def __init__(self, archive: Archive, max_bytes: int, depth: int) -> None:
        self._archive, self._max_bytes, self._depth = archive, max_bytes, depth

    def fill(self, root: FileEntry, quota: _Quota) -> None:
        root.note = self._archive.note
        self._folder(root, list(self._archive.members), 0, quota, is_whole=True)

    def _folder(
        self, folder: FileEntry, members: list[str], start: int, quota: _Quota, is_whole: bool
    ) -> None:
        """Fill in a folder's children from `members`, the names of all the files below it.

        The part of each name that is inside the folder begins at index `start`. `is_whole` means
        that the folder holds the whole archive, being its root or only a wrapper round the rest.
        """
        groups: dict[tuple[str, bool], list[str]] = {}  # by a child's name and "is it a folder?"
        for member in members:
            name, slash, _ = member[start:].partition("/")
            if name:
                groups.setdefault((name, bool(slash)), []).append(member)
        quota.spend(entries=len(groups))
        keys = sorted(groups)
        items = folder.children = [
            _entry_by_name(f"{folder.path}/{name}", name, is_folder) for name, is_folder in keys
        ]
        name_owners(items)
        is_wrapper = is_whole and sum(item.kind != "ignored" for item in items) == 1
        student_quotas: dict[str, _Quota] = {}
        for item, key in zip(items, keys, strict=True):
            own = quota
            if item.owner:
                own = student_quotas.setdefault(item.owner.label, quota.part())
            elif item.kind == "zip" and not is_wrapper:
                own = quota.part()
            try:
                if item.kind == "folder":
                    self._folder(item, groups[key], start + len(item.name) + 1, own, is_wrapper)
                elif item.kind in ("program", "zip"):
                    self._file(item, groups[key][0], own)
            except UnreadableZip as error:
                item.set_unreadable(str(error))
            except _QuotaExceeded as error:
                is_only_this_student = error.quota is own and own is not quota
                if not is_only_this_student:
                    raise
                item.set_unreadable(str(error))

    def _file(self, item: FileEntry, member: str, quota: _Quota) -> None:
        """Charge a program or an inner zip to the quota, and list the zip.

        A file past its own size limit costs nothing, because it will be refused unread.
        """
        size = self._archive.size_of(member)
        if self._archive.is_link(member):
            item.kind, item.reason = "other", "it is a link"
        elif item.kind == "program":
            quota.spend(size if size <= self._max_bytes + MIB else 0)
        elif self._depth == MAX_NESTING:
            item.set_unreadable(f"zips are nested more than {MAX_NESTING} deep")
        else:
            quota.spend(size if size <= MAX_INNER_BYTES + MIB else 0)
            most = STUDENT_ENTRIES if quota.parent else MAX_ENTRIES
            with closing(self._archive.inner(member, most)) as inner:
                _ZipListing(inner, self._max_bytes, self._depth + 1).fill(item, quota)
                hidden = len(inner.members) - len(item.walk())  # never walked, but they took time
                quota.spend(entries=max(0, hidden))
