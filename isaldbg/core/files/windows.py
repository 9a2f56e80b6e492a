"""Where Windows treats files differently."""

import os
import re
from collections.abc import Callable
from pathlib import Path
from time import sleep
from typing import TypeVar

IS_WINDOWS = os.name == "nt"
RETRY_DELAYS = (0.01, 0.03, 0.1, 0.3, 0.6)  # seconds: about one in all, as the user is waiting

_T = TypeVar("_T")
# Access denied, and a sharing or lock violation: a rename gives any of them for an open file.
_IN_USE = (5, 32, 33)
_DEVICE = re.compile(r"(con|conin\$|conout\$|prn|aux|nul|(com|lpt)[1-9¹²³]) *(\..*)?", re.I)


def fault_in_name(path: Path) -> str:
    """Say why Windows would refuse a name, or take it for something other than a file; or ""."""
    if not IS_WINDOWS or path.name.lower() in ("nul", ".."):
        return ""
    if found := re.search('[<>:"|?*\0-\x1f]', path.name):  # a colon would make a hidden stream
        return f"Windows allows no {found[0]!r} in a name"
    if _DEVICE.fullmatch(path.name):
        return "Windows keeps that name for a device"
    if path.name.endswith((".", " ")):
        return "Windows allows no dot or space at the end of a name"
    return ""


def may_be_in_use(error: Exception) -> bool:
    """Say whether an error may mean that another program has the file open.

    An error from `open` has no `winerror`, so there a locked file looks like a forbidden one.
    """
    is_denied = IS_WINDOWS and isinstance(error, PermissionError) and bool(error.errno)
    return is_denied or getattr(error, "winerror", None) in _IN_USE


def with_retries(action: Callable[[], _T]) -> _T:
    """Do something to a file, retrying while a virus scanner or a sync tool holds it open."""
    for delay in RETRY_DELAYS:
        try:
            return action()
        except OSError as error:
            if not may_be_in_use(error):
                raise
            sleep(delay)
    return action()
