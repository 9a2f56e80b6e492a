import random

import pytest

from isaldbg import Debugger, IsalError, execute, parse
from isaldbg.core.analysis.quiz import question_about
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.session.execute import completions
from isaldbg.core.text.display import brief
from tests.support import TOKENS, VALUES, debugger_of, random_case, sample, seeds

HUGE, HUGE_TEXT = 10**400, "10000…00000 (401 digits)"


def at_last_token(source, inputs):
    debugger = debugger_of(f"{source} W", inputs)
    debugger.goto(len(source.split()) - 1)
    return debugger


@pytest.mark.parametrize(
    ("source", "inputs", "sentence"),
    [
        ("Nt Aa", [3, 4], "Aa stored 3 + 4 = 7 in p (#1)"),
        ("Nt Ad", [3, 0], "Ad did nothing: t is 0"),
        ("Lp", [0], "Lp stored π in p (#1); π became 3: p is an int"),
        ("Nt Ad", [7, 2], "Ad stored 7 ÷ 2 in p (#1); 3.5 became 3: p is an int"),
        ("Nt Cpt", [5, False], "Cpt copied 5 from p into t (#2); 5 became true: t is a bool"),
        ("Aq", [-4], "Aq did nothing: s is negative (-4)"),
        ("Am", [1e200], "Am did nothing: 1e+200 × 1e+200 is too large for a float"),
        ("Nt Ad", [1.0, HUGE], f"Ad did nothing: t is too large for a float ({HUGE_TEXT})"),
        ("Ns Am", [0.0, HUGE], f"Am did nothing: s is too large for a float ({HUGE_TEXT})"),
        ("Ns Aq", [0.0, HUGE], f"Aq did nothing: s is too large for a float ({HUGE_TEXT})"),
        ("Ns An", [0.0, HUGE], f"An did nothing: −{HUGE_TEXT} is too large for a float"),
        ("L3", ["a"], 'L3 did nothing: p is a string ("a"), not a number'),
        ("Kp", [99], "Kp did nothing: p is 99, not an address (1 to 3)"),
        ("R", [0], "R did nothing: the call stack is empty"),
        ("D", [0], "D did nothing: #1 is the ring's only node"),
        ("Pj", [0], "Pj did nothing: JP is already 1, as far as it goes"),
        ("Bp", [0], "Bp did not jump: p is 0"),
    ],
)
def test_a_step_is_one_sentence_with_its_values(source, inputs, sentence):
    debugger = at_last_token(source, inputs)
    assert " will " in debugger.explain_next()
    debugger.step()
    assert debugger.explain_last() == sentence


@pytest.mark.parametrize("token", TOKENS)
def test_every_instruction_is_explained_for_every_kind_of_value(token):
    for index, first in enumerate([*VALUES, 7**900]):
        debugger = at_last_token(
            f"Ns Pt {token}", [first, VALUES[index * 5 % 17], VALUES[index - 3]]
        )
        before = debugger.snapshot()
        assert debugger.explain_next().startswith(f"{token} will ")
        assert debugger.snapshot() == before
        debugger.step()
        assert debugger.explain_last().startswith(token) and len(debugger.explain_last()) < 150


def test_an_abbreviated_int_has_its_true_digits():
    rng = random.Random(0)
    numbers = [10**size + offset for size in (7, 23, 24, 39, 60, 700) for offset in (-1, 0, 1)]
    for number in numbers + [rng.getrandbits(rng.randint(1, 3000)) for _ in range(300)]:
        for width in (4, 12, 24, 40, 200):
            head, _, tail = brief(number, width).partition(" (")[0].partition("…")
            assert str(number).startswith(head) and str(number).endswith(tail)
            assert tail or head == str(number)
            assert (
                not tail or width < 24 or f"({len(str(number)):,} digits)" in brief(number, width)
            )


def test_long_values_are_abbreviated():
    assert brief(10**5000 + 7) == "100000000000…000000000007 (5,001 digits)"
    assert brief("x" * 1000).endswith('…" (1,000 chars)')


