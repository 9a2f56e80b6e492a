"""Where `-o` sends a result."""

import codecs
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from isaldbg.cli.options import Options
from isaldbg.core.errors import IsalError
from isaldbg.core.files.documents import replacing
from isaldbg.core.files.guard import check_destination, check_writable


class Writable(Protocol):
    def write(self, text: str, /) -> object: ...


class Destination:
    """A file, or stdout.

    Make it once all is read, and before the work starts, so that a refusal comes at once.
    """

    def __init__(
        self, name: str | None, kind: str, options: Options, reads: Iterable[Path | None] = ()
    ) -> None:
        if name == "":
            raise IsalError("the name of the file to write is empty")
        self.path = None if name is None or name == "-" else Path(name)
        if self.path:
            check_destination(self.path, kind, [*reads, *options.paths_read], options.force)
            check_writable(self.path)

    def write(self, text: str) -> None:
        with self.open() as stream:
            stream.write(text)

    @contextmanager
    def open(self, is_csv: bool = False) -> Iterator[Writable]:
        """A file is replaced only if the block ends well."""
        if not self.path:
            yield sys.stdout
            return
        with replacing(self.path) as file:
            file.write(codecs.BOM_UTF8 * is_csv)  # without it Excel takes a legacy code page
            yield codecs.getwriter("utf-8")(file, "backslashreplace")
