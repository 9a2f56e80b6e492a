import pytest

from isaldbg.core.language.comment_formulas import agrees, formulas_in

KNOWN = {"a": 7, "b": -7, "c": 2, "word": "x"}


@pytest.mark.parametrize(
    ("comment", "text", "target", "values"),
    [
        ("; a = (a + c) / 2", "a = (a + c) / 2", "a", [4, 4.5]),
        ("; a = b / 2", "a = b / 2", "a", [-3, -3.5]),
        ("; a = b / 2, rounded down", "a = b / 2, rounded down", "a", [-4, -3]),
        ("; a = a / 2, rounding up", "a = a / 2, rounded up", "a", [4]),
        ("# halve: a /= c + 1, as before", "a /= c + 1", "a", [2, 7 / 3]),
        ("// c := 2a − 1", "c := 2a − 1", "c", [13, 13]),
        ("; @names c ; c = a mod 4", "c = a mod 4", "c", [3, 3]),
        ("; a × c", "a × c", "", [14, 14]),
        ("; a = a / 0", "a = a / 0", "a", []),
        ("; a = unknown", "a = unknown", "a", []),
        ("; word = word * a", "word = word * a", "word", []),
    ],
)
def test_a_formula_is_read_and_evaluated(comment, text, target, values):
    (formula,) = formulas_in(comment)
    assert (formula.text, formula.target, formula.possible_values(KNOWN)) == (text, target, values)


@pytest.mark.parametrize(
    "comment",
    ["", "; swap", "; the sum so far", "; a == b", "; a = 9**9", "; a = f(b)", "; a = (b", "; 7"],
)
def test_prose_and_other_notations_are_no_formulas(comment):
    assert list(formulas_in(comment)) == []


def test_a_comment_may_have_several_formulas():
    found = [(each.target, each.names) for each in formulas_in("; a += b; c = 1")]
    assert found == [("a", {"a", "b"}), ("c", set())]


def test_a_value_agrees_as_its_node_would_store_it():
    assert agrees(3, [3.5]) and agrees(True, [2]) and agrees(0.3, [0.1 + 0.2])
    assert not (agrees(3.0, [3.5]) or agrees("3", [3]) or agrees(3, []))
