"""What the source pane and the token strip share: one cursor in the program."""

from isaldbg.ui.drawing.text import KeyHint
from isaldbg.ui.panes.base import SelectablePane
from isaldbg.ui.panes.breakpoints import change_breakpoint
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.state import PROGRAM_FOCUS


class ProgramPane(SelectablePane):
    """A view of the program, whose selection is the cursor: a token's position."""

    FOCUS = PROGRAM_FOCUS
    SHOWS_PROGRESS = False  # it would only flicker, and delay the next key

    @property
    def selected(self) -> int:
        return self.state.cursor

    def select(self, target: int) -> None:
        self.state.chosen_position = self._clamp(target)

    def move_selection(self, by: int) -> None:
        """Move the cursor by tokens. In a move by one, a closed macro counts as one token."""
        if abs(by) != 1:
            self.select(self.selected + by)
            return
        here = self._positions_with(self.selected)
        neighbour = here.stop if by > 0 else here.start - 1
        self.select(self._positions_with(self._clamp(neighbour)).start)

    def activate(self) -> None:
        run_to_cursor(self.controller, "until")

    def double_click(self) -> None:
        change_breakpoint(self.controller, "toggle")

    def key_hints(self) -> list[KeyHint]:
        state, view = self.state, self.state.view
        hints = []
        if view.bookmarks:
            hints.append((">", "next note"))
        hints += [("→", "step" if state.score is None else "answer"), ("←", "back")]
        if state.cursor != state.ip:
            hints.append(("Enter", "run to cursor"))
        if view.mismatch:
            hints += [("W", "why"), ("X", "fix")]
        if not view.at_end:
            hints += [("]", "line"), ("c", "continue")]
        if len(view.cases) > 1:
            hints.append((".", "case"))
        return [*hints, ("e", "edit"), ("b", "break"), ("space", "play"), (":", "command")]

    def breakpoint_symbols(self) -> dict[int, str]:
        """The symbol for each position with a breakpoint. An enabled one hides a disabled one."""
        ordered = sorted(self.state.view.breakpoints, key=lambda one: one.enabled)
        return {one.position: "●" if one.enabled else "○" for one in ordered if one.position}

    def _clamp(self, position: int) -> int:
        return max(1, min(position, len(self.state.view.program)))

    def _positions_with(self, position: int) -> range:
        """The positions of the closed macro that holds this one, or else this one alone."""
        if self.state.is_macro_open(position):
            return range(position, position + 1)
        return self.state.view.program.span(position)


def symbol_among(symbols: dict[int, str], positions: range) -> str:
    """The one breakpoint symbol for a line or a macro: ● if any is enabled, else ○, else none."""
    return max((symbol for at, symbol in symbols.items() if at in positions), default="")


def run_to_cursor(controller: Controller, command: str) -> None:
    """Run `until` or `reverse-until` with the cursor's position."""
    state = controller.state
    if state.cursor == state.ip and state.chosen_position is None:
        controller.add_notice("first move the cursor to a token, with h and l or the mouse")
    else:
        controller.run_command(f"{command} {state.cursor}")
