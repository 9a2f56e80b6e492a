"""Gives a program the name of the file that it was saved as."""

from dataclasses import replace
from pathlib import Path

from isaldbg.core.files.lessons import lesson_data
from isaldbg.core.session.session import Session


def rename(session: Session, path: Path) -> None:
    """Name the program after a new file, keeping its run, notes, edits and present step."""
    debugger = session.debugger
    before, step = lesson_data(debugger), debugger.current_step
    if session.opened:
        session.opened = replace(session.opened, path=path)
    debugger.reload(replace(debugger.program, name=str(path)))
    if before["edits"]:
        session.restore_marks(before)
    debugger.goto(step)
