import json
from pathlib import Path

from tests.support import ENDLESS, isaldbg

HALVE = "; @names n\n; @test [6] -> [2]\npush 2 Ii ; @names two half\nMtp Pt Ad\nNp D D\n"


def rows(cli, *arguments):
    result = cli("trace", *arguments, "--by", "line", "--format", "jsonl")
    return result.status, [json.loads(line) for line in result.out.splitlines()]


def test_a_row_for_each_pass_says_what_the_screen_does(cli):
    Path("h.isasm").write_text(HALVE)
    status, found = rows(cli, "h.isasm", "--input", "6")
    assert status == 0
    assert [(row["line"], row["step"], row["did"], row["ring"]) for row in found] == [
        (3, 3, "two = 2, half = 0", [0, 6, 2]),
        (4, 6, "half = n ÷ two = 3", [3, 6, 2]),
        (5, 9, "deleted `n`, `two`", [3]),
    ]
    assert "half = n ÷ two = 3" in cli("trace", "h.isasm", "--input", "6", "--by", "line").out


def test_a_call_has_a_row_going_in_and_one_with_its_result(cli):
    Path("c.isasm").write_text("call f\nH\nf: Msp Mtp Aa R\n")
    said = [(row["line"], row["did"]) for row in rows(cli, "c.isasm", "--input", "4")[1]]
    assert said == [
        (1, "called f(4)"),
        (3, "#1 = #1 + #1 = 8; returned 8"),
        (1, "f(4) gave 8"),
        (2, "halted"),
    ]


def test_the_budget_ends_it_with_the_pass_that_was_cut_short(cli):
    Path("e.isal").write_text(ENDLESS)
    status, found = rows(cli, "e.isal", "--max-steps", "12")
    assert status == 3 and [row["step"] for row in found] == [7, 10, 12]


def test_the_plain_prompt_opens_on_the_failing_case_and_reads_out_lines(tmp_path):
    (tmp_path / "h.isasm").write_text(HALVE)
    commands = "display half\nline\ntry An\ncontinue\n"
    said = isaldbg(tmp_path / "h.isasm", "--plain", input=commands).stdout
    for text in (
        "input [6]",
        "line 4: Mtp Pt Ad",
        "effect  half = n ÷ two = 3",
        "shown   half = 0",
    ):
        assert text in said
    assert "An will store −n = −6 = -6 in `half`" in said and "case 1 fails: expected [2]" in said


def test_files_after_an_input_are_not_taken_for_values(cli):
    assert cli("check", "--input", "3", "factorial", "tour").out.count("no findings") == 2
