"""The base class of the main screen and the dialogs."""

from collections.abc import Callable
from typing import Any, TypeVar

from textual.await_complete import AwaitComplete
from textual.screen import Screen

ResultT = TypeVar("ResultT")


class KeyedScreen(Screen[ResultT], inherit_bindings=False):
    """A screen that takes every key and paste itself. `RoutingApp` hands them over in order."""

    allows_drag_selection = False  # a drag selects the text that is drawn, for Ctrl-C
    # Gets the result at once. Textual's own callback would come after the keys typed ahead.
    when_closed: Callable[[Any], None] | None = None

    def press(self, key: str, character: str | None) -> None:
        """Handle one key. `character` is what it types, if anything."""
        raise NotImplementedError

    def press_pasted(self, key: str, character: str | None) -> None:
        """Handle a key that seems part of a paste with no brackets. By default it is any key."""
        self.press(key, character)

    def paste(self, text: str) -> None:
        """Handle pasted text. By default it is ignored, and it is never taken for shortcuts."""

    def show_notice(self, text: str, style: str) -> None:
        """Show a message until the next key."""

    async def wait_for_answers(self) -> None:
        """Wait for whatever may yet change the meaning of the next key."""

    def copy(self, text: str, what: str) -> None:
        """Put text on the clipboard, and say so. No terminal reports whether that worked."""
        self.app.copy_to_clipboard(text)
        self.show_notice(f"copied {what} (if it will not paste, use Shift-drag)", "good")

    def suspend(self) -> None:
        """Suspend to the shell, for Ctrl-Z on the screens where that is not undo."""
        self.app.action_suspend_process()

    def dismiss(self, result: ResultT | None = None) -> AwaitComplete:
        closing = super().dismiss(result)
        if self.when_closed:
            self.when_closed(result)
        return closing
