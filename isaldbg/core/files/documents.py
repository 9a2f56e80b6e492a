"""Reads text files, however they were saved."""

import codecs
import errno
import os
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.files.windows import fault_in_name, may_be_in_use
from isaldbg.core.language.scanner import normalise
from isaldbg.core.machine.limits import MIB
from isaldbg.core.text.display import visible

MAX_BYTES = 16 * MIB  # by default; a million tokens with their comments fit
# A text with no BOM is UTF-16 if its zero bytes are this many times as common on one side of each
# pair as on the other, and are at least one byte in so many.
ZERO_IMBALANCE = 4
BYTES_PER_ZERO = 20

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_NOT_TEXT = {
    b"{\\rtf": "a Rich Text document",
    b"PK\x03\x04": "a word processor's document or a zip archive",
    b"\xd0\xcf\x11\xe0": "a word processor's document",
    b"%PDF": "a PDF document",
}
_LINE_END = re.compile("\r\n|\r|\n")
# Windows-1252 with its five gaps filled, so that bytes of any legacy code page survive a save.
_LEGACY = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
ESCAPED_TO_LEGACY = {0xDC00 + byte: _LEGACY[byte] for byte in range(128, 256)}


class ChangedOnDisk(IsalError):
    """Saving would overwrite what someone else wrote."""


class CannotEncode(IsalError):
    """The text has a character that the file's encoding lacks."""


@dataclass(frozen=True)
class Document:
    """A file's text, with what it takes to write it back in the same form."""

    text: str = ""
    encoding: str = "utf-8"  # or "legacy"
    mark: bytes = b""  # the BOM, if it has one
    line_end: str = "\n"
    raw: bytes | None = field(default=None, repr=False)  # None for a file that is yet to exist

    def notes_on_encoding(self, name: str) -> tuple[str, ...]:
        """Return a note if the encoding was a guess, as legacy code pages cannot be told apart."""
        advice = "it was read as Windows-1252; if letters look wrong, save it as UTF-8"
        return (f"{visible(name)} is not UTF-8, so {advice}",) if self.encoding == "legacy" else ()

    @contextmanager
    def blaming_encoding(self, name: str) -> Iterator[None]:
        """Add to an error raised in the block that the encoding is its likely cause, if it is.

        In Shift-JIS, GBK or Big5, half of a letter may be a backslash or a bracket.
        """
        try:
            yield
        except IsalError as error:
            lines = normalise(self.text).split("\n") if self.encoding == "legacy" else []
            if isinstance(error, ParseError):
                lines = [line for at in error.problems for line in lines[at.line - 1 : at.line]]
            if not all(map(str.isascii, lines)):
                cause = "is not UTF-8, and its encoding (Shift-JIS, GBK, Big5 or the like)"
                error.args = (
                    f"{error}\n{visible(name)} {cause} is the likely cause; save it as UTF-8",
                )
            raise


def read_document(path: Path, max_bytes: int = MAX_BYTES) -> Document:
    """Read a text file; IsalError says why it cannot be read."""
    try:
        check_name(path)
        with path.open("rb") as file:
            raw = read_up_to(file, max_bytes + 1)
    except (OSError, ValueError) as error:
        raise failure("read", path, error) from None
    return decode(raw, str(path), max_bytes)


def read_up_to(file: BinaryIO, most: int) -> bytes:
    """Read at most so many bytes, in pieces, as `read(n)` allocates n however small the file."""
    pieces = []
    while most and (piece := file.read(min(most, MIB))):
        pieces.append(piece)
        if len(piece) < min(most, MIB):  # on a terminal, to ask again would wait again
            break
        most -= len(piece)
    return b"".join(pieces)


def decode(raw: bytes, name: str, max_bytes: int = MAX_BYTES) -> Document:
    """Decode a file's bytes; IsalError if they are too many, or are not text."""
    name = visible(name)
    if len(raw) > max_bytes:
        raise IsalError(
            f"{name} is larger than {max_bytes / MIB:,.0f} MiB; --max-file-size raises it"
        )
    for signature, what in _NOT_TEXT.items():
        if raw.startswith(signature):
            raise IsalError(f"{name} is {what}; save it as plain text")
    mark, encoding = _detect_encoding(raw)
    body = raw[len(mark) :]
    if encoding != "utf-8" and len(body) % 2:  # a byte-wide Ctrl-Z or line end was appended
        body = body[:-1] if body[-1:] in b"\x1a\n" else body
    try:
        text = body.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise IsalError(f"{name} is damaged: it is not whole {encoding.upper()} text") from None
        encoding, text = "legacy", decode_mixed(body)
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise IsalError(f"{name} is not a text file: line {line} has a NUL byte")
    ends = Counter(_LINE_END.findall(text, 0, MIB))
    return Document(text, encoding, mark, max(ends, key=ends.__getitem__, default="\n"), raw)


def check_name(path: Path) -> None:
    """Raise ValueError for a name that the system would not take for a file."""
    if fault := fault_in_name(path):
        raise ValueError(fault)


def split_at_zip(name: str) -> tuple[str, str] | None:
    """Split a name such as "a.zip/b.isal" into the zip on disk and the rest; else None."""
    plain = name.replace(os.sep, "/")
    for match in re.finditer(r"\.zip/(?=.)", plain, re.IGNORECASE | re.DOTALL):
        if os.path.isfile(path := name[: match.end() - 1]):  # noqa: PTH113
            return path, plain[match.end() :]
    return None


def is_same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except (OSError, ValueError):
        return False


def _detect_encoding(raw: bytes) -> tuple[bytes, str]:
    """Return a file's BOM, if any, and its encoding.

    UTF-16 with no BOM is recognised by the zero byte in every ASCII character.
    """
    for bom, encoding in _BOMS:
        if raw.startswith(bom):
            return bom, encoding
    even, odd = raw[0::2].count(0), raw[1::2].count(0)
    fewer, more = sorted((even, odd))
    if more <= ZERO_IMBALANCE * fewer or more < len(raw) // BYTES_PER_ZERO:
        return b"", "utf-8"
    return b"", "utf-16-be" if even > odd else "utf-16-le"


def decode_mixed(raw: bytes) -> str:
    """Decode as UTF-8 wherever that is valid, and as Windows-1252 elsewhere.

    A file in a legacy code page may have had a few words of UTF-8 pasted in.
    """
    return raw.decode(errors="surrogateescape").translate(ESCAPED_TO_LEGACY)


def failure(verb: str, path: Path, error: Exception) -> IsalError:
    """Make the error for a failed read or write, with its cause in plain words."""
    cause = (getattr(error, "strerror", None) or "").lower() or visible(str(error))
    if os.path.isdir(path):  # noqa: PTH112 (Path raises for some names)
        cause = "it is a folder"
    elif split_at_zip(str(path)):
        cause = "it is inside a zip, which is never changed; choose a name outside it"
    elif getattr(error, "errno", None) == errno.ELOOP:
        cause = "it is a link that leads back to itself"
    elif may_be_in_use(error):
        cause = "another program has it open, or you lack the permission"
    return IsalError(f"cannot {verb} {visible(str(path))}: {cause}")
