"""Lists the submissions of a class: the programs to run for each row, and why others are not."""

import os
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.files import samples
from isaldbg.core.files.documents import is_same_file, split_at_zip
from isaldbg.core.files.loading import STDIN, exists, find
from isaldbg.core.text.display import joined, visible
from isaldbg.grading.file_tree import (
    OTHER_ARCHIVE,
    FileEntry,
    is_other_archive,
    is_zip_name,
    list_folder,
    list_zip,
    name_owners,
)
from isaldbg.grading.platforms import resembles_platform
from isaldbg.grading.students import FilePattern, Student, StudentGroups

MOST_PROGRAMS = 20  # of one student, which bounds the time that one row can take
MOST_NAMED = 3  # files or folders named in one message, to keep it short


class Submission(NamedTuple):
    """What one student handed in."""

    path: str
    programs: tuple[str, ...] = ()
    problem: str = ""  # why there is no program
    student: str = ""  # if a platform names one
    is_late: bool = False
    is_folder: bool = False
    remarks: tuple[str, ...] = ()  # on files that might have been graded, and were not
    id: str = ""  # the platform's number or user name for the student
    layout: str = "files"  # or "folders", or a platform
    attempt: str = ""  # says which attempt counts, if there were several
    assumption: str = ""  # names the files that were taken for one student's, but may not be


class Roster(NamedTuple):
    """The submissions of a class, and the files that are not run."""

    submissions: list[Submission]
    skipped: dict[str, str]  # each path with its reason
    notes: list[str]
    is_in_doubt: bool = False  # whether there may be more rows than students

    @property
    def layout(self) -> str:
        """Name the layouts that were recognised, the commonest first."""
        layouts = Counter(each.layout for each in self.submissions).most_common()
        return joined([layout for layout, _ in layouts] or ["files"])

    @property
    def students(self) -> int:
        """Count the students. Rows count as different ones unless a platform says otherwise."""
        return len({each.student or each.path for each in self.submissions})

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
    given: Sequence[str],
    max_bytes: int,
    has_cases: bool,
    cases_paths: Sequence[Path] = (),
    file_pattern: str | None = None,
) -> Roster:
    """List the given files, folders and zips, and group the programs in them by student.

    Without common cases each program has tests of its own, and so a row of its own.
    """
    notes: list[str] = []
    roots = [_root(name, max_bytes, has_cases, notes) for name in dict.fromkeys(given)]
    if len(roots) == 1:
        _refuse_if_unreadable(roots[0])
    _name_owners_of_roots(roots)
    for item in (item for root in roots for item in root.walk()[1:] if item.kind == "program"):
        if any(is_same_file(Path(item.path), path) for path in cases_paths):
            item.kind, item.reason = "ignored", "it holds the cases"
    pattern = None if file_pattern is None else FilePattern(file_pattern)
    groups = StudentGroups(roots, pattern)
    submissions, seen = [], set[str]()
    for student in groups.students:
        for submission in _submissions(student, groups.assumed(student), has_cases, pattern):
            if not seen.issuperset(names := submission.programs or (submission.path,)):
                submissions.append(submission)
                seen.update(names)

    run = {name for submission in submissions for name in submission.programs}
    items = [item for root in roots for item in root.walk()]
    skipped = {
        item.path: why for item in items if item.path not in run and (why := _why(item, pattern))
    }
    notes += [f"{visible(item.path)}: {item.note}" for item in items if item.note]
    doubts = list(_doubts(groups)) if has_cases else []
    return Roster(_name_apart(submissions, roots), skipped, notes + doubts, bool(doubts))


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


def _name_owners_of_roots(roots: list[FileEntry]) -> None:
    beside: dict[str, list[FileEntry]] = {}
    for root in roots:
        beside.setdefault(root.folder, []).append(root)
    for items in beside.values():
        name_owners(items)


def _refuse_if_unreadable(item: FileEntry) -> None:
    """Raise an error if the item cannot be read, or only wraps a zip that cannot."""
    while item.kind == "zip" and len(shown := _shown(item)) == 1 and not shown[0].owner:
        item = shown[0]
    if item.kind == "unreadable":
        raise IsalError(f"cannot read {visible(item.path)}: {item.reason}")


def _why(item: FileEntry, pattern: FilePattern | None) -> str:
    """Say why an item is not run, or return "" if there is nothing to say."""
    if item.reason:
        return item.reason
    if item.kind == "program" and pattern:
        return _mismatch(pattern)
    return f"the {item.kind} is empty" if item.is_holder and not item.children else ""


def _mismatch(pattern: FilePattern) -> str:
    return f"its name does not match --file {visible(pattern.text)}"


def _shown(item: FileEntry) -> list[FileEntry]:
    """List the children that are not ignored."""
    return [child for child in item.children if child.kind != "ignored"]


