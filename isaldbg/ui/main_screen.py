"""The debugger's screen: places the panes, and routes keys, clicks and the worker's answers."""

from collections.abc import Callable, Sequence

from textual import events
from textual.app import ComposeResult
from textual.geometry import Region
from textual.message import Message

from isaldbg.core.files.loading import Loader
from isaldbg.core.session.session import Session
from isaldbg.ui import selection
from isaldbg.ui.desk import Desk
from isaldbg.ui.drawing.widget import Drawn
from isaldbg.ui.editing import WATCH_SECONDS, Editing
from isaldbg.ui.keyed_screen import KeyedScreen
from isaldbg.ui.keys import ACTIONS, Controls, hints
from isaldbg.ui.layout import arrange
from isaldbg.ui.panes.bars import FooterPane, HeaderPane
from isaldbg.ui.panes.lists import BreakpointsPane, FindingsPane, StackPane
from isaldbg.ui.panes.narration import NarrationPane
from isaldbg.ui.panes.pane import FramedPane, Pane
from isaldbg.ui.panes.ring import RingPane
from isaldbg.ui.panes.source import SourcePane
from isaldbg.ui.panes.strip import StripPane
from isaldbg.ui.panes.timeline import TimelinePane
from isaldbg.ui.player import Player
from isaldbg.ui.worker import Update
from isaldbg.ui.workspace import Workspace

ANSWER_SECONDS = 0.02  # the worker usually answers a key sooner, and then one paint does
RING_PAGE = 5  # nodes for one notch of the wheel, in a ring too large to draw


class MainScreen(KeyedScreen[None]):
    DEFAULT_CSS = "MainScreen { overflow: hidden hidden; }"

    class Updated(Message):
        def __init__(self, update: Update) -> None:
            super().__init__()
            self.update = update

    def __init__(
        self,
        session: Session,
        loader: Loader,
        opening: Sequence[str],
        switch_theme: Callable[[], None],
        choose_sample: Callable[[], None],
    ) -> None:
        """`opening` are the commands to run first."""
        super().__init__()
        assert session.opened is not None
        self.desk = desk = Desk(
            session,
            self,
            lambda update: self.post_message(self.Updated(update)),
            self._repaint,
            self.leave,
        )
        self._editing = Editing(desk, Workspace(session.opened, loader))
        self._controls = Controls(
            desk,
            Player(desk),
            self._editing,
            self._move_vertically,
            switch_theme,
            lambda: self._editing.when_safe_to_leave(choose_sample),
        )
        self._opening = opening
        self._regions: dict[str, Region] = {}
        self._scrubbed: int | None = None
        scene = desk.scene
        self._strip = StripPane(scene)
        self.panes: dict[str, Pane] = {
            "header": HeaderPane(scene),
            "strip": self._strip,
            "source": SourcePane(scene),
            "ring": RingPane(scene),
            "stack": StackPane(scene),
            "breakpoints": BreakpointsPane(scene),
            "findings": FindingsPane(scene),
            "narration": NarrationPane(scene),
            "timeline": TimelinePane(scene),
            "footer": FooterPane(scene, hints),
        }

    def compose(self) -> ComposeResult:
        self._place_panes()
        yield from self.panes.values()

    def on_mount(self) -> None:
        self.desk.worker.start()
        self.set_interval(WATCH_SECONDS, self._editing.watch_disk)
        for line in self._opening:
            self.desk.run(line, waits=True)

    def on_unmount(self) -> None:
        self.desk.worker.stop()

    def on_resize(self) -> None:
        self._repaint()

    def on_screen_resume(self) -> None:
        self._repaint()

    def on_main_screen_updated(self, message: Updated) -> None:
        # While a long move runs, the program's panes would only flicker, and delay the next key.
        is_progress = message.update.activity and not message.update.job
        self.desk.receive(message.update)
        self.desk.look()
        self._repaint(but=("strip", "source") if is_progress else ())
        self._follow_scrubbing()

    def leave(self, status: int = 0) -> None:
        self.desk.pause()
        self._editing.when_safe_to_leave(lambda: self.app.exit(return_code=status))

    def press(self, key: str, character: str | None) -> None:
        scene = self.desk.scene
        if prompt := scene.prompt:
            if key in ("enter", "escape", "ctrl+c"):
                scene.prompt = None
            if key == "enter":
                prompt.finish()
            else:
                prompt.press(key, character)
        elif key == "ctrl+c":
            if not self.desk.pause():
                self.leave(130)
        elif action := ACTIONS.get(key) or ACTIONS.get(character or ""):
            scene.notices.clear()
            action(self._controls)
        if self.desk.pending and not (scene.activity or scene.prompt or scene.playing):
            self.set_timer(ANSWER_SECONDS, self._repaint_if_unanswered)
            self.desk.look()
        else:
            self.desk.redraw()

    def on_paste(self, event: events.Paste) -> None:
        if prompt := self.desk.scene.prompt:
            prompt.insert(" ".join(event.text.splitlines()))
            self.desk.redraw()

    def on_drawn_clicked(self, message: Drawn.Clicked) -> None:
        scene = self.desk.scene
        if not isinstance(message.widget, FramedPane):
            return
        scene.focus = message.widget.FOCUS
        scene.notices.clear()
        if message.target is not None:
            selection.select(scene, message.target)
            if message.twice and scene.focus == "program":
                selection.change_breakpoint(self.desk, "toggle")
            elif message.twice:
                selection.activate(self.desk)
        self.desk.redraw()

    def on_drawn_scrolled(self, message: Drawn.Scrolled) -> None:
        scene, pane = self.desk.scene, message.widget
        if isinstance(pane, FramedPane):
            scene.focus = pane.FOCUS
            if isinstance(pane, SourcePane):
                selection.move_by_line(scene, message.by)
            else:
                is_vast = isinstance(pane, RingPane) and scene.view.size > 10 * RING_PAGE
                selection.move(scene, message.by * (RING_PAGE if is_vast else 1))
            self.desk.redraw()

    def on_timeline_pane_scrubbed(self, message: TimelinePane.Scrubbed) -> None:
        self._scrubbed = message.step
        self.desk.pause()
        self._follow_scrubbing()

    def _follow_scrubbing(self) -> None:
        """Only the latest place matters, so a fast drag never builds a backlog."""
        if self._scrubbed is not None and not self.desk.pending:
            step, self._scrubbed = self._scrubbed, None
            self.desk.scene.notices.clear()
            self.desk.run(f"goto {step}")

    def _move_vertically(self, by: int) -> None:
        scene = self.desk.scene
        if scene.focus != "program":
            selection.move(scene, by)
        elif "source" in self._regions:
            selection.move_by_line(scene, by)
        else:
            selection.move(scene, by * (self._strip.per_band if scene.is_maximised else 1))

    def _place_panes(self) -> None:
        regions = arrange(self.app.size, self.desk.scene)
        if regions == self._regions:
            return
        self._regions = regions
        for name, pane in self.panes.items():
            pane.display = name in regions
            if region := regions.get(name):
                pane.styles.offset = region.offset
                pane.styles.width, pane.styles.height = region.size

    def _repaint_if_unanswered(self) -> None:
        if self.desk.pending:
            self._repaint()

    def _repaint(self, but: Sequence[str] = ()) -> None:
        self.desk.worker.stand_aside()
        self.call_after_refresh(self.desk.worker.carry_on)
        self._place_panes()
        for name in self._regions.keys() - set(but):
            self.panes[name].redraw()
