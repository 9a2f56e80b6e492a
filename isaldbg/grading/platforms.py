"""Reads the names that Moodle, Canvas, Blackboard and Brightspace give to what is handed in."""

import re
from collections import Counter
from collections.abc import Collection, Iterable
from os.path import commonprefix
from typing import NamedTuple
from unicodedata import normalize

MOODLE_MARK = "_assignsubmission_"
# A folder, or the start of a file's name. The default team has no number.
_MOODLE = re.compile(rf"(.+?)(?:_(\d+))?{MOODLE_MARK}[a-z]+(?:_(.*))?", re.DOTALL)

# The assignment and the user, the time, and the file. With no file it is the attempt's receipt.
_BLACKBOARD = re.compile(r"(.+?)_attempt_(\d{4}(?:-\d\d){5})(?:_(.+)|\.txt)", re.DOTALL)

# The user's and the assignment's numbers, the name, the time, and the file if it is no folder.
_BRIGHTSPACE = re.compile(r"(\d+)-(\d+) - (.+?) - ([^-]*?\b\d{4}\s[^-]+?)(?: - (.+))?", re.DOTALL)
_BRIGHTSPACE_TIME = re.compile(
    r"(?P<day_first>\d\d? )?(?P<month>[a-z]{3})[a-z]*\.?(?P<day> \d\d?)?,? (?P<year>\d{4})"
    r"\s(?P<hour>\d\d?)[:_.]?(?P<minute>\d\d)\s?(?P<half>[ap]m)?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

_CANVAS_END = (
    r"(?P<late>(?i:late)_)?(?P<id>\d+|anon_[^\W_]+)_"
    r"(?:(?P<upload>\d+)_(?P<file>.+)|(?P<typed>(?:text|link)\.html))"
)
_CANVAS = re.compile(r"(?:(?!LATE_)(?P<name>.+?)_)??" + _CANVAS_END, re.DOTALL)
_CANVAS_NUMBERED_NAME = re.compile(r"(?P<name>(?:(?!_\d+_).)+_\d+)_" + _CANVAS_END, re.DOTALL)
_LONG_NUMBER = re.compile(r"(?!20\d\d[01]\d(\d\d)?$)\d{5,}")  # no course's number, year or date
_MOST_ODD_DIGITS = 2  # by which the lengths of numbers differ within one class of Canvas
MOST_SECTIONS = 4  # up to so many numbers or folders, with several files each, may be sections
_CANVAS_COPY_NUMBER = re.compile(r"-\d+(?=(?:\.[^\W\d]+)+$)")


class Owner(NamedTuple):
    """The student whom a file's name points to, and what else the name tells."""

    platform: str
    name: str
    id: str  # the platform's number or user name
    file: str  # as the student named it; empty for a folder or a receipt
    is_late: bool = False
    upload: str = ""  # Canvas's number for the file
    attempt: tuple[int, ...] = ()  # its year, month, day and time
    scope: str = ""  # what else must be the same for two files to share a row

    @property
    def key(self) -> tuple[str, ...]:
        """What all the files of one student have in common."""
        return self.platform, self.name, self.id, self.scope

    @property
    def label(self) -> str:
        """The name to show. It includes the id, as two students may have one name."""
        if self.name and self.id:
            return f"{self.name} ({self.id})"
        return self.name or self.id

    @property
    def file_before_renaming(self) -> str:
        """The file's name without the "-1" that Canvas adds when a name is uploaded again."""
        return _CANVAS_COPY_NUMBER.sub("", self.file) if self.platform == "Canvas" else self.file


def owners(names: Iterable[str], work: Collection[str]) -> dict[str, Owner]:
    """Find the owner of each name in one folder that a platform made.

    `work` has those of the names that may be a student's work, unlike an index or a list of marks.
    """
    plain = {name: normalize("NFC", name) for name in names}
    found = _brightspace(plain) | _blackboard(plain) | _moodle(plain)
    canvas = _canvas({name: text for name, text in plain.items() if name not in found})
    fits_class = len(canvas) >= sum(name not in canvas for name in work)
    return found | canvas if fits_class and _is_canvas(canvas.values()) else found


def resembles_platform(name: str) -> bool:
    """Whether a name has the form of Canvas's or Blackboard's, which alone proves nothing."""
    return bool(_CANVAS.fullmatch(name) or _BLACKBOARD.fullmatch(name))


def _moodle(names: dict[str, str]) -> dict[str, Owner]:
    return {
        name: Owner("Moodle", match[1], match[2] or "", match[3] or "")
        for name, text in names.items()
        if MOODLE_MARK in text and (match := _MOODLE.fullmatch(text))
    }


def _blackboard(names: dict[str, str]) -> dict[str, Owner]:
    """Read Blackboard's names, if there is a receipt or more than one user.

    Both the assignment and the user may hold underscores, so the assignment is what all share.
    """
    matches = {
        name: match
        for name, text in names.items()
        if (match := _BLACKBOARD.fullmatch(text)) and "_" in match[1]
    }
    starts = {match[1] for match in matches.values()}
    if len(starts) < 2 and all(match[3] for match in matches.values()):
        return {}
    user_at = commonprefix(list(starts)).rfind("_") + 1  # noqa: RUF071 (they are not paths)
    found = {}
    for name, match in matches.items():
        shown, user = ("", match[1][user_at:]) if user_at else (match[1], "")
        attempt = tuple(map(int, match[2].split("-")))
        found[name] = Owner("Blackboard", shown, user, match[3] or "", attempt=attempt)
    return found


def _brightspace(names: dict[str, str]) -> dict[str, Owner]:
    """Read Brightspace's names. An attempt whose time cannot be read stays apart from the rest."""
    matches = {name: m for name, text in names.items() if (m := _BRIGHTSPACE.fullmatch(text))}
    firsts, seconds = ({match[group] for match in matches.values()} for group in (1, 2))
    is_user_second = len(firsts) == 1 and len(seconds) > 1
    found = {}
    for name, match in matches.items():
        user, assignment = match.group(2, 1) if is_user_second else match.group(1, 2)
        attempt = _brightspace_time(match[4])
        scope = assignment if attempt else f"{assignment} {match[4]}"
        file = match[5] or ""
        found[name] = Owner("Brightspace", match[3], user, file, attempt=attempt, scope=scope)
    return found


def _brightspace_time(text: str) -> tuple[int, ...]:
    """Read a time such as "Mar 1, 2026 900 AM". Return () if it is not one, or not in English."""
    match = _BRIGHTSPACE_TIME.fullmatch(text.lower())
    if not match or match["month"] not in _MONTHS:
        return ()
    day, hour = match["day"] or match["day_first"], int(match["hour"])
    if not day:
        return ()
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    month = _MONTHS.index(match["month"]) + 1
    return int(match["year"]), month, int(day), hour, int(match["minute"])


def _canvas(names: dict[str, str]) -> dict[str, Owner]:
    """Read the names that have Canvas's form.

    Three numbers in a row can be read in two ways, as a team's name may end in one and a file's
    may start with one. The reading counts whose numbers are as long as the others' in the class.
    Files whose numbers are far from that are left out, rather than merged.
    """
    readings: dict[str, list[Owner]] = {}
    for name, text in names.items():
        if match := _CANVAS.fullmatch(text):
            other = _CANVAS_NUMBERED_NAME.fullmatch(text)
            readings[name] = [_canvas_owner(each) for each in (match, other) if each]
    sure = [each[0] for each in readings.values() if len(set(each)) == 1 and each[0].upload]
    usual = Counter((len(owner.id), len(owner.upload)) for owner in sure).most_common(1)

    def oddness(owner: Owner) -> int:
        if not usual:
            return int(len(owner.id) < 3)  # teams are numbered from 1, and users seldom are
        (id_length, upload_length), _ = usual[0]
        upload_oddness = abs(len(owner.upload) - upload_length) if owner.upload else 0
        return abs(len(owner.id) - id_length) + upload_oddness

    found = {name: min(each, key=oddness) for name, each in readings.items()}
    files = Counter(owner.key for owner in found.values())
    return {
        name: owner
        for name, owner in found.items()
        if files[owner.key] == 1 or oddness(owner) <= _MOST_ODD_DIGITS
    }


def _canvas_owner(match: re.Match[str]) -> Owner:
    name, file = match["name"] or "", match["file"] or match["typed"]
    return Owner("Canvas", name, match["id"], file, bool(match["late"]), match["upload"] or "")


def _is_canvas(found: Collection[Owner]) -> bool:
    """Whether names of Canvas's form came from Canvas, and not from a rule like cs_101_NUMBER_NAME.

    The numbers must behave as Canvas's do, and something more must speak for it.
    """
    students = {(owner.name, owner.id) for owner in found}
    # A zip and the folder that it was unpacked into are one upload.
    uploads = {(each.upload, each.id, each.file.partition(".")[0]) for each in found if each.upload}
    if not students or len({number for _, number in students}) < len(students):
        return False
    if len({upload for upload, _, _ in uploads}) < len(uploads):
        return False
    if any(not owner.upload or owner.id.startswith("anon_") for owner in found):
        return True

    names = {name for name, _ in students}
    has_names = len(names) > 1 and 2 * len(names) > len(students)
    long_numbers = [number for _, number in students if _LONG_NUMBER.fullmatch(number)]
    is_long = 2 * len(long_numbers) > len(students)
    # Canvas marks all of a late student's files, where a section would have some on time.
    late = {number for _, number in students} - {each.id for each in found if not each.is_late}
    if late and (has_names or is_long or len(found) == len(students)):
        return True
    files_each = Counter(number for _, number, _ in uploads)
    are_singles = 2 * list(files_each.values()).count(1) >= len(students)
    if has_names and is_long and (are_singles or len(students) > MOST_SECTIONS):
        return True
    if len({(owner.id, owner.file) for owner in found}) < len(found):
        return False  # Canvas would have renamed a student's second file of one name
    if has_names:
        files = {(owner.id, owner.file_before_renaming.casefold()) for owner in found}
        return 2 * max(Counter(file for _, file in files).values()) > len(students)
    stems = {re.sub(r"[\d_ -]", "", owner.file.partition(".")[0]) for owner in found}
    are_parts = len(stems) == 1 and "" not in stems  # such as part-1 and part-2
    return is_long and are_parts and all(_LONG_NUMBER.fullmatch(each.upload) for each in found)