def _submissions(
    student: Student, assumed: list[FileEntry], has_cases: bool, pattern: FilePattern | None
) -> list[Submission]:
    """Make one student's submission, or one for each program if there are no common cases.

    `assumed` has those of the files that may yet be several authors'.
    """
    items, attempt, remarks = student.items, "", list[str]()
    if has_cases:
        items, attempt, remarks = _last_attempt(items)
    first = items[0]
    row = Submission(
        first.path,
        student=first.owner.label if first.owner else "",
        is_late=any(item.owner.is_late for item in items if item.owner),
        is_folder=first.kind == "folder" and not first.owner,
        id=first.owner.id if first.owner else "",
        layout=student.layout,
        attempt=attempt,
    )
    if has_cases and assumed:
        names = _listed([item.own_name for item in assumed])
        row = row._replace(assumption=f"assumed to be one student's: {names}")
    within = [each for item in items for each in item.walk()]
    handed_in = [item for item in within if item.kind == "program"]
    programs = _matching(handed_in, pattern) if pattern else handed_in
    if not programs:
        problem = _lack(first, within, pattern if handed_in else None)
        if first.is_holder and first.children and not handed_in:
            first.reason = f"the {first.kind} has no .isal or .isasm file"
        has_row = has_cases or first.owner or (handed_in and student.layout == "folders")
        return [row._replace(problem=problem, remarks=tuple(remarks))] if has_row else []
    if not has_cases:
        row = row._replace(student=row.student if len(programs) == 1 else "")
        return [row._replace(programs=(item.path,)) for item in programs]

    for item in within:
        if item.kind == "unreadable" or (pattern and item.reason and _was_renamed(item, pattern)):
            remarks.append(f"{visible(item.own_name)}: {visible(item.reason)}")
    for item in programs[MOST_PROGRAMS:]:
        item.reason = f"only {MOST_PROGRAMS} programs of one student are run"
    if len(programs) > MOST_PROGRAMS:
        remarks.append(programs[MOST_PROGRAMS].reason)
    paths = tuple(item.path for item in programs[:MOST_PROGRAMS])
    return [row._replace(programs=paths, remarks=tuple(remarks))]


def _last_attempt(items: list[FileEntry]) -> tuple[list[FileEntry], str, list[str]]:
    """Set aside all but a student's last attempt.

    Return its items, a line that says so, and a remark on each program of an earlier attempt.
    """
    attempts = {item: item.owner.attempt if item.owner else () for item in items}
    count, last = len(set(attempts.values())), max(attempts.values())
    if count == 1:
        return items, "", []
    remarks = []
    for item in (item for item in items if attempts[item] != last):
        for each in item.walk():
            if each.kind == "program":
                each.reason = f"it is from an earlier attempt, of {_as_time(attempts[item])}"
                remarks.append(f"{visible(each.own_name)}: {each.reason}")
    kept = [item for item in items if attempts[item] == last]
    return kept, f"the last of {count} attempts counts, that of {_as_time(last)}", remarks


def _as_time(attempt: tuple[int, ...]) -> str:
    year, month, day, *clock = attempt
    return f"{year}-{month:02}-{day:02} " + ":".join(f"{part:02}" for part in clock)


def _matching(programs: list[FileEntry], pattern: FilePattern) -> list[FileEntry]:
    """Keep the programs that --file names, or else those that it named before Canvas's "-1"."""
    found = {item for item in programs if pattern.matches(item.own_name)}
    found = found or {item for item in programs if _was_renamed(item, pattern)}
    for item in programs:
        if item not in found:
            item.reason = _mismatch(pattern)
    return [item for item in programs if item in found]


def _was_renamed(item: FileEntry, pattern: FilePattern) -> bool:
    """Whether a program would match --file but for a number that Canvas may have added."""
    if item.kind != "program" or not item.owner:
        return False
    return pattern.matches(item.owner.file_before_renaming)


def _lack(first: FileEntry, within: list[FileEntry], pattern: FilePattern | None) -> str:
    """Explain why a submission has no program, or none that matches `pattern`."""
    files = [item for item in within if item.reason and item.kind != "ignored"]
    if files == [first] and not first.owner:
        return first.reason
    if not files:
        what = "holds only hidden files or empty folders" if first.children else "is empty"
        return f"no program was handed in: the {first.kind} {what}"
    files.sort(key=lambda item: item.kind == "other")
    reasons = [f"{visible(item.own_name)}: {item.reason}" for item in files]
    lack = f"no program matches {visible(pattern.text)}" if pattern else "no program was handed in"
    return "\n".join([lack, *_first_few(reasons)])


def _name_apart(submissions: list[Submission], roots: list[FileEntry]) -> list[Submission]:
    """Name a row by its path, if its file was named and its student has other rows."""
    rows = Counter(each.student for each in submissions)
    named = {root.path for root in roots if root.kind != "folder"}
    return [
        each._replace(student="") if each.path in named and rows[each.student] > 1 else each
        for each in submissions
    ]


def _doubts(groups: StudentGroups) -> Iterator[str]:
    """Yield a note for each reason why there may be more rows than students."""
    if groups.doubtful:
        folders = _listed([item.path for item in groups.doubtful])
        yield f"nothing shows that all in {folders} is one student's, so each part has its own row"

    firsts = [student.items[0] for student in groups.students]
    alike = [item.name for item in firsts if not item.owner and resembles_platform(item.name)]
    if len(alike) > 1:
        yield (
            f"names such as {visible(alike[0])} resemble a platform's, but the class as a whole "
            "does not show that they are, so each has its own row"
        )

    if loose := [item.path for item in firsts if item.kind == "document" and not item.owner]:
        yield (
            "a document on its own has a row, as it may be all that a student handed in; "
            f"move it out if it is nobody's work: {_listed(loose)}"
        )

    rows = Counter(item.owner.label for item in firsts if item.owner)
    if repeated := [label for label, count in rows.items() if count > 1]:
        yield (
            f"there are several rows for {_listed(repeated)}: files stay apart if they are named "
            "one by one, lie in different folders, or cannot be put in order of time"
        )


def _listed(names: list[str]) -> str:
    return ", ".join(_first_few([visible(name) for name in names]))


def _first_few(items: list[str]) -> list[str]:
    more = len(items) - MOST_NAMED
    return [*items[:MOST_NAMED], f"and {more:,} more"] if more > 0 else items
