"""Reads a zip without unpacking it. A file inside is named as if the zip were a folder."""

import io
import re
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from pathlib import Path
from typing import IO, Any, NamedTuple
from unicodedata import normalize

from isaldbg.core.errors import IsalError
from isaldbg.core.machine.limits import MIB

# These bound the time and memory that a hostile zip can cost, far above what a class hands in.
MAX_ENTRIES = 50_000
MAX_INNER_BYTES = 50 * MIB  # a zip inside a zip is held in memory
MAX_NESTING = 4  # zips, the outermost included
MAX_LISTING_BYTES = 16 * MIB  # of the central directory, the zip's list of entries
LONGEST_NAME = 1000
DEEPEST_FOLDER = 32

_ENCRYPTED, _UTF8 = 0x1, 0x800  # an entry's flags
_FLAGS_HIGH_BYTE = 9  # its offset in the entry
_UNICODE_PATH = 0x7075  # the id of an extra field
_ENTRY = struct.Struct("<4s4xH18xHHH12x")  # signature, flags, and three lengths
_ENTRY_START = b"PK\x01\x02"

# What names are not made of: anything but ASCII, Latin letters and the ordinals' marks, or three
# characters in a row beyond ASCII, which is how another alphabet comes out.
_ODD_IN_NAME = re.compile(r"[^\0-\x7fªºÀ-ÖØ-öø-ÿ]|[^\0-\x7f]{3}")


class UnreadableZip(IsalError):
    """A zip, or a file in one, cannot be read.

    The message is a reason, such as "it is damaged", and leaves the name to the caller.
    """


class Archive:
    """An open zip whose members have safe, distinct names: a second "a.isal" is "a (2).isal"."""

    def __init__(self, file: IO[bytes], most_entries: int = MAX_ENTRIES) -> None:
        self._file = _CheckedListing(file, most_entries)
        with _as_unreadable("it is damaged, or is not a zip"):
            self._zip = zipfile.ZipFile(self._file)
        self._file.is_listing = False
        self.members: dict[str, zipfile.ZipInfo] = {}  # a folder's name ends in a slash
        copies: dict[str, int] = {}
        names, self.note = _decode_names(self._zip.infolist())
        for info, decoded in zip(self._zip.infolist(), names, strict=True):
            name = first = _plain_name(decoded)
            while name in self.members and not name.endswith("/"):
                copies[first] = copies.get(first, 1) + 1
                folder, slash, base = first.rpartition("/")
                stem, dot, suffixes = base.partition(".")
                name = f"{folder}{slash}{stem} ({copies[first]}){dot}{suffixes}"
            if name.strip("/"):
                self.members[name] = info

    @classmethod
    def at(cls, path: str) -> "Archive":
        """Open the zip at a path."""
        try:
            file = Path(path).open("rb")  # noqa: SIM115
        except OSError as error:
            raise UnreadableZip(f"it cannot be read: {(error.strerror or '').lower()}") from None
        try:
            return cls(file)
        except BaseException:
            file.close()
            raise

    def close(self) -> None:
        self._file.close()

    def size_of(self, name: str) -> int:
        """Return the most bytes that reading a member can cost; no more is ever unpacked."""
        return max(self.members[name].file_size, self.members[name].compress_size)

    def is_link(self, name: str) -> bool:
        return stat.S_ISLNK(self.members[name].external_attr >> 16)  # the Unix mode

    def read(self, name: str, most: int, advice: str = "--max-file-size raises that") -> bytes:
        """Unpack a member of at most `most` bytes. `advice` is for the message if it is larger."""
        info = self.members[name]
        if info.flag_bits & _ENCRYPTED:
            raise UnreadableZip("it is locked with a password")
        if info.file_size > most or info.compress_size > most + MIB:
            raise UnreadableZip(f"it is larger than {most / MIB:,.0f} MiB; {advice}")
        with _as_unreadable("it is damaged"):
            if info.compress_type in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
                return self._read_bzip2_or_lzma(info)
            if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise UnreadableZip("it is compressed in an unusual way; unpack it by hand")
            with self._zip.open(info) as member, io.BytesIO() as whole:
                while piece := member.read(MIB):
                    whole.write(piece)
                return whole.getvalue()

    def inner(self, name: str, most_entries: int = MAX_ENTRIES) -> "Archive":
        """Open a member that is itself a zip."""
        raw = self.read(name, MAX_INNER_BYTES, "unpack it by hand")
        return Archive(io.BytesIO(raw), most_entries)

    def _read_bzip2_or_lzma(self, info: zipfile.ZipInfo) -> bytes:
        """Unpack a member, but no more of it than its declared size.

        `zipfile` cannot do this, as for these two methods it unpacks each piece of input whole,
        however little was asked for, and under 100 bytes of bzip2 can hold 60 MiB.
        """
        import bz2
        import lzma

        stored: Any = copy(info)  # passed off as uncompressed, so that `zipfile` gives its bytes
        stored.compress_type, stored.file_size = zipfile.ZIP_STORED, info.compress_size
        stored.CRC = None
        packed = self._zip.read(stored)
        if info.compress_type == zipfile.ZIP_BZIP2:
            raw = bz2.BZ2Decompressor().decompress(packed, info.file_size)
        else:
            unpacker = lzma.LZMADecompressor(lzma.FORMAT_ALONE, memlimit=2 * MAX_INNER_BYTES)
            # A zip has four bytes of its own, five of properties, and the data. The .lzma format
            # has the properties, the size, and the data.
            properties, unknown_size, data = packed[4:9], b"\xff" * 8, packed[9:]
            raw = unpacker.decompress(properties + unknown_size + data, info.file_size)
        if zlib.crc32(raw) != info.CRC:
            raise zipfile.BadZipFile
        return raw


