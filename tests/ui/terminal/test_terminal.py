"""The installed command, through a real pty."""

import os
import random
import shlex
import shutil
import signal
import sys
import sysconfig
from pathlib import Path

import pytest

from tests.support import COMMAND, ENDLESS, ENVIRONMENT, need

pytest.importorskip("termios", reason="this system has no pty")

PLANTED = """
import asyncio, os, sys, threading, time
from pathlib import Path
from isaldbg.cli.main import main
from isaldbg.ui.editor.actions import EditorActions
from isaldbg.ui.screen.keys import ACTIONS
from isaldbg.ui.screen.worker import Job
from isaldbg.ui.terminal import shutdown, workarounds
EditorActions.keep_unsaved_work = lambda self: Path(os.environ["ISALDBG_STATE_DIR"]).mkdir()
def fail(*_): raise RuntimeError("planted")
{}
sys.exit(main(["factorial"]))
"""


@pytest.fixture
def terminal():
    from tests.terminal import Terminal

    script = Path(sysconfig.get_path("scripts"), "isaldbg")
    need(script.exists(), "the pty tests need the package to be installed")
    return lambda *arguments, **options: Terminal([script, *arguments], ENVIRONMENT, **options)


@pytest.fixture
def altered():
    """The debugger on a sample, after some Python that plants a fault in it."""
    from tests.terminal import Terminal

    def start(code, **options):
        script = PLANTED.format(code)
        return Terminal([sys.executable, "-c", script], ENVIRONMENT, **options)

    return start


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


@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT"])
def test_a_signal_keeps_the_work_and_gives_the_terminal_back(altered, state_folder, name):
    with altered("") as tty:
        tty.sees("step 0 of")
        assert not tty.is_given_back and not state_folder.exists()
        tty.process.send_signal(getattr(signal, name))
        assert tty.status() == 128 + getattr(signal, name)
        assert tty.is_given_back and state_folder.exists()


def test_a_signal_ends_even_a_screen_that_hangs(altered, state_folder):
    hang = "ACTIONS['x'] = lambda c: (os.write(1, b'hanging'), time.sleep(99))"
    with altered(f"shutdown.GRACE_SECONDS = 0.1; {hang}") as tty:
        tty.sees("step 0 of")
        tty.send("x")
        tty.until(lambda: b"hanging" in tty.raw)
        tty.process.terminate()
        assert tty.status() == 143 and tty.is_given_back and state_folder.exists()


@pytest.mark.parametrize("sighup", ["SIG_DFL", "SIG_IGN"])
def test_closing_the_terminal_ends_the_process(altered, state_folder, sighup):
    from tests.terminal import take_terminal

    code = f"import signal; signal.signal(signal.SIGHUP, signal.{sighup})"
    with altered(code, preexec_fn=take_terminal) as tty:
        tty.sees("step 0 of")
        tty.send(" ")
        tty.sees("step 1 of")
        tty.hang_up()
        assert tty.process.wait(60) == 129 and state_folder.exists()


@pytest.mark.parametrize(
    "fault",
    [
        "ACTIONS['x'] = fail",
        "ACTIONS['x'] = lambda ctx: ctx.controller.submit(Job(fail))",
        "ACTIONS['x'] = lambda c: threading.Thread(target=fail).start()",
        "ACTIONS['x'] = lambda c: asyncio.get_running_loop().call_soon(fail)",
        "workarounds.Keyboard.messages = fail",
    ],
)
def test_a_crash_on_any_thread_keeps_the_work_and_says_so(altered, state_folder, fault):
    with altered(fault) as tty:
        tty.sees("step 0 of")
        tty.send("x")
        assert tty.status() == 1 and tty.is_given_back and state_folder.exists()
        assert b"planted" in tty.raw.rpartition(b"\x1b[?1049l")[2]


def test_suspending_under_a_real_shell():
    from tests.terminal import Terminal, take_terminal

    need(shutil.which("bash"), "job control is tried in bash")
    shell = ["bash", "--norc", "--noediting", "+o", "history", "-bi"]
    with Terminal(shell, ENVIRONMENT, preexec_fn=take_terminal) as tty:

        def until_stopped(keys):
            stops = tty.raw.count(b"Stopped")
            tty.send(keys)
            tty.until(lambda: tty.raw.count(b"Stopped") > stops)
            assert tty.is_given_back
            tty.screen.reset()

        tty.send(f"{shlex.join(map(str, COMMAND))} factorial\n")
        tty.sees("step 0 of")
        until_stopped("s\x1a")
        until_stopped("bg\n")
        tty.send("fg\n")
        tty.sees("step 1 of")
        tty.send("s")
        tty.sees("step 2 of")
        until_stopped("\x1a")
        tty.send("kill %1\n")
        tty.sees("Exit 143")
        assert tty.is_given_back


