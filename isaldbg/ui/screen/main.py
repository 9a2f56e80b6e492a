"""The debugger's screen: routes keys, clicks and the worker's answers."""

from collections.abc import Callable, Sequence
from functools import cached_property
from time import monotonic
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.message import Message

from isaldbg.core.files.loading import Loader
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import PATIENT_SECONDS, lacks_input, open_on_a_case
from isaldbg.ui.drawing.widget import WHEEL_ROWS, Drawn
from isaldbg.ui.panes.base import FramedPane
from isaldbg.ui.panes.editor import EditorPane
from isaldbg.ui.panes.ring import RingPane
from isaldbg.ui.panes.source import SourcePane
from isaldbg.ui.panes.timeline import TimelinePane
from isaldbg.ui.screen import selection
from isaldbg.ui.screen.actions import Controls, own_ways
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.keys import ACTIONS, show_help
from isaldbg.ui.screen.pane_manager import Painter
from isaldbg.ui.screen.player import Player
from isaldbg.ui.screen.prompt import NOTE_LABEL
from isaldbg.ui.screen.worker import Job, Update
from isaldbg.ui.terminal.key_names import latin, layout_hint
from isaldbg.ui.terminal.keyed_screen import KeyedScreen

if TYPE_CHECKING:
    from isaldbg.ui.editor.actions import EditorActions

WATCH_SECONDS = 0.25
CASES_SECONDS = 0.05  # the first paint waits at most this long to learn which case fails first
RING_PAGE = 5  # nodes for one notch of the wheel, in a ring too large to draw


