"""Reads and writes the protocol's messages, and checks the types of their fields."""

import os
import re
from collections.abc import Iterator
from itertools import count
from typing import Any, BinaryIO, TypeVar

from isaldbg.core.errors import IsalError
from isaldbg.core.text import jsontext

MAX_BYTES = 64 << 20  # of a message: room for a large input, but not for a length that is garbage
MAX_HEADER = 1 << 12  # bytes; a real header has a few dozen
MAX_INTEGER = 2**63 - 1  # a larger one could not be used as an index
_READ_BYTES = 1 << 16  # what a pipe usually holds

Json = dict[str, Any]

_T = TypeVar("_T")
_HEADER_END = b"\r\n\r\n"
_BLANK_LINE = re.compile(rb"\r?\n\r?\n")  # a script may well leave out the CR
_LENGTH = re.compile(rb"Content-Length: *([0-9]{1,12}) *(?:\r?\n|$)", re.IGNORECASE)
_KINDS = {dict: "an object", list: "a list", str: "a string", int: "an integer", bool: "a boolean"}


def read_messages(descriptor: int) -> Iterator[Json | IsalError]:
    """Yield each message, or an error for a bad one, after which the next header is looked for."""
    buffer = bytearray()
    length = None  # of the next body, once its header has been read
    while True:
        if length is None and (blank := _BLANK_LINE.search(buffer)):
            found = _LENGTH.findall(buffer[: blank.start()])
            del buffer[: blank.end()]
            if found and int(found[-1]) <= MAX_BYTES:
                length = int(found[-1])
            else:
                yield IsalError(f"a message needs a Content-Length header of at most {MAX_BYTES}")
        elif length is not None and len(buffer) >= length:
            yield _decode(bytes(buffer[:length]))
            del buffer[:length]
            length = None
        elif chunk := os.read(descriptor, _READ_BYTES):
            if length is None:
                del buffer[:-MAX_HEADER]  # no header is so long, so that was rubbish
            buffer += chunk
        else:
            if length is not None or buffer.strip():
                yield IsalError("the input ended in the middle of a message")
            return


def _decode(body: bytes) -> Json | IsalError:
    try:
        message = jsontext.loads(body.decode())
    except ValueError as error:
        return IsalError(f"the message is not valid JSON: {error}")
    return message if isinstance(message, dict) else IsalError("a message must be a JSON object")


def field(source: object, key: str, kind: type[_T], default: _T | None = None) -> _T:
    """Get a field of a JSON object, and check its type. Without a default, it is required."""
    value = source.get(key) if isinstance(source, dict) else None
    if value is None and default is not None:
        return default
    if type(value) is not kind:
        raise IsalError(f'"{key}" must be {_KINDS[kind]}')
    if isinstance(value, int) and abs(value) > MAX_INTEGER:
        raise IsalError(f'"{key}" is too large')
    return value


class MessageWriter:
    """Numbers and sends events and responses."""

    def __init__(self, stream: BinaryIO) -> None:
        self.has_terminated = False
        self._stream = stream
        self._numbers = count(1)

    def event(self, name: str, **body: object) -> None:
        """Send an event. None follows `terminated`, or a client would think the session alive."""
        if not self.has_terminated:
            self.has_terminated = name == "terminated"
            self._send({"type": "event", "event": name, "body": body})

    def output(self, text: str, category: str = "console") -> None:
        """Print a line in the editor's debug console."""
        self.event("output", category=category, output=f"{text}\n")

    def respond(self, request: Json, body: Json | None = None, error: str | None = None) -> None:
        """Answer a request, even a malformed one, with a body or an error."""
        number, command = request.get("seq"), request.get("command")
        response: Json = {
            "type": "response",
            "request_seq": number if type(number) is int else 0,
            "command": command if isinstance(command, str) else "",
            "success": error is None,
            "body": body or {},
        }
        if error is not None:
            # The text goes in a variable, or any braces in it would be read as placeholders.
            details = {"id": 1, "format": "{cause}", "variables": {"cause": error}}
            response |= {"message": error, "body": {"error": details}}
        self._send(response)

    def _send(self, message: Json) -> None:
        body = jsontext.dumps({"seq": next(self._numbers), **message}, compact=True).encode()
        self._stream.write(b"Content-Length: %d%b%b" % (len(body), _HEADER_END, body))
        self._stream.flush()
