"""A line being typed, with history and completion.

It is no widget, so that its keys and the screen's pass through one queue: text that is typed
ahead or pasted can never be taken for shortcuts.
"""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from isaldbg.ui.editor.glyphs import glyph_after, glyph_before
from isaldbg.ui.editor.words import LINE_KEY_ALIASES, word_after, word_before

COMMAND_LABEL, NOTE_LABEL, FIND_LABEL = ":", "note:", "find:"

_KEY_ALIASES = {**LINE_KEY_ALIASES, "ctrl+a": "home", "ctrl+home": "home", "ctrl+end": "end"}
# Each of these deletes up to where the other key would move.
_DELETES = {
    "backspace": "left",
    "delete": "right",
    "ctrl+backspace": "ctrl+left",
    "ctrl+delete": "ctrl+right",
    "ctrl+u": "home",
    "ctrl+k": "end",
}


@dataclass(eq=False, repr=False)
class InputLine:
    """The text and cursor of a prompt. `submit` gets the text when Enter is pressed."""

    label: str
    submit: Callable[[str], None]
    text: str = ""
    hint: str = ""
    history: list[str] = field(default_factory=list)
    complete: Callable[[str], list[str]] = lambda line: []
    hint_style: str = "dim"
    on_change: Callable[[], None] = lambda: None  # of the text
    on_cancel: Callable[[], None] = lambda: None
    own_keys: Mapping[str, Callable[[], None]] = field(default_factory=dict)  # by name or character

    def __post_init__(self) -> None:
        self.cursor = len(self.text)
        self._recalled = len(self.history)  # the index shown; past the end is the new text
        self._typed = self.text  # the new text, while an old one is shown
        self._cycle: list[str] = []  # the candidates that repeated Tabs go through

    @property
    def candidates(self) -> list[str]:
        """The words that Tab could complete the text to."""
        return self._cycle or self.complete(self.text[: self.cursor])

    @property
    def last_entered(self) -> str:
        return self.history[-1] if self.history else ""

    def insert(self, text: str) -> None:
        self._replace(self.cursor, self.cursor, text)

    def press(self, key: str, character: str | None) -> None:
        """Edit the text, with the keys of a shell's prompt."""
        if key != "tab":
            self._cycle = []
        key, at = _KEY_ALIASES.get(key, key), self.cursor
        moves = {
            "left": glyph_before(self.text, at),
            "right": glyph_after(self.text, at),
            "ctrl+left": word_before(self.text, at),
            "ctrl+right": word_after(self.text, at),
            "home": 0,
            "end": len(self.text),
        }
        if action := self.own_keys.get(key) or self.own_keys.get(character or ""):
            action()
        elif key in moves:
            self.cursor = moves[key]
        elif key in _DELETES:
            start, stop = sorted((at, moves[_DELETES[key]]))
            self._replace(start, stop, "")
        elif key in ("up", "down"):
            self._recall(1 if key == "down" else -1)
        elif key == "tab":
            self._complete()
        elif character and character.isprintable():
            self.insert(character)

    def finish(self) -> None:
        """Add the text to the history, and submit it."""
        if self.text.strip() and self.history[-1:] != [self.text]:
            self.history.append(self.text)
        self.submit(self.text)

    def _replace(self, start: int, stop: int, text: str) -> None:
        before = self.text
        self.text, self.cursor = before[:start] + text + before[stop:], start + len(text)
        if self.text != before:
            self.on_change()

    def _recall(self, by: int) -> None:
        """Show an earlier or a later line of the history."""
        if self._recalled == len(self.history):
            self._typed = self.text
        self._recalled = max(0, min(self._recalled + by, len(self.history)))
        self._replace(0, len(self.text), [*self.history, self._typed][self._recalled])

    def _complete(self) -> None:
        """Extend the word as far as is certain; after that, offer each candidate in turn."""
        start, words = self.text.rfind(" ", 0, self.cursor) + 1, self.candidates
        partial = self.text[start : self.cursor]
        common = os.path.commonprefix(words)  # noqa: RUF071 (of words, not paths)
        if len(words) == 1:
            self._replace(start, self.cursor, common if common.endswith(":") else f"{common} ")
        elif len(common) > len(partial):
            self._replace(start, self.cursor, common)
        elif words:
            self._cycle = words
            following = (words.index(partial) + 1) % len(words) if partial in words else 0
            self._replace(start, self.cursor, words[following])
