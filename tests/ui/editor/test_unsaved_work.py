"""Real processes on a real pty, ended by real signals."""

import signal
from contextlib import suppress
from pathlib import Path

import pytest

from tests.support import COMMAND, ENVIRONMENT

pytest.importorskip("termios", reason="this system has no pty")

OFFER = "was left unsaved"


def terminal(*arguments):
    from tests.terminal import Terminal

    return Terminal([*COMMAND, *arguments], ENVIRONMENT)


@pytest.fixture
def copies(state_folder):
    def read():
        texts = []
        for path in state_folder.glob("unsaved/*.json"):
            with suppress(FileNotFoundError):
                texts.append(path.read_text())
        return texts

    return read


@pytest.fixture
def killed(copies):
    def work_then_kill(name, keys, *kept):
        with terminal(name) as tty:
            tty.sees("step 0")
            tty.send(keys)
            tty.until(lambda: any(all(word in copy for word in kept) for copy in copies()))

    return work_then_kill


def test_text_outlives_a_kill_and_stray_keys_until_it_is_saved(
    program, killed, copies, state_folder
):
    path = program("W")
    killed(path, "eNp Aa ", "Np Aa W")
    Path("link.isal").symlink_to(path)
    with terminal("link.isal") as tty:
        tty.sees(OFFER)
        tty.sees("120")
        tty.send("dy\rqdd \x1b")
        tty.sees("offered again")
        assert list(state_folder.glob("unsaved/*.declined"))
        tty.send("q")
        assert tty.status() == 0
    with terminal(path.absolute()) as tty:
        tty.sees(OFFER)
        tty.send("r")
        tty.sees("step 0 of 3")
        tty.sees("(unsaved)")
        assert not list(state_folder.glob("unsaved/*.declined"))
        assert path.read_text() == "W"
        tty.send("\x13")
        tty.until(lambda: not copies())
    assert path.read_text() == "Np Aa W"


def test_notes_edits_and_a_half_typed_note_outlive_a_kill_of_a_sample(killed):
    killed(
        "gcd",
        ":step 2\r:bookmark First\r:set p 77\r:step\r:bookmark half a",
        "half a",
        "First",
        "77",
    )
    with terminal("gcd") as tty:
        tty.sees(OFFER)
        tty.send("r")
        tty.sees("note: half a")
        tty.sees("step 3")
        tty.send(" note\r:save mine.json\r")
        tty.sees("mine.json")
        tty.until(Path("mine.json").exists)
    assert all(word in Path("mine.json").read_text() for word in ("First", "77", "half a note"))


def test_broken_text_comes_back_in_the_editor_and_never_replaces_a_newer_file(program, killed):
    killed(path := program("W"), "eOops ", "Oops W")
    program("H ; newer")
    with terminal(path) as tty:
        tty.sees("changed since")
        tty.send("r")
        tty.sees("1 Oops W")
        tty.send("\x13")
        tty.sees("is newer than the restored text")
    assert path.read_text() == "H ; newer"


def test_two_debuggers_keep_their_own_copies(program, copies):
    path = program("W")
    with terminal(path) as first:
        first.sees("step 0")
        first.send("eNp ")
        first.until(lambda: any("Np W" in copy for copy in copies()))
        with terminal(path) as second:
            second.sees("step 0")
            second.send("eAa ")
            second.until(lambda: any("Aa W" in copy for copy in copies()))
            assert OFFER.encode() not in second.raw
    with terminal(path) as tty:
        tty.sees("Older copies: 1")
        tty.send("dY")
        tty.until(lambda: OFFER in tty.text and "Older" not in tty.text)
        tty.send("r")
        tty.sees("restored")
        assert ["Np W" in copy for copy in copies()] == [True]
        tty.send("q")
        tty.sees("discard them")
        tty.send("d")
        assert tty.status() == 0 and not copies()


def test_a_state_folder_that_cannot_be_written_gives_a_note(program, state_folder):
    state_folder.write_text("in the way")
    with terminal(path := program("W")) as tty:
        tty.sees("step 0")
        tty.send("eNp ")
        tty.sees("no spare copy")
        tty.send("\x13\x11")
        assert tty.status() == 0
    assert path.read_text() == "Np W"


@pytest.mark.parametrize("name", ["SIGHUP", "SIGTERM"])
def test_a_signal_keeps_the_very_last_key(program, copies, name):
    with terminal(program("W")) as tty:
        tty.sees("step 0")
        tty.send(":bookmark A note\reNp Aa ")
        tty.sees("Np Aa W")
        tty.process.send_signal(getattr(signal, name))
        assert tty.status() != 0
    (copy,) = copies()
    assert "Np Aa W" in copy and "A note" in copy


def test_a_crash_keeps_the_text(program, copies):
    from tests.terminal import Terminal

    script = (
        "from isaldbg.ui.editor.editor import Editor; Editor._next_error = lambda self: 1 / 0\n"
        "import runpy; runpy.run_module('isaldbg', run_name='__main__')"
    )
    with Terminal([COMMAND[0], "-c", script, program("W")], ENVIRONMENT) as tty:
        tty.sees("step 0")
        tty.send("eNp \x0e")
        assert tty.status() != 0
    assert ["Np W" in copy for copy in copies()] == [True]