class MainScreen(KeyedScreen[None]):
    DEFAULT_CSS = "MainScreen { overflow: hidden hidden; }"
    marks_text = True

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
        self._is_new = session.opened.document.raw is None
        seconds = PATIENT_SECONDS if opening else CASES_SECONDS
        is_certain = not lacks_input(session) or open_on_a_case(session, seconds, bool(opening))
        self._awaits_case = not (is_certain or opening)
        self.controller = controller = Controller(
            session,
            self,
            lambda update: self.post_message(self.Updated(update)),
            lambda: self._painter.repaint(),
            self.leave,
        )
        self._opened, self._loader = session.opened, loader
        self._controls = Controls(
            controller,
            Player(controller),
            lambda: self._editor,
            self._move_vertically,
            switch_theme,
            lambda: self._editor.when_safe_to_leave(choose_sample),
        )
        controller.own_ways = own_ways(self._controls)
        self._opening = opening
        self._scrubbed: int | None = None
        self._painter = Painter(controller)

    @cached_property
    def _editor(self) -> "EditorActions":
        from isaldbg.ui.editor.actions import EditorActions
        from isaldbg.ui.editor.program_file import ProgramFile

        return EditorActions(self.controller, ProgramFile(self._opened, self._loader))

    def compose(self) -> ComposeResult:
        self._painter.place_panes()
        self.controller.look_at_once()
        yield from self._painter.panes.values()

    def on_mount(self) -> None:
        self.controller.worker.start()
        self.set_interval(WATCH_SECONDS, lambda: self._editor.watch_disk())
        for line in self._opening:
            self.controller.run(line, waits=True)
        if self._is_new:
            self._editor.open_editor()

    def on_unmount(self) -> None:
        self.controller.worker.stop()

    def on_resize(self) -> None:
        self._painter.repaint()

    def on_screen_resume(self) -> None:
        self._painter.repaint()

    def on_main_screen_updated(self, message: Updated) -> None:
        # While a long move runs, the program's panes would only flicker, and delay the next key.
        is_progress = message.update.activity and not message.update.job
        self.controller.receive(message.update)
        self._follow_cases()
        self._painter.repaint(but=("strip", "source") if is_progress else ())
        self._follow_scrubbing()

    def leave(self, status: int = 0) -> None:
        self.controller.pause()
        state = self.controller.state
        note = state.prompt if state.prompt and state.prompt.label == NOTE_LABEL else None
        if not note or note.text.strip() in ("", state.view.bookmarks.get(state.view.step)):
            self._editor.when_safe_to_leave(lambda: self.app.exit(return_code=status))
            return

        def chosen(choice: str) -> None:
            state.prompt = None
            if choice.startswith("k"):
                note.finish()
            self.controller.submit(Job(lambda _: None, lambda _: self.leave(status), "", True))

        from isaldbg.ui.dialogs.choice_dialog import ChoiceDialog

        choices = ["k keep it as a bookmark", "d discard it"]
        self.controller.open(ChoiceDialog("The note that you typed is not saved.", choices), chosen)

    def keep_unsaved_work(self) -> None:
        self._editor.keep_unsaved_work()

    async def settle(self) -> None:
        await self.controller.settle()

    def tell(self, text: str, look: str = "focus") -> None:
        self.controller.state.notices.clear()
        self.controller.say(text, look)
        if editor := self.controller.state.editor:
            editor.news = (text, look)
        self.controller.redraw()

    def press(self, key: str, character: str | None) -> None:
        state, self._awaits_case = self.controller.state, False
        if state.editor:
            if key == "f1":
                show_help(self._controls, state.editor.word)
            else:
                state.editor.press(key, character)
        elif key == "ctrl+z":
            self.suspend()
        elif prompt := state.prompt:
            if key in ("enter", "escape", "ctrl+c"):
                state.prompt = None
            if key == "enter":
                prompt.finish()
            else:
                prompt.press(key, character)
        elif key == "ctrl+c":
            if not self.controller.pause():
                self.leave(130)
        elif action := ACTIONS.get(key) or ACTIONS.get(latin(character or "")):
            state.notices.clear()
            action(self._controls)
        elif hint := layout_hint(character):
            self.tell(hint, "change")
        is_busy = state.activity or state.prompt or state.playing or state.editor
        self._painter.last_key = monotonic()
        if self.app.message_queue_size or (self.controller.pending and not is_busy):
            self._painter.repaint_soon()  # unless the next key or an answer has by then
        else:
            self.controller.redraw()

    def paste(self, text: str) -> None:
        if editor := self.controller.state.editor:
            editor.paste(text)
            self.controller.redraw()
        elif prompt := self.controller.state.prompt:
            prompt.insert(" ".join(text.splitlines()))
            self.controller.redraw()
        else:
            self.tell("to paste, first press e for the program, i for an input or : for a command")

    def on_drawn_clicked(self, message: Drawn.Clicked) -> None:
        state = self.controller.state
        if state.editor:
            if message.twice and isinstance(message.widget, EditorPane):
                state.editor.buffer.select_word()
            self.controller.redraw()
        if state.editor or not isinstance(message.widget, FramedPane):
            return
        state.focus = message.widget.FOCUS
        state.notices.clear()
        if message.target is not None:
            selection.select(state, message.target)
            if message.twice and state.focus == "program":
                selection.change_breakpoint(self.controller, "toggle")
            elif message.twice:
                selection.activate(self.controller)
        self.controller.redraw()

    def on_drawn_scrolled(self, message: Drawn.Scrolled) -> None:
        state, pane = self.controller.state, message.widget
        if state.editor:
            state.editor.scroll(message.by * WHEEL_ROWS)
            self.controller.redraw()
        elif isinstance(pane, FramedPane):
            state.focus = pane.FOCUS
            if isinstance(pane, SourcePane):
                selection.move_by_line(state, message.by)
            else:
                is_vast = isinstance(pane, RingPane) and state.view.size > 10 * RING_PAGE
                selection.move(state, message.by * (RING_PAGE if is_vast else 1))
            self.controller.redraw()

    def on_timeline_pane_scrubbed(self, message: TimelinePane.Scrubbed) -> None:
        self._scrubbed = message.step
        self.controller.pause()
        self._follow_scrubbing()

    def _follow_cases(self) -> None:
        """Until the first key, a slow case that was opened on and passes gives way to the next."""
        view = self.controller.state.view
        if self._awaits_case and view.case and view.case.passed and not self.controller.pending:
            self._awaits_case = any(one.passed is None for one in view.cases)
            if view.case.number > 1 or not all(one.passed for one in view.cases):
                self.controller.submit(Job(lambda session: open_on_a_case(session, 0)))

    def _follow_scrubbing(self) -> None:
        """Only the latest place matters, so a fast drag never builds a backlog."""
        if self._scrubbed is not None and not self.controller.pending:
            step, self._scrubbed = self._scrubbed, None
            self.controller.state.notices.clear()
            self.controller.run(f"goto {step}")

    def _move_vertically(self, by: int) -> None:
        state = self.controller.state
        if state.focus != "program":
            selection.move(state, by)
        elif "source" in self._painter.regions:
            selection.move_by_line(state, by)
        else:
            selection.move(state, by * (self._painter.strip.per_band if state.is_maximised else 1))