class _OpenZip(NamedTuple):
    """A zip that is kept open, with its path or its name in the zip that holds it."""

    name: str
    archive: Archive


class ZipReader:
    """Reads files inside zips, nested or not, and keeps open the zips that held the last one."""

    def __init__(self) -> None:
        self._open: list[_OpenZip] = []  # outermost first

    def read(self, path: str, inside: str, most: int) -> bytes:
        """Read the file `inside` the zip at `path`. Its name may lead through further zips."""
        archive, inside = self._enter(0, path), normalize("NFC", inside)
        for depth in range(1, MAX_NESTING + 1):
            if inside in archive.members:
                return archive.read(inside, most)
            ends = (at for at, character in enumerate(inside) if character == "/")
            holder = next((inside[:at] for at in ends if inside[:at] in archive.members), None)
            if holder is None or depth == MAX_NESTING:
                break
            archive, inside = self._enter(depth, holder), inside[len(holder) + 1 :]
        raise UnreadableZip("the zip holds no such file")

    def close(self, depth: int = 0) -> None:
        """Close the zips from this depth of nesting inwards."""
        while len(self._open) > depth:
            self._open.pop().archive.close()

    def _enter(self, depth: int, name: str) -> Archive:
        """Return the zip of this name at a depth of nesting, and open it if need be."""
        if len(self._open) <= depth or self._open[depth].name != name:
            self.close(depth)
            archive = self._open[-1].archive.inner(name) if depth else Archive.at(name)
            self._open.append(_OpenZip(name, archive))
        return self._open[depth].archive


