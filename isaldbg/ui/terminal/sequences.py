"""Cuts a terminal's bytes into whole characters, escape sequences and pastes.

No part of a sequence, known or not, is ever passed on as text: it would be taken for shortcuts.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, NamedTuple

ESC = b"\x1b"
PASTE_START, PASTE_END = b"\x1b[200~", b"\x1b[201~"

# How long the rest of something that has begun is waited for.
KEY_SECONDS, SEQUENCE_SECONDS, PASTE_SECONDS = 0.05, 0.5, 2.0

MIN_PASTE = 5  # characters; a slow link may deliver fewer together though they were typed

_MOUSE_OFFSET = 32  # the old reports add it to their numbers, to make them printable
_BUTTON_BITS, _RELEASED = 0b1100011, 0b11  # the bits for button, motion and wheel; "no button"

# A mouse report of X10, or of urxvt.
_OLD_MOUSE = re.compile(
    rb"\x1b\[(?:M(?P<x10>...)|(?P<button>\d{2,3});(?P<x>\d{1,4});(?P<y>\d{1,4})M)", re.DOTALL
)
# A minus is no parameter by the standard, but a drag out of the window is reported with one.
_SEQUENCE = re.compile(rb"\x1b(?:\[\[[A-E]|\[\d+\$|\[(?![M\[])[-0-?]*[ -/]*[@-~]|O\d?[A-Za-z])")
# A terminal's answer to a query, and a sequence that was cut short. Both are dropped.
_REPLY = re.compile(rb"\x1b(?:\]\d+;|P[\d>!][+$|]|_G)[^\x07\x1b]*(?:\x07|\x1b\\)?")
_BROKEN = re.compile(rb"\x1b\[(?:M.{0,2}|\[|[-0-?]*[ -/]*)", re.DOTALL)
_ALT = re.compile(rb"\x1b([A-Za-z0-9\x7f]|[\xc2-\xdf][\x80-\xbf])(?=\x1b|\Z)")
_CHARACTER = re.compile(
    rb"\r\n|[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}|[\xf0-\xf4][\x80-\xbf]{3}|.", re.DOTALL
)
# The start of a sequence or of a UTF-8 character, whose rest may be in the next read.
_UNFINISHED = re.compile(
    rb"\x1b(?:O\d?|\[(?:M.{0,2}|\[|[-0-?]{0,256}[ -/]{0,4})|\]\d+;[^\x07\x1b]{0,4096})?"
    rb"|[\xc2-\xf4]|[\xe0-\xf4][\x80-\xbf]|[\xf0-\xf4][\x80-\xbf]{2}",
    re.DOTALL,
)
_SEVERAL_LINES = re.compile(r"[\r\n].", re.DOTALL)
_INDENTED_LINE = re.compile(r"[ \t][^\r\n]*[\r\n]")
_AS_LATIN_1 = {0xDC00 + byte: byte if byte >= 0xA0 else None for byte in range(0x80, 0x100)}


class InputPiece(NamedTuple):
    """One whole unit of input: a character, Alt with one, an escape sequence or a paste.

    A paste that the terminal did not bracket comes as its characters, of the kind "pasted".
    """

    kind: Literal["character", "pasted", "alt", "sequence", "paste"]
    text: str


class _PasteMarker:
    """Marks the characters of a paste that has no brackets: several lines that come at once.

    They stay keys, as outside the editor they may be commands that were typed ahead.
    """

    def __init__(self) -> None:
        self._held: list[InputPiece] = []  # an indented line, which may be a paste's first
        self._is_pasting = False  # a long paste takes several reads

    @property
    def is_waiting(self) -> bool:
        return self._is_pasting or bool(self._held)

    def mark(self, pieces: list[InputPiece], is_final: bool) -> list[InputPiece]:
        """Take the pieces of one read. `is_final` means that a silence has followed."""
        runs = [list(run) for _, run in groupby([*self._held, *pieces], _is_text)]
        marked: list[InputPiece] = []
        self._held = []
        for run in runs:
            text = "".join(piece.text for piece in run) if _is_text(run[0]) else ""
            is_long = len(text) >= MIN_PASTE and not text.isspace()
            starts_paste = is_long and bool(_SEVERAL_LINES.search(text))
            self._is_pasting = starts_paste or (self._is_pasting and bool(text))
            if self._is_pasting:
                marked += [InputPiece("pasted", piece.text) for piece in run]
            elif run is runs[-1] and not is_final and _INDENTED_LINE.fullmatch(text):
                self._held = run
            else:
                marked += run
        if is_final:
            self._is_pasting = False
        return marked


def _is_text(piece: InputPiece) -> bool:
    is_control = piece.text < " " or piece.text == "\x7f"
    return piece.kind == "character" and (not is_control or piece.text in "\t\r\n")


class Splitter:
    """Splits input as it arrives, and holds back what may be the start of something longer."""

    def __init__(self) -> None:
        self._held = b""
        self._paste: bytearray | None = None
        self._marker = _PasteMarker()
        self._ended_with_cr = False

    @property
    def timeout(self) -> float | None:
        """The seconds of silence after which to call `finish`, if anything is held back."""
        if self._paste is not None:
            return PASTE_SECONDS
        if self._held:
            return SEQUENCE_SECONDS if self._held.startswith(b"\x1b[") else KEY_SECONDS
        return KEY_SECONDS if self._marker.is_waiting else None

    def feed(self, data: bytes) -> list[InputPiece]:
        """Take more bytes, and return the pieces that are now whole."""
        # A terminal sends Alt and its letter at once, so an Esc that came by itself is Esc.
        if self._held == ESC and self._paste is None and not data.startswith((b"[", b"O")):
            return self.finish() + self.feed(data)
        is_cut_crlf = self._ended_with_cr and self._paste is None and data.startswith(b"\n")
        self._ended_with_cr = data.endswith(b"\r")
        pieces = self._split(data[1:] if is_cut_crlf else data, is_final=False)
        return self._marker.mark(list(pieces), is_final=False)

    def finish(self) -> list[InputPiece]:
        """Stop waiting, and return what was held back."""
        return self._marker.mark(list(self._split(b"", is_final=True)), is_final=True)

    def _split(self, more: bytes, is_final: bool) -> Iterator[InputPiece]:
        """Split what was held back and `more`. Unless `is_final`, hold back an unfinished end."""
        data, at, self._held = self._held + more, 0, b""
        while at < len(data) or self._paste is not None:
            if self._paste is not None:
                searched = max(0, len(self._paste) - len(PASTE_END))
                self._paste += data[at:]
                end = self._paste.find(PASTE_END, searched)
                if end < 0 and not is_final:
                    return
                end = len(self._paste) if end < 0 else end
                yield InputPiece("paste", _decode(bytes(self._paste[:end])).replace("\0", ""))
                data, at, self._paste = bytes(self._paste[end + len(PASTE_END) :]), 0, None
            elif data.startswith(PASTE_START, at):
                self._paste, at = bytearray(), at + len(PASTE_START)
            elif not is_final and _UNFINISHED.fullmatch(data, at):
                self._held = data[at:]
                return
            else:
                pieces, at = _next_pieces(data, at)
                yield from pieces


def _next_pieces(data: bytes, at: int) -> tuple[list[InputPiece], int]:
    """Read one unit at an offset. Return its pieces, if any, and the offset after it."""
    if found := _OLD_MOUSE.match(data, at):
        return [InputPiece("sequence", _modern_mouse(found))], found.end()
    if found := _SEQUENCE.match(data, at):
        return [InputPiece("sequence", found[0].decode())], found.end()
    if found := _REPLY.match(data, at) or _BROKEN.match(data, at):
        return [], found.end()
    if found := _ALT.match(data, at):
        return [InputPiece("alt", _decode(found[1]))], found.end()
    found = _CHARACTER.match(data, at)
    assert found
    text = _decode(found[0]).replace("\r\n", "\r")
    return [InputPiece("character", character) for character in text], found.end()


def _decode(data: bytes) -> str:
    """Decode UTF-8. Other bytes are read as Latin-1, the likeliest keyboard to send them."""
    return data.decode("utf-8", "surrogateescape").translate(_AS_LATIN_1)


def _modern_mouse(report: re.Match[bytes]) -> str:
    """Rewrite an X10 or urxvt mouse report in the SGR form, which Textual reads."""
    if report["x10"]:
        button, x, y = (byte - _MOUSE_OFFSET for byte in report["x10"])
    else:
        button, x, y = int(report["button"]) - _MOUSE_OFFSET, int(report["x"]), int(report["y"])
    is_release = button & _BUTTON_BITS == _RELEASED
    return f"\x1b[<0;{x};{y}m" if is_release else f"\x1b[<{button};{x};{y}M"
