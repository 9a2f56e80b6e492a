"""A move in a loop that is proved endless says so while it runs."""

import io
import json
import os
import re
from threading import Event, Thread

import pytest

from isaldbg import Limits
from isaldbg.core.files.loading import Loader
from isaldbg.dap.server import Server
from tests.dap.messages import console, events, launch, request
from tests.support import ASTRONOMICAL, ENDLESS

WARNING = "this never halts, whatever the budget. Pause stops it."


class WatchedStream(io.BytesIO):
    """Collects the adapter's messages, and signals when the warning is among them."""

    def __init__(self):
        super().__init__()
        self.has_warning = Event()

    def write(self, data):
        if WARNING.encode() in data:
            self.has_warning.set()
        return super().write(data)


def pause_after_warning(opening):
    """Send the opening requests, and pause only once warned. Return all that the adapter sent."""
    out = WatchedStream()
    reading, writing = os.pipe()

    def editor():
        with os.fdopen(writing, "wb", buffering=0) as pipe:
            pipe.write(opening)
            out.has_warning.wait(30)
            # Each request is taken at a later report of progress, which could repeat the warning.
            pipe.write(request("threads") * 5 + request("pause"))

    thread = Thread(target=editor)
    thread.start()
    with os.fdopen(reading, "rb") as pipe:
        Server(out, Loader(), Limits()).serve(pipe.fileno())
    thread.join()
    bodies = re.split(rb"Content-Length: \d+\r\n\r\n", out.getvalue())[1:]
    return [json.loads(body) for body in bodies]


@pytest.mark.parametrize(
    "move", [request("continue"), console("continue"), b""], ids=["button", "console", "launch"]
)
def test_the_proof_is_sent_once_before_the_pause(saved, move):
    messages = pause_after_warning(launch(saved(ENDLESS), stopOnEntry=bool(move)) + move)
    (warning,) = [each for each in messages if WARNING in each["body"].get("output", "")]
    (pause,) = [each for each in messages if each.get("command") == "pause"]
    assert warning["seq"] < pause["seq"]
    assert events(messages, "stopped")[-1]["reason"] == "pause"


def test_a_long_run_with_no_proof_gets_no_warning(talk, saved):
    messages = talk(launch(saved(ASTRONOMICAL)), request("threads") * 5, request("pause"))
    assert events(messages, "stopped")[-1]["reason"] == "pause"
    assert not any("never halts" in each["output"] for each in events(messages, "output"))
