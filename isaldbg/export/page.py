"""Joins a recording, the viewer and its styles into one file that needs nothing else."""

from base64 import b64encode
from hashlib import sha256
from html import escape
from string import Template
from typing import Any

from isaldbg.core.text.jsontext import dumps
from isaldbg.export.parts import asset

SCRIPTS = ("page-data.js", "page-draw.js", "page-predict.js", "page.js")


def page_of(recording: dict[str, Any]) -> str:
    script = '"use strict";\n' + "\n".join(map(asset, SCRIPTS))
    return Template(asset("page.html")).substitute(
        title=escape(recording["name"]),
        # With no "<" in it, no text of the user's can close the element that holds the data.
        data=dumps(recording, compact=True).replace("<", "\\u003c"),
        script=script,
        script_hash=b64encode(sha256(script.encode()).digest()).decode(),
        style=asset("page.css"),
    )
