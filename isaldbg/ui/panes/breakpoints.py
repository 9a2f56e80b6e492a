"""The list of breakpoints and watchpoints, and the keys that change them."""

from typing import Literal

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.errors import IsalError
from isaldbg.core.session import describe
from isaldbg.core.session.execute import interpret
from isaldbg.core.session.session import Session
from isaldbg.ui.drawing.text import Span
from isaldbg.ui.panes.list_pane import ListEntry, ListPane
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.state import PROGRAM_FOCUS, RING_FOCUS, ScreenState
from isaldbg.ui.screen.worker import Job

LABELS_FROM_WIDTH = 35  # a narrower pane has room only for a breakpoint's position
MAX_SUMMARISED = 20  # breakpoints; a line holds fewer


class BreakpointsPane(ListPane):
    """Lists the breakpoints and watchpoints, and highlights those that have just been hit."""

    FOCUS = "breakpoints"
    TITLE = "Breakpoints"
    EMPTY = "b adds one"
    HINTS = (("↑↓", "select"), ("Enter", "jump to"), ("d", "disable"), ("Del", "remove"))

    @classmethod
    def row_count(cls, state: ScreenState) -> int:
        return len(state.view.breakpoints)

    def entry(self, index: int) -> ListEntry:
        one, stop = self.state.view.breakpoints[index], self.state.stop
        if one.kind == "watch":
            symbol = "◆" if one.enabled else "◇"
        else:
            symbol = "●" if one.enabled else "○"
        if stop and any(hit.number == one.number for hit in stop.hits):
            style = "change bold"
        else:
            style = "" if one.enabled else "dim"
        with_label = self.size.width >= LABELS_FROM_WIDTH
        text = one.describe(self.state.view.program, with_label=with_label)
        return ListEntry([(f" {symbol}", "bad"), (f" {one.number}  ", "dim"), (text, style)])

    def summary(self) -> list[Span]:
        shown = range(min(self.row_count(self.state), MAX_SUMMARISED))
        spans = [span for index in shown for span in self.entry(index).spans]
        return spans or super().summary()

    def activate(self) -> None:
        """Select the breakpoint's token in the program, or the watchpoint's node in the ring."""
        one = _selected_breakpoint(self.state)
        if one is None:
            return
        if one.position:
            self.state.focus, self.state.chosen_position = PROGRAM_FOCUS, one.position
        elif one.kind == "watch":
            self._select_watched_node(one)
        else:
            self.controller.add_notice(f"{one.title} has no one place; c runs to its next hit")

    def _select_watched_node(self, watchpoint: Breakpoint) -> None:
        def find(session: Session) -> int:
            return describe.rank_of(session, watchpoint.where)

        def show(rank: int) -> None:
            self.state.focus, self.state.chosen_rank = RING_FOCUS, rank

        self.controller.submit(Job(find, show, is_instant=True))


def _selected_breakpoint(state: ScreenState) -> Breakpoint | None:
    """The one that is selected in the list, while the list has the focus."""
    listed = state.view.breakpoints
    if state.focus != BreakpointsPane.FOCUS or not listed:
        return None
    return listed[min(state.chosen_row, len(listed) - 1)]


def change_breakpoint(
    controller: Controller, change: Literal["toggle", "disable", "delete"]
) -> None:
    """Change the breakpoint at the cursor. "disable" and "delete" prefer one selected in the list.

    "toggle" adds or removes one, and "disable" also enables one that is disabled.
    """
    state = controller.state
    selected = _selected_breakpoint(state) if change != "toggle" else None
    # IP is read by the worker, as steps that were typed ahead may not have been drawn yet.
    chosen = state.cursor if state.has_own_cursor else None

    def work(session: Session) -> str:
        if selected:
            targets = [selected]
        else:
            position = chosen or describe.registers(session).ip or 0
            targets = [one for one in session.debugger.breakpoints if one.position == position]
        if not targets and change != "toggle":
            raise IsalError("there is no breakpoint at the cursor; b adds one")
        if not targets:
            return interpret(session, f"break {chosen or ''}").text
        numbers = " ".join(str(one.number) for one in targets)
        if change == "disable":
            command = "disable" if targets[0].enabled else "enable"
            return interpret(session, f"{command} {numbers}").text
        return interpret(session, f"delete {numbers}").text.replace("\n", ", ")

    controller.submit(Job(work, controller.add_notice, is_instant=True))
