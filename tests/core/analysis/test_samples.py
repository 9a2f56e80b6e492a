"""The bundled samples compute what they say."""

import random

import pytest

from isaldbg import run
from tests.support import sample, seeds


def test_the_busy_beavers():
    (_, *three), (moves, *four) = (run(sample("turing"), [states]).output for states in (3, 4))
    assert (sum(three), sum(four), moves) == (6, 13, 107)


@pytest.mark.parametrize("seed", seeds(15))
def test_the_samples_on_random_inputs(seed):
    rng = random.Random(seed)
    numbers = [rng.randint(-5, 5) for _ in range(rng.randint(1, 8))]
    assert run(sample("sort"), numbers).output == sorted(numbers)
    square = rng.uniform(0, 1000)
    assert run(sample("newton"), [square]).output == [pytest.approx(square**0.5)]
