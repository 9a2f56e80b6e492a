"""Gives a document a new text, and keeps the bytes of all that is unchanged.

Reading hides some differences: the kinds of line end, a final Ctrl-Z, and whether an é was UTF-8
or one byte. A file's *exact* text still has them, with a surrogate for each byte that is not UTF-8.
"""

import re
from dataclasses import replace

from isaldbg.core.files.alignment import align, align_lines
from isaldbg.core.files.documents import ESCAPED_TO_LEGACY, CannotEncode, Document, decode_mixed
from isaldbg.core.language.scanner import LINE_END
from isaldbg.core.text.display import visible

_JSON_LINE_END = re.compile("\r\n|[\r\n]")  # a program's other line ends may be inside a string
_LEGACY_TO_ESCAPED = {ord(letter): escape for escape, letter in ESCAPED_TO_LEGACY.items()}
_ESCAPED_BYTE = re.compile("[\udc80-\udcff]")
_UTF8_LETTER = re.compile("[^\0-\x7f\udc80-\udcff]")
_NOT_ASCII = re.compile("[^\0-\x7f]")
_SURROGATE = re.compile("[\ud800-\udfff]")


def with_text(document: Document, text: str, is_json: bool = False) -> Document:
    """Return the document as it is to be saved with a text such as `normalise` gives."""
    _refuse(_SURROGATE.search(text))
    is_legacy = document.encoding == "legacy"
    codec = "utf-8" if is_legacy else document.encoding
    raw = (document.raw or b"").removeprefix(document.mark)
    odd_byte = raw[-1:] if codec != "utf-8" and len(raw) % 2 else b""
    head, body, tail = _split_off_marks(raw.removesuffix(odd_byte).decode(codec, "surrogateescape"))

    line_end = _JSON_LINE_END if is_json else LINE_END
    old_lines, old_ends = line_end.split(body), line_end.findall(body)
    if is_legacy or set(old_ends) - {document.line_end}:
        # New letters are written as most of the old ones are.
        prefers_bytes = len(_ESCAPED_BYTE.findall(body)) > len(_UTF8_LETTER.findall(body))
        lines, sources = _edited_lines(old_lines, text.split("\n"), prefers_bytes)
        ends = dict(enumerate(old_ends))
        body = _joined(lines, [ends.get(source, document.line_end) for source in sources])
    else:
        body = text.replace("\n", document.line_end)

    exact = head + body + tail
    encoded, shown = exact.encode(codec, "surrogateescape"), _as_read(exact)
    if is_legacy and decode_mixed(encoded) != shown:
        raise CannotEncode("in the file's encoding, some letters would be read back as others")
    return replace(document, text=shown, raw=document.mark + encoded + odd_byte)


def as_utf8(document: Document) -> Document:
    """Return the document in UTF-8, with the same line ends."""
    return Document(document.text, line_end=document.line_end, raw=document.text.encode())


def _split_off_marks(exact: str) -> tuple[str, str, str]:
    """Split a text into spare BOMs, what `normalise` keeps, and all from a final Ctrl-Z on."""
    rest = exact.lstrip("\ufeff")
    body = rest.rstrip().rstrip("\x1a") if rest.rstrip().endswith("\x1a") else rest
    return exact[: len(exact) - len(rest)], body, rest[len(body) :]


def _edited_lines(
    exact: list[str], new: list[str], prefers_bytes: bool
) -> tuple[list[str], list[int]]:
    """Return the new lines as exact text, and the index of the line that each replaces, or -1."""
    old = [_as_read(line) for line in exact]
    known = dict(zip(old, exact, strict=True))  # for a line that was moved or copied
    lines: list[str] = []
    sources: list[int] = []
    i = j = 0
    for match in align_lines(old, new):
        before, after = exact[i : match.old], new[j : match.new]
        if len(before) == len(after):
            pairs = zip(before, after, strict=True)
            lines += (_edited(was, now, prefers_bytes, known) for was, now in pairs)
        elif after:
            lines += _edited("\n".join(before), "\n".join(after), prefers_bytes, known).split("\n")
        sources += (i + k if k < len(before) else -1 for k in range(len(after)))
        i, j = match.old + match.size, match.new + match.size
        lines += exact[match.old : i]
        sources += range(match.old, i)
    return lines, sources


def _edited(exact: str, new: str, prefers_bytes: bool, known: dict[str, str]) -> str:
    """Return a changed passage as exact text, in which the letters that remain are as they were."""
    if new.isascii():
        return new
    if _NOT_ASCII.findall(_as_read(exact)) == _NOT_ASCII.findall(new):  # as after any fix
        letters = iter(_NOT_ASCII.findall(exact))
        return _NOT_ASCII.sub(lambda _: next(letters), new)
    pieces, done = [], 0
    for match in align(_as_read(exact), new):
        for line in re.split("(\n)", new[done : match.new]):
            pieces.append(known.get(line) or (_as_legacy(line) if prefers_bytes else line))
        pieces.append(exact[match.old : match.old + match.size])
        done = match.new + match.size
    return "".join(pieces)


def _joined(lines: list[str], ends: list[str]) -> str:
    """Join lines, each but the last with its end."""
    pieces = [""]
    for line, end in zip(lines[:-1], ends, strict=False):
        would_merge = pieces[-1].endswith("\r") and not line and end == "\n"
        pieces.append("\r\n" if would_merge else line + end)
    return "".join(pieces) + lines[-1]


def _as_read(exact: str) -> str:
    return exact if exact.isascii() else exact.translate(ESCAPED_TO_LEGACY)


def _as_legacy(text: str) -> str:
    exact = text.translate(_LEGACY_TO_ESCAPED)
    _refuse(_UTF8_LETTER.search(exact))
    return exact


def _refuse(character: re.Match[str] | None) -> None:
    """Raise CannotEncode for a character, if a search has found one."""
    if character:
        raise CannotEncode(f"the file's encoding has no '{visible(character[0])}'")
