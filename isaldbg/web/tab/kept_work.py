"""Kept work: one program as a tab last had it, in the form in which the browser stores it."""

from base64 import b64decode, b64encode
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.files.links import SessionSnapshot, snapshot_from
from isaldbg.core.files.loading import is_assembly, is_program_name
from isaldbg.core.text import jsontext

VERSION = 1


class KeptWork(NamedTuple):
    """A file as it was last opened or saved, and what has happened since."""

    name: str
    raw: bytes  # so that a download keeps the file's encoding and line ends
    snapshot: SessionSnapshot | None = None  # None to open it as the terminal would
    is_own: bool = False  # it is the visitor's file, or they have changed it

    def as_json(self) -> str:
        fields = {
            "version": VERSION,
            "name": self.name,
            "file": b64encode(self.raw).decode(),
            "snapshot": self.snapshot and self.snapshot.as_data(),
            "is_own": self.is_own,
        }
        return jsontext.dumps(fields, compact=True)


def read_kept_work(text: str) -> KeptWork:
    """Read what `as_json` wrote; IsalError if it is damaged or newer."""
    try:
        match jsontext.loads(text):
            case {"version": int(version)} if version > VERSION:
                raise IsalError("a newer isaldbg kept this work, so it is left as it is")
            case {"name": str(name), "file": str(file), "snapshot": data, "is_own": bool(is_own)}:
                snapshot = None if data is None else snapshot_from(data)
                return KeptWork(name, b64decode(file, validate=True), snapshot, is_own)
        raise ValueError("it lacks its file")
    except ValueError as error:
        raise IsalError(f"this work is damaged, and is left as it is: {error}") from None


def from_link(snapshot: SessionSnapshot) -> KeptWork:
    """Give what a link holds a file to be in, with a name that suits its language."""
    program = snapshot.read_lesson().program
    name = program.name
    if not is_program_name(name) or is_assembly(name) != program.is_assembly:
        name = f"{name or 'program'}.{'isasm' if program.is_assembly else 'isal'}"
    text = program.source if snapshot.text is None else snapshot.text
    return KeptWork(name, text.encode(errors="replace"), snapshot)
