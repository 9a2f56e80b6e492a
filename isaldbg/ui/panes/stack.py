"""The call stack."""

from isaldbg.core.session.frames import frame_label
from isaldbg.ui.drawing.palette import frame_role
from isaldbg.ui.drawing.text import Span, width_of
from isaldbg.ui.panes.base import FRAME
from isaldbg.ui.panes.list_pane import ListEntry, ListPane
from isaldbg.ui.screen.state import STACK_FOCUS, ScreenState

MARGIN_FROM_WIDTH = 34  # a narrower pane needs every column for a call, its line and a value


class StackPane(ListPane):
    """Lists the frames, from the innermost call down to the main program.

    The selection is kept as a depth, because the ring and the program follow the selected frame.
    """

    FOCUS = STACK_FOCUS
    TITLE = "Call stack"
    HINTS = (("↑↓", "frame"), ("Enter", "go to call"), ("f", "finish"), ("t", "call tree"))

    @classmethod
    def row_count(cls, state: ScreenState) -> int:
        return state.view.depth + 1

    @classmethod
    def has_nothing(cls, state: ScreenState) -> bool:
        return not state.view.program.makes_calls

    def entry(self, index: int) -> ListEntry:
        """A frame's call, its line and its own values; and if there is room, its return address."""
        view = self.state.view
        depth = view.depth - index
        state, frame = view.frame_states.get(depth), view.frames.get(depth)
        if not state:  # the next view will bring it
            return ListEntry([(" …", "")])
        style = "bold" if index == 0 else ""
        head = [(frame_label(0), style)]
        if frame:
            head = [(f"{frame_label(depth)} ", f"{frame_role(depth)} bold"), (frame.title, style)]
        values = ("".join(f" {value}" for value in state.values), "")
        margin = " " if self.size.width >= MARGIN_FROM_WIDTH else ""
        room = self.size.width - FRAME - len(margin) - width_of([*head, values])
        places = (f" line {state.line}", f":{state.line}")
        place = next((text for text in places if len(text) <= room), places[-1])
        details = []
        if frame and not view.program.is_assembly:  # whose author never sees positions
            details = [f"returns to {frame.return_to} ", f"↩{frame.return_to} "]
        return ListEntry([(margin, ""), *head, (place, "dim"), values], [*details, ""])

    def summary(self) -> list[Span]:
        return [(" main", "")]

    @property
    def selected(self) -> int:
        depth = self.state.depth
        return 0 if depth is None else self.state.view.depth - depth

    def select(self, target: int) -> None:
        self.state.chosen_depth = self.state.view.depth - self._clamp(target)
        self.state.chosen_rank = None  # so that the ring turns to the frame's nodes

    def activate(self) -> None:
        """Go to the step at which the selected frame was called."""
        frame = self.state.view.frames.get(self.state.depth or 0)
        self.controller.run_command(f"goto {frame.call_step if frame else 0}")
