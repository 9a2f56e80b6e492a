"""Any bytes give a result or a clear error."""

import random

import pytest

from isaldbg import IsalError, assemble, parse
from isaldbg.core.files.documents import decode
from isaldbg.core.language.case_file import read_cases
from isaldbg.core.language.listing import listing
from isaldbg.core.language.scanner import unwrapped
from isaldbg.core.text.display import HIDDEN
from isaldbg.core.text.inputs import read_arguments, read_line
from isaldbg.core.text.lists import read_list

SEEDS = [
    '; @names n _\n; @input [5, "a"]\n; @test [1] -> [2.5] ; why\nIi L3 ; @names x\n; @label e\nH',
    "call f H\n; @function f 2 -> 1\n; @names a b\nf: push 1234 Ii ; @names c d\nbranch f R",
    "```\n[1, 'a\\n'] => [True]\n@test [“x”] → [−1e3]\n```",
    "[1, -2.5, \"a\\u00e9\", 'b', true]",
]
PIECES = [
    *"[]\"'“”‘’\\,;#@:_-−. \t\n\r\x00\x1b\x1a\x85\u2028\u200b\ufeff\u202e`{}ſİ²٣日",
    *("//", "```", "->", "@names ", "@test ", "@input ", "@label ", "@function ", "@tests"),
    *("push ", "jump ", "Ii ", "f:", "1 ", "1e999", "9" * 700, "None", "NaN", "\\ud800", "\\N{"),
    *("str:", "int:", "float:", "[" * 1200),
]
READERS = {
    "isal": lambda text: parse(text).notes,
    "isasm": lambda text: _listed(assemble(text)).notes,
    "cases": lambda text: read_cases(text, "c", False)[1],
    "cases in assembly": lambda text: read_cases(text, "c", True)[1],
    "input file": lambda text: read_list(unwrapped(text))[:0],
    "arguments": lambda text: read_arguments([text, *text.split(" ")]).notes,
    "prompt": lambda text: read_line(text).notes,
}


def _listed(program):
    try:
        plain = parse(listing(program))
    except IsalError as error:
        pytest.fail(f"the listing of {program.source!r} does not open: {error}")
    for field in ("tokens", "labels", "functions", "default_input", "inserted_names"):
        assert getattr(plain, field) == getattr(program, field), program.source
    assert [case[:2] for case in plain.tests] == [case[:2] for case in program.tests]
    return program


def damaged(rng):
    text = rng.choice([*SEEDS, ""])
    for _ in range(rng.randrange(1, 5)):
        at = rng.randrange(len(text) + 1)
        text = text[:at] + rng.choice(PIECES) + text[at + rng.choice((0, 0, 1, 6)) :]
    raw = bytearray(text.encode(rng.choice(["utf-8"] * 5 + ["utf-16", "shift-jis"]), "replace"))
    if rng.random() < 0.2:
        raw.insert(rng.randrange(len(raw) + 1), rng.randrange(256))
    return bytes(raw) if rng.random() < 0.95 else rng.randbytes(rng.randrange(30))


@pytest.mark.parametrize("reader", READERS)
def test_any_bytes(reader, rounds=1000):
    rng = random.Random(reader)
    outcomes = set()
    for _ in range(rounds):
        try:
            said = "".join(READERS[reader](decode(damaged(rng), "f").text))
            outcomes.add("read")
        except IsalError as error:
            said = str(error).replace("\n", "")
            assert said
            outcomes.add("refused")
        assert not HIDDEN.search(said)
    assert outcomes == {"read", "refused"}
