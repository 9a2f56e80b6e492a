import random
import zlib

import pytest

from isaldbg import IsalError, ParseError, assemble, parse, run
from isaldbg.core.language.constants import (
    MAX_SEARCHED,
    SMALL_FACTORS_BELOW,
    build,
    lengths_up_to,
    min_length,
)


def mixed_macros(labels):
    lines = (
        f"a{n}: {'W ' * (n * n % 11)} {('jump ', 'call ', 'push @')[n % 3]}a{n * 7919 % labels}"
        f" push {(n - 5) ** (n % 9)}"
        for n in range(labels)
    )
    return "\n".join(lines)


@pytest.mark.parametrize(
    ("labels", "length", "checksum"),
    [(5, 92, 4040716037), (40, 1434, 656136231), (150, 8364, 964837538), (600, 43167, 2913527657)],
)
def test_macros_expand_as_they_did_for_version_1_lessons(labels, length, checksum):
    program = assemble(mixed_macros(labels))
    assert (len(program), zlib.crc32("".join(program.tokens).encode())) == (length, checksum)


def test_the_table_of_lengths_agrees_with_what_is_built():
    lengths = lengths_up_to(2 * MAX_SEARCHED)
    edges = [
        edge + n for edge in (SMALL_FACTORS_BELOW, MAX_SEARCHED, 1 << 16) for n in range(-20, 20)
    ]
    for address in [*range(1100), *edges, *random.Random(0).sample(range(len(lengths)), 300)]:
        assert lengths[address] == len(build(address))


def test_the_least_length_is_never_too_much():
    for value in [*range(1, 3000), *(base**n for base in (10, 14, 15) for n in range(200))]:
        assert min_length(str(value)) <= len(build(value))


def test_a_push_of_many_digits():
    assert run(assemble(f"push {7**900}")).output[0] == 7**900


@pytest.mark.parametrize(
    "text",
    [
        "W" * 30_000,
        "W ; W W W\n" * 300,
        "WWWWWWWWWWWW: " + "jump\u00a0WWWWWWWWWWWW " * 9,
        "push 0 push -00 push +0015 push 256 push 65536 push 50625 " * 50,
        "push 1" + "0" * 300,
        mixed_macros(40),
    ],
    ids=range(6),
)
def test_the_limit_on_tokens_is_exact(text):
    length = len(assemble(text))
    assert len(assemble(text, max_tokens=length + 60)) == length
    with pytest.raises(IsalError, match="--max-tokens"):
        assemble(text, max_tokens=length - 1)


def test_lines_are_counted_across_blanks_and_comments():
    text = "\n; c\n" * 50_000
    assert list(parse(f"{text}W{text} W").lines) == [100_001, 200_001]
    with pytest.raises(ParseError, match=r":100001:1: .*\n  L16\n"):
        parse(text + "L16")


def test_a_label_is_suggested_from_among_thousands():
    labels = " ".join(f"a{n}:" for n in range(3000))
    with pytest.raises(ParseError, match="did you mean finish"):
        assemble(f"{labels} finish: jump finsh")
