"""A question that must be answered before something could be lost."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.drawing.text import Span, wrap


class ChoiceDialog(ListDialog[str]):
    """Asks a question that one key answers. Its result is the choice's whole text."""

    heading = "One moment"
    hints = (("Esc", "cancel"),)
    letter_arrows: ClassVar[Mapping[str, str]] = {}  # any letter may be an answer

    def __init__(self, text: str, choices: Sequence[str]) -> None:
        """Each choice is its key, a space, and what it does."""
        super().__init__()
        self._text = text
        self._choices = choices

    def _rows(self) -> list[list[Span]]:
        rows = [[(line, "bold")] for line in ["", *wrap(self._text, self.row_width), ""]]
        for choice in [*self._choices, "Esc cancel"]:
            key, _, what = choice.partition(" ")
            rows.append([(f"{key:>5}  ", "focus bold"), (what, "")])
        return rows

    def count(self) -> int:
        return len(self._rows())

    def row(self, index: int) -> Sequence[Span]:
        return self._rows()[index]

    def choose(self) -> None:
        """Ignore Enter, which is too easily pressed to decide this."""

    def press_other(self, key: str, character: str | None) -> None:
        for choice in self._choices:
            if choice[0] == key:
                self.close(choice)
