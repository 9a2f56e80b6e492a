"""Fixtures that run the adapter in this process."""

import io
import json
import re

import pytest

from isaldbg import Limits
from isaldbg.core.files.loading import Loader
from isaldbg.dap.server import Server
from tests.dap.messages import framed


@pytest.fixture
def talk(tmp_path):
    """Gives a function that feeds bytes to a fresh adapter, and returns all that it sent."""

    def exchange(*chunks):
        (tmp_path / "in").write_bytes(b"".join(chunks))
        out = io.BytesIO()
        with (tmp_path / "in").open("rb") as file:
            Server(out, Loader(), Limits(frames=50)).serve(file.fileno())
        bodies = re.split(rb"Content-Length: \d+\r\n\r\n", out.getvalue())[1:]
        assert b"".join(map(framed, bodies)) == out.getvalue()
        return [json.loads(body) for body in bodies]

    return exchange


@pytest.fixture
def saved(tmp_path):
    """Gives a function that writes a program to a file, and returns its path."""

    def save(text, name="a.isal", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return str(tmp_path / name)

    return save
