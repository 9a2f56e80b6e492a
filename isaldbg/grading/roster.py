"""Works out whose each file is, so that every student gets one row."""

import os
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.files import samples
from isaldbg.core.files.documents import is_same_file, split_at_zip
from isaldbg.core.files.loading import STDIN, exists, find
from isaldbg.core.text.display import visible
from isaldbg.grading.file_tree import (
    OTHER_ARCHIVE,
    FileEntry,
    is_other_archive,
    is_zip_name,
    list_folder,
    list_zip,
    name_owners,
)

MOST_PROGRAMS = 20  # of one student; a folder with more is taken to hold a group's
MOST_REASONS = 3  # files named in the message that no program was handed in, to keep it short

_HOLDERS = ("folder", "zip")
_COPY_NUMBER = re.compile(r"(-\d+| ?\(\d+\))+(?=\.|$)")  # added to a name that is handed in again


class Submission(NamedTuple):
    """What one student handed in."""

    path: str
    programs: tuple[str, ...] = ()
    problem: str = ""  # why there is no program
    student: str = ""  # if a platform names one
    is_late: bool = False
    is_folder: bool = False
    remarks: tuple[str, ...] = ()  # on files that might have been graded, and were not


class Roster(NamedTuple):
    """The submissions of a class, and the files that are not run."""

    submissions: list[Submission]
    skipped: dict[str, str]  # each path with its reason
    notes: list[str]

    @property
    def paths(self) -> list[Path]:
        """The files on disk that grading reads."""
        names = (name for each in self.submissions for name in each.programs or (each.path,))
        on_disk: set[str | Path] = set()
        for name in names:
            if split := split_at_zip(name):
                archive, _ = split
                on_disk.add(archive)
            else:
                on_disk.add(name)
        return [Path(each) for each in on_disk]


def find_submissions(
    given: Sequence[str], max_bytes: int, has_cases: bool, cases_paths: Sequence[Path] = ()
) -> Roster:
    """List the given files, folders and zips, and group the programs in them by student.

    Without common cases each program has tests of its own, and so a row of its own.
    """
    notes: list[str] = []
    roots = [_root(name, max_bytes, has_cases, notes) for name in dict.fromkeys(given)]
    if len(roots) == 1:
        _refuse_if_unreadable(roots[0])
    _settle_owners(roots)
    for item in (item for root in roots for item in root.walk()[1:] if item.kind == "program"):
        if any(is_same_file(Path(item.path), path) for path in cases_paths):
            item.kind, item.reason = "ignored", "it holds the cases"
    sorting = _Sorting(has_cases)
    sorting.level(roots, is_top=True, is_given=True)
    submissions, seen = [], set[str]()
    for submission in (each for items in sorting.students.values() for each in sorting.rows(items)):
        if not seen.issuperset(names := submission.programs or (submission.path,)):
            submissions.append(submission)
            seen.update(names)
    run = {name for submission in submissions for name in submission.programs}
    items = (item for root in roots for item in root.walk() if item.path not in run)
    return Roster(submissions, {item.path: why for item in items if (why := _why(item))}, notes)


def _root(given: str, max_bytes: int, has_cases: bool, notes: list[str]) -> FileEntry:
    """List one path that the user named. It is run even if a search of its folder would skip it."""
    if given != STDIN and os.path.isdir(given):  # noqa: PTH112 (Path raises for some names)
        return list_folder(Path(given), max_bytes, has_cases)
    if os.path.isfile(given) and is_zip_name(given):  # noqa: PTH113
        return list_zip(given, max_bytes)
    if os.path.isfile(given) and is_other_archive(given):  # noqa: PTH113
        return FileEntry(given, Path(given).name, "unreadable", OTHER_ARCHIVE)
    if exists(given):
        found = find(given)
        path = given if found.is_sample or found.notes or not found.path else found.name
        return FileEntry(path, Path(path).name, "program")
    bundled = given.replace("\\", "/").rstrip("/")
    if bundled not in ("samples", "samples/bugs"):
        raise IsalError(f"there is no file or folder '{visible(given)}'")
    notes.append(f"there is no {bundled} here, so this is the bundled sample folder")
    return list_folder(samples.FOLDER.parent / bundled, max_bytes, has_cases)


