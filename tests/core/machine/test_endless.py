"""A proof that a run never halts must never be wrong."""

import random

import pytest

from isaldbg import Limits, parse, run
from isaldbg.core.machine.endless.fixed_path import fixed_round
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.state import Machine
from isaldbg.core.work import finish
from tests.support import ENDLESS, TOKENS

LIMITS = Limits(int_bits=500, string_length=500, nodes=300, frames=300)


def is_proved(program, inputs, step):
    m, engine = Machine(program, inputs, LIMITS), Engine(program)
    try:
        finish(engine.advance(m, step))
    except LimitReached:
        return False
    return not m.halted and finish(fixed_round(m)) is not None


@pytest.mark.parametrize(
    ("source", "inputs", "proved"),
    [
        (ENDLESS, [0], True),
        ("Nt Mji Msp Ii Aa J", [1, 1], True),  # the ring grows
        ("Nt Mji Aa Bp", [1, 1], True),
        ("Nt Mji As Bp", [7, 2], True),  # it steps over zero
        ("Nt Mji Aa J", [0.5, 1.5], True),
        ("Mji Ii L1 Mtp Pp Aa Np D Bp", [1], True),
        ("Nt Mji Aa Bp", [0.5, 1], True),
        ("Nt Ib Mji Pp Aa Np Csp Bp", [1, 1], True),
        ("Nt Mji Am Bp", [1.0, 0.5], False),  # it underflows
        ("Nt Mji As Bp", [10**30, 1], False),
        ("Nt Mji Aa Bp", [-(10**90), 1], False),
        ("Nt Mji As Bp", [1e9, 1.0], False),
    ],
)
def test_counting_loops(source, inputs, proved):
    assert is_proved(parse(source), inputs, 100) is proved


def test_nothing_that_halts_is_proved_endless():
    rng, proved, late = random.Random(12), 0, 0
    common = ["Aa", "As", "As", "Aa", "An", "Am", "Ad", "Np", "Ns", "Nt", "Pp", "Cps", "Cst"]
    for _ in range(2000):
        body = [rng.choice(rng.choice([common, common, TOKENS])) for _ in range(rng.randint(1, 6))]
        start = rng.choices(["Ns", "Nt", "Np", "W"], k=2)
        program = parse(
            " ".join([*start, "Mji", *body, rng.choice(["Bp", "Bs", "Bt", "Bp", "Bs", "J"])])
        )
        pool = [1, 1, -1, 2, -2, 3, 12, -12, 30, -30, 0, 4.0, -9.0, 1.0, 0.5, 1e307, True, "ab"]
        inputs, step = rng.choices(pool, k=rng.randint(1, 4)), rng.randint(3, 25)
        outcome = run(program, inputs, 1000, limits=LIMITS)
        late += outcome.halted and outcome.step > step + 10
        if is_proved(program, inputs, step):
            proved += 1
            assert not outcome.halted, (program.source, inputs, step)
    assert proved > 500 and late > 20
