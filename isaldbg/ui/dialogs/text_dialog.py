"""A long value, or a command's long answer, in full."""

from collections.abc import Sequence

from rich.cells import chop_cells

from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.drawing.text import Span

MAX_MEASURED = 20_000  # a longer line is cut by count, as measuring it would take too long


class TextDialog(ListDialog[None]):
    """Shows text, wrapped to the terminal's width, to scroll through and copy."""

    hints = (("↑↓", "scroll"), ("y", "copy"), ("Esc", "close"))

    def __init__(self, heading: str, text: str) -> None:
        super().__init__()
        self.heading = heading
        self._text = text
        self._rows: list[str] = []
        self._wrapped_for = 0

    def count(self) -> int:
        if self._wrapped_for != self.row_width:
            self._wrapped_for = width = self.row_width
            self._rows = [row for line in self._text.split("\n") for row in _chop(line, width)]
        return len(self._rows)

    def row(self, index: int) -> Sequence[Span]:
        return [(self._rows[index], "")]

    def press_other(self, key: str, character: str | None) -> None:
        if key == "y":
            self.copy(self._text, "all of this")
        else:
            super().press_other(key, character)


def _chop(line: str, width: int) -> list[str]:
    """Cut a line into rows of at most `width` cells."""
    if len(line) <= MAX_MEASURED:
        return chop_cells(line, width) or [""]
    length = width if line.isascii() else width // 2
    return [line[start : start + length] for start in range(0, len(line), length)]
