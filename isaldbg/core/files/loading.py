"""Turns the name that a user typed into a program: a file, a lesson or a bundled sample."""

import os
import re
import sys
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.files.documents import (
    MAX_BYTES,
    Document,
    decode,
    read_document,
    read_up_to,
    split_at_zip,
)
from isaldbg.core.files.guard import check_destination, kind_of
from isaldbg.core.files.lessons import Lesson, read_lesson
from isaldbg.core.files.samples import all_samples, find_sample
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.parser import DIRECTIVE, MAX_TOKENS
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import scan
from isaldbg.core.text.display import visible

if TYPE_CHECKING:
    from isaldbg.core.files.archives import Zips

STDIN = "-"
MOST_NOTES = 5  # of one program

# Tried in this order after a name that is no file. Windows hides the last suffix of each.
_SUFFIXES = (".isal", ".isasm", ".isal.txt", ".isasm.txt", ".json", ".txt")
_PROGRAM_SUFFIX = re.compile(r"\.(isal|isasm)(\.txt)?$", re.IGNORECASE)
_KINDS = {".json": "lesson", ".txt": "program"}  # files of other kinds have these suffixes too


@dataclass(frozen=True)
class Opened:
    program: Program
    path: Path | None  # None for stdin
    document: Document
    lesson: Lesson | None = None
    notes: tuple[str, ...] = ()
    sample_note: str = ""  # if the user has no file of the name, and a bundled one stands in

    @property
    def is_sample(self) -> bool:
        return bool(self.sample_note)

    @property
    def named_notes(self) -> tuple[str, ...]:
        """All the notes, for where several files may be spoken of."""
        name = visible(self.program.name)
        notes = (f"{name}, {n}" if n in self.program.notes else n for n in self.notes)
        return tuple(dict.fromkeys(filter(None, (self.sample_note, *notes))))


class Found(NamedTuple):
    path: Path | None  # None for stdin
    name: str  # for messages
    is_sample: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Loader:
    max_tokens: int = MAX_TOKENS
    max_bytes: int = MAX_BYTES
    lenient_tests: bool = False  # a malformed `@test` or `@input` is a note, not an error
    zips: "Zips | None" = None  # kept open, where many files are read from one

    def open(self, name: str, assembly: bool = False) -> Opened:
        found = find(name)
        sample_note = found.notes[0] if found.is_sample else ""
        # With a suffix, the user probably meant a file; a bare name calls for no warning.
        notes = () if found.is_sample and not Path(name).suffix else found.notes
        name, document, lesson = found.name, self.read_found(found), None
        with document.blaming_encoding(name):
            if document.text.lstrip().startswith("{") or name.lower().endswith(".json"):
                lesson = read_lesson(document.text, name, self.max_tokens)
                program = lesson.program
            else:
                program = self.parse(document.text, name, assembly or is_assembly(name))
        notes += first_notes(program.notes)
        if not program.source.strip():
            notes += (f"{visible(name)} is empty",)
        if document.encoding == "legacy" and (lesson or _has_accents_in_directives(program)):
            notes += document.notes_on_encoding(name)
        return Opened(program, found.path, document, lesson, notes, sample_note)

    def open_or_new(self, name: str) -> Opened:
        """A program that does not exist starts empty, with `document.raw` None."""
        path = Path(name)
        is_new = is_program_name(name) and os.path.isdir(path.parent) and not _look_up(name)  # noqa: PTH112
        if not is_new or re.search("[*?]", name):
            return self.open(name)
        check_destination(path, "program", ())
        note = f"{visible(name)} is a new file{_nearest(name)}"
        document = Document(line_end=os.linesep)
        return Opened(self.parse("", name, is_assembly(name)), path, document, None, (note,))

    def parse(self, text: str, name: str, assembly: bool) -> Program:
        return read_program(text, name, assembly, self.max_tokens, lenient_tests=self.lenient_tests)

    def read_found(self, found: Found) -> Document:
        if found.path and (zipped := split_at_zip(found.name)):
            return decode(self._unzipped(found.name, *zipped), found.name, self.max_bytes)
        if found.path:
            return read_document(found.path, self.max_bytes)
        try:
            raw = read_up_to(sys.stdin.buffer, self.max_bytes + 1)
        except OSError as error:
            raise IsalError(f"cannot read stdin: {error.strerror or error}") from None
        return decode(raw, found.name, self.max_bytes)

    def _unzipped(self, name: str, path: str, inside: str) -> bytes:
        from isaldbg.core.files.archives import Unreadable, Zips

        try:
            with closing(Zips()) as own:
                return (self.zips or own).read(path, inside, self.max_bytes)
        except Unreadable as reason:
            raise IsalError(f"cannot read {visible(name)}: {reason}") from None


