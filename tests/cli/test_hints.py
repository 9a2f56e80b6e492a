"""The hints about addresses and runaways, and which remark comes first, as `check` prints them."""

import re

import pytest

from isaldbg import Debugger, assemble, execute
from tests.programs import FOLDER

DRAFTS = FOLDER / "drafts"
COUNT = "Ii L{} Mtp Pp\nMji\nMsp {}\nBp"
RECURSION = """call f H
; @function f 1 -> 1
; @names n
f: {}
more: Msp push {} Mtp Pp As Np D Pp
call f R"""


def remarks(cli, *arguments, **programs):
    out = cli("check", *map(str, arguments), **programs).out
    found = re.findall(r"^\S.*?:(\d+): (?:hint: )?([a-z-]+) \(step.*?\): (.*)", out, re.MULTILINE)
    return [(int(line), kind, message) for line, kind, message in found]


def test_three_miscounts_are_one_hint(cli):
    ((line, kind, message),) = remarks(cli, DRAFTS / "hanoi-1.isal")
    assert (line, kind) == (6, "wrong-address")
    assert message == (
        "`Ks` calls 8 (`H`, line 7); every case passes with 9 (`Ii`, line 8) here, "
        "and 16 for 15 on line 8 and 9 for 8 on line 10"
    )


def test_a_miscount_comes_before_the_findings_that_it_causes(cli):
    first, *others = remarks(cli, FOLDER / "tuning/drafts/square-difference.isal")
    assert first[:2] == (5, "wrong-address") and others[0][1] == "deleted-caller-node"


def test_without_cases_a_miscount_claims_nothing_of_them(cli):
    ((line, kind, message),) = remarks(cli, "a.isal", a="Ii L8 Msp Pp Ks\nNp D H\nMsp Mtp Aa R")
    assert (line, kind) == (1, "wrong-address")
    assert "8 (`H`, line 2), but a line starts at 9 (`Msp`, line 3)" in message


@pytest.mark.parametrize(
    ("draft", "line", "words"),
    [
        ("distance-sum", 5, "calls 15 (`Pp`, line 7), but a line starts at 22 (`Msp`, line 8)"),
        ("dots-in-square", 4, "calls 8 (`H`, line 5), but a line starts at 9 (`Ii`, line 6)"),
    ],
)
def test_a_miscount_is_found_beside_other_mistakes(cli, draft, line, words):
    first = remarks(cli, FOLDER / f"tuning/drafts/{draft}.isal")[0]
    assert first[:2] == (line, "wrong-address") and words in first[2]


def test_a_hint_that_is_earlier_than_the_first_finding_comes_first_everywhere(cli, tmp_path):
    source = "; @test [5] -> [1]\ncall f H\nf: Ii Msp\nMtp As\nR"
    (tmp_path / "a.isasm").write_text(source, "utf-8")
    found = remarks(cli, tmp_path / "a.isasm")
    assert [each[:2] for each in found[:2]] == [(4, "same-node"), (5, "leaked-node")]
    assert [kind for _, kind, _ in found].count("same-node") == 1
    in_debugger = execute(Debugger(assemble(source), [5]), "check")
    assert in_debugger.index("same-node") < in_debugger.index("leaked-node")


def test_a_hint_that_is_later_than_the_first_finding_comes_after_it(cli):
    found = remarks(cli, "a.isal", a="; @test [5] -> [1]\nIi Kp\nAs")
    assert [each[:2] for each in found[:2]] == [(2, "bad-call"), (3, "same-node")]


def test_unused_code_far_from_an_address_is_no_sign_of_a_miscount(cli):
    assert remarks(cli, "a.isal", a="Ii L8 Cpj D\nJ L1 Aa Aa W W W W H\nL9 H") == []


def test_a_miscount_that_changes_nothing_does_not_hide_the_real_mistake(cli):
    found = remarks(cli, FOLDER / "tuning/drafts/double-word.isal")
    assert [each[:2] for each in found] == [(6, "bad-call")]


@pytest.mark.parametrize(("code", "is_offered"), [("Aa", True), ("As", False), ("Am", False)])
def test_fix_is_offered_when_a_case_fails_and_there_is_nothing_to_say(cli, code, is_offered):
    done = cli("check", "a.isal", a=f"; @test [3] -> [9]\n{code}")
    assert bool(re.search(r"run: isaldbg fix \S*a.isal --hint$", done.err)) == is_offered


