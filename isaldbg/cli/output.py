"""Sends a result to the file that an option such as `-o` names, or to stdout."""

import codecs
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol

from isaldbg.cli.console import say_notes
from isaldbg.cli.options import Options
from isaldbg.core.errors import IsalError
from isaldbg.core.files.guard import check_destination, check_writable
from isaldbg.core.files.in_place import backup_notes
from isaldbg.core.files.writing import replacing


class Writable(Protocol):
    """Anything that text can be written to."""

    def write(self, text: str, /) -> object: ...


class Destination:
    """A file to write, or stdout.

    Making one checks that the file may be replaced. So make it after all inputs are read and before
    the work starts, and a refusal comes at once.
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
            say_notes(backup_notes(self.path))

    def write(self, text: str) -> None:
        with self.open() as stream:
            stream.write(text)

    @contextmanager
    def open(self, is_csv: bool = False) -> Iterator[Writable]:
        """Give a stream to write to. A file is replaced only if the `with` block raises nothing."""
        if not self.path:
            yield sys.stdout
            return
        with replacing(self.path) as file:
            if is_csv:
                file.write(codecs.BOM_UTF8)  # without it Excel assumes a legacy code page
            yield codecs.getwriter("utf-8")(file, "backslashreplace")
