"""Places the panes, and decides when they are drawn again."""

from collections.abc import Sequence
from time import monotonic

from textual.geometry import Region

from isaldbg.ui.panes.base import Pane
from isaldbg.ui.panes.editor import EditorPane
from isaldbg.ui.panes.explanation import ExplanationPane
from isaldbg.ui.panes.header import FooterPane, HeaderPane
from isaldbg.ui.panes.list_pane import BreakpointsPane, FindingsPane, StackPane
from isaldbg.ui.panes.ring import RingPane
from isaldbg.ui.panes.source import SourcePane
from isaldbg.ui.panes.strip import StripPane
from isaldbg.ui.panes.timeline import TimelinePane
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.layout import arrange

ANSWER_SECONDS = 0.02  # the worker usually answers a key sooner, and then one paint does
TYPING_SECONDS = 0.04


class PaneManager:
    def __init__(self, controller: Controller) -> None:
        self.last_key = 0.0  # when it was pressed
        self.regions: dict[str, Region] = {}
        self._controller, self._screen, state = controller, controller.screen, controller.state
        self._is_paint_due = self._is_request_due = False
        self.strip = StripPane(state)
        self.panes: dict[str, Pane] = {
            "header": HeaderPane(state),
            "strip": self.strip,
            "source": SourcePane(state),
            "editor": EditorPane(state),
            "ring": RingPane(state),
            "stack": StackPane(state),
            "breakpoints": BreakpointsPane(state),
            "findings": FindingsPane(state),
            "explanation": ExplanationPane(state),
            "timeline": TimelinePane(state),
            "footer": FooterPane(state),
        }
        self.panes["timeline"].allows_drag_selection = False

    def place_panes(self) -> None:
        state = self._controller.state
        regions = arrange(self._screen.app.size, state)
        state.source_rows = max(0, regions["source"].height - 2) if "source" in regions else 0
        state.lists_findings = "findings" in regions
        if regions == self.regions:
            return
        self.regions = regions
        for name, pane in self.panes.items():
            pane.display = name in regions
            if region := regions.get(name):
                pane.styles.offset = region.offset
                pane.styles.width, pane.styles.height = region.size

    def repaint_soon(self) -> None:
        if not self._is_paint_due:
            self._is_paint_due = True
            self._screen.set_timer(ANSWER_SECONDS, self._repaint_if_due)

    def _repaint_if_due(self) -> None:
        if self._is_paint_due:
            self.repaint()

    def repaint(self, but: Sequence[str] = ()) -> None:
        self._is_paint_due = False
        self._controller.worker.pause_for_paint()
        self.place_panes()
        changes = [self.panes[name].redraw() for name in self.regions.keys() - set(but)]
        if not (any(changes) and self._screen.is_active):  # or else it waits for the paint
            self._controller.worker.resume_after_paint()
        self._request_view()  # only now is it known which lines are in sight

    def _request_view(self) -> None:
        """While keys come thick and fast in the editor, running the text would only delay them."""
        wait = self.last_key + TYPING_SECONDS - monotonic() if self._controller.state.editor else 0
        if wait <= 0:
            self._controller.request_view()
        elif not self._is_request_due:
            self._is_request_due = True
            self._screen.set_timer(wait, self._request_view_again)

    def _request_view_again(self) -> None:
        self._is_request_due = False
        self._request_view()
