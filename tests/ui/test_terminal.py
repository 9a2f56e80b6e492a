"""The installed command, through a real pty."""

import signal
import sysconfig
from pathlib import Path

import pytest

from tests.support import ENDLESS, ENVIRONMENT, need

pytest.importorskip("termios", reason="this system has no pty")


@pytest.fixture
def terminal():
    from tests.terminal import Terminal

    script = Path(sysconfig.get_path("scripts"), "isaldbg")
    need(script.exists(), "the pty tests need the package to be installed")
    return lambda *arguments: Terminal([script, *arguments], ENVIRONMENT)


def test_stepping_resizing_and_quitting(terminal):
    with terminal("reverse", "--input", "hello") as tty:
        tty.sees("step 0 of 141")
        tty.send("\x1b[C" * 3 + "\x1b[D")
        tty.sees("step 2 of 141")
        tty.resize(200, 50)
        tty.sees("; letter = word")
        tty.send(":goto 10\rbc")  # typed ahead, in one burst
        tty.sees("step 31 of 141")
        tty.send("bc")
        tty.sees('output ["olleh"]')
        tty.send("q")
        assert tty.status() == 0 and b"\x1b[?1049l" in tty.raw


def test_quitting_in_the_middle_of_an_endless_run(terminal, program):
    with terminal(program(ENDLESS), "--ex", "continue") as tty:
        tty.sees("space pauses")
        tty.send("q")
        assert tty.status() == 0


def test_run_shows_progress_and_can_be_interrupted(terminal, program):
    with terminal("run", program(ENDLESS), "--max-steps", "1e12") as tty:
        tty.sees("running: step")
        tty.process.send_signal(signal.SIGINT)
        assert tty.status() == 130 and "running" not in tty.text
