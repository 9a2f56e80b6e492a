"""From a terminal's bytes to keys, with no terminal."""

import random

import pytest
from textual import events

from isaldbg.ui.terminal.key_names import normalise_key
from isaldbg.ui.terminal.sequences import Splitter
from isaldbg.ui.terminal.workarounds import Keyboard


def heard(*reads):
    """The name of each key, the text of each paste, and the place of each mouse event."""
    splitter, keyboard, found = Splitter(), Keyboard(), []
    for piece in [*(piece for data in reads for piece in splitter.feed(data)), *splitter.finish()]:
        for message in keyboard.messages(piece):
            if isinstance(message, events.Paste):
                found.append(("paste", message.text))
            elif isinstance(message, events.MouseEvent):
                found.append((type(message).__name__, message.x, message.y))
            elif isinstance(message, events.Key):
                pressed = normalise_key(message.key, message.character)
                found += pressed[:1] if pressed else []
    return found


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"\xe9c", ["é", "c"]),
        (b"\xe9", ["é"]),
        (b"\x1b[MC\x84%s", [("MouseMove", 99, 4), "s"]),
        (b"\x1b[M qc\x1b[M#qc", [("MouseDown", 80, 66), ("MouseUp", 80, 66)]),
        (b"\x1b[<32;-5;-10Ms", ["s"]),
        (b"\x1b[32;5;6M", [("MouseDown", 4, 5)]),
        (b"\x1b[M\x00\x00\x00s", ["s"]),
        (b"\x1b[99~\x1b[113A\x1b[201~\x1b[?1;2c\x1b[1;\x1b[C", ["right"]),
        (b"\x1b]11;rgb:cccc/cccc/cccc\x1b\\\x1bP>|foot\x1b\\s", ["s"]),
        (b"\x1b[55296u\x1b[9999999u\x1b[1;", []),
        (b"\x1bc\x1bc", ["alt+c", "alt+c"]),
        (b"\x1b[99;3u", ["alt+c"]),
        (b"\x1bss", ["escape", "s", "s"]),
        (b"\x1b:", ["escape", "colon"]),
        (b"\x1b\x1b\x1b[D", ["escape", "escape", "left"]),
        (
            b"\x1b[127;2u\x1b[13;2u\x1b[32;2;32u\x1b[9;2u",
            ["backspace", "enter", "space", "shift+tab"],
        ),
        (b"\x1b[57441;2u\x1b[110;2;78u\x1b[110;2u", ["N", "N"]),
        (b"\x1b[1099;5u", ["ctrl+s"]),
        (b"\x1b[0;;" + b":".join([b"26085"] * 9) + b"u", ["日"] * 9),
        (b"a\r\nb\n", ["a", "enter", "b", "enter"]),
        (b"\x1b[200~q\x1b[Cc\xe9\x1b[201~s", [("paste", "q\x1b[Ccé"), "s"]),
        (b"\x1b[200~never closed", [("paste", "never closed")]),
    ],
)
def test_what_bytes_mean(data, expected):
    assert heard(data) == expected


def test_a_letter_that_comes_after_esc_is_not_alt():
    assert heard(b"\x1b", b"c") == ["escape", "c"]


def test_it_does_not_matter_where_a_read_ends():
    data = "я\x1b[1;5C日\x1b[200~😀\x1b\x1b[201~\x1bOA\x1b[<0;3;4M\x1b[M qc".encode()
    whole = heard(data)
    assert len(whole) == 7
    assert heard(*(bytes([byte]) for byte in data)) == whole
    assert all(heard(data[:at], data[at:]) == whole for at in range(1, len(data)))


def test_the_keyboard_works_after_any_bytes():
    rng = random.Random(9)
    parts = [b"\x1b", b"\x1b[", b"\x1b[<", b"\x1b[48;", b"\x1b[M", b"\x1b[200~", b"\x1b[201~"]
    parts += [*(bytes([byte]) for byte in b";;;::0019Mmtu~O$y?"), b"99999"]
    for _ in range(2000):
        reads = [
            rng.choice(parts) if rng.random() < 0.9 else rng.randbytes(1)
            for _ in range(rng.randrange(30))
        ]
        assert heard(*reads, b"   \x1b[201~\x1b[C")[-1] == "right", reads
