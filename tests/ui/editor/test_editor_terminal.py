"""The editor on a real pty, with all of its input in one write."""

import pytest

from tests.support import COMMAND, ENVIRONMENT

pytest.importorskip("termios", reason="this system has no pty")


def test_keys_pastes_clicks_and_drags_act_in_order(program):
    from tests.terminal import Terminal

    drag, click = "\x1b[<0;10;3M\x1b[<32;14;3M\x1b[<0;14;3m", "\x1b[<0;12;4M\x1b[<0;12;4m"
    with Terminal([*COMMAND, path := program("")], ENVIRONMENT) as tty:
        tty.sees("step 0")
        tty.send("eNp\tPp\tNt\r\x1b[200~Aa\r\n  H ; é漢\x1b[201~\x1f")
        tty.sees("; H ; é漢")
        tty.send(f"{drag}W {click} D\x13")
        tty.sees("saved prog.isal")
    assert path.read_text("utf-8") == "W Pp  Nt\nAa D\n  ; H ; é漢"
