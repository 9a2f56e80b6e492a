"""Reads the names that Moodle and Canvas give to what a student hands in."""

import re
from collections.abc import Iterable
from typing import NamedTuple
from unicodedata import normalize

# A folder, or the start of a file's name. The default team has no number.
_MOODLE = re.compile(r"(.+?)(?:_(\d+))?_assignsubmission_[a-z]+(?:_(.*))?", re.DOTALL)
_CANVAS = re.compile(
    r"(?:(?!LATE_)(?P<name>.+?)_)??(?P<late>(?i:late)_)?(?P<id>\d+|anon_[^\W_]+)_"
    r"(?:(?P<upload>\d{1,30})_(?P<file>.+)|(?P<typed>(?:text|link)\.html))",
    re.DOTALL,
)


class Owner(NamedTuple):
    """The student whom a file's name points to, and what else the name tells."""

    name: str
    number: str
    file: str  # as the student named it; empty for a folder
    is_late: bool = False
    upload: int | None = None  # Canvas numbers files as they arrive

    @property
    def label(self) -> str:
        """The name to show. It includes the number, as two students may have one name."""
        if self.name and self.number:
            return f"{self.name} ({self.number})"
        return self.name or self.number


def owners(names: Iterable[str]) -> dict[str, Owner]:
    """Find the owner of each name in one folder that a platform made."""
    moodle, canvas = {}, {}
    for name in names:
        plain = normalize("NFC", name)
        if "_assignsubmission_" in plain and (match := _MOODLE.fullmatch(plain)):
            moodle[name] = Owner(match[1], match[2] or "", match[3] or "")
        elif match := _CANVAS.fullmatch(plain):
            file, upload = match["file"] or match["typed"], int(match["upload"] or 0)
            canvas[name] = Owner(
                match["name"] or "", match["id"], file, bool(match["late"]), upload
            )
    return moodle | canvas if _is_canvas(list(canvas.values())) else moodle


def _is_canvas(found: list[Owner]) -> bool:
    """Whether names that fit Canvas's pattern really came from Canvas.

    People name files lab_1_2_ana too, and two of those must never count as one student's. So
    several students must mostly differ in number, and a single one must have long numbers.
    """
    students = {(owner.name, owner.number) for owner in found}
    numbers = {number for _, number in students}
    if len({name or number for name, number in students if name or "anon" in number}) > 1:
        return 2 * len(numbers) > len(students)
    uploads = {owner.upload for owner in found}
    is_long = all(len(each.number) > 2 and not 0 < (each.upload or 0) < 100 for each in found)
    return is_long and len(uploads) == len(found)
