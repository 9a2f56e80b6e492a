"""The base classes of the panes.

A pane owns its drawing, its selection, what Enter does to that, and its key hints. To add one,
subclass `Pane`, `SelectablePane` or `ListPane` in a new file, and list it in `screen/layout.py`.
"""

from typing import ClassVar

from textual.geometry import Region

from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import KeyHint
from isaldbg.ui.drawing.widget import CanvasWidget
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.state import ScreenState

FRAME = 2  # the rows, or columns, that a pane's border takes


class Pane(CanvasWidget):
    """A rectangle of the main screen that draws part of the `ScreenState`."""

    DEFAULT_CSS = "Pane { position: absolute; }"
    SHOWS_PROGRESS: ClassVar[bool] = True  # whether it is redrawn during a long move

    def __init__(self, controller: Controller) -> None:
        super().__init__()
        self.controller = controller
        self.state = controller.state

    def note_placement(self, region: Region | None) -> None:
        """Called when the layout changes, with the pane's region, or None if it is hidden."""


class FramedPane(Pane):
    """A pane with a border and a heading. Subclasses draw the inside in `fill`."""

    TITLE: ClassVar[str]

    @property
    def is_focused(self) -> bool:
        """Whether the keys act on this pane, which then has a bright border."""
        return False

    @property
    def heading(self) -> str:
        return self.TITLE

    def fill(self, inside: Canvas) -> None:
        """Draw what lies inside the border."""
        raise NotImplementedError

    def annotate(self, canvas: Canvas) -> None:
        """Add captions to the border, after `fill`."""

    def key_hints(self) -> list[KeyHint]:
        """The keys that the footer offers while this pane has the focus, most useful first."""
        raise NotImplementedError

    def draw(self, canvas: Canvas) -> None:
        canvas.box(
            Region(0, 0, canvas.width, canvas.height), "focus" if self.is_focused else "border"
        )
        canvas.caption([(self.heading, "focus bold" if self.is_focused else "dim")])
        if canvas.width > FRAME and canvas.height > FRAME:
            inside = Canvas(canvas.width - FRAME, canvas.height - FRAME)
            self.fill(inside)
            canvas.paste(inside, 1, 1)
            self.annotate(canvas)


class SelectablePane(FramedPane):
    """A pane that Tab can reach, with a selection that the keys and the mouse move.

    What can be selected is numbered: tokens by position, nodes by rank, rows by index. `fill`
    gives the same numbers to `Canvas.target`, so that a click selects too.
    """

    FOCUS: ClassVar[str]  # the value of `ScreenState.focus` while it has the focus
    HINTS: ClassVar[tuple[KeyHint, ...]] = ()

    @classmethod
    def is_available(cls, state: ScreenState) -> bool:
        """Whether Tab stops here. A list that is not available gets no room either."""
        return True

    @property
    def is_focused(self) -> bool:
        return self.state.focus == self.FOCUS

    @property
    def selected(self) -> int:
        """The number of what is selected."""
        raise NotImplementedError

    def select(self, target: int) -> None:
        """Select by number. One that is out of range is brought into it."""
        raise NotImplementedError

    def activate(self) -> None:
        """Act on the selection, for Enter."""
        raise NotImplementedError

    def key_hints(self) -> list[KeyHint]:
        return [*self.HINTS, ("Tab", "pane"), ("→←", "step")]

    def move_selection(self, by: int) -> None:
        """Select a later or an earlier item, for l and h."""
        self.select(self.selected + by)

    def move_vertically(self, by: int) -> None:
        """Move the selection for ↓ and ↑."""
        self.move_selection(by)

    def turn_wheel(self, by: int) -> None:
        """Move the selection for a notch of the mouse's wheel."""
        self.move_selection(by)

    def double_click(self) -> None:
        """Act on the selection, which the click has just set."""
        self.activate()
