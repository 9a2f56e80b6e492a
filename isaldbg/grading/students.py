"""Works out which files are one student's. In doubt they stay apart."""

import re
from collections import Counter
from fnmatch import fnmatchcase
from functools import cache
from typing import NamedTuple
from unicodedata import normalize

from isaldbg.grading.file_tree import FileEntry
from isaldbg.grading.platforms import MOST_SECTIONS

_GROUP_NAME = re.compile(r"(late(.?work|.?submissions?)?|section.?[a-z\d]{0,3})(\.zip)?")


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
        self._add_level(roots, is_top=True, is_group=True)
        files = (each for student in self.students for each in _handed_in(student))
        self._uses = Counter(_folded(each.own_name) for each in files)

    def assumed(self, student: Student) -> list[FileEntry]:
        """List a student's files, if they may be several authors' for all that their names show.

        Only a folder and Canvas's names can be mistaken so. A document is not suspected if it has
        the name of a program beside it, or one that another student uses too.
        """
        if student.layout not in ("folders", "Canvas"):
            return []
        files = _handed_in(student)
        stems = {_stem(each.own_name) for each in files if each.kind == "program"}
        suspects = [
            each
            for each in files
            if each.kind == "program"
            or (_stem(each.own_name) not in stems and self._uses[_folded(each.own_name)] == 1)
        ]
        return suspects if len(suspects) > 1 else []

    def _add_level(self, items: list[FileEntry], is_top: bool, is_group: bool) -> None:
        """Assign to students the items of a folder that is not known to be one student's.

        `is_group` says that it is known to be no student's: it is the whole class, or so named.
        """
        plain = [item for item in items if not item.owner]
        holders = [item for item in plain if item.is_holder and not self._has_owners(item)]
        theirs = self._students_among([item for item in holders if not _has_group_name(item)])
        extras = self._extras(plain, is_group)
        is_wrapper = is_top and len(items) == 1
        is_only_program = not is_group and sum(len(self._programs(item)) for item in items) == 1
        by_owner: dict[object, Student] = {}
        for item in items:
            if item.owner:
                is_named = item in self._roots and item.kind != "folder"
                key = item if is_named else (item.folder, item.owner.key)
                if key not in by_owner:
                    by_owner[key] = Student([], item.owner.platform)
                    self.students.append(by_owner[key])
                by_owner[key].items.append(item)
            elif item in extras:
                continue
            elif not item.is_holder:
                self.students.append(Student([item], "folders" if is_only_program else "files"))
            elif item in theirs or not self._may_be_group(item):
                self.students.append(Student([item], "folders"))
            else:
                before = len(self.students)
                self._add_level(_work(item), is_wrapper, is_wrapper or _has_group_name(item))
                if not is_wrapper and self._is_in_doubt(item, self.students[before:]):
                    self.doubtful.append(item)

    def _students_among(self, holders: list[FileEntry]) -> set[FileEntry]:
        """Pick the folders and zips that are plainly one student's.

        A class's files are named after the assignment, and a group's after its members. So the
        programs lie side by side, and one has a name that most of the folders hold. Those folders
        must outnumber the possible authors inside, or they might be sections with a namesake each.
        So might a few that all have a program of their own. A name in --file needs no majority.
        """
        files = {item: _files_by_path(item) for item in holders if self._programs(item)}
        uses = Counter(path for each in files.values() for path in each)
        all_differ = all(
            any(uses[path] == 1 and own[path].kind == "program" for path in own)
            for own in files.values()
        )
        found = set()
        for item, own in files.items():
            programs = [path for path in own if own[path].kind == "program"]
            unshared = [path for path in own if path not in programs and uses[path] == 1]
            # With a single program no marks can be mixed, so a report's name will do as well.
            telling = own if len(programs) == 1 else programs
            sharing = max((uses[path] for path in telling), default=0)
            namesakes = MOST_SECTIONS if all_differ and len(programs) > 1 else 0
            is_usual = sharing > max(len(programs) + len(unshared), len(files) // 2, namesakes)
            is_wanted = len(files) > 1 and any(
                self._is_wanted(own[path], uses[path]) for path in programs
            )
            is_side_by_side = len({each.folder for each in self._programs(item)}) == 1
            if is_side_by_side and (is_usual or is_wanted):
                found.add(item)
        return found

    def _is_wanted(self, program: FileEntry, uses: int) -> bool:
        """Whether --file asks for a program by a name that is the assignment's, not an author's."""
        if not (self._pattern and self._pattern.matches(program.name)):
            return False
        return self._pattern.spells_name or uses > 1

    def _extras(self, items: list[FileEntry], is_group: bool) -> set[FileEntry]:
        """Pick the items that belong with a program beside them, and so need no row."""
        programs = [item for item in items if item.kind == "program"]
        taken = {_stem(item.name) for item in programs}
        extras = set()
        for item in items:
            if item.kind == "document":
                if _stem(item.name) in taken:
                    extras.add(item)
                taken.add(_stem(item.name))
        if len(programs) == 1 and not is_group:  # such as its pictures
            for item in items:
                kinds = {each.kind for each in item.walk()} if not self._programs(item) else set()
                if kinds - {"folder", "ignored"} == {"other"} and not self._has_owners(item):
                    extras.add(item)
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


def _has_group_name(holder: FileEntry) -> bool:
    """Whether a folder or a zip is named as teachers name a group, such as late or section-2."""
    return bool(_GROUP_NAME.fullmatch(holder.name.lower()))


def _work(holder: FileEntry) -> list[FileEntry]:
    """List the children that may be a student's work."""
    return [child for child in holder.children if child.owner or child.may_be_work]


def _files(item: FileEntry) -> list[FileEntry]:
    """List the files at or below an item that may be a student's work."""
    return [each for each in item.walk() if each.may_be_work and not each.is_holder]


def _handed_in(student: Student) -> list[FileEntry]:
    return [each for item in student.items for each in _files(item)]


def _files_by_path(holder: FileEntry) -> dict[str, FileEntry]:
    """Give the files below a folder that may be a student's work, by their paths inside it."""
    inner = _unwrapped(holder)
    files = _files(inner)
    return {_folded(each.path.removeprefix(inner.path)).replace("\\", "/"): each for each in files}


def _unwrapped(holder: FileEntry) -> FileEntry:
    """Look through any folders and zips that only wrap another."""
    while len(work := _work(holder)) == 1 and work[0].is_holder:
        holder = work[0]
    return holder


def _folded(name: str) -> str:
    return normalize("NFC", name).casefold()


def _stem(name: str) -> str:
    """Take the extension off a name, which may have other dots: j.smith.isal is j.smith's."""
    name = _folded(name).replace(".isal.txt", ".isal")
    return name.rpartition(".")[0] or name
