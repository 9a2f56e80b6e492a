"""The commands for what-if edits."""

import re

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.history.what_if import MOVABLE
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.session.commands.table import define
from isaldbg.core.session.session import Session
from isaldbg.core.text.inputs import read_line


@define("set", "NODE VALUE", "what if the node held this value, at this step?")
def _set(session: Session, text: str) -> Stop:
    subject, rest = _subject_and_rest(text, example="set p 5")
    if subject in MOVABLE and subject not in POINTERS:  # `set ip 3` means `move ip 3`
        return session.debugger.move_pointer(subject, rest)
    values = read_line(rest).values
    if len(values) != 1:
        raise IsalError('a node holds one value; put a string with spaces in quotes: set p "a b"')
    return session.debugger.set_value(subject, values[0])


@define("move", "POINTER NODE|LOC", "what if p, s, t, ip or jp were there, at this step?")
def _move(session: Session, text: str) -> Stop:
    pointer, target = _subject_and_rest(text, example="move s #3")
    return session.debugger.move_pointer(pointer, target)


@define("undo", "", "take back the last set or move")
def _undo(session: Session, _: str) -> Stop:
    return session.debugger.undo()


def _subject_and_rest(text: str, example: str) -> tuple[str, str]:
    """Split "p 5" or "p = 5" in two. A pointer's name may be in any case."""
    parts = re.fullmatch(r"([^\s=]+)(?:\s*=\s*|\s+)(.+)", text, re.DOTALL)
    if not parts:
        raise IsalError(f"expected two things, as in {example}")
    subject, rest = parts.groups()
    if subject.lower() in MOVABLE:
        subject = subject.lower()
    return subject, rest
