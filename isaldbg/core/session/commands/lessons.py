"""The commands for bookmarks and lessons."""

import os
from pathlib import Path

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.debug.reload.bookmarks import LostNote
from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands.table import define
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip, visible
from isaldbg.core.text.inputs import read_count


@define(
    "bookmark", "[NOTE]", "mark this step, with a note for the class", aliases=["m"], instant=True
)
def _bookmark(session: Session, text: str) -> str:
    debugger = session.debugger
    step = debugger.current_step
    debugger.bookmarks[step] = text or debugger.bookmarks.get(step, "")
    return f"step {step:,} bookmarked"


@define(
    "unmark",
    "[STEP|lost N]",
    "remove this step's bookmark, that one's, or a lost note",
    instant=True,
)
def _unmark(session: Session, text: str) -> str:
    if text.startswith("lost"):
        note = _pop_lost_note(session.debugger, text.removeprefix("lost").strip())
        return f"lost note removed: {clip(note.text)}"
    step = read_count(text) if text else session.debugger.current_step
    if session.debugger.bookmarks.pop(step, None) is None:
        raise IsalError(f"step {step:,} has no bookmark")
    return f"bookmark of step {step:,} removed"


@define("reattach", "[N]", "put a lost note on this step", instant=True)
def _reattach(session: Session, text: str) -> str:
    debugger = session.debugger
    step, note = debugger.current_step, _pop_lost_note(debugger, text)
    texts = (debugger.bookmarks.get(step, ""), note.text)
    debugger.bookmarks[step] = " ".join(each for each in texts if each)
    return f"step {step:,} bookmarked: {clip(note.text)}"


def _pop_lost_note(debugger: Debugger, text: str) -> LostNote:
    """Remove and return the lost note with this number, which may be left out if there is one."""
    lost, number = debugger.lost_notes, read_count(text or "1")
    if not lost:
        raise IsalError("there are no lost notes")
    if not 1 <= number <= len(lost) or (len(lost) > 1 and not text):
        raise IsalError(f"say which lost note, from 1 to {len(lost):,}; `info` lists them")
    return lost.pop(number - 1)


@define("next-bookmark", "", "go to the next bookmark")
def _next_bookmark(session: Session, _: str) -> Stop:
    debugger = session.debugger
    later = [step for step in debugger.bookmarks if step > debugger.current_step]
    if not later:
        raise IsalError("there is no later bookmark")
    return debugger.goto(min(later))


@define("previous-bookmark", "", "go to the previous bookmark")
def _previous_bookmark(session: Session, _: str) -> Stop:
    debugger = session.debugger
    earlier = [step for step in debugger.bookmarks if step < debugger.current_step]
    if not earlier:
        raise IsalError("there is no earlier bookmark")
    return debugger.goto(max(earlier))


@define("save", "[FILE]", "save all of this as a lesson", instant=True)
def _save(session: Session, text: str) -> str:
    return _save_lesson(session, text, overwrite=False)


@define("save!", "[FILE]", "the same, replacing the file", instant=True)
def _save_and_replace(session: Session, text: str) -> str:
    return _save_lesson(session, text, overwrite=True)


def _save_lesson(session: Session, text: str, *, overwrite: bool) -> str:
    typed = os.path.expanduser(text.strip("\"'"))  # noqa: PTH111 (Path raises for an unknown user)
    path = Path(typed) if typed else session.suggested_lesson_path
    session.save_lesson(path, overwrite)
    return f"lesson saved as {visible(str(path))}"
