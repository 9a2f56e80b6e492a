"""Expands `*.isal`, which cmd and PowerShell leave to the program."""

import glob
import os
import re


def expand(name: str) -> list[str]:
    """List the files that match a pattern. A name that exists, or matches nothing, is kept."""
    if os.path.lexists(name) or not re.search(r"[*?[]", name) or "\0" in name:
        return [name]
    for pattern in (name, name.replace("[", "[[]")):  # brackets may be part of a folder's name
        try:
            if found := glob.glob(pattern):  # noqa: PTH207 (Path's takes no root)
                return sorted(found)
        except (ValueError, RecursionError, re.error):
            break
    return [name]
