"""Makes inputs that no case has, but that are like the cases', to try a fix beyond them."""

from collections.abc import Sequence
from random import Random

from isaldbg.core.language.program import Case
from isaldbg.core.values import Value

MAX_LENGTH = 200  # of an input or a string; a longer one would make a poor question
MAX_LETTERS = 100  # that a new string is drawn from
TRIES_PER_INPUT = 8  # many tries only repeat an input
LENGTH_CHANGE = 2  # of a string, at most
SMALL_CHANGE = 4  # of a number, at most; small inputs are quick to run and easy to answer
SMALL_CHANGE_SHARE = 0.6  # the other numbers change by up to half their size
MAX_CHANGE = 10**9 // 2
MAX_OVERSHOOT = 2  # past the cases' largest number, as the work may grow exponentially with it

Inputs = tuple[Value, ...]


def inputs_like(cases: Sequence[Case], count: int, any_range: bool = False) -> list[Inputs]:
    """Make up to so many inputs, the smallest first.

    Only with `any_range` do numbers go below those of the cases, or to 0.
    """
    given = [case.start for case in cases if len(case.inputs) <= MAX_LENGTH]
    if not given:
        return []
    random, seen = Random(len(given)), set(map(repr, given))
    found: list[Inputs] = []
    for turn in range(TRIES_PER_INPUT * count):
        model = given[turn % len(given)]
        inputs = tuple(
            _varied(value, _peers(given, model, index), random, any_range)
            for index, value in enumerate(model)
        )
        if repr(inputs) not in seen and len(found) < count:
            seen.add(repr(inputs))
            found.append(inputs)
    return sorted(found, key=lambda inputs: (len(repr(inputs)), repr(inputs)))


def _peers(given: list[Inputs], model: Inputs, index: int) -> list[Value]:
    """List the values that play the same part. In lists of several lengths, the last is special."""
    if all(len(inputs) == len(model) for inputs in given):
        values = [inputs[index] for inputs in given]
    elif index == len(model) - 1:
        values = [inputs[-1] for inputs in given]
    else:
        values = [value for inputs in given for value in inputs[:-1]]
    return [value for value in values if type(value) is type(model[index])]


def _varied(value: Value, peers: list[Value], random: Random, any_range: bool) -> Value:
    shows_pattern = len(peers) > 2
    if shows_pattern and len(set(peers)) == 1 and not value:  # such as the 0 that ends a list
        return value
    if isinstance(value, bool):
        return random.random() < 0.5
    if isinstance(value, str):
        letters = "".join(map(str, peers))[:MAX_LETTERS] or "ab"
        shortest = 0 if any_range else min(len(str(each)) for each in peers)
        length = max(shortest, len(value) + random.randint(-LENGTH_CHANGE, LENGTH_CHANGE))
        return "".join(random.choices(letters, k=min(length, MAX_LENGTH)))

    reach = SMALL_CHANGE
    if random.random() >= SMALL_CHANGE_SHARE:
        reach = max(SMALL_CHANGE, int(min(abs(value) // 2, MAX_CHANGE)))
    change = random.randint(-reach, reach)
    other = value + change / 2 if isinstance(value, float) else value + change
    if any_range:
        return other
    numbers = [each for each in peers if not isinstance(each, str)]
    if other < min(numbers) or (not other and 0 not in numbers):
        other = value + random.randint(1, SMALL_CHANGE - 1)
    return value if shows_pattern and other > max(numbers) + MAX_OVERSHOOT else other
