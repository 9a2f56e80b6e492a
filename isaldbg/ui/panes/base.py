"""What the panes have in common."""

from typing import ClassVar

from textual.geometry import Region

from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.widget import CanvasWidget
from isaldbg.ui.screen.state import Focus, ScreenState


class Pane(CanvasWidget):
    DEFAULT_CSS = "Pane { position: absolute; }"

    def __init__(self, state: ScreenState) -> None:
        super().__init__()
        self.state = state


class FramedPane(Pane):
    """A pane that can take the focus, and has something to select."""

    FOCUS: ClassVar[Focus]
    TITLE: ClassVar[str]

    @property
    def is_chosen(self) -> bool:
        return self.state.focus == self.FOCUS

    @property
    def heading(self) -> str:
        return self.TITLE

    def fill(self, inside: Canvas) -> None:
        raise NotImplementedError

    def annotate(self, canvas: Canvas) -> None:
        """Add captions to the frame."""

    def draw(self, canvas: Canvas) -> None:
        style = "focus" if self.is_chosen else "border"
        canvas.box(Region(0, 0, canvas.width, canvas.height), style)
        canvas.caption([(self.heading, "focus bold" if self.is_chosen else "dim")])
        if canvas.width > 2 and canvas.height > 2:
            inside = Canvas(canvas.width - 2, canvas.height - 2)
            self.fill(inside)
            canvas.paste(inside, 1, 1)
            self.annotate(canvas)


def off_screen_markers(
    state: ScreenState, shown: range, arrows: str
) -> list[list[tuple[str, str]]]:
    """Captions for IP and JP when they are before, and after, the positions shown."""
    edges: list[list[tuple[str, str]]] = [[], []]
    for name, position in (("IP", state.view.ip), ("JP", state.view.jp)):
        if position and position not in shown and state.view.program.tokens:
            is_after = position >= shown.stop
            text = (
                f"{name} {position} {arrows[1]}" if is_after else f"{arrows[0]} {name} {position}"
            )
            edges[is_after].append((" " * bool(edges[is_after]) + text, f"{name.lower()} bold"))
    return edges


def breakpoint_symbols(state: ScreenState) -> dict[int, str]:
    ordered = sorted(state.view.breakpoints, key=lambda one: one.enabled)
    return {one.position: "●" if one.enabled else "○" for one in ordered if one.position}
