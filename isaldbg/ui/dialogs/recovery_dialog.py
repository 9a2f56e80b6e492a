"""Offers the unsaved work of a debugger that ended."""

from collections.abc import Callable

from isaldbg.core.files.recovery import DECLINED_DAYS, AbandonedWork
from isaldbg.ui.dialogs.choice_dialog import ChoiceDialog
from isaldbg.ui.terminal.key_names import latin

_ANSWERS = {"r": "restore", "escape": "later", "ctrl+c": "later"}  # by key


class RecoveryDialog(ChoiceDialog):
    """Asks whether to restore a copy of unsaved work, delete it, or leave it for later.

    Keys that were meant for another screen may arrive here, so deleting takes d and then Y.
    """

    heading = "Unsaved work"
    hints = (("Esc", "leave it for the next start"),)

    def __init__(
        self, lost: AbandonedWork, name: str, others: int, then: Callable[[str], None]
    ) -> None:
        """`then` is told "restore", "delete" or "later"."""
        work = lost.work
        kinds = {
            "changes to the program": work.text is not None,
            "notes or what-if edits": work.marks,
            "a note that was being typed": work.note,
        }
        what = "; ".join(kind for kind, is_there in kinds.items() if is_there)
        text = f"Work on {name} was left unsaved at {lost.when}: {what}."
        if lost.is_behind:
            text += " The file has changed since."
        if others:
            text += f" Older copies: {others}."
        text += f" If you leave this copy, it is kept for {DECLINED_DAYS} days from now."
        self._keys = ["r restore it (the file stays as it is until you save)", "d delete it…"]
        super().__init__(text, self._keys)
        self._copy = lost.copy
        self._then = then
        self._is_deleting = False

    def press(self, key: str, character: str | None) -> None:
        key = latin(key)
        is_sure = self._is_deleting and latin(character or "") == "Y"
        self._is_deleting = key == "d"
        self._keys[1] = "Y (a capital) delete it for good" if self._is_deleting else "d delete it…"
        answer = "delete" if is_sure else _ANSWERS.get(key)
        if answer == "later":
            self._copy.decline()
        elif answer == "restore":
            self._copy.keep()
        if answer:
            self.close()
            self._then(answer)
        else:
            self.widget.redraw()
