"""A screen that takes every key and paste itself. The application hands them over in order."""

from collections.abc import Callable
from typing import Any, TypeVar

from textual.await_complete import AwaitComplete
from textual.screen import Screen

ResultT = TypeVar("ResultT")


class KeyedScreen(Screen[ResultT], inherit_bindings=False):
    allows_drag_selection = False  # a drag over what it draws marks the text, for Ctrl-C
    # Textual's own callback comes later, by when keys that were typed ahead have overtaken it.
    when_closed: Callable[[Any], None] | None = None

    def press(self, key: str, character: str | None) -> None:
        raise NotImplementedError

    def paste(self, text: str) -> None:
        """Pasted text is never taken for shortcuts."""

    def show_notice(self, text: str, style: str) -> None:
        """Show some news until the next key."""

    async def wait_for_answers(self) -> None:
        """Wait for whatever may yet change the meaning of the next key."""

    def copy(self, text: str, what: str) -> None:
        """No terminal says whether it took the text."""
        self.app.copy_to_clipboard(text)
        self.show_notice(f"copied {what} (if it will not paste, use Shift-drag)", "good")

    def suspend(self) -> None:
        """Ctrl-Z, on the screens where that is not undo."""
        self.app.action_suspend_process()

    def dismiss(self, result: ResultT | None = None) -> AwaitComplete:
        closing = super().dismiss(result)
        if self.when_closed:
            self.when_closed(result)
        return closing
