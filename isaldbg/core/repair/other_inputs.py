"""Inputs that no case has, but that are like the cases', to see how a fix does beyond them."""

from collections.abc import Sequence
from random import Random

from isaldbg.core.language.program import Case
from isaldbg.core.values import Value

MAX_NODES = 200

Inputs = tuple[Value, ...]


def inputs_like(cases: Sequence[Case], count: int, strays: bool = False) -> list[Inputs]:
    """The smallest first. Only with `strays` do numbers go below those of the cases, or to 0."""
    given = [case.start for case in cases if len(case.inputs) <= MAX_NODES]
    random, seen = Random(len(given)), set(map(repr, given))
    found: list[Inputs] = []
    for turn in range(8 * count if given else 0):
        model = given[turn % len(given)]
        inputs = tuple(
            _varied(value, _kin(given, model, index), random, strays)
            for index, value in enumerate(model)
        )
        if repr(inputs) not in seen and len(found) < count:
            seen.add(repr(inputs))
            found.append(inputs)
    return sorted(found, key=lambda inputs: (len(repr(inputs)), repr(inputs)))


def _kin(given: list[Inputs], model: Inputs, index: int) -> list[Value]:
    """The values that play the same part. In lists of several lengths, only the last is special."""
    if all(len(inputs) == len(model) for inputs in given):
        values = [inputs[index] for inputs in given]
    elif index == len(model) - 1:
        values = [inputs[-1] for inputs in given]
    else:
        values = [value for inputs in given for value in inputs[:-1]]
    return [value for value in values if type(value) is type(model[index])]


def _varied(value: Value, kin: list[Value], random: Random, strays: bool) -> Value:
    if len(kin) > 2 and len(set(kin)) == 1 and not value:  # a mark, such as the 0 that ends a list
        return value
    if isinstance(value, bool):
        return random.random() < 0.5
    if isinstance(value, str):
        letters = "".join(map(str, kin))[:100] or "ab"
        shortest = 0 if strays else min(len(str(each)) for each in kin)
        length = max(shortest, len(value) + random.randint(-2, 2))
        return "".join(random.choices(letters, k=min(length, MAX_NODES)))
    numbers = [each for each in kin if not isinstance(each, str)]
    least, most = min(numbers), max(numbers)
    size: float = abs(value)
    reach = 4 if random.random() < 0.6 else max(4, int(min(size, 10**9)) // 2)
    other: float = value + random.randint(-reach, reach) * (0.5 if isinstance(value, float) else 1)
    if strays:
        return other
    if other < least or (not other and 0 not in numbers):
        other = value + random.randint(1, 3)
    is_far = len(kin) > 2 and other > most + 2
    return value if is_far else other
