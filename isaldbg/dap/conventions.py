"""Converts paths, lines and columns between the editor's conventions and ours."""

import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import OpenedProgram
from isaldbg.core.text.display import clip
from isaldbg.dap.token_locations import LineColumn, TokenLocations, is_embedded
from isaldbg.dap.wire import Json, field

EMBEDDED_SOURCE = 1  # the reference by which a lesson's program is fetched


_FILE_URI = re.compile(r"file:(?://([^/]*))?(.*)", re.IGNORECASE | re.DOTALL)
_DRIVE = re.compile(r"/?([A-Za-z])[:|](?=[/\\]|$)")


@dataclass(frozen=True)
class EditorConventions:
    """How the editor counts lines and columns and spells paths, as it said in `initialize`."""

    first_line: int = 1
    first_column: int = 1
    uses_uris: bool = False
    is_neovim: bool = False

    def path(self, text: str) -> str:
        """Turn the editor's path or URI into a path, refusing one that no file could have."""
        path = path_of(text, on_windows=sys.platform == "win32")
        with suppress(UnicodeEncodeError):
            if b"\0" not in os.fsencode(path):
                return path
        raise IsalError(f"'{clip(path)}' has a character that no file's name can have")

    def key(self, source: Json) -> str:
        """Identify a source, however its path is spelled. An embedded program's key is empty."""
        if source.get("sourceReference") == EMBEDDED_SOURCE:
            return ""
        return os.path.normcase(os.path.realpath(self.path(field(source, "path", str))))

    def source(self, opened: OpenedProgram) -> Json:
        """Describe a program as the protocol's `Source` object."""
        name = Path(opened.program.name).name
        if opened.path is None or is_embedded(opened):
            return {"name": name, "sourceReference": EMBEDDED_SOURCE}
        path = opened.path.absolute()
        return {"name": name, "path": path.as_uri() if self.uses_uris else str(path)}

    def line_and_column(self, locations: TokenLocations, position: int) -> Json:
        """Say where the token at a position starts, as the editor counts."""
        line, column = locations.start(position)
        return {"line": line - 1 + self.first_line, "column": column - 1 + self.first_column}

    def position(self, locations: TokenLocations, item: object) -> int:
        """Find the position of the token at, or next after, a breakpoint's line and column."""
        location = self._start(item)
        position = locations.position_near(location) if location.line > 0 else None
        if position is None:
            raise IsalError("there is no token here or further on")
        return position

    def range(self, arguments: Json) -> tuple[LineColumn, LineColumn]:
        """Read the first and last locations of a range. With no end, it runs to the line's."""
        last_line = field(arguments, "endLine", int, field(arguments, "line", int))
        last_column = field(arguments, "endColumn", int, sys.maxsize)
        return self._start(arguments), self._from_one(last_line, last_column)

    def _start(self, item: object) -> LineColumn:
        column = field(item, "column", int, self.first_column)
        return self._from_one(field(item, "line", int), column)

    def _from_one(self, line: int, column: int) -> LineColumn:
        """Convert the editor's line and column to ones that count from 1."""
        return LineColumn(line + 1 - self.first_line, column + 1 - self.first_column)


def path_of(text: str, on_windows: bool) -> str:
    """Return the path that a `file:` URI names. Any other text is taken to be a path already.

    The standard library's reader loses hosts and escaped drive letters.
    """
    uri = _FILE_URI.fullmatch(text)
    if not uri:
        return text
    host, path = (unquote(part or "", errors="surrogateescape") for part in uri.groups())
    if host.lower() == "localhost":
        host = ""
    if not on_windows:
        if host:
            raise IsalError(f"the file is on the host '{clip(host)}'; give its path on this one")
        return path
    if drive := _DRIVE.match(host + path):  # file://c:/x is wrong, but common
        path = f"{drive[1]}:{(host + path)[drive.end() :] or '/'}"
    elif host or path.startswith("//"):
        path = "//" + (host + path).lstrip("/")
    return path.replace("/", "\\")
