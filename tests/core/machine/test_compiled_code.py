"""Compiled code against the plain interpreter, and against the same steps taken one by one."""

import random

import pytest

from isaldbg import Limits, assemble
from isaldbg.core.machine.codegen import loads_and_saves
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.snapshot import snapshot_of
from isaldbg.core.machine.state import LISTED_SLOTS, Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.machine.traps import Probe, Traps
from isaldbg.core.work import finish
from tests.reference import Reference
from tests.support import TOKENS, VALUES, seeds

STEPS = 400
# Tokens about which the compiler knows something, and those that could make that wrong.
LIKELY = "Ii Ii Ii Ib If Is D D D Np Pp Pp Ns Ps Nt Pt Msp Mtp Mps Mpt Aa Am Ad Cpj Cjp Csp Cps Kp"
FIELDS = "ip jp step stack calls p s t rank_p rank_s rank_t values numbers size created births"
FIELDS += " large_value_bytes following preceding free"


def case(seed):
    rng = random.Random(seed)
    pools = [LIKELY.split()] * 4 + [TOKENS, ["L1", "L2", "L7", "L15", "Le"]]
    words = [rng.choice(rng.choice(pools)) for _ in range(rng.randint(3, 40))]
    macros = ["jump a", "branch a", "branch b", "call b", "call b", "push 137", "push -40", "R"]
    for word in ["a:", "b:", *rng.choices(macros, k=rng.randint(0, 4))]:
        words.insert(rng.randint(0, len(words)), word)
    program = assemble(" ".join(["top:", *(w for w in words if w != "H"), "jump top"]))
    inputs = rng.choices(VALUES if seed % 2 else range(-3, 9), k=rng.randint(1, 4))
    tight = Limits(int_bits=rng.choice([6, 70]), string_length=9, nodes=30, frames=9)
    roomy = Limits(int_bits=3000, string_length=3000)
    limits = tight if seed % 4 == 0 and 2**70 not in inputs else roomy
    return rng, program, Machine(program, inputs, limits), inputs


def whole(m):
    return repr([getattr(m, name) for name in FIELDS.split()])


def until_stopped(m, advance):
    try:
        while m.step < STEPS and not m.halted:
            advance()
    except LimitReached as limit:
        return str(limit)
    return None


@pytest.mark.parametrize("seed", seeds(100))
def test_compiled_and_cold_code_agree_with_single_steps(seed):
    _, program, m, inputs = case(seed)
    cold, hot, engine = m.copy(), m.copy(), Engine(program)
    limit = until_stopped(m, lambda: execute_instruction(m))
    assert repr(snapshot_of(m).to_dict()) == repr(
        Reference(program.tokens, inputs).run(m.step).state()
    )
    tally, compiling = Traps(tally=True), Engine(program, hot=1)
    assert until_stopped(cold, lambda: engine.run_slice(cold, STEPS, tally)) == limit
    assert until_stopped(hot, lambda: compiling.run_slice(hot, STEPS, tally)) == limit
    assert whole(cold) == whole(hot) == whole(m)
    assert (cold.ring_operations, cold.peak_depth) == (hot.ring_operations, hot.peak_depth)


@pytest.mark.parametrize("hot", [1, 10**6])
@pytest.mark.parametrize("seed", seeds(30))
def test_no_trap_is_missed_and_the_machine_is_whole_at_each(seed, hot):
    rng, program, m, inputs = case(seed)
    node, place = rng.randint(1, 12), rng.choice([rng.randint(1, len(program)), "D", "Aa"])
    traps = [
        Traps(places=frozenset([place])),
        Traps(probes=(Probe(place),)),
        Traps(changes=frozenset([node])),
        Traps(writes=frozenset([node])),
        Traps(no_ops=True),
    ][seed % 5]
    twin, engine, states, seen = m.copy(), Engine(program, hot), {}, set()
    twin.listener = lambda step, _: seen.add(step)

    def run_then_step():
        engine.run_slice(twin, STEPS, traps)
        seen.add(twin.step)
        assert whole(twin) == states.get(twin.step, whole(m))
        if twin.step < STEPS and not twin.halted:
            execute_instruction(twin)

    def record():
        states[m.step] = whole(m)
        execute_instruction(m)

    assert until_stopped(m, record) == until_stopped(twin, run_then_step)
    plain = Reference(program.tokens, inputs)

    def watched():
        found = [each for each in plain.ring() if each.number == node]
        return [(each.value, each.written if traps.writes else 0) for each in found]

    for step in range(m.step):
        arrived, before, no_ops = (
            place in (plain.ip, plain.tokens[plain.ip - 1]),
            watched(),
            plain.no_ops,
        )
        plain.run(1)
        written = watched() != before and bool(traps.changes or watched())
        due = [arrived, arrived, written, written, plain.no_ops > no_ops][seed % 5]
        assert step in seen or not due


@pytest.mark.parametrize("size", [LISTED_SLOTS - 50, LISTED_SLOTS + 1])
def test_a_ring_that_is_packed_into_arrays_runs_on_as_before(size):
    program, inputs = assemble("Mji Msp Ii Aa Ii Ii Pp D Pp D Np J"), list(range(size))
    m, engine = Machine(program, inputs, Limits()), Engine(program, hot=1)
    for goal in (1000, 2000):
        finish(engine.advance(m, goal))
        assert not isinstance(m.numbers, list)
    assert snapshot_of(m).to_dict() == Reference(program.tokens, inputs).run(2000).state()


def test_generated_code_loads_and_saves_only_its_own_variables():
    pieces = [["m.size = 'free = 1'", "values[p] = any(jp for _ in 'x')"], ["s, t = t, s"]]
    loads, saves = loads_and_saves(pieces)
    assert loads == ["p = m.p", "s = m.s", "t = m.t", "jp = m.jp", "values = m.values"]
    assert saves == ["m.s = s", "m.t = t"]
