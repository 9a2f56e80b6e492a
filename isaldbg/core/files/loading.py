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
from isaldbg.core.files.in_place import backup_notes, mentioning
from isaldbg.core.files.lessons import Lesson, read_lesson
from isaldbg.core.files.samples import all_samples, find_sample
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.directives import DIRECTIVE
from isaldbg.core.language.parser import MAX_TOKENS
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import scan
from isaldbg.core.text.display import visible

if TYPE_CHECKING:
    from isaldbg.core.files.archives import ZipReader

STDIN = "-"
MAX_SHOWN_NOTES = 5  # of one program, so that they do not bury a command's result

# Tried in this order after a name that is no file. Windows hides the last suffix of each.
_SUFFIXES = (".isal", ".isasm", ".isal.txt", ".isasm.txt", ".json", ".txt")
_PROGRAM_SUFFIX = re.compile(r"\.(isal|isasm)(\.txt)?$", re.IGNORECASE)
# FILE:LINE, perhaps with the column and the colon that a message has after it.
_WITH_LINE = re.compile(r"(.+?):([0-9]{1,18})(?::[0-9]+)?:?", re.DOTALL)
_KIND_BY_SUFFIX = {".json": "lesson", ".txt": "program"}  # other files have these too, so look


@dataclass(frozen=True)
class OpenedProgram:
    """A program with the file that it came from, and any notes for the user."""

    program: Program
    path: Path | None  # None for stdin
    document: Document
    lesson: Lesson | None = None
    notes: tuple[str, ...] = ()
    sample_note: str = ""  # if the user has no file of the name, and a bundled one stands in
    needs_editing: bool = False  # the file is blank or has errors, so `program` is an empty one

    @property
    def is_sample(self) -> bool:
        return bool(self.sample_note)

    @property
    def named_notes(self) -> tuple[str, ...]:
        """All the notes, each naming its file, for output that covers several files."""
        name = visible(self.program.name)
        notes = [self.sample_note] if self.sample_note else []
        for note in self.notes:
            notes.append(f"{name}, {note}" if note in self.program.notes else note)
        return tuple(dict.fromkeys(notes))


class FoundFile(NamedTuple):
    """The file that a typed name stands for, before it is read."""

    path: Path | None  # None for stdin
    name: str  # for messages
    is_sample: bool = False
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Loader:
    """Opens programs and lessons by name, within limits on their size."""

    max_tokens: int = MAX_TOKENS
    max_bytes: int = MAX_BYTES
    lenient_tests: bool = False  # a malformed `@test` or `@input` is a note, not an error
    zips: "ZipReader | None" = None  # kept open, where many files are read from one

    def open(self, name: str, assembly: bool = False) -> OpenedProgram:
        """Find, read and parse a program or a lesson. `assembly` allows macros under any name."""
        found = find(name)
        sample_note = found.notes[0] if found.is_sample else ""
        # With a suffix, the user probably meant a file; a bare name calls for no warning.
        notes = () if found.is_sample and not Path(name).suffix else found.notes
        backups = backup_notes(found.path) if found.path and not found.is_sample else ()
        with mentioning(backups):
            name, document, lesson = found.name, self.read_found(found), None
        with mentioning(backups), document.blaming_encoding(name):
            if document.text.lstrip().startswith("{") or name.lower().endswith(".json"):
                lesson = read_lesson(document.text, name, self.max_tokens)
                program = lesson.program
            else:
                program = self.parse(document.text, name, assembly or is_assembly(name))
        notes += backups + first_notes(program.notes)
        if not program.source.strip():
            notes += (f"{visible(name)} is empty",)
        if document.encoding == "legacy" and (lesson or _has_accents_in_directives(program)):
            notes += document.notes_on_encoding(name)
        return OpenedProgram(program, found.path, document, lesson, notes, sample_note)

    def open_or_new(self, name: str) -> OpenedProgram:
        """Open a program, or start an empty one, with `document.raw` None, if there is no file."""
        path = Path(name)
        is_new = is_program_name(name) and os.path.isdir(path.parent) and not _look_up(name)  # noqa: PTH112
        if not is_new or re.search("[*?]", name):
            return self.open(name)
        check_destination(path, "program", reads=())
        note = f"{visible(name)} is a new file{_suggest_name(name)}"
        document = Document(line_end=os.linesep)
        return OpenedProgram(self.parse("", name, is_assembly(name)), path, document, notes=(note,))

    def parse(self, text: str, name: str, assembly: bool) -> Program:
        return read_program(text, name, assembly, self.max_tokens, lenient_tests=self.lenient_tests)

    def read_found(self, found: FoundFile) -> Document:
        """Read a file's text from the disk, from inside a zip, or from stdin."""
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
        from isaldbg.core.files.archives import UnreadableZip, ZipReader

        try:
            with closing(ZipReader()) as own:
                return (self.zips or own).read(path, inside, self.max_bytes)
        except UnreadableZip as reason:
            raise IsalError(f"cannot read {visible(name)}: {reason}") from None


