"""For each exercise, what it should give, worked out in Python, and a way to choose its inputs."""

from math import gcd, hypot, isclose, prod
from pathlib import Path
from random import Random

from isaldbg import run

UNSEEN_INPUTS = 30
STEPS = 100_000  # far more than any exercise needs


def _numbers(*ranges):
    return lambda random: [random.randint(*each) for each in ranges]


def _counted_list(random):
    items = [random.randint(-9, 9) for _ in range(random.randint(0, 5))]
    return [len(items), *items]


def _ended_list(random):
    length = random.randint(1, 6)
    return [*(random.choice([-1, 1]) * random.randint(1, 20) for _ in range(length)), 0]


def _palindrome_or_not(random):
    half = str(random.randint(1, 99))
    return [int(half + random.choice([half[::-1], half[-2::-1], str(random.randint(0, 99))]))]


def _word(random):
    return "".join(random.choices("abcxyz", k=random.randint(0, 8)))


def _series(first, second, factor, n):
    for _ in range(n):
        first, second = second, factor * second + first
    return first


def _coins(amount):
    count = 0
    for coin in (25, 10, 5, 1):
        count, amount = count + amount // coin, amount % coin
    return count


def _harmonic(n):
    total = 0.0
    for k in range(n, 0, -1):
        total += 1 / k
    return total


ORACLES = {
    "binary": (lambda n: int(f"{n:b}"), _numbers((0, 200))),
    "brackets": (
        lambda word, left, right, n: left * n + word + right * n,
        lambda random: [_word(random), "<", ">", random.randint(0, 6)],
    ),
    "change": (_coins, _numbers((0, 200))),
    "coprime": (lambda a, b: gcd(a, b) == 1, _numbers((1, 30), (1, 30))),
    "cubes": (lambda n: sum(k**3 for k in range(n + 1)), _numbers((0, 25))),
    "distance": (lambda a, b, c, d: hypot(a - c, b - d), _numbers(*[(-9, 9)] * 4)),
    "double-factorial": (lambda n: prod(range(n, 0, -2)), _numbers((0, 20))),
    "every-second": (lambda word: word[::2], lambda random: [_word(random)]),
    "harmonic": (_harmonic, _numbers((1, 25))),
    "list-sum": (lambda _, *items: sum(item * item for item in items), _counted_list),
    "log": (
        lambda n, base: sum(base**k <= n for k in range(1, 20)),
        _numbers((1, 2000), (2, 10)),
    ),
    "lucas": (lambda n: _series(2, 1, 1, n), _numbers((1, 25))),
    "multiples": (lambda k, n: sum(range(0, n, k)), _numbers((1, 9), (1, 60))),
    "multiply": (lambda a, b: a * b, _numbers((0, 60), (0, 60))),
    "palindrome": (lambda n: str(n) == str(n)[::-1], _palindrome_or_not),
    "pell": (lambda n: _series(0, 1, 2, n), _numbers((0, 10))),
    "power": (pow, _numbers((-6, 9), (1, 8))),
    "smallest": (lambda *items: min(items[:-1]), _ended_list),
    "trailing-zeros": (lambda n: sum(n // 5**k for k in range(1, 9)), _numbers((0, 900))),
    "triangular": (lambda n: n * (n + 1) // 2, _numbers((0, 30))),
}


def agrees_with_oracle(program):
    """Whether a program gives what its exercise's oracle does, on random inputs."""
    oracle, choose = ORACLES[Path(program.name).stem]
    random = Random(0)
    for inputs in (choose(random) for _ in range(UNSEEN_INPUTS)):
        outcome, wanted = run(program, inputs, STEPS, stop_on_loop=True), oracle(*inputs)
        if not outcome.halted or [type(value) for value in outcome.ring] != [type(wanted)]:
            return False
        (got,) = outcome.ring
        if not (isclose(got, wanted) if type(wanted) is float else got == wanted):
            return False
    return True
