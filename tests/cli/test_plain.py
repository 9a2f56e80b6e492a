"""The prompt with no screen."""

import io
import os
import re
import signal
import sys
from pathlib import Path

import pytest

from tests.support import COMMAND, ENDLESS, ENVIRONMENT, FIXTURES


@pytest.fixture
def piped(cli, monkeypatch):
    """Gives a function that runs `--plain` with a script on stdin."""

    def call(script, *arguments):
        raw = script if isinstance(script, bytes) else script.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(raw))))
        return cli(*(arguments or ["gcd"]), "--plain")

    return call


def steps(result):
    """List the steps that the prompt reported, in order."""
    return [int(step) for step in re.findall(r"(?m)^step (\d+),", result.out)]


def test_an_empty_line_repeats_a_move_and_an_error_does_not_end_it(piped):
    result = piped("\nstep 2\n\nstpe\n\nback\n\nprint 6 * 7\n\nset p 1\n\nundo\n\nquit\nstep\n")
    assert (result.status, steps(result)) == (0, [0, 2, 4, 3, 2, 2, 2])
    assert "\n42\n" in result.out and result.err.count("\n") == 1 and "mean step" in result.err


def test_the_options_come_first(piped):
    result = piped("c", "gcd", "--input", "48", "18", "--break", "shift", "--ex", "c")
    assert steps(result) == [0, 13, 28] and "input [48, 18]" in result.out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_script_saved_on_windows(piped, encoding):
    assert '\n"é"\n' in piped("input é\r\n# a comment\r\nprint p\r\n".encode(encoding)).out


def test_a_line_in_another_encoding_is_not_misread(piped):
    result = piped(b"input \xe9\nstep\n")
    assert steps(result) == [0, 1] and "not UTF-8" in result.err


def test_unsaved_notes_are_not_dropped_in_silence(piped):
    assert "not saved" in piped("bookmark look here\n").err
    assert piped("bookmark look here\nsave l.json\n").err == ""


def test_stdin_is_for_the_commands(piped, cli):
    assert "needs stdin" in piped("W", "-").err
    assert "FILE may be a sample" in cli("--plain").err
    assert "isaldbg gcd --plain" in cli("gcd").err


@pytest.mark.parametrize("command", ["--batch --ex state", "trace", "export", "check", "run"])
def test_every_command_says_what_an_input_drops_from_a_lesson(cli, command):
    result = cli(*command.split(), str(FIXTURES / "lesson-v1.json"), "--input", "4")
    assert result.err.count("what-if edits") == 1


def test_save_is_guarded_and_gives_way_to_force(cli):
    Path("in.json").write_text("[4, 2]")
    command = ("gcd", "--input-file", "in.json", "--batch", "--ex", "save in.json")
    assert "this command reads" in cli(*command).err and Path("in.json").read_text() == "[4, 2]"
    assert cli(*command, "--force").status == 0 and cli("run", "in.json").out == "[2]\n"


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_typing_at_a_terminal(tmp_path):
    from tests.terminal import Terminal

    (tmp_path / "e.isal").write_text(ENDLESS)
    with Terminal([*COMMAND, tmp_path / "e.isal", "--plain"], ENVIRONMENT, 100, 60) as terminal:

        def interrupt_until(text):
            def has_come():
                terminal.show(terminal.listen(0.3))
                return text in terminal.text or terminal.process.send_signal(signal.SIGINT)

            terminal.until(has_come)

        terminal.sees("(isaldbg)")
        interrupt_until("Type quit to leave")
        terminal.send("bookmark \x1b[2J\ncontinue\n")
        terminal.sees("bookmarked")
        interrupt_until("paused")
        terminal.send("goto 0\nquit\n")
        terminal.sees("unsaved notes")
        terminal.send("\x04")
        assert terminal.status() == 0
        assert b"\x1b" not in terminal.raw and "note    \\x1b[2J" in terminal.text


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_continue_says_once_while_it_runs_that_the_loop_is_endless(tmp_path):
    from tests.terminal import Terminal

    (tmp_path / "e.isal").write_text(ENDLESS)
    with Terminal([*COMMAND, tmp_path / "e.isal", "--plain"], ENVIRONMENT, 160, 60) as terminal:
        terminal.send("continue\n")
        terminal.sees("this never halts, whatever the budget. Ctrl-C stops it.")
        assert "paused" not in terminal.text
        terminal.show(terminal.listen(0.3))  # long enough for a repeat to show
        terminal.process.send_signal(signal.SIGINT)
        terminal.sees("paused")
        terminal.send("quit\n")
        assert terminal.status() == 0 and terminal.text.count("Ctrl-C stops it") == 1


def test_a_script_is_not_told_to_press_ctrl_c(piped, monkeypatch):
    monkeypatch.setattr("isaldbg.cli.plain.SLOW_SECONDS", -1)
    Path("e.isal").write_text(ENDLESS)
    result = piped("continue\ncontinue\n", "e.isal", "--max-steps", "1000000")
    assert result.out.count("never halts") == 2 and "Ctrl-C" not in result.out


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_notes_outlive_a_kill_and_are_offered_once(tmp_path):
    from tests.terminal import Terminal

    (tmp_path / "a.isal").write_text("W W")
    command = [*COMMAND, tmp_path / "a.isal", "--plain"]
    with Terminal(command, ENVIRONMENT) as terminal:
        terminal.send("bookmark keep me\nprint 6 * 7\n")
        terminal.sees("42")
    for answer in ("later", "yes"):
        with Terminal(command, ENVIRONMENT) as terminal:
            terminal.sees("Restore the unsaved")
            terminal.send(f"{answer}\nquit\nquit\n")
            assert terminal.status() == 0 and ("keep me" in terminal.text) == (answer == "yes")
    with Terminal(command, ENVIRONMENT) as terminal:
        terminal.sees("(isaldbg)")
        assert "Restore" not in terminal.text
