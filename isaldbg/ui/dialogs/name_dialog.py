"""Asks under what name to save."""

from collections.abc import Callable, Sequence
from pathlib import Path

from isaldbg.core.errors import IsalError
from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.drawing.text import Span, wrap
from isaldbg.ui.screen.prompt import InputLine

NAME_MARGIN = 10  # columns for the label, the cursor and a little of what follows it


class NameDialog(ListDialog[Path]):
    """Asks for a file's name until it gets one that will do. Its result is the path."""

    heading = "Save as your own"
    hints = (("Enter", "save"), ("Esc", "cancel"))

    def __init__(self, text: str, suggestion: Path, accept: Callable[[str], Path]) -> None:
        """`accept` raises an IsalError for a name that will not do."""
        super().__init__()
        self._text = text
        self._accept = accept
        self._name_typed = InputLine("", lambda _: None, str(suggestion))
        self._is_suggested = True  # typing replaces it
        self._problem = ""

    def count(self) -> int:
        return len(self._rows())

    def row(self, index: int) -> Sequence[Span]:
        return self._rows()[index]

    def press(self, key: str, character: str | None) -> None:
        if key in ("escape", "ctrl+c"):
            self.close()
        elif key in ("enter", "ctrl+s"):
            self.choose()
        elif character and character.isprintable():
            self.paste(character)
        else:
            self._is_suggested = False
            self._name_typed.press(key, character)
        self.widget.redraw()

    def paste(self, text: str) -> None:
        if self._is_suggested:
            self._name_typed, self._is_suggested = InputLine("", lambda _: None), False
        self._name_typed.insert("".join(text.splitlines()))
        self.widget.redraw()

    def choose(self) -> None:
        try:
            path = self._accept(self._name_typed.text.strip())
        except IsalError as error:
            self._problem, self._is_suggested = str(error), True
        else:
            self.close(path)

    def _rows(self) -> list[list[Span]]:
        text, at = self._name_typed.text, self._name_typed.cursor
        before = text[max(0, at - (self.row_width - NAME_MARGIN)) : at]
        name = [
            ("name: ", "focus bold"),
            (before, "selection" if self._is_suggested else ""),
            (text[at : at + 1] or " ", "reverse"),
            (text[at + 1 :], ""),
        ]
        question = [[(line, "bold")] for line in ["", *wrap(self._text, self.row_width), ""]]
        problem = [[(line, "bad")] for line in ["", *wrap(self._problem, self.row_width)]]
        return [*question, name, *problem]
