"""Between positions in the program and places in the editor, which counts as it pleases."""

import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

from isaldbg.core.files.loading import Opened
from isaldbg.core.language.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.dap.wire import Json, field

EMBEDDED_SOURCE = 1  # the reference by which a lesson's program is fetched


@dataclass(frozen=True)
class Places:
    first_line: int = 1
    first_column: int = 1
    uses_uris: bool = False

    def path(self, text: str) -> str:
        return url2pathname(urlparse(text).path) if text.startswith("file:") else text

    def key(self, source: Json) -> str:
        """What identifies a source, however its path is spelled."""
        if source.get("sourceReference") == EMBEDDED_SOURCE:
            return ""
        text = self.path(field(source, "path", str))
        return text if "\0" in text else os.path.normcase(os.path.realpath(text))

    def source(self, opened: Opened) -> Json:
        name = Path(opened.program.name).name
        if opened.lesson or opened.path is None:
            return {"name": name, "sourceReference": EMBEDDED_SOURCE}
        path = opened.path.absolute()
        return {"name": name, "path": path.as_uri() if self.uses_uris else str(path)}

    def of(self, program: Program, position: int) -> Json:
        """Where a token starts, or the last one if the position is past the end."""
        index = min(position, len(program)) - 1
        line, column = (program.lines[index], program.columns[index]) if index >= 0 else (1, 1)
        return {"line": line - 1 + self.first_line, "column": column - 1 + self.first_column}

    def line(self, item: object, key: str = "line") -> int:
        return field(item, key, int) + 1 - self.first_line

    def position(self, program: Program, item: object) -> int:
        line = self.line(item)
        column = field(item, "column", int, self.first_column) + 1 - self.first_column
        position = program.position_near(line, column) if line > 0 else None
        if position is None:
            raise IsalError("there is no token here or further on")
        return position
