"""The debugger's screen: routes keys, clicks and the worker's answers."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from time import monotonic
from typing import TYPE_CHECKING

from textual.app import ComposeResult
from textual.message import Message

from isaldbg.core.files.loading import Loader
from isaldbg.core.files.stored_breakpoints import BreakpointStore
from isaldbg.core.session.session import Session
from isaldbg.ui.drawing.widget import WHEEL_ROWS, CanvasWidget
from isaldbg.ui.host import Host
from isaldbg.ui.panes.base import SelectablePane
from isaldbg.ui.panes.editor import EditorPane
from isaldbg.ui.panes.timeline import TimelinePane
from isaldbg.ui.screen.actions import ActionContext, find, override_command
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.keys import ACTIONS, show_help
from isaldbg.ui.screen.pane_manager import PaneManager
from isaldbg.ui.screen.player import Player
from isaldbg.ui.screen.prompt import FIND_LABEL, NOTE_LABEL, InputLine
from isaldbg.ui.screen.starting import FirstCase, go_to_line
from isaldbg.ui.screen.worker import WorkerUpdate
from isaldbg.ui.terminal.key_names import latin, layout_hint
from isaldbg.ui.terminal.keyed_screen import KeyedScreen

if TYPE_CHECKING:
    from isaldbg.core.files.links import SessionSnapshot
    from isaldbg.ui.editor.actions import EditorActions
    from isaldbg.ui.editor.program_file import ProgramFile

WATCH_SECONDS = 0.25  # between looks at the file on disk, and saves to the state folder
INTERRUPTED = 130  # the exit status after Ctrl-C, as a shell reports it


class MainScreen(KeyedScreen[None]):
    """The screen for one open program."""

    DEFAULT_CSS = "MainScreen { overflow: hidden hidden; }"
    allows_drag_selection = True

    class Updated(Message):
        """Carries the worker's answer over to the screen's queue of messages."""

        def __init__(self, update: WorkerUpdate) -> None:
            super().__init__()
            self.update = update

    def __init__(
        self,
        session: Session,
        host: Host,
        loader: Loader,
        opening: Sequence[str],
        switch_theme: Callable[[], None],
        choose_sample: Callable[[], None],
        line: int | None = None,
        snapshot: "SessionSnapshot | None" = None,
    ) -> None:
        """Open at a `snapshot` or at the first pass through `line`.

        `opening` are commands to run then.
        """
        super().__init__()
        assert session.opened is not None
        self.is_resuming = snapshot is not None
        self.has_lost_marks = False  # the snapshot had some that could not be brought back
        self._is_new = session.opened.document.raw is None
        self._first_case = FirstCase()
        if line is None and snapshot is None:
            self._first_case.choose(session, has_commands=bool(opening))
        self._store = None if session.opened.lesson else BreakpointStore()
        if self._store and session.opened.path and not self._is_new:
            session.notes += tuple(self._store.restore(session.opened.path, session.debugger))
        self.controller = controller = Controller(
            session,
            host,
            self,
            lambda update: self.post_message(self.Updated(update)),
            lambda: self._panes.repaint(),
            self.leave,
        )
        self._opened, self._loader = session.opened, loader
        self._panes = PaneManager(controller)
        self._action_context = ActionContext(
            controller,
            Player(controller),
            lambda: self._editor,
            self._panes,
            switch_theme,
            lambda: self._editor.when_safe_to_leave(choose_sample),
        )
        controller.override_command = partial(override_command, self._action_context)
        self._opening, self._line, self._snapshot = opening, line, snapshot
        self._scrubbed: int | None = None  # a step that the timeline's handle was dragged to

    @cached_property
    def file(self) -> "ProgramFile":
        from isaldbg.ui.editor.program_file import ProgramFile

        return ProgramFile(self._opened, self._loader)

    @cached_property
    def _editor(self) -> "EditorActions":
        from isaldbg.ui.editor.actions import EditorActions

        return EditorActions(self.controller, self.file)

    def compose(self) -> ComposeResult:
        self._panes.place_panes()
        self.controller.build_first_view()
        yield from self._panes.panes.values()

    def on_mount(self) -> None:
        self.controller.worker.start()
        self.set_interval(WATCH_SECONDS, self._watch_disk)
        if self._line is not None:
            go_to_line(self.controller, self._line)
        for line in self._opening:
            self.controller.run_command(line, waits=True)
        if self._snapshot:
            self._editor.restorer.resume(self._snapshot, self._resumed)
        elif self._is_new or self._opened.needs_editing:
            self._editor.open_editor()

    def _resumed(self, is_whole: bool) -> None:
        self.is_resuming, self.has_lost_marks = False, not is_whole

    def save(self) -> None:
        self._editor.save()

    def _watch_disk(self) -> None:
        self._editor.watch_disk()
        if note := self._store_breakpoints():
            self.controller.add_notice(note, "change")
            self.controller.redraw()

    def _store_breakpoints(self) -> str:
        """Keep the breakpoints for the next start. Return a note if that fails."""
        run = self.controller.state.run
        return self._store.save(self.file.path, run.program, run.breakpoints) if self._store else ""

    def on_unmount(self) -> None:
        self.controller.worker.stop()
        self._store_breakpoints()

    def on_resize(self) -> None:
        self._panes.repaint()

    def on_screen_resume(self) -> None:
        self._panes.repaint()

    def on_main_screen_updated(self, message: Updated) -> None:
        update = message.update
        if update.job and update.job.is_quiet:
            update.job.then(update.result)
            return
        self.controller.receive(update)
        self._first_case.follow(self.controller)
        self._panes.repaint(is_progress=bool(update.activity) and not update.job)
        self._follow_scrubbing()

    def leave(self, status: int = 0) -> None:
        """Quit, after asking about a note that is being typed and about any unsaved work."""
        self.controller.pause()
        if not self.controller.host.can_quit:
            self.show_notice("there is nothing to quit to here; O opens a sample instead")
            return
        state = self.controller.state
        note = state.prompt if state.prompt and state.prompt.label == NOTE_LABEL else None
        if not note or note.text.strip() in ("", state.view.bookmarks.get(state.view.step)):
            self._editor.when_safe_to_leave(lambda: self.app.exit(return_code=status))
            return

        def chosen(choice: str) -> None:
            state.prompt = None
            if choice.startswith("k"):
                note.finish()
            self.controller.after_pending_jobs(lambda: self.leave(status))

        from isaldbg.ui.dialogs.choice_dialog import ChoiceDialog

        choices = ["k keep it as a bookmark", "d discard it"]
        self.controller.open_dialog(
            ChoiceDialog("The note that you typed is not saved.", choices), chosen
        )

    def keep_unsaved_work(self) -> None:
        self._editor.keep_unsaved_work()
        self._store_breakpoints()

    async def wait_for_answers(self) -> None:
        await self.controller.wait_for_answers()

    def show_notice(self, text: str, style: str = "focus") -> None:
        self.controller.state.notices.clear()
        self.controller.add_notice(text, style)
        if editor := self.controller.state.editor:
            editor.notice = (text, style)
        self.controller.redraw()

    def press(self, key: str, character: str | None) -> None:
        """Give a key to the prompt, or else to the editor, or else to its action in `keys`."""
        state = self.controller.state
        self._first_case.settle()
        if key == "ctrl+z" and not state.editor:
            self.suspend()
        elif state.editor and key == "ctrl+s":  # also while finding
            state.editor.press(key, character)
        elif state.prompt:
            self._press_in_prompt(state.prompt, key, character)
        elif state.editor:
            if key == "f1":
                show_help(self._action_context, state.editor.word)
            elif key == "ctrl+f":
                find(self._action_context)
            else:
                state.editor.press(key, character)
        elif key == "ctrl+c":
            if not self.controller.pause():
                self.leave(INTERRUPTED)
        elif action := ACTIONS.get(key) or ACTIONS.get(latin(character or "")):
            state.notices.clear()
            action(self._action_context)
        elif hint := layout_hint(character):
            self.show_notice(hint, "change")
        self._paint_after_key()

    def _press_in_prompt(self, prompt: InputLine, key: str, character: str | None) -> None:
        if key == "enter":
            self.controller.state.prompt = None
            prompt.finish()
        elif key in ("escape", "ctrl+c"):
            self.controller.state.prompt = None
            prompt.on_cancel()
        else:
            prompt.press(key, character)

    def press_pasted(self, key: str, character: str | None) -> None:
        state = self.controller.state
        if state.editor and character and not state.prompt:
            state.editor.paste_character(character)
            self._paint_after_key()
        else:
            self.press(key, character)

    def _paint_after_key(self) -> None:
        """Paint now, unless another key or the worker's answer is about to cause a paint."""
        state = self.controller.state
        is_busy = state.activity or state.prompt or state.playing or state.editor
        self._panes.last_key_time = monotonic()
        if self.app.message_queue_size or (self.controller.pending and not is_busy):
            self._panes.repaint_soon()
        else:
            self.controller.redraw()

    def paste(self, text: str) -> None:
        if prompt := self.controller.state.prompt:
            prompt.insert(" ".join(text.splitlines()))
            self.controller.redraw()
        elif editor := self.controller.state.editor:
            editor.paste(text)
            self.controller.redraw()
        else:
            self.show_notice(
                "to paste, first press e for the program, i for an input or : for a command"
            )

    def on_canvas_widget_clicked(self, message: CanvasWidget.Clicked) -> None:
        state, pane = self.controller.state, message.widget
        if state.editor:
            if state.prompt and state.prompt.label == FIND_LABEL:
                state.prompt = None  # the next keys are meant for where the user clicked
            if message.is_double and isinstance(pane, EditorPane):
                state.editor.buffer.select_word()
            self.controller.redraw()
        elif isinstance(pane, SelectablePane):
            state.focus = pane.FOCUS
            state.notices.clear()
            if message.target is not None:
                pane.select(message.target)
                if message.is_double:
                    pane.double_click()
            self.controller.redraw()

    def on_canvas_widget_scrolled(self, message: CanvasWidget.Scrolled) -> None:
        state, pane = self.controller.state, message.widget
        if state.editor:
            state.editor.scroll(message.by * WHEEL_ROWS)
            self.controller.redraw()
        elif isinstance(pane, SelectablePane):
            state.focus = pane.FOCUS
            pane.turn_wheel(message.by)
            self.controller.redraw()

    def on_timeline_pane_scrubbed(self, message: TimelinePane.Scrubbed) -> None:
        self._scrubbed = message.step
        self.controller.pause()
        self._follow_scrubbing()

    def _follow_scrubbing(self) -> None:
        """Go to where the timeline's handle is, once the worker is free.

        Only the latest place matters, so a fast drag never builds a backlog.
        """
        if self._scrubbed is not None and not self.controller.pending:
            step, self._scrubbed = self._scrubbed, None
            self.controller.state.notices.clear()
            self.controller.run_command(f"goto {step}")
