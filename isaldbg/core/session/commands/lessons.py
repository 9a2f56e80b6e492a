"""The commands for bookmarks and lessons."""

import os
from pathlib import Path

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.debug.reload.bookmarks import LostNote
from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands.table import define, define_move
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip, visible
from isaldbg.core.text.inputs import read_count


@define("bookmark m", "[NOTE]", "mark this step, with a note for the class", True)
def _bookmark(session: Session, text: str) -> str:
    debugger = session.debugger
    step = debugger.current_step
    debugger.bookmarks[step] = text or debugger.bookmarks.get(step, "")
    return f"step {step:,} bookmarked"


@define("unmark", "[STEP|lost N]", "remove this step's bookmark, that one's, or a lost note", True)
def _unmark(session: Session, text: str) -> str:
    if text.startswith("lost"):
        note = _take_lost(session.debugger, text.removeprefix("lost").strip())
        return f"lost note removed: {clip(note.text)}"
    step = read_count(text) if text else session.debugger.current_step
    if session.debugger.bookmarks.pop(step, None) is None:
        raise IsalError(f"step {step:,} has no bookmark")
    return f"bookmark of step {step:,} removed"


@define("reattach", "[N]", "put a lost note on this step", True)
def _reattach(session: Session, text: str) -> str:
    debugger = session.debugger
    step, note = debugger.current_step, _take_lost(debugger, text)
    debugger.bookmarks[step] = " ".join(filter(None, [debugger.bookmarks.get(step), note.text]))
    return f"step {step:,} bookmarked: {clip(note.text)}"


def _take_lost(debugger: Debugger, text: str) -> LostNote:
    lost, number = debugger.lost_notes, read_count(text or "1")
    if not lost:
        raise IsalError("there are no lost notes")
    if not 1 <= number <= len(lost) or (len(lost) > 1 and not text):
        raise IsalError(f"say which lost note, from 1 to {len(lost):,}; `info` lists them")
    return lost.pop(number - 1)


def _to_bookmark(debugger: Debugger, direction: int) -> Stop:
    ahead = [step for step in debugger.bookmarks if (step - debugger.current_step) * direction > 0]
    if not ahead:
        raise IsalError(f"there is no {'later' if direction > 0 else 'earlier'} bookmark")
    return debugger.goto(min(ahead) if direction > 0 else max(ahead))


define_move("next-bookmark", "go to the next bookmark", lambda debugger: _to_bookmark(debugger, 1))
define_move("previous-bookmark", "go to the previous bookmark", lambda d: _to_bookmark(d, -1))


def _save(session: Session, text: str, overwrite: bool) -> str:
    typed = os.path.expanduser(text.strip("\"'"))  # noqa: PTH111 (Path raises for an unknown user)
    path = Path(typed) if typed else session.suggested_lesson_path
    session.save_lesson(path, overwrite)
    return f"lesson saved as {visible(str(path))}"


define("save", "[FILE]", "save all of this as a lesson", True)(lambda s, t: _save(s, t, False))
define("save!", "[FILE]", "the same, replacing the file", True)(lambda s, t: _save(s, t, True))
