"""Between positions in the program and places in the editor, which counts as it pleases."""

import os
import re
import sys
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import Opened
from isaldbg.core.text.display import clip
from isaldbg.dap.token_locations import LineColumn, TokenLocations, is_embedded
from isaldbg.dap.wire import Json, field

EMBEDDED_SOURCE = 1  # the reference by which a lesson's program is fetched


_FILE_URI = re.compile(r"file:(?://([^/]*))?(.*)", re.IGNORECASE | re.DOTALL)
_DRIVE = re.compile(r"/?([A-Za-z])[:|](?=[/\\]|$)")


@dataclass(frozen=True)
class EditorConventions:
    first_line: int = 1
    first_column: int = 1
    uses_uris: bool = False

    def path(self, text: str) -> str:
        path = path_of(text, on_windows=sys.platform == "win32")
        with suppress(UnicodeEncodeError):
            if b"\0" not in os.fsencode(path):
                return path
        raise IsalError(f"'{clip(path)}' has a character that no file's name can have")

    def key(self, source: Json) -> str:
        """What identifies a source, however its path is spelled."""
        if source.get("sourceReference") == EMBEDDED_SOURCE:
            return ""
        return os.path.normcase(os.path.realpath(self.path(field(source, "path", str))))

    def source(self, opened: Opened) -> Json:
        name = Path(opened.program.name).name
        if opened.path is None or is_embedded(opened):
            return {"name": name, "sourceReference": EMBEDDED_SOURCE}
        path = opened.path.absolute()
        return {"name": name, "path": path.as_uri() if self.uses_uris else str(path)}

    def of(self, layout: TokenLocations, position: int) -> Json:
        line, column = layout.start(position)
        return {"line": line - 1 + self.first_line, "column": column - 1 + self.first_column}

    def position(self, layout: TokenLocations, item: object) -> int:
        place = self._start(item)
        position = layout.position_near(place) if place[0] > 0 else None
        if position is None:
            raise IsalError("there is no token here or further on")
        return position

    def range(self, given: Json) -> tuple[LineColumn, LineColumn]:
        last_line = field(given, "endLine", int, field(given, "line", int))
        last_column = field(given, "endColumn", int, sys.maxsize)
        return self._start(given), self._from_one(last_line, last_column)

    def _start(self, item: object) -> LineColumn:
        column = field(item, "column", int, self.first_column)
        return self._from_one(field(item, "line", int), column)

    def _from_one(self, line: int, column: int) -> LineColumn:
        return line + 1 - self.first_line, column + 1 - self.first_column


def path_of(text: str, on_windows: bool) -> str:
    """The path that a URI names; any other text is a path already."""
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
