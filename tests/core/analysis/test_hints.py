import random

import pytest

from isaldbg import Debugger, Limits, assemble, parse
from isaldbg.core.analysis.findings import HINTS
from isaldbg.core.analysis.hints import hints_for
from isaldbg.core.language.program import Case
from isaldbg.core.work import CancelToken
from tests.programs import failing_cases, program_at
from tests.support import ENDLESS, ROOT, random_case, seeds


def hints(program):
    return hints_for(program, failing_cases(program, 5_000), Limits())


@pytest.mark.parametrize(
    ("draft", "line", "inputs", "words"),
    [
        ("prime-1", 13, (7,), "s is still where `branch test` on line 10 left it"),
        ("collatz-1", 20, (6,), "9 is overwritten and was never read: Am on line 19"),
        ("ackermann-2", 19, (1, 2), "argument 2 is the address node of a call"),
        ("leap-year-1", 22, (2023,), "Ad stores address of rest ÷ divisor"),
    ],
)
def test_the_first_hint_finds_the_mistake_in_a_draft(draft, line, inputs, words):
    program = program_at(f"drafts/{draft}.isasm")
    hint = hints(program)[0]
    assert (hint.line, hint.input) == (line, inputs) and words in hint.message
    debugger = Debugger(program, hint.input)
    debugger.goto(hint.step)
    assert debugger.snapshot().ip == hint.position


EXAMPLES = {
    "moved-by-macro": ("[5, 3] -> [2, 3]", "Nt jump go go: As"),
    "same-node": ("[5, 3] -> [2, 3]", "As"),
    "unused-move": ("[5, 3] -> [8, 3]", "Nt Mtp Aa"),
    "overwritten": ("[5] -> [11]", "Aa L1"),
    "address-as-argument": ("[5] -> [-5]", "call f H f: Pp call g Np R g: R"),
    "address-as-data": ("[5] -> [-5]", "call f H f: Msp Ps An R"),
    "comment-differs": ("[5, 3] -> [2, 3]", "Nt Aa ; a -= b"),
    "stale-result": ("[-5, 1] -> [0, -5]", "Np Aq"),
    "deleted-unread": ("[5] -> [6]", "push 1 Pp Aa Np D"),
    "answer-deleted": ("[5, 3] -> [8]", "Nt Aa D"),
    "drift": ("[2] -> [5]", "push 1 Pp go: Mtp Nt Msp As Pp Ii Np branch go"),
    "extra-node": ("[5, 3] -> [8]", "Nt Aa"),
    "output-turned": ("[5, 3] -> [8, 3]", "Nt Aa Np"),
}


@pytest.mark.parametrize("kind", HINTS)
def test_each_kind_is_described(kind):
    assert f"| `{kind}` |" in (ROOT / "docs/finding-bugs.md").read_text("utf-8")


# The other two are tested through `check`, in tests/cli/test_hints.py.
@pytest.mark.parametrize("kind", sorted(HINTS.keys() - {"wrong-address", "runaway"}))
def test_each_kind_has_an_example(kind):
    case, code = EXAMPLES[kind]
    hint = hints(assemble(f"; @names a b\n; @test {case}\n{code}"))[0]
    assert (hint.kind, hint.line, hint.is_hint, hint.fix) == (kind, 3, True, HINTS[kind])


def test_a_root_that_leaves_an_earlier_answer_in_p_is_no_test_of_a_sign():
    (hint,) = hints(program_at("tuning/drafts/between.isasm"))
    assert (hint.kind, hint.line) == ("stale-result", 12)
    assert hint.message == "Aq does nothing: s (`gap`) is negative (-2), so `above` keeps true"


@pytest.mark.parametrize("code", ["Ib Aq", "Aq"])
def test_the_usual_tests_of_a_sign_are_not_suspected(code):
    assert hints(parse(f"; @test [-4] -> [9, 9, 9]\n{code}")) == ()


def test_a_value_that_is_deleted_unread_is_blamed_on_the_next_computation():
    (hint,) = hints(assemble("; @names n\n; @test [5] -> [6]\npush 1 Pp\nAa\nNp D"))
    assert (hint.kind, hint.line) == ("deleted-unread", 4)
    assert hint.message == (
        "`push 1` on line 3 stored 1, and nothing reads it before D on line 5 deletes it; "
        "Aa stores n + n = 10 in `n`"
    )


def test_a_value_that_is_deleted_beyond_a_jump_gets_no_hint():
    assert hints(assemble("; @test [5] -> [6]\nIi L1 jump end\nend: D")) == ()


