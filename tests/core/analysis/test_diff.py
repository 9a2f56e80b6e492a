"""How two programs differ, against plain algorithms."""

import random
from itertools import pairwise

import pytest

from isaldbg import parse
from isaldbg.core.analysis.diff import first_parting, programs_between, token_edits
from isaldbg.core.machine.limits import Limits
from tests.reference import Reference
from tests.support import TOKENS, random_case, seeds


def distance(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, start=1):
        row, above = [i], row
        for j, y in enumerate(b):
            row.append(min(row[j] + 1, above[j + 1] + 1, above[j] + (x != y)))
    return row[-1]


@pytest.mark.parametrize("seed", seeds(40))
def test_the_path_between_programs_is_shortest(seed):
    rng = random.Random(seed)
    a, b = (parse(" ".join(rng.choices(TOKENS[:5], k=rng.randrange(14)))) for _ in range(2))
    path = list(programs_between(a, token_edits(a, b)))
    assert (path[0], path[-1], len(path) - 1) == (a.tokens, b.tokens, distance(a.tokens, b.tokens))
    assert all(distance(*pair) == 1 for pair in pairwise(path))


@pytest.mark.parametrize("seed", seeds(80))
def test_the_first_step_at_which_the_data_differ(seed):
    rng, a, inputs = random_case(seed, 25)
    tokens = list(a.tokens)
    tokens.insert(rng.randint(0, len(tokens)), rng.choice(["W", "Np", "Zs", "Ib", "If", "D", "Nj"]))
    machines, expected = [Reference(each, inputs) for each in (a.tokens, tokens)], None
    for step in range(1, 26):
        states = [machine.run(1).state() for machine in machines]
        if len({repr((state["ring"], state["s"], state["t"])) for state in states}) > 1:
            expected = step
            break
    parting = first_parting((a, parse(" ".join(tokens))), inputs, 25, Limits(), lambda step: None)
    assert (parting.step if parting.differ else None) == expected
