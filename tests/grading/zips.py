"""Builds zips, well-formed and otherwise."""

import io
import warnings
import zipfile

ENTRY_HEADER_BYTES = 46  # of an entry in the central directory, before its name


def zipped(files, method=zipfile.ZIP_DEFLATED):
    """Make a zip's bytes from a dict or from pairs. A dict as content becomes an inner zip."""
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w", method) as archive, warnings.catch_warnings(action="ignore"):
        for name, content in files.items() if isinstance(files, dict) else files:
            archive.writestr(name, zipped(content) if isinstance(content, dict) else content)
    return raw.getvalue()


def patched(raw, name, offset, value):
    """Overwrite some bytes of a zip, at an offset into the directory entry for `name`."""
    at = raw.rindex(name.encode()) - ENTRY_HEADER_BYTES + offset
    return raw[:at] + value + raw[at + len(value) :]
