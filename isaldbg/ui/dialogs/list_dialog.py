"""The base class of the dialogs: a framed, scrolling list of rows that fills the screen."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

from textual.app import ComposeResult
from textual.geometry import Region

from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import KeyHint, Span, hint_spans
from isaldbg.ui.drawing.widget import WHEEL_ROWS, CanvasWidget
from isaldbg.ui.terminal.key_names import latin, layout_hint
from isaldbg.ui.terminal.keyed_screen import KeyedScreen, ResultT


class DialogWidget(CanvasWidget):
    """A dialog's only widget, which leaves the drawing to the dialog."""

    DEFAULT_CSS = "DialogWidget { width: 100%; height: 100%; }"

    def __init__(self, draw: Callable[[Canvas], None]) -> None:
        super().__init__()
        self._draw = draw

    def draw(self, canvas: Canvas) -> None:
        self._draw(canvas)


class ListDialog(KeyedScreen[ResultT]):
    """Subclasses give `count` and `row`. Only the rows in sight are asked for."""

    selects = False  # whether the arrows move a selection; otherwise they scroll
    takes_text = False  # otherwise letters are shortcuts, in any keyboard layout
    # The arrows that letters stand for, as in the panes.
    letter_arrows: ClassVar[Mapping[str, str]] = {"j": "down", "k": "up", "l": "down", "h": "up"}
    allows_drag_selection = True
    heading = ""
    hints: Sequence[KeyHint] = (("↑↓", "scroll"), ("Esc", "close"))

    def __init__(self) -> None:
        super().__init__()
        self.top = 0  # the first row in sight
        self.selected = 0
        self._notice: Span | None = None
        self.widget = DialogWidget(self._draw)

    @property
    def row_width(self) -> int:
        """The columns for a row, inside the border and its padding."""
        return max(self.app.size.width - 4, 2)

    @property
    def page_rows(self) -> int:
        """The rows that fit inside the border, above the line of hints."""
        return max(self.app.size.height - 3, 1)

    @property
    def spoken(self) -> str:
        """What a screen reader is told: the selected row, or else all the rows in sight."""
        shown = range(self.top, min(self.count(), self.top + self.page_rows))
        rows = [self.selected] if self.selects and self.selected in shown else shown
        texts = (" ".join(text for text, _ in self.row(index)).split() for index in rows)
        return " ".join([f"{self.heading}:", *(word for words in texts for word in words)])

    def count(self) -> int:
        raise NotImplementedError

    def row(self, index: int) -> Sequence[Span]:
        raise NotImplementedError

    def choose(self) -> None:
        """Act on Enter or a double click."""
        self.close()

    def click(self, target: int, is_double: bool) -> None:
        """Select the row that was clicked; a double click also chooses it."""
        self.selected = min(target, self.count() - 1)
        self.widget.redraw()
        if is_double:
            self.choose()

    def press_other(self, key: str, character: str | None) -> None:
        """Handle a key that does not scroll, choose or close."""
        if key == "q":
            self.close()

    def show_notice(self, text: str, style: str) -> None:
        self._notice = (text, style)
        self.widget.redraw()

    def close(self, result: ResultT | None = None) -> None:
        """Close with a result; None means cancelled. A second call does nothing."""
        if self.app.screen is self:
            self.dismiss(result)

    def compose(self) -> ComposeResult:
        yield self.widget

    def press(self, key: str, character: str | None) -> None:
        self._notice = None
        if not self.takes_text:
            key = self.letter_arrows.get(latin(key), key)
        whole, page = self.count(), max(self.page_rows - 1, 1)
        moves = {
            "down": 1,
            "up": -1,
            "pagedown": page,
            "pageup": -page,
            "end": whole,
            "home": -whole,
        }
        if key in moves:
            self._move(moves[key])
        elif key in ("escape", "ctrl+c"):
            self.close()
        elif key == "ctrl+z":
            self.suspend()
        elif key == "enter":
            self.choose()
        elif self.takes_text:
            self.press_other(key, character)
        elif hint := layout_hint(latin(character or "")):
            self.show_notice(hint, "change")
        else:
            self.press_other(latin(key), character)
        self.widget.redraw()

    def on_canvas_widget_scrolled(self, message: CanvasWidget.Scrolled) -> None:
        self._move(message.by * (1 if self.selects else WHEEL_ROWS))
        self.widget.redraw()

    def on_canvas_widget_clicked(self, message: CanvasWidget.Clicked) -> None:
        if self.selects and message.target is not None:
            self.click(message.target, message.is_double)

    def _move(self, by: int) -> None:
        if self.selects:
            self.selected = max(0, min(self.selected + by, self.count() - 1))
        else:
            self.top = max(0, min(self.top + by, self.count() - self.page_rows))

    def _draw(self, canvas: Canvas) -> None:
        """Scroll the selection into sight, and draw the border, the rows and the bottom line."""
        count = self.count()
        if self.selects:
            self.top = max(min(self.top, self.selected), self.selected - self.page_rows + 1)
        self.top = max(0, min(self.top, count - self.page_rows))
        page = Canvas(canvas.width, max(canvas.height - 1, 0))
        page.box(Region(0, 0, page.width, page.height), "focus")
        page.caption([(self.heading, "focus bold")])
        shown = range(self.top, min(count, self.top + self.page_rows))
        if len(shown) < count:
            page.caption([(f"{shown.stop:,} of {count:,}", "dim")], bottom=True, right=True)
        for y, index in enumerate(shown, start=1):
            page.spans(2, y, self.row(index), self.row_width)
            page.target(Region(1, y, page.width - 2, 1), index)
            if self.selects and index == self.selected:
                page.restyle(1, y, page.width - 2, "selection")
        canvas.paste(page, 0, 0)
        footer = [self._notice] if self._notice else hint_spans(self.hints, canvas.width - 1)
        canvas.spans(1, canvas.height - 1, footer)
