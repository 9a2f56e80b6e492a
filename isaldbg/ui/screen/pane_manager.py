"""Makes the panes, places them, moves the focus among them, and decides when they are redrawn."""

from time import monotonic

from isaldbg.ui.drawing.text import KeyHint
from isaldbg.ui.panes.base import Pane, SelectablePane
from isaldbg.ui.panes.editor import EditorPane
from isaldbg.ui.panes.footer import FooterPane
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.layout import PANES, SELECTABLE, Regions, arrange

ANSWER_SECONDS = 0.02  # the worker usually answers a key sooner, and then one paint is enough
TYPING_SECONDS = 0.04  # keys that are closer together than this are one burst of typing


class PaneManager:
    """Holds one pane of each class that `layout` lists."""

    def __init__(self, controller: Controller) -> None:
        self.last_key_time = 0.0
        self.panes: dict[type[Pane], Pane] = {kind: kind(controller) for kind in PANES}
        self.panes[FooterPane] = FooterPane(controller, self._key_hints)
        self._controller = controller
        self._screen = controller.screen
        self._state = controller.state
        self._regions: Regions = {}
        self._is_paint_due = False
        self._is_request_due = False

    @property
    def focused(self) -> SelectablePane:
        """The pane whose selection the keys move."""
        kinds = [kind for kind in SELECTABLE if self._state.focus == kind.FOCUS]
        pane = self.panes[next((kind for kind in kinds if kind in self._regions), kinds[-1])]
        assert isinstance(pane, SelectablePane)
        return pane

    def cycle_focus(self, by: int) -> None:
        """Move the focus to the next or the previous pane that is available."""
        state = self._state
        order = list(dict.fromkeys(kind.FOCUS for kind in SELECTABLE if kind.is_available(state)))
        index = order.index(state.focus) if state.focus in order else 0
        state.focus, state.chosen_row = order[(index + by) % len(order)], 0

    def place_panes(self) -> None:
        """Show, hide and move the panes as the layout now has them."""
        regions = arrange(self._screen.app.size, self._state)
        if regions == self._regions:
            return
        self._regions = regions
        for kind, pane in self.panes.items():
            region = regions.get(kind)
            pane.note_placement(region)
            pane.display = region is not None
            if region is not None:
                pane.styles.offset = region.offset
                pane.styles.width, pane.styles.height = region.size

    def repaint(self, is_progress: bool = False) -> None:
        """Redraw the panes in sight; with `is_progress`, only those that follow a long move."""
        self._is_paint_due = False
        self._controller.worker.pause_for_paint()
        self.place_panes()
        changes = [
            self.panes[kind].redraw()
            for kind in self._regions
            if kind.SHOWS_PROGRESS or not is_progress
        ]
        if not (any(changes) and self._screen.is_active):  # there is no paint to wait for
            self._controller.worker.resume_after_paint()
        self._request_view()  # only now is it known which lines are in sight

    def repaint_soon(self) -> None:
        """Repaint in a moment, unless something else has by then."""
        if not self._is_paint_due:
            self._is_paint_due = True
            self._screen.set_timer(ANSWER_SECONDS, self._repaint_if_due)

    def _repaint_if_due(self) -> None:
        if self._is_paint_due:
            self.repaint()

    def _key_hints(self) -> list[KeyHint]:
        editor_pane = self.panes[EditorPane]
        assert isinstance(editor_pane, EditorPane)
        return (editor_pane if self._state.editor else self.focused).key_hints()

    def _request_view(self) -> None:
        """Ask for a view of what is in sight. In the editor, wait for a pause in the typing."""
        wait = self.last_key_time + TYPING_SECONDS - monotonic() if self._state.editor else 0
        if wait <= 0:
            self._controller.request_view()
        elif not self._is_request_due:
            self._is_request_due = True
            self._screen.set_timer(wait, self._request_view_again)

    def _request_view_again(self) -> None:
        self._is_request_due = False
        self._request_view()
