"""One name for each key, whichever terminal, protocol or keyboard layout sent it."""

_ALIASES = {
    **{f"shift+{name}": name for name in ("backspace", "enter", "escape", "space")},
    **{"ctrl+enter": "enter", "ctrl+m": "enter", "ctrl+j": "enter", "ctrl+i": "tab"},
    **{"ctrl+h": "backspace", "ctrl+left_square_bracket": "escape"},
}
_CHARACTERS = {
    **{"space": " ", "enter": "\r", "tab": "\t"},
    **{"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "decimal": ".", "equal": "="},
}
_MODIFIERS = ("_shift", "_control", "_alt", "_super", "_hyper", "_meta", "_lock")

# What the same key gives on a US keyboard: Russian and Ukrainian, then Greek.
_LETTERS = dict(
    zip(
        "йцукенгшщзфывапролдячсмитьі" + "ςερτυθιοπασδφγηξκλζχψωβνμ",
        "qwertyuiopasdfghjklzxcvbnms" + "wertyuiopasdfghjklzxcvbnm",
        strict=True,
    )
)
_LATIN = {
    **_LETTERS,
    **{letter.upper(): latin.upper() for letter, latin in _LETTERS.items()},
    **dict(zip("хъїЖБЮ", "[]]:<>", strict=True)),
}


def normalise_key(key: str, character: str | None) -> tuple[str, str | None] | None:
    """Give a key's usual name, and the character that it types, if any.

    The result is None for a modifier pressed by itself, which the Kitty protocol reports as a key.
    """
    if key.endswith(_MODIFIERS):
        return None
    key = _ALIASES.get(key, key)
    *held, name = key.split("+")
    if held == ["shift"] and len(name) == 1:
        return name.upper(), name.upper()
    if held and held != ["shift"]:
        return "+".join([*held, latin(name)]), None
    return key, character or _CHARACTERS.get(key)


def latin(key: str) -> str:
    """The shortcut that lies on the same key as a Cyrillic or Greek letter."""
    return _LATIN.get(key, key)


def layout_hint(character: str | None) -> str:
    """Advice for a key that did nothing, if the keyboard's layout may be why; else empty."""
    if character and (character == ";" or (character.isalpha() and not character.isascii())):
        return f"{character} is no key here: is the keyboard set to Latin letters?"
    return ""
