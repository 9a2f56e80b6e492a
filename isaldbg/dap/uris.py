"""Reads `file:` URIs. The standard library's reader loses hosts and escaped drive letters."""

import re
from urllib.parse import unquote

from isaldbg.core.errors import IsalError
from isaldbg.core.text.display import clip

_FILE_URI = re.compile(r"file:(?://([^/]*))?(.*)", re.IGNORECASE | re.DOTALL)
_DRIVE = re.compile(r"/?([A-Za-z])[:|](?=[/\\]|$)")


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
