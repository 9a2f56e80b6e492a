"""Hands each key and paste to the screen that the keys before it have left on top."""

import asyncio
from contextlib import suppress
from typing import Any

from textual import events
from textual.errors import NoWidget
from textual.geometry import Offset
from textual.widget import Widget

from isaldbg.ui.drawing.widget import CanvasWidget
from isaldbg.ui.terminal.key_names import normalise_key
from isaldbg.ui.terminal.keyed_screen import KeyedScreen
from isaldbg.ui.terminal.workarounds import PastedKey, TerminalApp

MOUSE_SECONDS = 0.5  # the longest that a key waits for the click before it


class RoutingApp(TerminalApp):
    """Gives keys straight to the top screen, in order, and tracks drags that select text.

    Textual would pass keys through each widget's own queue, where they overtake each other.
    """

    _dragged: tuple[CanvasWidget, Offset] | None = None  # where the button last went down
    _pointed: Widget | None = None  # it may still be dealing with the mouse

    async def on_event(self, event: events.Event) -> None:
        if isinstance(event, events.Key | events.Paste) and not event.is_forwarded:
            await self._let_mouse_finish()
            top = await self._settled_screen()
            if top is None:
                await super().on_event(event)
            elif isinstance(event, events.Paste):
                top.paste(event.text)
            elif pressed := normalise_key(event.key, event.character):
                self.app_focus = True
                if isinstance(event, PastedKey):
                    self._clear_drag_selection()
                    top.press_pasted(*pressed)
                else:
                    await self._press(top, *pressed)
            return
        if isinstance(event, events.MouseEvent) and not event.is_forwarded:
            self._follow_mouse(event)
        await super().on_event(event)

    def on_load(self) -> None:
        asyncio.get_running_loop().set_exception_handler(self._on_loop_error)

    def action_suspend_process(self) -> None:
        if not self.suspend_to_shell() and isinstance(self.screen, KeyedScreen):
            self.screen.show_notice(
                "Ctrl-Z cannot suspend here: no shell could bring it back", "focus"
            )

    def _on_loop_error(self, loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
        """Treat an exception in one of the event loop's callbacks as a crash."""
        if "handle" in context and "exception" in context:
            self.crash(context["exception"])
        else:
            loop.default_exception_handler(context)

    async def _let_mouse_finish(self) -> None:
        """Wait until the last click has had its effect.

        A click is a message to its widget, which posts itself another, which then goes to the
        screen. So three queues must drain in turn.
        """
        widget, self._pointed = self._pointed, None
        for queue in (widget, widget, self.screen) if widget else ():
            reached = asyncio.Event()
            if queue.call_later(reached.set):
                with suppress(TimeoutError):
                    await asyncio.wait_for(reached.wait(), MOUSE_SECONDS)

    async def _settled_screen(self) -> KeyedScreen[Any] | None:
        """Wait until the top screen is ready for a key, and return it; None if it is not ours."""
        while isinstance(top := self.screen, KeyedScreen):
            await self.wait_for_screen()
            await top.wait_for_answers()
            if top is self.screen:
                return top
        return None

    async def _press(self, top: KeyedScreen[Any], key: str, character: str | None) -> None:
        """Handle the keys that work on every screen, and pass on the others."""
        if key == "ctrl+c" and self._dragged and (text := self._dragged[0].drag_selected_text):
            top.copy(text, "the marked text")
            return
        self._clear_drag_selection()
        if key == "ctrl+q":
            await self.action_quit()
        elif key == "ctrl+l":
            self.repaint_all()
        else:
            top.press(key, character)

    def _follow_mouse(self, event: events.MouseEvent) -> None:
        """Note which widget is under the mouse, and start or extend a drag's selection."""
        at = event.screen_offset
        if event.button or not isinstance(event, events.MouseMove):
            self._pointed = None
            with suppress(NoWidget):
                self._pointed, _ = self.get_widget_at(*at)
        if isinstance(event, events.MouseDown) and event.button == 1:
            self._clear_drag_selection()
            widget = self._pointed
            allows_drag_selection = (
                isinstance(self.screen, KeyedScreen) and self.screen.allows_drag_selection
            )
            if (
                allows_drag_selection
                and isinstance(widget, CanvasWidget)
                and widget.allows_drag_selection
            ):
                self._dragged = widget, at
        elif self._dragged and event.button == 1:
            widget, start = self._dragged
            widget.drag_select(start - widget.region.offset, at - widget.region.offset)

    def _clear_drag_selection(self) -> None:
        if self._dragged:
            self._dragged[0].clear_drag_selection()
        self._dragged = None