def find(name: str) -> FoundFile:
    """Find the user's file of this name, with or without its suffix, or else a sample."""
    if found := _look_up(name):
        return found
    raise IsalError(f"there is no file '{visible(name)}'{_suggest_name(name)}")


def exists(name: str) -> bool:
    return _look_up(name) is not None


def split_off_line(name: str) -> tuple[str, int | None]:
    """Split FILE:LINE in two. There is no line if a file has the whole name."""
    parts = _WITH_LINE.fullmatch(name)
    if not parts or _is_really_there(name):
        return name, None
    file = parts[1]
    if os.path.splitdrive(f"{file}:") == (f"{file}:", ""):  # on Windows, C:12 is a file
        return name, None
    if not exists(file):  # messages name a sample without its folder
        file = next((each.name for each in all_samples() if each.path.name == file), file)
    return file, int(parts[2])


def _is_really_there(name: str) -> bool:
    """Do what `exists` does, but look inside a zip instead of trusting it to have the name."""
    if not split_at_zip(name):
        return exists(name)
    try:
        Loader().read_found(find(name))
    except IsalError:
        return False
    return True


def first_notes(notes: Sequence[str]) -> tuple[str, ...]:
    """Keep the first few notes, and say so if there are more."""
    if len(notes) <= MAX_SHOWN_NOTES + 1:
        return tuple(notes)
    return (*notes[:MAX_SHOWN_NOTES], "there are more notes; mend these to see them")


def _look_up(name: str) -> FoundFile | None:
    """Do what `find` does, but return None if there is no such file."""
    if name == STDIN:
        return FoundFile(None, "<stdin>")
    if os.path.lexists(name) and not os.path.isdir(name):  # noqa: PTH112
        return FoundFile(Path(name), name)
    if split_at_zip(name):
        return FoundFile(Path(name), name)
    if own := _with_suffixes(name):
        best = own[0]
        if len(own) == 1:
            return FoundFile(Path(best), best)
        note = f"'{visible(name)}' is taken as {visible(best)}, not {visible(own[-1])}"
        return FoundFile(Path(best), best, notes=(note,))
    if os.path.lexists(name):
        return FoundFile(Path(name), name)
    if sample := find_sample(name):
        note = f"there is no {visible(name)} here, so this is the bundled sample"
        note = note if Path(name).suffix else f"{visible(name)} is a bundled sample"
        return FoundFile(sample, sample.name, is_sample=True, notes=(note,))
    return None


def _with_suffixes(name: str) -> list[str]:
    """List the programs and lessons that have this name plus a suffix, best first."""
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
            if is_match and (is_program_name(each) or _is_of_kind(path, _KIND_BY_SUFFIX[suffix])):
                found.append(name.removesuffix(stem) + each)
    return sorted(found, key=lambda each: not each.startswith(name))


def _is_of_kind(path: Path, kind: str) -> bool:
    try:
        return path.is_file() and kind_of(path, kind) == kind
    except (IsalError, OSError):
        return False


def is_assembly(name: str) -> bool:
    """Say whether a name ends in .isasm, or in .isasm.txt, as Notepad may save it."""
    return name.lower().removesuffix(".txt").endswith(".isasm")


def is_program_name(name: str) -> bool:
    return is_assembly(name) or name.lower().removesuffix(".txt").endswith(".isal")


def _has_accents_in_directives(program: Program) -> bool:
    comments = (line.comment for line in scan(program.source))
    return any(DIRECTIVE.match(comment) and not comment.isascii() for comment in comments)


def _suggest_name(name: str) -> str:
    """Return "; did you mean X?" for a similar program in the folder or a sample; or ""."""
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