def test_a_constant_that_is_pushed_before_a_branch_may_be_for_other_inputs():
    assert hints(assemble("; @test [0] -> [7]\npush 1 Pp branch add Np D H add: Nt Aa")) == ()


def test_a_program_whose_cases_pass_gets_none():
    assert hints(assemble("; @test [5] -> [1]\nNt Mtp As L1")) == ()


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("; @test [2] -> [5]\nIi L1 Mtp Pp\nMji Msp As Pp Ii Np\nBp", "3 nodes in the ring, where"),
        ("; @test [0] -> [5]\nIi L1 Pp\nMji Np\nBp", "p on #2, where it first had p on #1"),
    ],
)
def test_a_drift_is_on_the_jump_and_says_what_differs(source, words):
    (hint,) = hints(parse(source))
    assert (hint.kind, hint.line) == ("drift", 4) and words in hint.message
    assert hint.message.endswith("; p came from line 3")


def test_a_loop_that_uses_up_its_input_drifts_if_p_leaves_a_node_that_stays():
    (hint,) = hints(program_at("exercises/drafts/list-sum.isasm"))
    assert (hint.kind, hint.line) == ("drift", 17)
    assert hint.message.endswith("with p on #3, where it first had p on #1; p came from line 16")


@pytest.mark.parametrize(
    "source",
    [
        "; @test [1, 2, 0] -> [0, 1, 2]\n; @test [1, 0] -> [7]\nMji Np Bp",  # as when it passes
        "; @test [1, 2, 0] -> [7]\nMji D Bp",  # it uses up its input
    ],
)
def test_a_loop_along_the_input_does_not_drift(source):
    assert hints(parse(source)) == ()


def test_a_value_that_some_case_reads_is_not_wasted():
    cases = "; @test [0] -> [8]\n; @test [1] -> [5]\n"
    assert hints(assemble(cases + "Ii L5 Pp branch keep Np L7 Pp keep: D")) == ()


@pytest.mark.parametrize(
    ("inputs", "line", "is_contradicted"),
    [
        ("-7, 2", "Nt Ad ; a = a / b", False),
        ("7.0, 2", "Nt Ad ; a = a ÷ b", False),
        ("7, 2", "Nt Am ; a = 2a", False),
        ("7, 2", "Nt Aa ; a = 2a", True),
        ("7, 2", "Nt Ad ; a = a mod b", True),
        ("7, 2", "Nt Ad ; a = a / b, rounded down", False),
        ("7, 2", "Nt Am ; a = a / b, rounded down", True),
        ("7, 2", "Nt Ad ; a = a / b, rounded up", True),
        ("7, 2", "Nt Aa Ad ; mean: a = (a + b) / 2", False),
        ("7, 2", "Nt Aa ; mean: a = (a + b) / 2", True),
        ("7, 2", "Nt ; a += b", True),
        ("7, 2", "Nt ; a += b\nAa", False),  # the comment covers two lines
        ("7, 2", "Nt Aa ; a = a - c", False),  # no node is called c
        ("7, 0", "Nt Aa ; a = a / b", False),
        ("7, 2", "Nt Aa ; a = 9**9**9**9", False),
        ("7, 2", "Nt Aa ; a = b(a", False),
        ("7, 2", "Nt Aa ; a = 1e999", False),
        ('"x", "y"', "Nt Sc ; a = b + a", True),
        ('"x", 99999999999', "Sc ; a = a * b", False),
    ],
)
def test_a_line_is_held_to_its_comment(inputs, line, is_contradicted):
    found = hints(assemble(f"; @names a b\n; @test [{inputs}] -> [true]\n{line}"))
    assert any(hint.kind == "comment-differs" for hint in found) == is_contradicted


@pytest.mark.parametrize("source", [ENDLESS, "Mji Am J", "Mji Ii J", "Ii L1 Kp"])
def test_a_run_that_never_ends_is_bounded_and_can_be_cancelled(source):
    program = parse(f"; @test [3] -> [1]\n{source}")
    assert len(hints_for(program, program.tests, Limits())) <= 3

    def cancel(step):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        hints_for(program, program.tests, Limits(), CancelToken(cancel))


@pytest.mark.parametrize("seed", seeds(100))
def test_a_hint_for_any_program_leads_to_its_place(seed):
    _, program, inputs = random_case(seed, 50)
    expected = tuple(random.Random(seed).sample(inputs, len(inputs)))
    for hint in hints_for(program, [Case(tuple(inputs), expected, 1)], Limits()):
        debugger = Debugger(program, hint.input)
        debugger.goto(hint.step)
        assert debugger.snapshot().ip == hint.position and hint.fix
