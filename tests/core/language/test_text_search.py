import pytest

from isaldbg.core.language.text_search import find_first, find_next, why_not_found

TEXT = """\
; loop: counts down from 120
    jump loop
looping: Np np
loop: Aa ; add (a+b)
    branch loop
; @function twice 1 -> 1
    call twice
"""


@pytest.mark.parametrize(
    ("query", "expected"),
    [
        ("loop", (4, 1, 4, "its definition")),
        ("LOOP", None),
        ("loo", (3, 1, 7, "its definition")),
        ("twice", (6, 13, 5, "its definition")),
        ("np", (3, 10, 2, "")),
        ("(a+b)", (4, 16, 5, "")),
        ("a", (4, 7, 1, "")),
        ("counts", (1, 9, 6, "the only match")),
        ("7", (7, 1, 0, "")),
        ("8", None),
        ("0", (1, 28, 1, "as text, for there is no line 0")),
        ("120", (1, 26, 3, "as text, for there is no line 120")),
        ("9" * 5000, None),
    ],
)
def test_the_first_match(query, expected):
    assert find_first(TEXT, query, 2, 5) == expected


def test_a_capital_makes_the_case_matter():
    assert find_next(TEXT, "np", 3, 10) == (3, 13, 2, "")
    assert find_next(TEXT, "Np", 3, 10) == (3, 10, 2, "the only match")


def test_the_next_matches_go_round_once():
    found, seen = find_first(TEXT, "loop", 1, 1), []
    for _ in range(5):
        found = find_next(TEXT, "loop", found.line, found.column)
        seen.append((found.line, found.remark))
    assert seen == [(5, ""), (1, "wrapped round to the top"), (2, ""), (3, ""), (4, "")]


def test_a_miss_is_explained():
    assert why_not_found(TEXT, "8") == "line 8 is not found: the text has 7 lines"
    assert why_not_found("", "x") == "'x' is not found"
