"""A widget that draws itself on a canvas, and repaints only the rows that came out different."""

from textual import events
from textual.geometry import Offset, Region
from textual.message import Message
from textual.strip import Strip
from textual.widget import Widget

from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.palette import Palette

WHEEL_ROWS = 3  # for one notch of the wheel, as in most terminals


class CanvasWidget(Widget):
    """Subclasses implement `draw`. Clicks and the wheel become messages for the screen."""

    ALLOW_SELECT = False
    allows_drag_selection = True  # False where a drag means something else

    class Clicked(Message):
        """A click. `target` is what `Canvas.target` recorded for that cell, if anything."""

        def __init__(self, widget: "CanvasWidget", target: int | None, is_double: bool) -> None:
            super().__init__()
            self.widget, self.target, self.is_double = widget, target, is_double

    class Scrolled(Message):
        """One notch of the wheel: 1 down, or -1 up."""

        def __init__(self, widget: "CanvasWidget", by: int) -> None:
            super().__init__()
            self.widget, self.by = widget, by

    def __init__(self) -> None:
        super().__init__()
        self.canvas = Canvas(0, 0)
        self._palette = Palette()
        self._drag_selection: dict[int, range] = {}  # the columns of each row

    def draw(self, canvas: Canvas) -> None:
        """Draw the whole widget on a blank canvas of its size."""
        raise NotImplementedError

    def redraw(self) -> bool:
        """Draw again, and have Textual repaint what changed. False if nothing did."""
        old, old_palette = self.canvas, self._palette
        self._draw_anew()
        if (old.width, old.height, old_palette) != (*self.size, self._palette):
            self.refresh()
            return True
        changed = [y for y, row in enumerate(self.canvas.rows) if row != old.rows[y]]
        if changed:
            self.refresh(*(Region(0, y, old.width, 1) for y in changed))
        return bool(changed)

    def drag_select(self, one: Offset, other: Offset) -> None:
        """Select the text from one cell to another. A click that slips by a cell selects none."""
        (top, left), (bottom, right) = sorted([(one.y, one.x), (other.y, other.x)])
        width, height = self.size
        self._drag_selection = {
            y: range(max(left, 0) if y == top else 0, max(right + 1, 0) if y == bottom else width)
            for y in range(max(top, 0), min(bottom + 1, height))
            if bottom > top or right > left + 1
        }
        self.redraw()

    def clear_drag_selection(self) -> None:
        if self._drag_selection:
            self._drag_selection = {}
            self.redraw()

    @property
    def drag_selected_text(self) -> str:
        """The selected text, without the pane's border."""
        rows = (
            "".join(texts[columns.start : columns.stop])
            for y, (texts, _) in enumerate(self.canvas.rows)
            if (columns := self._drag_selection.get(y))
        )
        return "\n".join(row.strip("│ ") for row in rows)

    def _draw_anew(self) -> None:
        self._palette = getattr(self.app, "palette", self._palette)
        self.canvas = Canvas(*self.size)
        if self.size.area:
            self.draw(self.canvas)
        for y, columns in self._drag_selection.items():
            self.canvas.restyle(columns.start, y, len(columns), "reverse")

    def render_line(self, y: int) -> Strip:
        if (self.canvas.width, self.canvas.height) != self.size:
            self._draw_anew()
        if y >= self.canvas.height:
            return Strip.blank(self.size.width)
        return self.canvas.strip(y, self._palette)

    def on_click(self, event: events.Click) -> None:
        if self._drag_selection:
            return
        target = self.canvas.target_at(event.x, event.y)
        self.post_message(self.Clicked(self, target, is_double=event.chain == 2))

    def on_mouse_scroll_down(self) -> None:
        self.post_message(self.Scrolled(self, 1))

    def on_mouse_scroll_up(self) -> None:
        self.post_message(self.Scrolled(self, -1))