def test_with_no_shell_to_return_to_it_does_not_suspend(terminal):
    from tests.terminal import take_terminal

    with terminal("factorial", preexec_fn=take_terminal) as tty:
        tty.sees("step 0 of")
        tty.send("\x1a")
        tty.sees("cannot suspend")


def test_redrawing_after_ctrl_l_and_after_an_unannounced_stop(terminal):
    with terminal("factorial") as tty:
        tty.sees("q quit")
        for wake in (lambda: tty.send("\x0c"), lambda: tty.process.send_signal(signal.SIGCONT)):
            tty.show(tty.listen(0.3))
            tty.screen.reset()
            wake()
            tty.sees("q quit")
        tty.send("q")
        assert tty.status() == 0 and tty.is_given_back


def test_stray_bytes_are_not_shortcuts(terminal):
    with terminal("factorial") as tty:
        tty.sees("step 0 of")
        tty.send(
            b"\xe9\x1b[MC\x84%\x1b[MCqc\x1b[99~\x1b[?62;4c\x1b[97:65;2u\x1b[9999999u\x1bc\x1b[C"
        )
        tty.sees("step 1 of")
        tty.send(b"mcaf\xe9!\x1b[127;2u\x1b[13;2u")  # Shift-Backspace, Shift-Enter
        tty.sees("◆ 1/1")
        tty.sees("café ")


def test_any_bytes_are_survived(terminal, tmp_path):
    rng = random.Random(9)
    parts = [b"\x1b[", b"\x1b[<", b"\x1b[M", b";", b":", b"9", b"0", b"~", b"u", b"\xe9", b"\xff"]
    with terminal("factorial", cwd=tmp_path) as tty:
        tty.sees("step 0 of")
        tty.send(b"?" + b"".join(rng.choices(parts, k=600)) + b"    \x1b[27u")
        tty.send(b"\x1b[27u:print 111 * 111\r")
        tty.sees("12321")


def test_keys_and_pastes_in_one_write_reach_the_right_screens(terminal):
    with terminal("factorial") as tty:
        tty.sees("step 0 of")
        tty.send("?\x1b[200~projector\x1b[201~!")
        tty.sees("search: projector!")
        tty.send("\x1b:help\rq:go\x1b[200~to 1\x1b[201~2\r?abc\x1bss")
        tty.sees("step 14 of")


def test_copying_uses_the_terminal_and_the_desktop(altered, tmp_path):
    need(sys.platform == "linux", "the desktop's tool is imitated on Linux")
    tool, board = tmp_path / "wl-copy", tmp_path / "board"
    tool.write_text(f"#!/bin/sh\ncat > '{board}'\n")
    tool.chmod(0o700)
    path = f"{tmp_path}:{os.environ['PATH']}"
    desktop = f"os.environ.update(WAYLAND_DISPLAY='x', PATH={path!r})"
    with altered(f"{desktop}; os.environ.pop('SSH_CONNECTION', 0)") as tty:
        tty.sees("nothing yet")
        y, line = next(row for row in enumerate(tty.text.split("\n"), 1) if "nothing yet" in row[1])
        x = line.index("nothing yet") + 1
        tty.send(f"\x1b[<0;{x};{y}M\x1b[<32;{x + 10};{y}M\x1b[<0;{x + 10};{y}m\x1b[57442u\x03")
        tty.until(lambda: board.exists() and board.read_text() == "nothing yet")
        tty.sees("copied the marked text")
        assert tty.copied == ["nothing yet"]


@pytest.mark.parametrize("theme", [[], ["--light"]])
def test_the_selection_shows_with_16_colours(terminal, theme):
    with terminal(*theme, term="xterm") as tty:
        tty.sees("Enter open")
        assert [tty.screen.buffer[y][40].reverse for y in (1, 2)] == [True, False]


def test_text_typed_straight_after_e_and_before_esc_is_kept_in_order(terminal, program):
    path = program("W\n")
    with terminal(path) as tty:
        tty.sees("step 0 of")
        tty.send("eNp\tPp\t\x1b[200~Nt \x1b[201~Ns\x1b[13;2u\x13\x1bss")
        tty.sees("step 2 of 5")
        assert Path(path).read_text().split() == ["Np", "Pp", "Nt", "Ns", "W"]


def test_a_key_does_not_overtake_the_click_before_it(terminal, program):
    with terminal(program("W W W Np")) as tty:
        tty.sees("Np")
        y, line = next(row for row in enumerate(tty.text.split("\n"), 1) if "Np" in row[1])
        x = line.index("Np") + 1
        tty.send(f"\x1b[<0;{x};{y}M\x1b[<0;{x};{y}mb")
        tty.sees("breakpoint 1: ")
        assert "breakpoint 1: 4" in tty.text
