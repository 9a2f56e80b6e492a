"""Decides whether `-o` or `save` may replace a file."""

import os
import re
import stat
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import decode, failure, is_same_file
from isaldbg.core.files.windows import fault_in_name
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.parser import MAX_TOKENS
from isaldbg.core.text.display import visible

HEAD_BYTES = 1 << 16  # enough to tell what a file is

ADVICE = "; choose another name, or add --force to replace it"
_BY_SUFFIX = {
    ".isal": "program",
    ".isasm": "macro source",
    ".html": "page",
    ".htm": "page",
    ".svg": "figure",
    ".csv": "table",
    ".jsonl": "table",
    ".xml": "report",
}
_XML = r"(<\?xml[^>]*>\s*)?"
_BY_START = {
    "lesson": r'\{.*"format"\s*:\s*"isaldbg-lesson"',
    "page": r"<!doctype html|<html",
    "figure": rf"{_XML}<svg",
    "report": rf"{_XML}<testsuite",
    "table": r'(step|line|submission),\w+,|(step|line) +\w+ {2,}|\{"(step|line)": ',
    "list of values or cases": r"\[",
    "JSON file": r"\{",
}


def check_destination(
    path: Path, kind: str, reads: Iterable[Path | None], force: bool = False, advice: str = ADVICE
) -> None:
    """Refuse a file that the command `reads`, or an existing one that is not of this `kind`.

    The kinds are "program", "lesson", "page", "figure", "table" and "report".
    """
    name = visible(str(path))
    if fault := fault_in_name(path):
        raise IsalError(f"cannot write {name}: {fault}")
    try:
        status = path.stat()
    except FileNotFoundError:
        return
    except (OSError, ValueError) as error:
        raise failure("write", path, error) from None
    if stat.S_ISDIR(status.st_mode):
        raise IsalError(f"cannot write {name}: it is a folder")
    if force or not stat.S_ISREG(status.st_mode):
        return
    if any(source and is_same_file(path, source) for source in reads):
        raise IsalError(f"{name} is a file that this command reads{advice}")
    if status.st_size and (found := kind_of(path, kind)) != kind:
        what = f"a {found}, not a {kind}" if found else f"not a {kind}"
        raise IsalError(f"{name} already exists and is {what}{advice}")


def check_writable(path: Path) -> None:
    """Raise now if a file clearly cannot be written, so that no long work is wasted.

    The write itself may still fail.
    """
    target = Path(os.path.realpath(path))
    if path.exists() and not path.is_file():
        return
    if not target.parent.is_dir():
        cause = f"there is no folder {visible(str(path.parent))}"
    elif target.exists() and not os.access(target, os.W_OK):
        cause = "it is read-only"
    elif not target.exists() and not os.access(target.parent, os.W_OK):
        cause = "its folder is read-only"
    else:
        try:
            if target.exists():
                target.open("r+b").close()  # on Windows, Excel locks what it shows
        except OSError as error:
            raise failure("write", path, error) from None
        return
    raise IsalError(f"cannot write {visible(str(path))}: {cause}")


def kind_of(path: Path, wanted: str) -> str:
    """Say what kind of file this is, from its name, the name behind a link, and its content.

    If any of the three says something other than `wanted`, that is the answer. "" means unknown.
    """
    try:
        with path.open("rb") as file:
            head = file.read(HEAD_BYTES)
    except OSError as error:
        raise failure("read", path, error) from None
    names = (each.name.lower().removesuffix(".txt") for each in (path, path.resolve()))
    kinds = [_BY_SUFFIX.get(Path(name).suffix, "") for name in names]
    try:
        text = decode(head, path.name).text
    except IsalError:
        return ""
    if len(head) == HEAD_BYTES and "\n" in text:
        text = text.rpartition("\n")[0]  # the last line may be cut short
    kinds.append(_kind_of_text(text))
    known = [kind for kind in kinds if kind]
    for kind in known:
        if kind != wanted:
            return kind
    return wanted if known else ""


def _kind_of_text(text: str) -> str:
    """Tell a file's kind from how its text starts, or by parsing it; "" if unknown."""
    for kind, start in _BY_START.items():
        if re.match(start, text.lstrip(), re.IGNORECASE | re.DOTALL):
            return kind
    for kind, is_assembly in (("program", False), ("macro source", True)):
        with suppress(IsalError):
            if len(read_program(text, "", is_assembly, MAX_TOKENS)):
                return kind
            break  # it parses, but has no tokens
    return ""
