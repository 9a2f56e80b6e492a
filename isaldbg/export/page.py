"""Joins a recording, the viewer and its styles into one file that needs nothing else."""

from base64 import b64encode
from hashlib import sha256
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

from isaldbg.core.language.jsontext import dumps


def page_of(recording: dict[str, Any]) -> str:
    script, style, page = (
        files("isaldbg.export").joinpath(name).read_text("utf-8")
        for name in ("page.js", "page.css", "page.html")
    )
    return Template(page).substitute(
        title=escape(recording["name"]),
        # With no "<" in it, no text of the user's can close the element that holds the data.
        data=dumps(recording, compact=True).replace("<", "\\u003c"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        style=style,
    )
