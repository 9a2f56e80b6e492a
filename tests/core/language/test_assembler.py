import random

import pytest

from isaldbg import ParseError, assemble, parse, run
from isaldbg.core.files.samples import all_samples
from isaldbg.core.language.listing import listing
from tests.support import sample, seeds


def test_push_inserts_its_number_after_p_and_nothing_else():
    rng = random.Random(0)
    large = [rng.randrange(-(10**digits), 10**digits) for digits in range(4, 40)]
    for number in [*range(-40, 700), *large]:
        assert repr(run(assemble(f"push {number}"), ["a", 2.5]).output) == repr([number, 2.5, "a"])


def test_sequences_are_short():
    lengths = {number: len(assemble(f"push {number}")) for number in range(2000)}
    assert max(lengths[number] for number in range(16)) == 2
    assert max(lengths.values()) <= 22


def test_what_the_macros_do_to_the_pointers():
    def after(text):
        outcome = run(assemble(f"Ps {text} H there: H f: R"), ["a", "b", "c"])
        return outcome.output, outcome.s, outcome.t

    assert after("push 7") == ([7, "b", "c", "a"], 2, 3)
    assert after("push 70") == ([70, "b", "c", "a"], 0, 0)
    assert after("jump there") == after("branch there") == (["a", "b", "c"], 1, 1)
    assert after("call f") == (["a", "b", "c"], 0, 0)


def test_a_call_keeps_the_arguments_together_and_leaves_no_address():
    program = assemble("call add H\nadd: Msp Mtp Nt Aa Np D Pp R")
    assert run(program, [3, 4, "mine"]).output == [7, "mine"]


@pytest.mark.parametrize(("value", "output"), [(0, 1), ("", ""), (5, 2), (True, True)])
def test_branch_follows_truth(value, output):
    assert run(assemble("branch yes L1 H yes: L2"), [value]).output == [output]


@pytest.mark.parametrize("seed", seeds(40))
def test_layout_converges_on_the_right_addresses(seed):
    rng = random.Random(seed)
    order = rng.sample(range(30), 30)
    following = dict(zip(order, [*order[1:], "end"], strict=True))
    blocks = [f"b{n}: {'W ' * rng.randrange(40)} push {n} jump b{following[n]}" for n in range(30)]
    program = assemble("\n".join([f"jump b{order[0]}", *blocks, "bend: Np D"]))
    assert run(program).output == order


@pytest.mark.parametrize(
    ("text", "report"),
    [
        ("W\nloop: jump lop", "f:2:12: there is no label lop; did you mean loop?"),
        ("a: W\n a: W", "f:2:2: the label a is already defined"),
        ("push 2.5", "f:1:1: push needs a whole number or @label, not '2.5'"),
        ("call", "f:1:1: call needs a label"),
    ],
)
def test_errors_have_line_and_column(text, report):
    with pytest.raises(ParseError) as error:
        assemble(text, "f")
    assert str(error.value).startswith(report)


@pytest.mark.parametrize(
    ("read", "text", "advice"),
    [
        (assemble, "go: Np brnach go", "did you mean branch?"),
        (assemble, "psuh 3", "did you mean push?"),
        (assemble, "go: jmp go", "did you mean jump?"),
        (assemble, "push5", "then a space"),
        (assemble, "go:Np", "one after it"),
        (parse, "brnach go", "did you mean branch?"),
        (parse, "branch go", "named .isasm"),
    ],
)
def test_a_mistyped_macro_is_one_fault(read, text, advice):
    with pytest.raises(ParseError) as error:
        read(text)
    (problem,) = error.value.problems
    assert advice in problem.message


@pytest.mark.parametrize("name", [each.name for each in all_samples()])
def test_the_listing_is_the_same_program_in_plain_tokens(name):
    program = sample(name)
    plain = parse(listing(program))
    for field in ("tokens", "labels", "functions", "default_input"):
        assert getattr(plain, field) == getattr(program, field)
    assert [case[:2] for case in plain.tests] == [case[:2] for case in program.tests]
    assert program.source_lines[0] in plain.source_lines