def find(name: str) -> Found:
    """The user's file of that name, with or without its suffix; or else a sample."""
    if found := _look_up(name):
        return found
    raise IsalError(f"there is no file '{visible(name)}'{_nearest(name)}")


def exists(name: str) -> bool:
    return _look_up(name) is not None


def first_notes(notes: Sequence[str]) -> tuple[str, ...]:
    if len(notes) <= MOST_NOTES + 1:
        return tuple(notes)
    return (*notes[:MOST_NOTES], "there are more notes; mend these to see them")


def _look_up(name: str) -> Found | None:
    if name == STDIN:
        return Found(None, "<stdin>")
    if os.path.lexists(name) and not os.path.isdir(name):  # noqa: PTH112
        return Found(Path(name), name)
    if split_at_zip(name):
        return Found(Path(name), name)
    if own := _with_suffixes(name):
        note = f"'{visible(name)}' is taken as {visible(own[0])}, not {visible(own[-1])}"
        return Found(Path(own[0]), own[0], notes=(note,) * (len(own) > 1))
    if os.path.lexists(name):
        return Found(Path(name), name)
    if sample := find_sample(name):
        note = f"there is no {visible(name)} here, so this is the bundled sample"
        note = note if Path(name).suffix else f"{visible(name)} is a bundled sample"
        return Found(sample, sample.name, True, (note,))
    return None


def _with_suffixes(name: str) -> list[str]:
    folder, stem = os.path.split(name)
    try:
        siblings = sorted(os.listdir(folder or ".")) if stem else []  # noqa: PTH208
    except (OSError, ValueError):
        return []
    # In any case of letters, as Windows and macOS would match them.
    alike = [each for each in siblings if each.lower().startswith(stem.lower())]
    found = []
    for suffix in _SUFFIXES:
        for each in alike:
            path = Path(folder, each)
            is_match = each.lower() == stem.lower() + suffix and not os.path.isdir(path)  # noqa: PTH112
            if is_match and (is_program_name(each) or _holds(path, _KINDS[suffix])):
                found.append(name.removesuffix(stem) + each)
    return sorted(found, key=lambda each: not each.startswith(name))


def _holds(path: Path, kind: str) -> bool:
    try:
        return path.is_file() and kind_of(path, kind) == kind
    except (IsalError, OSError):
        return False


def is_assembly(name: str) -> bool:
    """Notepad likes to add .txt to whatever name it is given."""
    return name.lower().removesuffix(".txt").endswith(".isasm")


def is_program_name(name: str) -> bool:
    return is_assembly(name) or name.lower().removesuffix(".txt").endswith(".isal")


def _has_accents_in_directives(program: Program) -> bool:
    comments = (line.comment for line in scan(program.source))
    return any(DIRECTIVE.match(comment) and not comment.isascii() for comment in comments)


def _nearest(name: str) -> str:
    from difflib import get_close_matches

    try:
        siblings = [str(path) for path in Path(name).parent.iterdir() if is_program_name(path.name)]
    except (OSError, ValueError):
        siblings = []
    samples = [sample.short_name for sample in all_samples()]
    stem = _PROGRAM_SUFFIX.sub("", name)
    # A shared suffix would make any two short names look alike.
    stems = {_PROGRAM_SUFFIX.sub("", Path(each).name): each for each in siblings}
    if close := get_close_matches(Path(stem).name, stems, n=1):
        return f"; did you mean {visible(stems[close[0]])}?"
    return did_you_mean(stem, samples)