def _settle_owners(roots: list[FileEntry]) -> None:
    """Name the owners of the given paths, and drop owners that are probably false.

    A name in Canvas's form that is alone in one folder of many is a student's own choice.
    """
    beside: dict[str, list[FileEntry]] = {}
    for root in roots:
        beside.setdefault(root.path.removesuffix(root.name), []).append(root)
    for items in beside.values():
        name_owners(items)
    top = _core(roots[0]) if len(roots) == 1 else None
    folders = [item.children for root in roots for item in root.walk() if item.children is not top]
    for items in (*folders, *(beside.values() if len(beside) > 1 else ())):
        named = {item: item.owner for item in items if item.owner and item.owner.upload}
        if len({owner.label for owner in named.values()}) == 1:
            for item in named:
                item.owner = None


def _refuse_if_unreadable(item: FileEntry) -> None:
    """Raise an error if the item cannot be read, or only wraps a zip that cannot."""
    while item.kind == "zip" and len(shown := _shown(item)) == 1 and not shown[0].owner:
        item = shown[0]
    if item.kind == "unreadable":
        raise IsalError(f"cannot read {visible(item.path)}: {item.reason}")


def _why(item: FileEntry) -> str:
    """Say why an item is not run, or return "" if there is nothing to say."""
    is_bare = item.kind in _HOLDERS and not item.children
    return item.reason or (f"the {item.kind} is empty" if is_bare else "")


def _shown(item: FileEntry) -> list[FileEntry]:
    """List the children that are not ignored."""
    return [child for child in item.children if child.kind != "ignored"]


class _Sorting:
    """Groups the entries of the tree by student."""

    def __init__(self, has_cases: bool) -> None:
        self.students: dict[object, list[FileEntry]] = {}
        self._has_cases = has_cases
        self._count = cache(self._count_programs)
        self._has_owners = cache(self._finds_owners)

    def level(self, items: list[FileEntry], is_top: bool, is_given: bool = False) -> None:
        """Assign the items of a shared folder to students, and descend into groups."""
        plain = [item for item in items if not item.owner]
        loose = {item.name.partition(".")[0] for item in plain if item.kind == "program"}
        holders = [item for item in plain if item.kind in _HOLDERS]
        is_alone = len(holders) == 1 and not loose and len(plain) == len(items)
        theirs = self._students_among([item for item in holders if self._count(item)], is_alone)
        for item in items:
            if item.owner:
                key = item.path.removesuffix(item.name), item.owner.label
                self.students.setdefault(key, []).append(item)
            elif item.kind == "program" or item in theirs:
                self.students[item] = [item]
            elif item.kind in _HOLDERS and self._is_group(item, is_alone and is_top):
                self.level(_shown(item), is_top and (is_alone or is_given))
            elif item.kind == "document":
                if loose and item.name.partition(".")[0] not in loose:
                    self.students[item] = [item]
            elif item.kind != "other" and (is_top or not loose or item.kind != "folder"):
                self.students[item] = [item]

    def rows(self, items: list[FileEntry]) -> Iterable[Submission]:
        """Make one student's submission, or one for each program if there are no common cases."""
        first = items[0]
        within = [each for item in items for each in item.walk()]
        owners = [item.owner for item in items if item.owner]
        row = Submission(
            first.path,
            student=owners[0].label if owners else "",
            is_late=any(owner.is_late for owner in owners),
            is_folder=first.kind == "folder" and not owners,
        )
        programs = [item for item in within if item.kind == "program"]
        if not programs:
            problem = _lack(first, within)
            if first.kind in _HOLDERS and first.children:
                first.reason = f"the {first.kind} has no .isal or .isasm file"
            if self._has_cases or owners:
                return [row._replace(problem=problem)]
            return []
        if not self._has_cases:
            row = row._replace(student=row.student if len(programs) == 1 else "")
            return [row._replace(programs=(item.path,)) for item in programs]
        remarks = [
            f"{_own_name(item)}: {item.reason}" for item in within if item.kind == "unreadable"
        ]
        for old, new in _replaced(programs):
            old.reason = f"{visible(_own_name(new))} was handed in later"
            remarks.append(f"{_own_name(old)}: {old.reason}")
        programs = [item for item in programs if not item.reason]
        for item in programs[MOST_PROGRAMS:]:
            item.reason = f"only {MOST_PROGRAMS} programs of one student are run"
        if len(programs) > MOST_PROGRAMS:
            remarks.append(programs[MOST_PROGRAMS].reason)
        paths = tuple(item.path for item in programs[:MOST_PROGRAMS])
        return [row._replace(programs=paths, remarks=tuple(map(visible, remarks)))]

    def _is_group(self, item: FileEntry, is_wrapper: bool) -> bool:
        """Whether a folder that is not one student's may hold several students' work."""
        has_several = is_wrapper and sum(each.kind in _HOLDERS for each in item.children) > 1
        return bool(self._count(item)) or self._has_owners(item) or has_several

    def _students_among(self, holders: list[FileEntry], is_alone: bool) -> set[FileEntry]:
        """Pick the folders and zips that each belong to one student.

        Several programs in a folder may be one student's or a group's. They count as one student's
        if most neighbours hold a single program, or use the same file name.
        """
        holders = [
            item
            for item in holders
            if not self._has_owners(item) and self._count(item) <= MOST_PROGRAMS
        ]
        names = {item: _program_names(item) for item in holders}
        single = {item for item in holders if self._count(item) == 1}
        if is_alone:
            return {item for item in single if names[item] and item.children == _core(item)}
        uses = Counter(name for each in names.values() for name in each)
        is_each_one = len(holders) > 1 and (
            2 * len(single) >= len(holders) or 2 * max(uses.values(), default=0) > len(holders)
        )
        found = {item for item in holders if names[item] and (is_each_one or item in single)}
        return set(holders) if is_each_one and 2 * len(found) >= len(holders) else found

    def _count_programs(self, item: FileEntry) -> int:
        if item.kind == "program":
            return 1
        return sum(map(self._count, item.children))

    def _finds_owners(self, item: FileEntry) -> bool:
        return any(child.owner or self._has_owners(child) for child in item.children)


