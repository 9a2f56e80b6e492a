import pytest

from isaldbg import IsalError, ParseError, parse
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.case_file import read_cases


@pytest.mark.parametrize("arrow", ["->", "-->", "=>", "==>", "–>", "→", "⇒", "⟶", "➡️", "\uf0e0"])
def test_arrows(arrow):
    program = parse(f"; @test ['a'] {arrow} [True]\n; @function f 2{arrow}1")
    assert repr(program.tests[0][:2]) == "(('a',), (True,))"
    assert program.functions == {1: (2, 1)}


@pytest.mark.parametrize(
    ("comment", "cases", "cause"),
    [
        ("@test [1] -> [1] ; @test [2] -> [3]", 1, "a line of its own"),
        ("@test [1] -> [1] @input [2]", 1, "a line of its own"),
        ("@test [1] -> [1] and [2] -> [3]", 1, "only the first case"),
        ("@names n ; @test [1] -> [1]", 0, "a line of its own"),
        ("the edge: @test [0] -> [1]", 0, "a line of its own"),
        ("the top @label loop", 0, "a line of its own"),
        ("a counter @names i", 0, "put a ; before it"),
        ("@input [5] -> [120]", 0, "not checked"),
        ("@inputs [5]", 0, "did you mean @input?"),
        ("@tests [1] -> [1]", 0, "did you mean @test?"),
        ("@test2: [1] -> [1]", 0, "did you mean @test?"),
        ("@tset [1] -> [1]", 0, "did you mean @test?"),
        ("@ test [1] -> [1]", 0, "did you mean @test?"),
        ("＠test [1] -> [1]", 0, "did you mean @test?"),
        ("test [1] -> [1]", 0, "starts with ; @test"),
        ("@func f 1 -> 1", 0, "did you mean @function?"),
        ("@lable top", 0, "did you mean @label?"),
        ("@name n", 0, "did you mean @names?"),
    ],
)
def test_what_is_not_read_gets_a_note(comment, cases, cause):
    program = parse(f"\n; {comment}\nW")
    (note,) = program.notes
    assert note.startswith("line 2: ") and cause in note
    assert len(program.tests) == cases and not program.labels


@pytest.mark.parametrize(
    "comment",
    [
        "@author me@test.org",
        "see the @test lines above",
        "the ring goes [n] -> [n, 1]",
        '@test ["; @test [1] -> [2]"] -> [1]',
        "; @test [1] -> [2]",
    ],
)
def test_talk_gets_no_note(comment):
    assert parse(f"; {comment}").notes == ()


def test_notes_are_capped():
    notes = parse("; @tests\n" * 100).notes
    assert len(notes) == 21 and "more notes" in notes[-1]


def test_tests_that_are_not_in_use_may_be_malformed():
    text = "; @test 6 -> 8\n; @input five\n; @test [1] -> [2]\nW"
    program = read_program(text, "a", False, lenient_tests=True)
    assert len(program.tests) == 1
    assert [note[:25] for note in program.notes] == [
        "line 1: @test is not read",
        "line 2: @input is not rea",
    ]
    with pytest.raises(ParseError):
        read_program("; @label", "a", False, lenient_tests=True)


def test_cases_plain_or_in_a_program():
    text = '[1] -> [2] # why\n  @Test: ["a;b"] => ["#"]\n\n; @test [3] -> [4]\ne: jump e'
    cases, notes = read_cases(text, "c", True)
    assert cases == (((1,), (2,), 1), (("a;b",), ("#",), 2), ((3,), (4,), 4)) and not notes


@pytest.mark.parametrize(
    ("line", "report"),
    [
        ("  [1] -> 2", "c:2:3: "),
        ("@test 6 -> 8", "c:2:7: "),
        (" 6 -> 8", "c:2:2: '6 -> 8' is not a case"),
        ("- [6] -> [8]", "c:2:1: '- [6] -> [8]' is not a case"),
    ],
)
def test_a_bad_case_is_shown_as_typed(line, report):
    with pytest.raises(ParseError) as error:
        read_cases(f"[1] -> [1]\n{line}", "c", False)
    first, shown, _ = str(error.value).split("\n")
    assert first.startswith(report) and shown == f"  {line}"


def test_no_case_is_passed_over_in_silence():
    cases, notes = read_cases(
        "[1] -> [1] ; [2] -> [2]\n# [3] -> [3]\n; @tests [4] -> [4]", "c", False
    )
    assert len(cases) == 1
    assert [note[:9] for note in notes] == ["c, line 1", "c, line 2", "c, line 3"]
    with pytest.raises(IsalError, match=r"(?s)c has no case.*did you mean @test"):
        read_cases("; @tests [4] -> [4]", "c", False)
