"""Turns the name that a user typed into a program: a file, a lesson or a bundled sample."""

import os
import sys
from dataclasses import dataclass
from pathlib import Path

from isaldbg.core.files.documents import MAX_BYTES, Document, decode, read_document
from isaldbg.core.files.lessons import Lesson, read_lesson
from isaldbg.core.files.samples import all_samples, find_sample
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.display import visible
from isaldbg.core.language.errors import IsalError, did_you_mean
from isaldbg.core.language.parser import DIRECTIVE, MAX_TOKENS
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import scan

STDIN = "-"


@dataclass(frozen=True)
class Opened:
    program: Program
    path: Path | None  # None for stdin
    document: Document
    lesson: Lesson | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Loader:
    max_tokens: int = MAX_TOKENS
    max_bytes: int = MAX_BYTES

    def open(self, name: str, assembly: bool = False) -> Opened:
        path, document = self.read(name)
        notes = []
        if path and not os.path.lexists(name) and Path(name).suffix:
            notes.append(f"there is no {visible(name)} here, so this is the bundled sample")
        if path and not os.path.lexists(name):
            name = path.name
        name = name if path else "<stdin>"
        if document.text.lstrip().startswith("{") or name.lower().endswith(".json"):
            lesson = read_lesson(document.text, name, self.max_tokens)
            notes += document.notes_on_encoding(name)
            return Opened(lesson.program, path, document, lesson, tuple(notes))
        program = self.parse(document.text, name, assembly or is_assembly(name))
        if document.encoding == "legacy" and _has_accents_in_directives(program):
            notes += document.notes_on_encoding(name)
        return Opened(program, path, document, None, tuple(notes))

    def parse(self, text: str, name: str, assembly: bool) -> Program:
        return read_program(text, name, assembly, self.max_tokens)

    def read(self, name: str) -> tuple[Path | None, Document]:
        if name == STDIN:
            raw = sys.stdin.buffer.read(self.max_bytes + 1)
            return None, decode(raw, "<stdin>", self.max_bytes)
        path = Path(name) if os.path.lexists(name) else find_sample(name)
        if path is None:
            raise IsalError(f"there is no file '{visible(name)}'{_nearest(name)}")
        return path, read_document(path, self.max_bytes)


def is_assembly(name: str) -> bool:
    """Notepad likes to add .txt to whatever name it is given."""
    return name.lower().removesuffix(".txt").endswith(".isasm")


def is_program_name(name: str) -> bool:
    return is_assembly(name) or name.lower().removesuffix(".txt").endswith(".isal")


def _has_accents_in_directives(program: Program) -> bool:
    comments = (line.comment for line in scan(program.source))
    return any(DIRECTIVE.match(comment) and not comment.isascii() for comment in comments)


def _nearest(name: str) -> str:
    try:
        siblings = [str(path) for path in Path(name).parent.iterdir() if is_program_name(path.name)]
    except (OSError, ValueError):
        siblings = []
    samples = [sample.short_name for sample in all_samples()]
    return did_you_mean(name, siblings) or did_you_mean(name, samples)
