"""Any bytes and any JSON get a response or a clear error."""

import json
import os
import random

import pytest

from isaldbg.core.session.commands import COMMANDS
from tests.dap.messages import FIBONACCI, framed, launch, request, responses

SEEDS = range(int(os.environ.get("DAP_SEEDS", "12")))
SOURCE = {"path": FIBONACCI}
ODD = [
    *(None, True, False, -1, 0, 1, 2, 7, 2**31, 2**63 - 1, -(2**63) + 1, 10**30, 1.5, float("nan")),
    *("", " ", "p", "#1", "#0", "#²", "\0", "\ud800", "😀", "{x}", "1/0", "(" * 300, "x" * 5000),
    *("-", ".", "file:", "file://", "file://h/x", "file:///%00", "file:///%ff", "a\nb", "any K"),
    *([], {}, [[]], [None], {"sourceReference": 1}),
]
REQUESTS = {
    "initialize": {"linesStartAt1": False, "columnsStartAt1": False, "pathFormat": "uri"},
    "launch": {"program": FIBONACCI, "input": [3], "stopOnEntry": True, "noDebug": False},
    "setBreakpoints": {
        "source": SOURCE,
        "breakpoints": [{"line": 12, "column": 2, "condition": "p > 1"}, {"line": 20}],
        "lines": [3],
    },
    "setFunctionBreakpoints": {"breakpoints": [{"name": "fib", "condition": "p"}]},
    "setDataBreakpoints": {"breakpoints": [{"dataId": "#1", "condition": "p"}]},
    "setExceptionBreakpoints": {"filters": ["no-op"]},
    "breakpointLocations": {"source": SOURCE, "line": 1, "column": 1, "endLine": 9, "endColumn": 9},
    "completions": {"text": "break f", "line": 1, "column": 8},
    "stackTrace": {"startFrame": 0, "levels": 5},
    "variables": {"variablesReference": 2, "start": 0, "count": 5, "filter": "indexed"},
    "dataBreakpointInfo": {"name": "p", "variablesReference": 1},
    "setVariable": {"name": "p", "value": "3", "variablesReference": 1},
    "evaluate": {"expression": "p + 1", "context": "repl"},
    **{name: {"granularity": "line"} for name in ("next", "stepIn", "stepBack", "stepOut")},
    **{name: {} for name in ("threads", "scopes", "source", "reverseContinue")},
    **{name: {} for name in ("configurationDone", "pause")},
}
# Python's own wording, which names no cause that the user could mend.
UNCLEAR = ("codec", "literal", "object", "null byte", "unpack", "Exceeds", "Errno", "sequence")


def damaged(value, rng):
    """Copy a JSON value, with some of its parts replaced by odd ones."""
    if rng.random() < 0.15:
        return rng.choice(ODD)
    if isinstance(value, dict):
        return {key: damaged(each, rng) for key, each in value.items()}
    return [damaged(each, rng) for each in value] if isinstance(value, list) else value


def any_request(rng, number):
    command = rng.choice(list(REQUESTS))
    arguments = damaged(REQUESTS[command], rng)
    if rng.random() < 0.2:
        word = rng.choice([name for name in COMMANDS if name not in ("quit", "fix")])
        line = f"{word} {rng.choice(['', 1, 'p', rng.choice(ODD)])}"
        command, arguments = "evaluate", {"expression": line, "context": "repl"}
    message = {"seq": number, "type": "request", "command": command, "arguments": arguments}
    return framed(json.dumps(message).encode())


def assert_clear(answers):
    """Check that every refusal names a cause, and not in Python's own words."""
    for answer in responses(answers):
        if not answer["success"]:
            cause = answer["message"].replace("an object", "").replace("JSON object", "")
            assert cause and (
                cause.startswith("the message") or not any(w in cause for w in UNCLEAR)
            )


@pytest.mark.parametrize("seed", SEEDS)
def test_each_request_gets_exactly_one_response(talk, seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # `save` is among the commands
    rng = random.Random(seed)
    sent = [any_request(rng, number) for number in range(2, 152)]
    sent.insert(rng.randrange(40), launch(input=[3], stopOnEntry=True))
    answers = talk(*sent)
    assert sorted(each["request_seq"] for each in responses(answers)) == [1, *range(1, 152)]
    assert_clear(answers)


@pytest.mark.parametrize("seed", SEEDS)
def test_after_any_bytes_the_adapter_finds_its_place_again(talk, seed):
    rng = random.Random(seed)
    stream = bytearray(b"".join(any_request(rng, 2)[:400] for _ in range(20)))
    stream = stream.replace(b"save", b"ring")
    for _ in range(15):
        start = rng.randrange(len(stream))
        stream[start : start + rng.randrange(9)] = rng.randbytes(rng.randrange(9))
    answers = talk(stream, b" " * 100_000, request("threads"))
    assert answers[-1]["command"] == "threads" and answers[-1]["success"]
    assert_clear(answers)


@pytest.mark.parametrize("cut", [b"Content-Len", request("threads")[:-1], b"x" * 200_000], ids=len)
def test_input_that_breaks_off_is_an_error(talk, cut):
    assert "ended in the middle" in talk(cut)[0]["message"]


def test_a_header_may_end_in_bare_line_feeds(talk):
    assert talk(request("threads").replace(b"\r", b""))[0]["success"]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="there are no named pipes here")
def test_a_pipe_is_not_waited_for(talk, tmp_path):
    os.mkfifo(pipe := str(tmp_path / "pipe.isal"))
    placed, launched = talk(
        request("setBreakpoints", source={"path": pipe}, lines=[1]), request("launch", program=pipe)
    )
    assert "a pipe" in placed["body"]["breakpoints"][0]["message"]
    assert "a pipe" in launched["message"]
