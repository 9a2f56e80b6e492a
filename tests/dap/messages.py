"""Builds requests, and picks out what the adapter sent."""

import json

from tests.support import SAMPLES

FIBONACCI = str(SAMPLES / "fibonacci.isasm")


def framed(body):
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body)


def request(command, **arguments):
    message = {"seq": 1, "type": "request", "command": command, "arguments": arguments}
    return framed(json.dumps(message).encode())


def launch(program=FIBONACCI, **options):
    """Make the two requests that start a program."""
    return request("launch", program=program, **options) + request("configurationDone")


def events(messages, name):
    return [message["body"] for message in messages if message.get("event") == name]


def responses(messages):
    return [message for message in messages if message["type"] == "response"]


def outline(messages):
    """List the events' names and the responses' commands in order, leaving out output."""
    names = [message.get("event") or message["command"] for message in messages]
    return [name for name in names if name != "output"]


def console(line):
    """Make the request for a line typed in the debug console."""
    return request("evaluate", expression=line, context="repl")
