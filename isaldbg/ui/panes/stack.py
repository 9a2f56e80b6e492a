"""The call stack."""

from isaldbg.ui.drawing.palette import frame_role
from isaldbg.ui.panes.list_pane import ListEntry, ListPane
from isaldbg.ui.screen.state import STACK_FOCUS, ScreenState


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

    def entry(self, index: int) -> ListEntry:
        depth = self.state.view.depth - index
        style = "bold" if index == 0 else ""
        frame = self.state.view.frames.get(depth)
        if not frame:  # the main program, or a frame that the next view will bring
            return ListEntry([(" …" if depth else " main", style)])
        back = frame.return_to
        details = [f"at {back - 1}, goes back to {back} ", f"at {back - 1} ↩{back}", f"↩{back}", ""]
        return ListEntry(
            [(f" f{depth} ", f"{frame_role(depth)} bold"), (frame.title, style)], details
        )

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
