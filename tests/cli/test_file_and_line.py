"""`isaldbg FILE:LINE`."""

import io
import ntpath
import os
import sys
import zipfile
from pathlib import Path

import pytest

from isaldbg.core.files.loading import split_off_line
from tests.ui.driver import opened

# Line 6 runs only if the input is 0, and line 8 never does.
BRANCHES = """\
; @test [1] -> [1]
; @test [0] -> [7]
    W
    branch done
; a remark
    L7
done: H
    W
; the end
"""
WHERE = ("--batch", "--ex", "print ip")


@pytest.fixture
def branches(cli):
    Path("a.isasm").write_text(BRANCHES)


@pytest.mark.parametrize("ending", [":3", ":3:", ":3:2", ":3:2:"])
def test_it_opens_at_the_first_pass_past_breakpoints(cli, ending):
    result = cli(f"a.isal{ending}", "--break", "2", *WHERE, a="W\nW W\nW Mji\nJ")
    assert result == (0, "4\n", "")


def test_a_line_that_is_entered_in_its_middle(cli):
    assert cli("a:2", *WHERE, a="Ii L6 Cpj J\nW W W").out == "6\n"


def test_what_check_prints_can_be_pasted_also_for_a_sample_in_a_folder(cli):
    place = cli("check", "bugs/leaked-node").out.split()[0]
    assert place == "leaked-node.isal:10:"
    assert cli(place, *WHERE).out == "16\n"


def test_the_input_is_one_on_which_check_names_the_line(cli):
    text = "; @input [1]\n; @test [2.5] -> [2.5]\nW\nCpj\n"
    checked = cli("check", "a.isal", a=text).out
    assert checked.startswith("a.isal:4: ") and "The input was [2.5]" in checked
    assert "line 4 on input [2.5]" in cli("a.isal:4", *WHERE).err
    assert "line 3 on input [1]" in cli("a.isal:3", *WHERE).err


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("a:6", 0, "the first pass through line 6 on input [0]"),
        ("a:5", 0, "line 5 holds no code; the next that does is 6"),
        ("--input 1 a.isasm:6", 0, "line 6 never runs on input [1]"),
        ("a:6 --case 1", 0, "line 6 never runs on input [1]"),
        ("a:8", 0, "line 8 never runs on any of the 2 inputs"),
        ("a:6 --input 0 --max-steps 2", 0, "line 6 is not reached in the first 2 steps"),
        ("a:9", 2, "line 9 of a.isasm holds no code, and none comes after it"),
        ("a:10", 2, "a.isasm has no line 10: it has 9 lines"),
        ("a:0", 2, "a.isasm has no line 0"),
        ("zzz.isal:1", 2, "there is no file 'zzz.isal'"),
    ],
)
def test_what_is_said(cli, branches, arguments, status, said):
    result = cli(*arguments.split(), *WHERE)
    assert result.status == status and said in result.err


def test_an_endless_run_that_misses_the_line_ends_the_search(cli):
    result = cli("a:2", *WHERE, a="Mji J\nW")
    assert result.out == "1\n" and "line 2 is not reached in the first" in result.err


def test_the_plain_prompt_starts_there(cli, branches, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"")))
    out = cli("a:6", "--plain").out
    assert "input [0]" in out and "line 6: L7" in out


@pytest.mark.skipif(os.name == "nt", reason="a name has no colon there")
def test_a_file_that_has_the_whole_name_wins(cli):
    Path("a.isal:2").write_text("W\nW")
    assert cli("a.isal:2", *WHERE, a="W\nW").out == "1\n"


def test_a_file_in_a_zip(cli):
    with zipfile.ZipFile("hw.zip", "w") as archive:
        archive.writestr("a.isal", "W\nW\nW")
        archive.writestr("a.isal:3", "W")
    assert cli("hw.zip/a.isal:2", *WHERE).out == "2\n"
    assert cli("hw.zip/a.isal:3", *WHERE).out == "1\n"


def test_a_drive_letter_is_no_file(cli, monkeypatch):
    monkeypatch.setattr(os.path, "splitdrive", ntpath.splitdrive)
    assert split_off_line(r"C:\work\a.isal:12:3:") == (r"C:\work\a.isal", 12)
    assert split_off_line("C:12") == ("C:12", None)


async def test_the_screen_opens_there_or_else_selects_the_line(branches):
    async with opened("a.isasm", line=6) as screen:
        await screen.sees("input [0]", "6 ▶", "first pass through line 6")
    async with opened("a.isasm", line=8) as screen:
        await screen.sees("step 0", "line 8 never runs")
        state = screen.app.main.controller.state
        assert state.cursor == len(state.view.program)