def test_right_programs_without_their_cases_have_no_wrong_address(cli):
    for path in (FOLDER / "tuning/right").glob("*.isal"):
        text = path.read_text("utf-8").replace("@test", "@input", 1).replace("@test", "")
        found = remarks(cli, "a.isal", a=re.sub(r" ->.*", "", text))
        assert "wrong-address" not in [kind for _, kind, _ in found], path.name


def test_both_lines_that_leave_p_on_an_address_come_first(cli):
    found = remarks(cli, DRAFTS / "evenodd-1.isasm")
    assert [each[:2] for each in found[:2]] == [(n, "address-as-argument") for n in (13, 21)]


@pytest.mark.parametrize(("mended", "left"), [(13, 21), (21, 13)])
def test_passing_cases_do_not_excuse_an_address_as_an_argument(cli, tmp_path, mended, left):
    lines = (DRAFTS / "evenodd-1.isasm").read_text("utf-8").splitlines()
    lines[mended - 1] += " Pp"
    path = tmp_path / "half.isasm"
    path.write_text("\n".join(lines), "utf-8")
    assert cli("test", str(path)).status == 0 and cli("check", str(path)).status == 1
    found = remarks(cli, path)
    assert found[0][0] == left
    assert [line for line, kind, _ in found if kind == "address-as-argument"] == [left]


@pytest.mark.parametrize("given", [(), ("--input", "other", "0")])
def test_a_count_of_zero_runs_away(cli, given):
    message = "lines 8–10 repeat until #2 is 0, and it goes -1, -2, -3…; this never halts"
    assert remarks(cli, DRAFTS / "repeat-1.isal", *given) == [(10, "runaway", message)]


@pytest.mark.parametrize(
    ("source", "line", "message"),
    [
        (COUNT.format(2, "As"), 4, "lines 3–4 repeat until #1 is 0, and it skips over 0: 3, 1, -1"),
        (COUNT.format(1, "W"), 4, "lines 3–4 repeat until #1 is 0, and it does not change: 5, 5"),
        ("W\nMji Np J", 2, "line 2 repeats, with no branch on the way; this never halts"),
        (RECURSION.format("branch more R", 2), 4, "f calls itself until `n` is 0, and it skips"),
        (RECURSION.format("W", 1), 6, "f calls itself, with no branch on the way"),
        ("f: W\ncall g\ng: call f", 3, "call each other, with no branch on the way"),
    ],
)
def test_a_runaway_says_what_its_test_does(cli, tmp_path, source, line, message):
    path = tmp_path / "a.isasm"
    path.write_text(source, "utf-8")
    (found,) = remarks(cli, path, "--input", 5, "--max-frames", 2_000)
    assert found[:2] == (line, "runaway") and message in found[2]


def test_never_halts_is_said_only_with_a_proof(cli, tmp_path):
    path = tmp_path / "a.isasm"
    path.write_text(RECURSION.format("branch more R", 2), "utf-8")
    result = cli("check", str(path), "--input", "5", "--max-frames", "500")
    assert "hint: runaway" in result.out and "never halts" not in result.out + result.err


@pytest.mark.parametrize("case", ["", "; @test [9000000] -> [0, 1]\n"])
def test_a_slow_count_is_no_runaway(cli, case):
    text = case + COUNT.format(1, "As")
    assert remarks(cli, "a.isal", "--input", 9_000_000, a=text) == []


@pytest.mark.parametrize(
    ("program", "given", "kind"),
    [
        (DRAFTS / "hanoi-1.isal", "3", "wrong-address"),
        (FOLDER / "tuning/drafts/square-difference.isal", "5 2", "wrong-address"),
        ("; @test [3] -> [3]\nIi Np", "3", "extra-node"),
        ("; @test [7] -> [0]\n" + COUNT.format(2, "As"), "7", "runaway"),
        (COUNT.format(2, "As"), "7", "runaway"),
    ],
)
def test_the_debuggers_command_gives_the_same_hints(cli, program, given, kind):
    text = program if isinstance(program, str) else program.read_text("utf-8")
    inputs = given.split()
    checked = cli("check", "a.isal", "--input", *inputs, a=text).out
    debugged = cli("a.isal", "--input", *inputs, "--batch", "--ex", "check", a=text).out
    reports = re.compile(r"^\S*a\.isal:\d+: .*\n.*\n.*", re.MULTILINE)
    assert f"hint: {kind}" in debugged
    assert reports.findall(debugged) == reports.findall(checked)
