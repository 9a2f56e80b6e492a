"""The editor's keys and drawing, without a screen."""

import random

import pytest
from textual.geometry import Region

from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.editor.buffer import Buffer
from isaldbg.ui.editor.drawing import ScrollWindow, draw_buffer
from isaldbg.ui.editor.text import Place
from tests.support import seeds

ODD = [
    "a",
    "Np",
    " ",
    "  ",
    "\n",
    "\n",
    "\t",
    "; ",
    "漢",
    "e\u0301",
    "\x0c",
    "\x1b",
    "\u2028",
    "👍🏽",
]
MOVES = ["left", "right", "up", "down", "home", "end", "pageup", "pagedown"]
MOVES += [f"ctrl+{key}" for key in ("left", "right", "home", "end")]
MOVES += [key.replace("ctrl+", "ctrl+shift+") if "+" in key else f"shift+{key}" for key in MOVES]
EDITS = ["enter", "tab", "shift+tab", "backspace", "delete", *(f"ctrl+{c}" for c in "wuktacxvzy")]


def after(text, keys):
    """The text with | at the cursor, before and after some keys."""
    buffer, head = Buffer(text.replace("|", "")), text[: text.index("|")].split("\n")
    buffer.move_to(Place(len(head) - 1, len(head[-1])))
    for key in keys.split():
        buffer.press(key, " " if key == "space" else key if len(key) == 1 else None)
    at = offset(buffer, buffer.cursor)
    return f"{buffer.text[:at]}|{buffer.text[at:]}"


def offset(buffer, place):
    return sum(len(line) + 1 for line in buffer.lines[: place.row]) + place.column


@pytest.mark.parametrize(
    ("text", "keys", "result"),
    [
        ("|", "N p tab P p tab N t", "Np  Pp  Nt|"),
        ("  Np| Aa", "enter", "  Np\n  | Aa"),
        ("abcd|\n\n漢字漢", "down down", "abcd\n\n漢字|漢"),
        ("ae\u0301|", "left", "a|e\u0301"),
        ("ae\u0301|", "backspace", "a|"),
        ("a\n|b", "backspace", "a|b"),
        ("Np Aa|", "ctrl+shift+left x", "Np x|"),
        ("|Np Aa", "ctrl+right ctrl+right", "Np Aa|"),
        ("  Np|", "home", "  |Np"),
        ("  Np|", "home home", "|  Np"),
        ("|", "N p space A a ctrl+z", "Np |"),
        ("|", "N p left x ctrl+z", "N|p"),
        ("abc|", "backspace backspace ctrl+z", "abc|"),
        ("|", "N p ctrl+z ctrl+y", "Np|"),
        ("a|\nb\nc", "ctrl+x down ctrl+v", "b\na\n|c"),
        ("|ab", "shift+right ctrl+c end ctrl+v", "aba|"),
        ("a|\nb", "ctrl+a x", "x|"),
        ("  N|p", "ctrl+underscore", "  ; N|p"),
        ("  ; N|p", "ctrl+t", "  N|p"),
        ("|a\n\n; b\nc", "shift+down shift+down shift+down ctrl+t", "; a\n\n; ; b\n|c"),
        ("|a\nb", "ctrl+a tab", "    a\n    b|"),
        ("      a\n\tb|", "ctrl+a shift+tab", "  a\nb|"),
    ],
)
def test_keys(text, keys, result):
    assert after(text, keys) == result


def test_a_paste_is_kept_as_it_is_but_for_line_ends():
    buffer = Buffer()
    buffer.paste("  a\r\n\tb\rc\x0c\0")
    assert buffer.lines == ["  a", "\tb", "c\x0c"]


@pytest.mark.parametrize("seed", seeds(20))
def test_editing_agrees_with_a_plain_string(seed):
    rng, buffer, model = random.Random(seed), Buffer(), ""
    for _ in range(200):
        buffer.press(rng.choice(MOVES))
        start, stop = (offset(buffer, place) for place in buffer.selection)
        text = "".join(rng.choices(ODD, k=rng.randint(1, 6)))
        if start < stop and rng.random() < 0.5:
            key, text = rng.choice(["backspace", "delete", "ctrl+x"]), ""
            buffer.press(key)
            assert key != "ctrl+x" or buffer.clipboard == model[start:stop]
        elif rng.random() < 0.5:
            buffer.press(text := rng.choice("x漢 "), text)
        else:
            buffer.paste(text)
        model = model[:start] + text + model[stop:]
        assert (buffer.text, offset(buffer, buffer.cursor)) == (model, start + len(text))


@pytest.mark.parametrize("seed", seeds(20))
def test_undo_and_redo_restore_the_text_after_any_keys(seed):
    rng = random.Random(seed)
    buffer = Buffer(first := "".join(rng.choices(ODD, k=60)))
    for key in rng.choices([*MOVES, *EDITS, *"abc   "], k=300):
        buffer.press(key, key if len(key) == 1 else None)
        for row, column in buffer.selection:
            assert 0 <= column <= len(buffer.lines[row])
    buffer.paste("last")
    last = buffer.text
    for key, expected in (("ctrl+z", first), ("ctrl+y", last)):
        for _ in range(301):
            buffer.press(key)
        assert buffer.text == expected


@pytest.mark.parametrize("seed", seeds(20))
def test_commenting_out_and_back_changes_nothing(seed):
    buffer = Buffer(text := "Np\n" + "".join(random.Random(seed).choices(ODD, k=60)))
    for key in ("ctrl+a", "ctrl+t", "ctrl+t"):
        buffer.press(key)
    assert buffer.text == text


@pytest.mark.parametrize("seed", seeds(10))
def test_the_cursor_is_drawn_inside_the_region_and_a_click_on_it_finds_it(seed):
    rng, window = random.Random(seed), ScrollWindow()
    words = [word for word in ODD if word != "\n"]
    buffer = Buffer("\n".join("".join(rng.choices(words, k=rng.randint(0, 50))) for _ in range(30)))
    region = Region(3, 2, rng.randint(6, 30), rng.randint(1, 8))
    for key in rng.choices(MOVES, k=60):
        buffer.press(key)
        draw_buffer(canvas := Canvas(40, 12), region, buffer, window)
        cells = [
            (x, y, text, style)
            for y, row in enumerate(canvas.rows)
            for x, (text, style) in enumerate(zip(*row, strict=True))
        ]
        assert all(region.contains(x, y) for x, y, *cell in cells if cell != [" ", ""])
        x, y = next((x, y) for x, y, _, style in cells if "reverse" in style)
        assert window.place_at(buffer, x, y) == buffer.cursor


def test_each_row_says_where_its_text_ends():
    canvas = Canvas(20, 4)
    rows = draw_buffer(
        canvas, Region(2, 1, 16, 3), Buffer("Np\n漢\x1b\n" + "W " * 20), ScrollWindow()
    )
    assert rows == [(1, 1, 8), (2, 2, 9), (3, 3, 18)]
    shown = ["".join(texts).strip() for texts, _ in canvas.rows[1:]]
    assert shown == ["1 Np", "2 漢�", "3 W W W W W W›"]


def test_a_label_that_was_just_typed_goes_to_the_margin():
    buffer = Buffer("    Np\n    old:")
    buffer.press("ctrl+end")
    for character in "\nloop:\nD":
        buffer.press("enter" if character == "\n" else character, character)
    assert buffer.text == "    Np\n    old:\nloop:\n    D"