@pytest.mark.parametrize(
    ("text", "value"),
    [("p + t * 2", "11"), ("1 < p < 9 and not depth", "true"), ("size, ip", None), ("#2", "4")],
)
def test_print(text, value):
    debugger = at_last_token("Nt W", [3, 4])
    if value is None:
        with pytest.raises(IsalError, match="not allowed"):
            execute(debugger, f"print {text}")
    else:
        assert execute(debugger, f"print {text}") == value


@pytest.mark.parametrize(
    "condition",
    [
        "len(p)",
        "p.real",
        "p[0]",
        "x > 1",
        "p = 1",
        "lambda: 1",
        "(p := 1)",
        "f'{p}'",
        "",
        "(" * 400,
    ],
)
def test_a_condition_outside_the_whitelist_is_refused_when_typed(condition):
    debugger = debugger_of("W")
    with pytest.raises(IsalError):
        execute(debugger, f"break 1 if {condition}")
    assert debugger.breakpoints == ()


@pytest.mark.parametrize(
    "text", ["9 ** 9 ** 9", "'a' * 10 ** 12", "1 / 0", "1e308 * 10", "p < 'a'"]
)
def test_an_expression_that_cannot_be_worked_out_says_why(text):
    with pytest.raises(IsalError, match=r"fails at step 0|too large"):
        debugger_of("W").evaluate(text)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("stpe", "did you mean step"),
        ("rev", "could be reverse-continue or"),
        ("goto", "goto STEP|start|end"),
        ("step two", "whole number"),
        ("finish now", "takes nothing"),
        ("break any Q", "no token"),
        ("delete 4", "no breakpoint 4"),
        ("watch x", "names no node"),
    ],
)
def test_a_bad_command_names_the_cause(line, cause):
    with pytest.raises(IsalError) as error:
        execute(debugger_of("W"), line)
    assert cause in str(error.value)


def test_the_reports():
    debugger = Debugger(sample("factorial"))
    assert execute(debugger, "b fact if p == 4") == "breakpoint 1: fact (9) Ii if p == 4"
    assert execute(debugger, "calls") == "fact(n=5) → 120  steps 5–156"
    assert execute(debugger, "c").startswith("step 23, at fact (9): breakpoint 1\n")
    assert "2  fact(n=4)  called at 28, goes back to multiply (29" in execute(debugger, "bt")
    assert execute(debugger, "ring").startswith("p    #5    int     n = 4\n")
    execute(debugger, "disable")
    assert execute(debugger, "info").endswith("(disabled)")
    assert execute(debugger, "check") == "no findings in 159 steps"


def test_completion():
    program = sample("factorial")
    assert completions("fin", program) == ["finish"]
    assert completions("b re", program) == ["recurse"]
    assert completions("break fact if de", program) == ["depth"]
    assert completions("origin ", program) == ["less", "n", "p", "s", "t", "jp"]


@pytest.mark.parametrize(
    ("source", "inputs", "right", "wrong"),
    [
        ("Nt Aa", [3, 4], "7", "3"),
        ("Aq", [2.0], "1.41", "1.5"),
        ("Sc", ["a b"], "a ba b", "a b"),
        ("Np", [1, 2], "#2", "1"),
        ("Bp", [0], "no", "y"),
        ("Nt Ad", [3, 0], "nothing", "0"),
        ("Kp", [3], "end", "2"),
    ],
)
def test_predictions(source, inputs, right, wrong):
    debugger = at_last_token(source, inputs)
    question = question_about(history_of(debugger).peek(), debugger.program)
    assert question.accepts(right) and not question.accepts(wrong)


@pytest.mark.parametrize("seed", seeds(30))
def test_the_revealed_answer_is_accepted(seed):
    _, program, inputs = random_case(seed, 30)
    history = history_of(Debugger(parse(f"W {program.source}"), inputs))
    while history.machine.step < 30 and (event := history.peek()):
        question = question_about(event, history.timeline.program)
        assert "…" in question.answer or question.accepts(question.answer.split(" (")[0])
        history.step()
