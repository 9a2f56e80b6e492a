"""Terminals, pipes and crashes."""

import errno
import io
import sys
from importlib import import_module

import pytest

from isaldbg.cli import SUBCOMMANDS

NASTY = "\x1b]0;x\x07\x9b\x08\u202e"


@pytest.mark.parametrize(
    "command", ["asm", "export -o -", "check", "trace", "test", "--batch --ex c --ex info"]
)
def test_control_characters_never_reach_a_terminal(cli, monkeypatch, command):
    for stream in (sys.stdout, sys.stderr):
        monkeypatch.setattr(stream, "isatty", lambda: True)
    result = cli(*command.split(), "a.isal", a=f"Sc R ; {NASTY}\n; @tests {NASTY}")
    assert result.out and set(result.out + result.err).isdisjoint("\x1b\x07\x9b\x08\u202e")


def test_a_pipe_gets_a_comment_as_it_was_written(cli):
    assert NASTY in cli("asm", "a.isal", a=f"W ; {NASTY}").out


class Closed(io.StringIO):
    def write(self, text):
        raise OSError(errno.EINVAL, "Invalid argument")


def test_a_closed_pipe_on_windows_is_quiet(cli, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", Closed())
        result = cli("trace", "gcd")
        patch.setattr(sys, "stderr", Closed())
        assert cli("run", "missing").status == 2
    assert result == (0, "", "")


@pytest.mark.parametrize("name", ["debug", *SUBCOMMANDS])
@pytest.mark.parametrize("error", [KeyError(1), MemoryError(), OSError(errno.EINVAL, "bad", "f")])
def test_a_crash_has_its_own_status(cli, monkeypatch, name, error):
    def crash(options):
        raise error

    monkeypatch.setattr(import_module(f"isaldbg.cli.{name}"), "main", crash)
    arguments = []
    if name != "debug":
        arguments = [name, *("gcd" for _ in SUBCOMMANDS[name].files.split())]
    result = cli(*arguments)
    assert result.status == 70 and "isaldbg: " in result.err
