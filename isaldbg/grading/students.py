"""Works out which files are one student's. In doubt they stay apart."""

from collections import Counter
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple
from unicodedata import normalize

from isaldbg.grading.file_tree import FileEntry

_HOLDERS = ("folder", "zip")


class Student(NamedTuple):
    """The files, folders and zips that share a row."""

    items: list[FileEntry]
    layout: str  # a platform, "folders" or "files"


class FilePattern(NamedTuple):
    """The value of --file."""

    text: str

    def matches(self, name: str) -> bool:
        name, pattern = _folded(name), _folded(self.text)
        return name == pattern or fnmatchcase(name, pattern)

    @property
    def spells_name(self) -> bool:
        """Whether it leaves no room for a student's name: a wildcard is only in the extension."""
        return not any(wildcard in _stem(self.text) for wildcard in "*?[")


class StudentGroups:
    """Groups the files below the given paths by student."""

    def __init__(self, roots: list[FileEntry], pattern: FilePattern | None) -> None:
        self.students: list[Student] = []
        self.doubtful: list[FileEntry] = []  # folders whose programs may be one student's
        self._pattern, self._roots = pattern, set(roots)
        self._programs = cache(self._list_programs)
        self._has_owners = cache(self._search_for_owners)
        self._uses = Counter(_folded(each.name) for root in roots for each in self._programs(root))
        self._add_level(roots, is_top=True)

    def _add_level(self, items: list[FileEntry], is_top: bool) -> None:
        """Assign to students the items of a folder that is not known to be one student's."""
        plain = [item for item in items if not item.owner]
        holders = [item for item in plain if item.kind in _HOLDERS and not self._has_owners(item)]
        theirs = self._students_among(holders)
        extras = self._extras(plain, is_top)
        is_wrapper = is_top and len(items) == 1
        is_only_program = not is_top and sum(len(self._programs(item)) for item in items) == 1
        by_owner: dict[object, Student] = {}
        for item in items:
            if item.owner:
                is_named = item in self._roots and item.kind != "folder"
                key = item if is_named else (_folder_of(item), item.owner.key)
                if key not in by_owner:
                    by_owner[key] = Student([], item.owner.platform)
                    self.students.append(by_owner[key])
                by_owner[key].items.append(item)
            elif item in extras:
                continue
            elif item.kind not in _HOLDERS:
                self.students.append(Student([item], "folders" if is_only_program else "files"))
            elif item in theirs or not self._may_be_group(item):
                self.students.append(Student([item], "folders"))
            else:
                before = len(self.students)
                self._add_level(_work(item), is_wrapper)
                if not is_wrapper and self._is_in_doubt(item, self.students[before:]):
                    self.doubtful.append(item)

    def _students_among(self, holders: list[FileEntry]) -> set[FileEntry]:
        """Pick the folders and zips that are plainly one student's.

        A class's files are named after the assignment, and a group's after its members. So the
        programs lie side by side, and one has a name that most of the folders hold. Those folders
        must outnumber the possible authors inside, or they might be sections with a namesake each.
        """
        files = {item: _files_by_path(item) for item in holders if self._programs(item)}
        uses = Counter(path for each in files.values() for path in each)
        found = set()
        for item, own in files.items():
            programs = self._programs(item)
            # With a single program no marks can be mixed, so a report's name will do as well.
            telling = [path for path in own if own[path].kind == "program" or len(programs) == 1]
            sharing = max((uses[path] for path in telling), default=0)
            unshared = [path for path in own if own[path].kind != "program" and uses[path] == 1]
            is_side_by_side = len({_folder_of(each) for each in programs}) == 1
            if is_side_by_side and sharing > max(len(programs) + len(unshared), len(files) // 2):
                found.add(item)
        return found

    def _extras(self, items: list[FileEntry], is_top: bool) -> set[FileEntry]:
        """Pick the items that belong with a program beside them, and so need no row."""
        programs = [item for item in items if item.kind == "program"]
        taken = {_stem(item.name) for item in programs}
        extras = set()
        for item in items:
            if item.kind == "document":
                if _stem(item.name) in taken:
                    extras.add(item)
                taken.add(_stem(item.name))
        if len(programs) == 1 and not is_top:  # such as its pictures
            for item in items:
                kinds = {each.kind for each in item.walk()} if not self._programs(item) else set()
                if kinds - {"folder", "ignored"} == {"other"} and not self._has_owners(item):
                    extras.add(item)
        if pattern := self._pattern:  # the other exercises of one who handed in the wanted file
            wanted = {item for item in programs if pattern.matches(item.name)}
            folders = {
                _folder_of(item)
                for item in wanted
                if pattern.spells_name or self._uses[_folded(item.name)] > 1
            }
            extras |= {item for item in programs if _folder_of(item) in folders} - wanted
        return extras

    def _may_be_group(self, holder: FileEntry) -> bool:
        """Whether a folder or a zip may hold the work of several students."""
        has_several = len(_work(_unwrapped(holder))) > 1
        return bool(self._programs(holder)) or self._has_owners(holder) or has_several

    def _is_in_doubt(self, holder: FileEntry, students: list[Student]) -> bool:
        """Whether a folder gave several rows, though they might all be one student's."""
        is_wrapper = _unwrapped(holder) is not holder
        return len(students) > 1 and not is_wrapper and not self._has_owners(holder)

    def _list_programs(self, item: FileEntry) -> list[FileEntry]:
        if item.kind == "program":
            return [item]
        return [program for child in item.children for program in self._programs(child)]

    def _search_for_owners(self, item: FileEntry) -> bool:
        """Whether a platform has named the student of anything below a folder or a zip."""
        return any(child.owner or self._has_owners(child) for child in item.children)


def _work(holder: FileEntry) -> list[FileEntry]:
    """List the children that may be a student's work."""
    return [child for child in holder.children if child.owner or child.may_be_work]


def _files_by_path(holder: FileEntry) -> dict[str, FileEntry]:
    """Give the files below a folder that may be a student's work, by their paths inside it."""
    inner = _unwrapped(holder)
    files = (each for each in inner.walk() if each.may_be_work and each.kind not in _HOLDERS)
    return {_folded(each.path.removeprefix(inner.path)).replace("\\", "/"): each for each in files}


def _unwrapped(holder: FileEntry) -> FileEntry:
    """Look through any folders and zips that only wrap another."""
    while len(work := _work(holder)) == 1 and work[0].kind in _HOLDERS:
        holder = work[0]
    return holder


def _folder_of(item: FileEntry) -> str:
    return item.path.removesuffix(item.name)


def _folded(name: str) -> str:
    return normalize("NFC", name).casefold()


def _stem(name: str) -> str:
    """Take the extension off a name, which may have other dots: j.smith.isal is j.smith's."""
    name = _folded(name).replace(".isal.txt", ".isal")
    return name.rpartition(".")[0] or name