def _core(item: FileEntry) -> list[FileEntry]:
    """List what an item holds, looking through any folders that only wrap another."""
    while len(shown := _shown(item)) == 1 and shown[0].kind in _HOLDERS:
        item = shown[0]
    return item.children


def _program_names(item: FileEntry) -> set[str]:
    return {child.name.lower() for child in _core(item) if child.kind == "program"}


def _own_name(item: FileEntry) -> str:
    """Give a file's name as the student wrote it, without the platform's prefix."""
    return (item.owner and item.owner.file) or item.name


def _replaced(programs: list[FileEntry]) -> Iterable[tuple[FileEntry, FileEntry]]:
    """Yield each upload that was handed in again under the same name, with the newest version."""
    versions: dict[str, list[tuple[int, FileEntry]]] = {}
    for item in programs:
        if item.owner and item.owner.upload:
            name = _COPY_NUMBER.sub("", item.owner.file)
            versions.setdefault(name, []).append((item.owner.upload, item))
    for each in versions.values():
        last, newest = max(each, key=lambda version: version[0])
        yield from ((item, newest) for upload, item in each if upload < last)


def _lack(first: FileEntry, within: list[FileEntry]) -> str:
    """Explain why a submission has no program."""
    files = [item for item in within if item.reason and item.kind != "ignored"]
    if files == [first] and not first.owner:
        return first.reason
    if not files:
        what = "holds only hidden files or empty folders" if first.children else "is empty"
        return f"no program was handed in: the {first.kind} {what}"
    files.sort(key=lambda item: item.kind == "other")
    reasons = [f"{visible(_own_name(item))}: {item.reason}" for item in files[:MOST_REASONS]]
    if len(files) > MOST_REASONS:
        reasons.append(f"and {len(files) - MOST_REASONS:,} more")
    return "\n".join(["no program was handed in", *reasons])