class _CheckedListing:
    """Wraps a zip's file, to check its list of entries before `zipfile` builds an object for each.

    It refuses a list that is too long. It also clears the UTF-8 flag of a name that is not UTF-8,
    for which `zipfile` would refuse the whole zip.
    """

    def __init__(self, file: IO[bytes], most_entries: int) -> None:
        self.is_listing = True
        self._file, self._most = file, most_entries
        self.seek, self.tell, self.seekable = file.seek, file.tell, file.seekable
        self.close = file.close

    def read(self, size: int = -1, /) -> bytes:
        if not self.is_listing:
            return self._file.read(size)
        data = bytearray(self._file.read(min(size, MAX_LISTING_BYTES)))
        at = count = 0
        while data.startswith(_ENTRY_START, at) and at + _ENTRY.size <= len(data):
            _, flags, length, extra, comment = _ENTRY.unpack_from(data, at)
            count += 1
            if count > self._most:
                raise UnreadableZip(f"it holds more than {self._most:,} files and folders")
            start = at + _ENTRY.size
            if flags & _UTF8 and _as_utf8(data[start : start + length]) is None:
                data[at + _FLAGS_HIGH_BYTE] &= ~(_UTF8 >> 8)
            at = start + length + extra + comment
        if count and size > MAX_LISTING_BYTES:
            raise UnreadableZip(f"its list of names is larger than {MAX_LISTING_BYTES // MIB} MiB")
        return bytes(data)


@contextmanager
def _as_unreadable(reason: str) -> Iterator[None]:
    """Turn any failure in the block into `UnreadableZip`, with this reason."""
    try:
        yield
    except (UnreadableZip, MemoryError):
        raise
    except Exception:  # on damaged bytes, `zipfile` and its codecs raise a dozen kinds
        raise UnreadableZip(reason) from None


def _decode_names(infos: list[zipfile.ZipInfo]) -> tuple[list[str], str]:
    """Decode the members' names, and give a note if their code page had to be guessed.

    Windows writes its local code page and does not say which. The standard's is 437, and 850 is
    taken if it makes letters of what would be symbols.
    """
    names = [_name_or_bytes(info) for info in infos]
    unknown = b"/".join(name for name in names if isinstance(name, bytes))
    odd_in_437 = len(_ODD_IN_NAME.findall(unknown.decode("cp437")))
    odd_in_850 = len(_ODD_IN_NAME.findall(unknown.decode("cp850")))
    page = 850 if odd_in_850 < odd_in_437 else 437
    decoded = [name.decode(f"cp{page}") if isinstance(name, bytes) else name for name in names]
    if not odd_in_437:
        return decoded, ""
    note = f"its names do not state their encoding; read as code page {page}, some may be misspelt"
    return decoded, note


def _name_or_bytes(info: zipfile.ZipInfo) -> str | bytes:
    """Give a member's name if it is in Unicode, and else its bytes.

    UTF-8 is tried even without its flag, since macOS leaves that out.
    """
    if info.flag_bits & _UTF8:
        return info.orig_filename
    raw = info.orig_filename.encode("cp437")  # which is how `zipfile` decoded it
    return _unicode_path(info.extra, raw) or _as_utf8(raw) or raw


def _plain_name(name: str) -> str:
    """Make a member's name into one that can be typed, and that cannot lead out of the zip."""
    if len(name) > LONGEST_NAME:
        name = f"{name[: LONGEST_NAME // 2]}…{name[-LONGEST_NAME // 2 :]}"
    name = normalize("NFC", name).replace("\\", "/").replace("\0", "_")
    parts = ["__" if part == ".." else part for part in name.split("/") if part not in ("", ".")]
    if len(parts) > DEEPEST_FOLDER:
        parts[DEEPEST_FOLDER:] = ["_".join(parts[DEEPEST_FOLDER:])]
    path = "/".join(parts)
    return f"{path}/" if name.endswith("/") else path


def _unicode_path(extra: bytes, raw: bytes) -> str | None:
    """Find the UTF-8 name that some tools add in an extra field, beside a local code page's."""
    at = 0
    while at + 4 <= min(len(extra), 4 * LONGEST_NAME):
        kind, size = struct.unpack_from("<HH", extra, at)
        field, at = extra[at + 4 : at + 4 + size], at + 4 + size
        if kind == _UNICODE_PATH and field[:5] == struct.pack("<BI", 1, zlib.crc32(raw)):
            return _as_utf8(field[5:])
    return None


def _as_utf8(raw: bytes | bytearray) -> str | None:
    try:
        return raw.decode()
    except UnicodeDecodeError:
        return None
