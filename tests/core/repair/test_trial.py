import pytest

from isaldbg import parse, run
from isaldbg.core.repair.trial import BOUNDS, try_tokens
from tests.reference import Reference
from tests.support import random_case, seeds


@pytest.mark.parametrize("seed", seeds(100))
def test_a_trial_gives_what_the_plain_interpreter_does(seed):
    _, program, inputs = random_case(seed, 300)
    plain = Reference(program.tokens, inputs).run(300)
    output = tuple(node.value for node in plain.ring()) if plain.halted else None
    assert repr(tuple(try_tokens(program.tokens, inputs, 300))) == repr((output, plain.step))


@pytest.mark.parametrize(
    ("source", "inputs"), [("Mji Am J", [2]), ("Mji Sc J", ["ab"]), ("Mji Ii J", []), ("Kp", [1])]
)
def test_a_trial_that_swells_is_dropped_at_once(source, inputs):
    stopped = run(parse(source), inputs, limits=BOUNDS)
    assert stopped.status == "limit"
    assert try_tokens(source.split(), inputs, 10**9) == (None, stopped.step)


def test_a_trial_may_halt_on_the_last_step_of_its_budget():
    assert try_tokens(["Nt", "Aa"], (2, 3), 2) == ((5, 3), 2)
    assert try_tokens(["Nt", "Aa"], (2, 3), 1) == (None, 1)
    assert try_tokens([], (), 0) == ((0,), 0)
