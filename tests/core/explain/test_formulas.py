import pytest

from isaldbg import parse
from isaldbg.core.explain import formulas
from isaldbg.core.explain.formulas import Conversion, Term
from isaldbg.core.explain.node_names import Titles
from isaldbg.core.machine.events import observe
from isaldbg.core.machine.limits import Limits
from isaldbg.core.machine.state import Machine


def step(token, inputs):
    """The event of a token that runs with p on a, s on b and t on c; and its program."""
    program = parse(f"; @names a b c\nNs Nt Nt {token}")
    m = Machine(program, inputs, Limits())
    return [observe(m) for _ in range(4)][-1], program


@pytest.mark.parametrize(
    ("token", "inputs", "names", "values", "phrase"),
    [
        ("As", [0, 7, -2], "b − c", "7 − (-2)", "As stores b − c = 9 in `a`"),
        ("Csp", [0, -7, 2], "b", "-7", "Csp stores b = -7 in `a`"),
        ("Cjt", [0, 7, 2], "JP", "1", "Cjt stores JP = 1 in `c`"),
        ("Sx", ["abc", 0, -1], "a[b:c]", '"abc"[0:-1]', 'Sx stores a[b:c] = "ab" in `a`'),
        ("L5", [0, 7, 2], "5", "5", "L5 stores 5 in `a`"),
        ("Zs", [0, 7, 2], "", "", "Zs stores 0 in `b`"),
    ],
)
def test_a_formula_over_names_and_over_values(token, inputs, names, values, phrase):
    event, program = step(token, inputs)
    assert formulas.formula_in_names(event, Titles(program)) == names
    assert formulas.formula_in_values(event) == values
    assert formulas.stores_phrase(event, program) == phrase


def test_a_formula_inside_another_is_bracketed_unless_it_is_copied():
    inner = Term("x + y", is_compound=True)
    product = formulas.formula_over(step("Am", [0, 1, 2])[0], {"s": inner, "t": Term("z")})
    assert product == Term("(x + y) × z", is_compound=True)
    assert formulas.formula_over(step("Csp", [0, 1, 2])[0], {"s": inner}) == inner


@pytest.mark.parametrize(
    ("token", "inputs", "lost"),
    [
        ("Ad", [0, 7, 2], Conversion("3.5", "3", "`a` is an int")),
        ("Ad", [0, 8, 2], None),
        ("Ad", [0.0, 7, 2], None),
        ("Ad", [False, 1, 10**400], Conversion("the exact result", "true", "`a` is a bool")),
        ("Csp", [False, 7, 2], Conversion("7", "true", "`a` is a bool")),
        ("Lp", [0, 7, 2], Conversion("π", "3", "`a` is an int")),
    ],
)
def test_what_a_store_lost_in_converting(token, inputs, lost):
    assert formulas.conversion_of(*step(token, inputs)) == lost
