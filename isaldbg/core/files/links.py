"""Links: a program at one step, with its input, breakpoints and notes, packed into a URL.

All of it stands after the `#`, which a browser sends to no server: `v1.`, a `SessionSnapshot` as
JSON, compressed by zlib and written in URL-safe base 64, and then `.end`.
"""

import re
import zlib
from base64 import b64decode, urlsafe_b64encode
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import unquote

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.errors import IsalError
from isaldbg.core.files.lessons import DamagedLesson, Lesson, lesson_data, lesson_from
from isaldbg.core.language.parser import MAX_TOKENS
from isaldbg.core.machine.limits import NEVER
from isaldbg.core.text import jsontext
from isaldbg.core.text.display import clip

VERSION = 1
MAX_LENGTH = 60_000  # characters after the #; every browser takes a URL of this length
MAX_BYTES = 1_000_000  # of the JSON, so that a link cannot unpack to more than a tab reads quickly
_END = ".end"  # so that a cut is seen, and the link does not end in a mark that a chat would trim
_PARTS = re.compile(r"v(?P<version>[0-9]+)\.(?P<packed>[^.]*)(?P<end>\.end)?")


@dataclass(frozen=True)
class SessionSnapshot:
    """Where someone is in a program."""

    lesson: dict[str, Any]  # the program that runs, its input and its marks, as in a lesson's file
    step: int
    text: str | None = None  # the editor's, if that is not the program that runs

    def as_data(self) -> dict[str, Any]:
        """Give the JSON data that `snapshot_from` reads."""
        return {"lesson": self.lesson, "step": self.step, "text": self.text}

    def read_lesson(self) -> Lesson:
        """Give the lesson, which is checked and parsed only the first time."""
        return self._parsed

    @cached_property
    def _parsed(self) -> Lesson:
        return lesson_from(self.lesson, "what it holds", MAX_TOKENS)


def snapshot_of(debugger: Debugger) -> SessionSnapshot:
    """Take a debugger's program, input, marks and step."""
    return SessionSnapshot(lesson_data(debugger), debugger.current_step)


def snapshot_from(data: object) -> SessionSnapshot:
    """Check a snapshot's JSON data. Raise ValueError with the cause if it is damaged."""
    match data:
        case {"lesson": dict(lesson), "step": int(step), "text": str() | None as text}:
            if isinstance(step, bool) or not 0 <= step < NEVER:
                raise ValueError("its step is out of range")
            snapshot = SessionSnapshot(lesson, step, text)
            try:
                snapshot.read_lesson()
            except DamagedLesson as error:
                raise ValueError(error.cause) from None
            return snapshot
    raise ValueError("it lacks its program or its step")


def link_to(site: str, snapshot: SessionSnapshot) -> str:
    """Make a link that opens a snapshot on a site; IsalError if it would be too long to open."""
    raw = jsontext.dumps(snapshot.as_data(), compact=True).encode()
    if len(raw) <= MAX_BYTES:
        packed = urlsafe_b64encode(zlib.compress(raw, level=9)).decode().rstrip("=")
        if len(fragment := f"v{VERSION}.{packed}{_END}") <= MAX_LENGTH:
            return f"{site.partition('#')[0]}#{fragment}"
    raise IsalError(
        f"this is too large for a link, which holds {MAX_BYTES:,} bytes packed into "
        f"{MAX_LENGTH:,} characters; send the file instead"
    )


def read_link(fragment: str) -> SessionSnapshot:
    """Read what follows a link's `#`; IsalError if it is too long, newer, cut short or damaged."""
    if len(fragment) > MAX_LENGTH:
        raise IsalError(f"this link is too long: a link has at most {MAX_LENGTH:,} characters")
    fragment = "".join(unquote(fragment).split())  # a mail may have broken it into lines
    parts = _PARTS.match(fragment)
    if not parts and not re.fullmatch("v[0-9]*", fragment):
        raise IsalError("what follows the # in this address is no link of isaldbg's")
    if parts and parts["version"] != str(VERSION):
        raise IsalError(
            f"this is a version {clip(parts['version'])} link, and this isaldbg reads up to "
            f"version {VERSION}; open it on a newer one"
        )
    if not (parts and parts["end"]):
        raise IsalError(f"this link was cut short: a whole one ends in {_END}. Ask for it again")
    try:
        return snapshot_from(jsontext.loads(_unpacked(parts["packed"]).decode()))
    except ValueError as error:
        raise IsalError(f"this link is damaged: {error}") from None


def _unpacked(packed: str) -> bytes:
    """Undo the base 64 and the compression, whose checksum finds any changed character."""
    unpacker = zlib.decompressobj()
    try:
        compressed = b64decode(packed + "=" * (-len(packed) % 4), altchars=b"-_", validate=True)
        raw = unpacker.decompress(compressed, MAX_BYTES + 1)
    except (ValueError, zlib.error):
        raw = b""
    if len(raw) > MAX_BYTES:
        raise IsalError(f"this link is too large: it unpacks to more than {MAX_BYTES:,} bytes")
    if not (raw and unpacker.eof):
        raise ValueError("some of its characters are changed or missing")
    return raw
