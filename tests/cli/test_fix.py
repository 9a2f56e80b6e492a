import codecs
import io
import json
from pathlib import Path

import pytest

from isaldbg import parse, repair
from tests.support import SAMPLES

CASES = "; @test [3, 4] -> [7]\n; @test [2, 9] -> [11]\n; @test [5, 1] -> [6]\n"
WRONG = f"; añb\n{CASES}Mtp Nt As   ; a = a + b\nNp D\n"
RIGHT = WRONG.replace("As", "Aa")
HOPELESS = '; @test [3] -> [6]\n; @test [5] -> [10]\n; @test [7] -> ["no"]\nMsp\n'


def test_it_shows_the_edit_and_leaves_the_file(cli):
    status, out, err = cli("fix", "a.isal", a=WRONG)
    assert (status, err) == (0, "") and "your 3 cases" in out
    assert (
        "Fix 1: on line 5, change As to Aa.\n  5 - Mtp Nt As   ; a = a + b\n  5 + Mtp Nt Aa" in out
    )
    assert Path("a.isal").read_text("utf-8") == WRONG


def test_a_hint_gives_only_the_line(cli):
    status, out, _ = cli("fix", "a.isal", "--hint", a=WRONG)
    assert status == 0 and "a change to line 5," in out and "Aa" not in out
    assert "Aa" not in cli("fix", "a.isal", "--hint", "--json").out


def test_json_has_what_python_gives(cli):
    status, out, _ = cli("fix", "a.isal", "--json", a=WRONG)
    result = json.loads(out)
    assert status == 0 and result["tried"] > 100
    assert result["fixes"][0] == {"source": RIGHT, "lines": [5], "passed": 3, "total": 3}
    assert [fix["source"] for fix in result["fixes"]] == [f.source for f in repair(parse(WRONG))]


def test_a_doubt_is_given_before_the_line_and_is_the_last_key(cli):
    off_by_one = "; @test [3] -> [10]\n; @test [5] -> [12]\nMsp Ii L6 Mtp Pp Aa Np D\n"
    _, doubt, where = cli("fix", "a.isal", "--hint", a=off_by_one).out.splitlines()[:3]
    assert "doubtful" in doubt and "line" not in doubt and "line 3" in where
    result = json.loads(cli("fix", "a.isal", "--json").out)
    assert list(result) == ["tried", "fixes", "complete", "question", "cautions", "doubt"]
    assert result["doubt"] == doubt and "a constant on line 3" in result["cautions"][0]
    result = json.loads(cli("fix", "a.isal", "--json", a=WRONG).out)
    assert result["doubt"] is None and result["cautions"][0] is None


def test_a_program_that_passes(cli):
    assert cli("fix", "a.isal", a=RIGHT) == (0, "The program already passes your 3 cases.\n", "")
    assert json.loads(cli("fix", "a.isal", "--json").out)["fixes"] == []


def test_cases_from_another_file_replace_its_own(cli):
    Path("cases.txt").write_text("[3, 4] -> [12]\n[2, 9] -> [18]\n")
    out = cli("fix", "a.isal", "--cases", "cases.txt", a="; @test [1\nMtp Nt As Np D").out
    assert "Fix 1: on line 2, change As to Am." in out


@pytest.mark.parametrize(
    ("mark", "encoding", "end"),
    [(b"", "utf-8", "\n"), (codecs.BOM_UTF16_LE, "utf-16-le", "\r\n"), (b"", "cp1252", "\r\n")],
)
def test_write_keeps_the_encoding_and_the_line_ends(cli, mark, encoding, end):
    Path("a.isal").write_bytes(mark + WRONG.replace("\n", end).encode(encoding))
    status, _, err = cli("fix", "a.isal", "--write")
    assert status == 0 and "fix 1 is saved in a.isal" in err
    assert Path("a.isal").read_bytes() == mark + RIGHT.replace("\n", end).encode(encoding)


def test_a_partial_fix_is_never_written(cli):
    status, out, err = cli("fix", "a.isal", "--write", "--max-seconds", "600", a=HOPELESS)
    assert status == 1 and "It passes 2 of your 3 cases" in out and "left as it was" in err
    assert Path("a.isal").read_text("utf-8") == HOPELESS


def test_write_changes_no_sample_lesson_or_stream(cli, monkeypatch):
    Path("lesson.json").write_bytes((SAMPLES / "call-lesson.json").read_bytes())
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(WRONG.encode())))
    for name, cause in (
        ("gcd", "bundled sample"),
        ("lesson.json", "lesson"),
        ("-", "needs a file"),
    ):
        status, out, err = cli("fix", name, "--write")
        assert (status, out) == (2, "") and cause in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--hint", "--write"], "not both"),
        *((["--max-seconds", bad], "needs a number above 0") for bad in ("0", "nan", "soon")),
    ],
)
def test_bad_options(cli, options, message):
    status, _, err = cli("fix", "a.isal", *options, a=WRONG)
    assert status == 2 and message in err


def test_a_comment_cannot_drive_the_terminal(cli):
    assert "\x1b" not in cli("fix", "a.isal", a=WRONG.replace("a + b", "\x1b[2J")).out
