"""Puts data and scripts into a page of HTML safely."""

from base64 import b64encode
from hashlib import sha256

from isaldbg.core.text.jsontext import dumps


def embedded_json(data: object) -> str:
    """Write JSON for a script element. With no "<" in it, no user's text can close the element."""
    return dumps(data, compact=True).replace("<", "\\u003c")


def script_hash(script: str) -> str:
    """Give the hash by which a content security policy lets a script run."""
    return b64encode(sha256(script.encode()).digest()).decode()
