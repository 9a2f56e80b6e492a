"""`test` passes over nothing in silence."""

import json
import os
from pathlib import Path

import pytest

from tests import shells

DOUBLE = "Aa"


@pytest.fixture
def hand_in(cli):
    """Writes a case, and gives a function that fills the folder hw; None makes a folder."""
    Path("c.txt").write_text("[2] -> [4]\n")

    def write(files):
        for name, text in files.items():
            Path("hw", name).parent.mkdir(parents=True, exist_ok=True)
            if text is None:
                Path("hw", name).mkdir()
            else:
                Path("hw", name).write_text(text)

    return write


def graded(cli, *arguments):
    """Run `test`, and return its status, the files with errors, and the skipped files' reasons."""
    result = cli("test", *arguments, "--json")
    report = json.loads(result.out.replace("\\\\", "/"))
    errors = [each["file"] for each in report["files"] if each["error"]]
    return result.status, errors, {each["file"]: each["reason"] for each in report["skipped"]}


def test_a_folder_with_no_program_is_an_error_under_cases(cli, hand_in):
    hand_in({"a/sol.isal": DOUBLE, "b/sol.txt": DOUBLE, "d": None, "e/x/y": None})
    status, errors, skipped = graded(cli, "hw", "--cases", "c.txt")
    assert (status, errors) == (1, ["hw/b", "hw/d", "hw/e"])
    assert list(skipped) == ["hw/b", "hw/b/sol.txt", "hw/d", "hw/e", "hw/e/x/y"]
    text = cli("test", "hw", "--cases", "c.txt").out
    assert "sol.txt: its name" in text and text.endswith("0 failed, 3 folders with no program\n")
    assert graded(cli, "hw/d", "--cases", "c.txt")[:2] == (2, ["hw/d"])
    assert graded(cli, "hw")[1:] == ([], skipped)


def test_groups_of_students_and_a_students_other_folders(cli, hand_in):
    hand_in({"g1/a/sol.isal": DOUBLE, "g1/a/pictures/x.png": "", "g1/b": None, "z.isal": DOUBLE})
    _, errors, skipped = graded(cli, "hw", "--cases", "c.txt")
    assert errors == ["hw/g1/b"] and "hw/g1/a/pictures/x.png" in skipped


def test_hidden_files_and_the_solution_are_named(cli, hand_in):
    own = f"{DOUBLE} ; @test [1] -> [2]"
    hand_in({"a.isal": DOUBLE, ".b.isal": "", "__MACOSX/._a.isal": "", "c.zip": "", "s.isal": own})
    status, errors, skipped = graded(cli, "hw", "--cases", "hw/s.isal")
    assert (status, errors) == (1, ["hw/c.zip"])
    assert list(skipped) == ["hw/.b.isal", "hw/__MACOSX", "hw/c.zip", "hw/s.isal"]
    assert "cases" in skipped["hw/s.isal"]


@pytest.mark.skipif(os.name != "posix", reason="needs links and pipes")
def test_links_and_pipes_are_named(cli, hand_in):
    hand_in({"a.isal": DOUBLE})
    os.mkfifo("hw/pipe.isal")
    Path("hw/up").symlink_to("..")
    Path("hw/loop.isal").symlink_to("loop.isal")
    _, errors, skipped = graded(cli, "hw", "--cases", "c.txt")
    assert (errors, list(skipped)) == (["hw/loop.isal", "hw/up"], ["hw/pipe.isal", "hw/up"])


def test_a_malformed_test_of_its_own_does_not_fail_a_program(cli, hand_in):
    hand_in({"a.isal": f"; @test 6 -> 8\n{DOUBLE}"})
    result = cli("test", "hw", "--cases", "c.txt")
    assert result.status == 0 and "a.isal, line 1: @test is not read" in result.err
    assert cli("test", "hw").status == 2


def test_a_sample_is_labelled_as_one(cli):
    assert "4 of 4 (a bundled sample)" in cli("test", "factorial").out


@pytest.mark.parametrize(
    ("program", "cases", "values"),
    [
        ("; @test 6 -> 8\nW", "[1] -> [1]\n[3, 4] -> []", [3, 4]),
        ("W", f"[1] -> [1]\n{[7] * 9000} -> []", [7] * 9000),
        (f"; @test [1] -> [1]\n; @test {[7] * 9000} -> []", None, [7] * 9000),
    ],
    ids=["malformed", "long", "long and its own"],
)
def test_the_command_to_debug_a_case_always_works(cli, program, cases, values):
    Path("my cases.txt").write_text(cases or "")
    options = ["--cases", "my cases.txt"] if cases else []
    out = cli("test", "a.isal", *options, a=program).out
    command = shells.cmd(out.split("debug it")[1].split("\n")[0].strip())
    state = json.loads(cli(*command, "--batch", "--ex", "state").out)
    assert [node["value"] for node in state["ring"]] == values


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [("--case 0", "no case 0"), ("--case 1 --input 3", "--input"), ("--cases gcd", "--case N")],
)
def test_a_bad_case_names_the_cause(cli, arguments, cause):
    result = cli("gcd", "--batch", "--ex", "state", *arguments.split())
    assert result.status == 2 and cause in result.err
