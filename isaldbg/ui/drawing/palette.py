"""Colours by role. Nothing is told by colour alone, so the plain palette loses no meaning."""

from functools import cache
from typing import NamedTuple

from rich.style import Style

_COLOURS = {  # role: (dark, light); text has a contrast of at least 4.5 on its background
    "background": ("#12161c", "#ffffff"),
    "text": ("#e6e9ee", "#1b1f24"),
    "dim": ("#8f9aa8", "#5f6874"),
    "border": ("#465160", "#b4bcc6"),
    "wire": ("#8f9aa8", "#5f6874"),
    "focus": ("#7fd1d8", "#0b6e78"),
    "selection": ("#2f3b4c", "#dde6f1"),
    "p": ("#6cb0ff", "#0b57c9"),
    "s": ("#ff8078", "#c4221a"),
    "t": ("#62d084", "#12753a"),
    "change": ("#ffc94d", "#955a00"),
    "label": ("#d0a6ff", "#7436c4"),
    "frame0": ("#d0a6ff", "#7436c4"),
    "frame1": ("#7fd1d8", "#0b6e78"),
    "frame2": ("#f2a6cf", "#ad2a72"),
}
_SAME_AS = {"effect": "focus", "ip": "p", "jp": "s", "good": "t", "bad": "s"}
_WITHOUT_COLOUR = {"selection": "reverse", "focus": "bold", "change": "bold", "bad": "bold"}


class Palette(NamedTuple):
    """Turns our styles into Rich's, for a theme and for what the terminal can show."""

    is_light: bool = False
    has_colour: bool = True
    has_few_colours: bool = False  # 8 or 16

    def colour(self, role: str) -> str:
        dark, light = _COLOURS[_SAME_AS.get(role, role)]
        return light if self.is_light else dark

    def rich_style(self, style: str) -> Style:
        """Resolve a style: roles and attributes such as "p bold reverse", where the later wins."""
        return _resolve(self, style)


def frame_role(depth: int) -> str:
    """The colour of a frame and its nodes. Nested calls take three colours in turn."""
    return f"frame{(depth - 1) % 3}" if depth else "text"


@cache
def _resolve(palette: Palette, style: str) -> Style:
    result = Style()
    if palette.has_colour:
        result = Style(color=palette.colour("text"), bgcolor=palette.colour("background"))
    for word in style.split():
        if word not in _COLOURS and word not in _SAME_AS:
            result += Style.parse(word)
        elif not palette.has_colour:
            result += Style.parse(_WITHOUT_COLOUR.get(word, "none"))
        elif word == "selection" and palette.has_few_colours:  # none is a faint enough shade
            result += Style(reverse=True)
        elif word == "selection":
            result += Style(bgcolor=palette.colour(word))
        else:
            result += Style(color=palette.colour(word))
    return result
