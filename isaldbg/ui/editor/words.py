"""Where words begin and end, and the keys that go by them, for the editor and the prompts."""

import re

from isaldbg.ui.editor.glyphs import glyph_after, glyph_before

MAX_SCAN = 1000  # characters: no key measures or searches further along a line

# What shells and macOS use for the same things.
LINE_KEY_ALIASES = {
    "ctrl+e": "end",
    "ctrl+d": "delete",
    **dict.fromkeys(("alt+left", "alt+b"), "ctrl+left"),
    **dict.fromkeys(("alt+right", "alt+f"), "ctrl+right"),
    **dict.fromkeys(("alt+backspace", "ctrl+w"), "ctrl+backspace"),
    **dict.fromkeys(("alt+delete", "alt+d"), "ctrl+delete"),
}

_WORD = re.compile(r"\s*(?:[\w\u0300-\u036f]+|[^\w\s]+)?")


def word_before(line: str, index: int) -> int:
    """Where the word before `index` starts. A run of punctuation is a word too."""
    length = _word_length(line[max(0, index - MAX_SCAN) : index][::-1])
    return glyph_before(line, index - length + 1)


def word_after(line: str, index: int) -> int:
    """Where the word after `index` ends."""
    length = _word_length(line[index : index + MAX_SCAN])
    return glyph_after(line, index + length - 1) if length else index


def _word_length(text: str) -> int:
    match = _WORD.match(text)
    return match.end() if match else 0
