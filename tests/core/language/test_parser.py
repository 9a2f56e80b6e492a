import random

import pytest

from isaldbg import IsalError, ParseError, parse
from isaldbg.core.text.inputs import read_arguments, read_line
from tests.support import TOKENS, seeds


@pytest.mark.parametrize(
    "text",
    [
        "Mji Np Bp",
        "MjiNpBp",
        "mji, NP,bp",
        "Mji ; one\r\nNp # two\rBp // three",
        "\ufeffMji\u00a0Np\u200b Bp\n\x1a",
        "```isal\nMji Np Bp\n```\n",
        "`Mji Np Bp`",
    ],
)
def test_spellings_of_one_program(text):
    assert parse(text).tokens == ("Mji", "Np", "Bp")


@pytest.mark.parametrize("seed", seeds(20))
def test_tokens_run_together_split_back(seed):
    tokens = random.Random(seed).choices(TOKENS, k=200)
    assert list(parse("".join(tokens)).tokens) == tokens


@pytest.mark.parametrize(
    ("word", "advice"),
    [
        ("L16", "1 to 15"),
        ("Mpp", "must differ"),
        ("L0", "write Zp"),
        ("Add", "write Aa"),
        ("My first program", "start it with ;"),
        ("mjinp", "exact case"),
        ("Ｎp", "fullwidth"),
        ("loop:", ".isasm"),
    ],
)
def test_a_bad_word_is_an_error_with_advice(word, advice):
    with pytest.raises(ParseError) as error:
        parse(f"W\n  {word}\n", "prog.isal")
    first, line, caret = str(error.value).split("\n")
    assert first.startswith("prog.isal:2:3: ") and advice in first
    assert line == f"    {word}" and caret.startswith("    ^")


@pytest.mark.parametrize("gutter", ["{} ", "  {}\t", "{}. ", "{}: ", "{} │ ", "{}|"])
def test_pasted_line_numbers_are_one_fault(gutter):
    lines = ["; a title", "Mtp Nt", "", "Aa"] * 10
    with pytest.raises(ParseError) as error:
        parse("\n".join(gutter.format(n) + line for n, line in enumerate(lines, start=7)))
    (problem,) = error.value.problems
    assert problem.line == 1 and "look like line numbers" in problem.message


def test_data_are_not_taken_for_line_numbers():
    with pytest.raises(ParseError, match="--input gives data"):
        parse("3\n4\nAa")


def test_all_errors_are_listed_up_to_a_cap():
    with pytest.raises(ParseError) as error:
        parse("L16\n" * 100)
    assert len(error.value.problems) == 20 and "and more" in str(error.value)


def test_an_error_shows_control_characters_as_escapes():
    with pytest.raises(ParseError) as error:
        parse("\x1b[2J")
    assert "\x1b" not in str(error.value) and "colour codes" in str(error.value)


def test_directives():
    program = parse('; @input [5, "a;b"]\nW ; @label go\nH\n# @test [5] → [“x”] a remark')
    assert program.default_input == (5, "a;b")
    assert program.labels == {"go": 2}
    assert program.tests == (((5,), ("x",), 4),)


@pytest.mark.parametrize(
    "line", ["@input 5", "@test [1]", "@label", "@function f", "@input [null]"]
)
def test_a_malformed_directive_is_an_error(line):
    with pytest.raises(ParseError, match=line.split()[0]):
        parse(f"; {line}")


def test_locations():
    program = parse("W\n\n; @label two\nW W")
    assert [program.locate(each) for each in (3, "two", "line:2")] == [3, 2, 2]
    for bad, cause in ((9, "1 to 3"), ("twp", "did you mean two"), ("line:7", "no token")):
        with pytest.raises(IsalError, match=cause):
            program.locate(bad)


def test_a_program_past_the_limit_names_the_option():
    with pytest.raises(IsalError, match="--max-tokens"):
        parse("W " * 11, max_tokens=10)


@pytest.mark.parametrize(
    ("argument", "values"),
    [
        ("TRUE", [True]),
        ("-5", [-5]),
        ("-1e3", [-1000.0]),
        ("-0.0", [0.0]),
        ("hello world", ["hello world"]),
        ("nan", ["nan"]),
        ("", [""]),
        ("str:42", ["42"]),
        ("int:007", [7]),
        ("float:3", [3.0]),
        ("bool:1", [True]),
        ('[3, "4", true]', [3, "4", True]),
    ],
)
def test_inputs(argument, values):
    read = read_arguments([argument])
    assert (repr(list(read.values)), read.notes) == (repr(values), ())


@pytest.mark.parametrize(
    ("slip", "advice"),
    [("3,4", "3 4"), ("3 4", "3 4"), ("3,14", "3.14"), ("007", "int:007"), ("[3,", "JSON")],
)
def test_a_slip_stays_a_string_with_a_note(slip, advice):
    values, (note,) = read_arguments([slip])
    assert values == (slip,) and advice in note


def test_inputs_typed_at_a_prompt():
    assert read_line("3 \"4\" 'a b' “c d”").values == (3, "4", "a b", "c d")
