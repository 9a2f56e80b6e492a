import random

import pytest

from isaldbg import assemble, parse
from isaldbg.core.language.listing import listing
from isaldbg.core.language.names_directive import RESERVED
from isaldbg.core.machine.expressions import VARIABLES
from tests.support import seeds


def names_of(program):
    return program.input_names, program.inserted_names, program.argument_names


@pytest.mark.parametrize(
    "line",
    [
        "push 2 Ii ; @names d tmp",
        "push 2 Ii ; @names d, tmp ; free text",
        "push 2 Ii # @Names: d,tmp // free text",
        "push 2 Ii ; two nodes ; @names d tmp",
        "push 2 Ii ; @names d ; @names tmp",
        'push 2 Ii ; @input ["; @names x"] ; @names d tmp',
    ],
)
def test_names_after_code(line):
    program = assemble(line)
    assert (names_of(program), program.notes) == (((), {1: "d", 3: "tmp"}, {}), ())
    assert program.tokens == assemble("push 2 Ii").tokens


def test_names_before_the_first_token_are_the_input():
    program = parse("; a title\n; @names größe _ 数\nW")
    assert (program.input_names, program.notes) == (("größe", "", "数"), ())


def test_a_push_names_the_node_that_survives_and_a_jump_names_none():
    program = assemble("jump on on: push 1234 Is ; @names big text")
    push = program.macros[1].positions
    _, second = (at for at in push if program.tokens[at - 1] == "Ii")
    assert program.inserted_names == {second: "big", len(program): "text"}


@pytest.mark.parametrize(
    "text",
    [
        "H\n; @function f 2 -> 1\n; @names a b\nf: D R",
        "H\n; @function f 2 -> 1\nf:\n; @names a b\nD R",
        "H\nf:\n; @function f 2 -> 1\n; what it does\n; @names a b\nD R",
        "H\n; @function f 2 -> 1\nf: ; @names a b\nD R",
        "H\n; @function f 2 -> 1\nf: D R ; @names a b",
        "H\n; @function f 2 -> 1 ; @names a b\nD R",
        "H\n; @names a b\n; @function f 2 -> 1\nD R",
        "; @function f 2 -> 1\n; @names a b\nH\nf: D R",
    ],
)
def test_names_of_arguments(text):
    program = assemble(text)
    assert (names_of(program), program.notes) == (((), {}, {2: ("a", "b")}), ())
    assert names_of(parse(listing(program))) == names_of(program)


def test_names_apart_from_a_function_at_the_top_are_the_input():
    assert names_of(assemble("; @function f 1 -> 1\n\n; @names n\nH f: R")) == (("n",), {}, {})


@pytest.mark.parametrize(
    ("text", "cause", "kept"),
    [
        ("Ii ; @names", "no name after it", set()),
        ("Ii Ii ; @names 2x y", "'2x' cannot be a name", {"y"}),
        ("Ii Ii ; @names Step y", "word of expressions", {"y"}),
        ("Ii ; @names lambda", "word of expressions", set()),
        ("Ii ; @names TRUE", "word of expressions", set()),
        ("Ii ; @names x y", "2 names, but the line inserts 1 node", {"x"}),
        ("a: jump a ; @names x", "names nothing", set()),
        ("W\n; @names x\nIi", "names nothing here", set()),
        ("; @names x\n; @names y", "line 1 names the input", {"x"}),
        ("; @names x y\n; @test [1] -> [1]", "more than 1 node", {"x", "y"}),
        ("; @function f 1 -> 1\n; @names a b\nR", "f takes 1 argument", {"a"}),
    ],
)
def test_a_fault_is_a_note(text, cause, kept):
    program = assemble(text)
    (note,) = program.notes
    assert note.startswith("line ") and cause in note
    assert program.node_names == kept


@pytest.mark.parametrize("line", ["; push 2 Ii ; @names d tmp", "; ; @names n", "# a: ; @names n"])
def test_a_line_that_is_commented_out_names_nothing(line):
    program = assemble(f"{line}\nW")
    assert not program.node_names and not program.notes


def test_every_word_of_expressions_is_reserved():
    assert {*VARIABLES, "true", "false"} <= RESERVED


@pytest.mark.parametrize("seed", seeds(30))
def test_the_listing_names_the_same_nodes(seed):
    rng = random.Random(seed)
    words = ["Ii", "Is", "W", "push 3", "push 1234", "push @f", "jump f", "call f"]
    comments = ["", "; @names a", "; @names _ b c ; why", "; why ; @names d e", "; @names p q"]
    lines = [
        " ".join([*rng.choices(words, k=rng.randrange(4)), rng.choice(comments)]) for _ in range(12)
    ]
    lines.insert(rng.randrange(12), "; @function f 2 -> 1")
    program = assemble("\n".join(lines))
    assert names_of(parse(listing(program))) == names_of(program)
