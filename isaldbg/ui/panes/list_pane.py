"""The base class of the lists beside the ring."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual.geometry import Region

from isaldbg.core.session.paging import page_start
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span, width_of
from isaldbg.ui.panes.base import FRAME, SelectablePane
from isaldbg.ui.screen.state import ScreenState


class ListEntry(NamedTuple):
    """One row of a list."""

    spans: list[Span]
    details: Sequence[str] = ("",)  # ever shorter texts for its right end; the first to fit is used


class ListPane(SelectablePane):
    """A list, shown a page at a time. Subclasses give `row_count`, `entry` and `activate`.

    In a region of one row, it is only its heading and a `summary`.
    """

    EMPTY: ClassVar[str] = ""  # shown when there are no rows

    @classmethod
    def row_count(cls, state: ScreenState) -> int:
        """The length of the list, by which the layout also shares out the room."""
        raise NotImplementedError

    @classmethod
    def has_nothing(cls, state: ScreenState) -> bool:
        """Whether it has nothing to list, so that one line is enough for it."""
        return not cls.row_count(state)

    def summary(self) -> list[Span]:
        """What follows the heading when the pane is one line."""
        return [(f" {self.EMPTY}", "dim")]

    def entry(self, index: int) -> ListEntry:
        """Make one row. Only those in sight are asked for."""
        raise NotImplementedError

    @property
    def overflow_caption(self) -> str:
        """How many rows are out of sight, as in "2 more"; empty if none is."""
        hidden = self.row_count(self.state) - (self.size.height - FRAME)
        return f"{hidden:,} more" if hidden > 0 else ""

    @property
    def selected(self) -> int:
        return self._clamp(self.state.chosen_row) if self.is_focused else 0

    def select(self, target: int) -> None:
        self.state.chosen_row = self._clamp(target)

    def draw(self, canvas: Canvas) -> None:
        if canvas.height > 1:
            super().draw(canvas)
            return
        # This is set into another pane's bottom border, whose line it carries on.
        canvas.put(0, 0, "─" * canvas.width, "border")
        end = canvas.spans(1, 0, [(f" {self.TITLE}:", "dim"), *self.summary()], canvas.width - 2)
        canvas.put(end, 0, " ")

    def fill(self, inside: Canvas) -> None:
        count = self.row_count(self.state)
        if not count:
            inside.spans(1, 0, [(self.EMPTY, "dim")])
        first = page_start(self.selected, count, inside.height)
        shown = range(first, min(count, first + inside.height))
        for y, index in enumerate(shown):
            spans, details = self.entry(index)
            room = inside.width - width_of(spans) - 2
            detail = next((text for text in details if len(text) <= room), details[-1])
            detail_x = inside.width - len(detail)
            inside.spans(0, y, spans, width=detail_x - 1 if detail else inside.width)
            inside.put(detail_x, y, detail, "dim")
            inside.target(Region(0, y, inside.width, 1), index)
            if self.is_focused and index == self.selected:
                inside.restyle(0, y, inside.width, "selection")

    def annotate(self, canvas: Canvas) -> None:
        canvas.caption([(self.overflow_caption, "dim")], right=True)

    def _clamp(self, index: int) -> int:
        return max(0, min(index, self.row_count(self.state) - 1))
