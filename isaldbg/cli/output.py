"""Where `-o` sends a result."""

import sys
from pathlib import Path

from isaldbg.core.files.documents import is_same_file, write_atomically
from isaldbg.core.files.loading import Opened
from isaldbg.core.language.display import visible
from isaldbg.core.language.errors import IsalError


def write_result(text: str, destination: str | None, source: Opened | None) -> None:
    if destination in (None, "-"):
        sys.stdout.write(text)
        return
    path = Path(destination or "")
    if source and source.path and is_same_file(path, source.path):
        raise IsalError(f"{visible(str(path))} is the source; give -o another name")
    write_atomically(path, text.encode(errors="backslashreplace"))
