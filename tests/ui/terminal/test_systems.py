"""Windows' input and clipboard, imitated, and a Textual that is not the tested one."""

import ctypes
import sys
import threading
import tomllib
from importlib import import_module, metadata
from unittest.mock import Mock

import pytest
from textual._xterm_parser import XTermParser
from textual.app import App
from textual.screen import Screen

from isaldbg.cli import debug
from isaldbg.cli.main import main
from isaldbg.ui.terminal import clipboard
from isaldbg.ui.terminal.textual_version import TESTED_VERSION, textual_advice
from isaldbg.ui.terminal.workarounds import InputParser, replace_windows_parser
from tests.support import ROOT


@pytest.fixture
def win32(monkeypatch):
    """Textual's own module for Windows, with no system under it."""
    monkeypatch.setitem(sys.modules, "msvcrt", Mock())
    monkeypatch.setattr(ctypes, "WinDLL", Mock(), raising=False)
    monkeypatch.delitem(sys.modules, "textual.drivers.win32", raising=False)
    yield import_module("textual.drivers.win32")
    del sys.modules["textual.drivers.win32"], sys.modules["textual.drivers"].win32


@pytest.mark.parametrize(
    ("reads", "expected"),
    [
        (["\x1b[99~\x1b[113A\x1b[?1;2c\x1b]11;rgb:cc/cc/cc\x07s"], ["s"]),
        (["\x1b[9", "9~\x1b[1;", "5D"], ["ctrl+left"]),
        (["\0Né"], ["N", "é"]),
    ],
)
def test_the_windows_driver_reads_keys_through_our_splitter(win32, reads, expected):
    waiting, done, heard = list(reads), threading.Event(), []

    def read_console(_, records, __, count):
        text = waiting.pop(0)
        for record, character in zip(records._obj, text, strict=False):
            record.EventType, record.Event.KeyEvent.bKeyDown = 1, True
            record.Event.KeyEvent.uChar.UnicodeChar = character
        count._obj.value = len(text)
        if not waiting:
            done.set()

    win32.wait_for_handles = lambda *_: True
    win32.KERNEL32.ReadConsoleInputW = read_console
    replace_windows_parser()
    win32.EventMonitor(None, Mock(), done, heard.append).run()
    assert [key.key for key in heard] == expected


def test_a_lone_escape_comes_after_a_silence():
    clock = Mock(return_value=0)
    parser = InputParser(clock=clock)
    assert parser.feed("\x1b") == parser.tick() == []
    clock.return_value = 1
    assert [key.key for key in parser.tick()] == ["escape"]


def test_the_windows_clipboard_gets_the_text_alone(monkeypatch):
    monkeypatch.setattr(clipboard, "sys", Mock(platform="win32"))
    monkeypatch.setattr(clipboard, "_tool", lambda: ["clip"])
    monkeypatch.setattr(clipboard, "Thread", thread := Mock())
    clipboard.copy_with_tool('["é😀"]')
    assert thread.call_args.kwargs["args"][1].decode("utf-16-le") == '["é😀"]'


def test_only_the_tested_minor_version_of_textual_is_allowed():
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    major, minor, _ = TESTED_VERSION.split(".")
    assert f"textual>={major}.{minor},<{major}.{int(minor) + 1}" in needs


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (XTermParser, "_sequence_to_key_events"),
        (App, "_fatal_error"),
        (Screen, "_push_result_callback"),
    ],
)
def test_a_missing_private_name_is_named_with_the_cure(monkeypatch, capsys, owner, name):
    monkeypatch.delattr(owner, name)
    monkeypatch.setattr(debug, "_has_terminal", lambda: True)
    monkeypatch.setattr(debug, "gc", Mock())
    assert main(["factorial"]) == 2
    said = capsys.readouterr().err
    assert f"it has no {name}" in said and f'pip install "textual=={TESTED_VERSION}"' in said
    assert "Traceback" not in said


def test_only_another_minor_version_is_blamed_for_any_crash(monkeypatch):
    monkeypatch.setattr(metadata, "version", lambda _: "8.2.1")
    assert textual_advice(TypeError("no")) == ""
    monkeypatch.setattr(metadata, "version", lambda _: "8.3.0")
    assert "failed with Textual 8.3.0: TypeError: no" in textual_advice(TypeError("no"))
