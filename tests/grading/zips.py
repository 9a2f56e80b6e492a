"""Builds zips, well-formed and otherwise."""

import io
import warnings
import zipfile


def zipped(files, method=zipfile.ZIP_DEFLATED):
    """From a dict or from pairs; a content that is a dict becomes a zip in turn."""
    raw = io.BytesIO()
    with zipfile.ZipFile(raw, "w", method) as archive, warnings.catch_warnings(action="ignore"):
        for name, content in files.items() if isinstance(files, dict) else files:
            archive.writestr(name, zipped(content) if isinstance(content, dict) else content)
    return raw.getvalue()


def patched(raw, name, offset, value):
    """With other bytes at an offset into the entry that lists the name."""
    at = raw.rindex(name.encode()) - 46 + offset
    return raw[:at] + value + raw[at + len(value) :]
