import json

import pytest

from isaldbg import Debugger, IsalError, Limits, parse, run
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.machine.codegen import probe_function
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.machine.traps import Probe
from tests.reference import Reference
from tests.support import ENDLESS, ROOT, TINY, debugger_of, random_case, sample, seeds

CONFORMANCE = [
    json.loads(line) for line in (ROOT / "tests/conformance.jsonl").read_text("utf-8").splitlines()
]


def test_there_are_seventy_instructions():
    assert len(INSTRUCTIONS) == 70


@pytest.mark.parametrize("case", CONFORMANCE, ids=lambda case: case["name"])
def test_conformance(case):
    program, inputs, steps = parse(case["program"]), case["inputs"], case["max_steps"]
    debugger = Debugger(program, inputs, _tuning=TINY)
    debugger.goto(steps)
    expected = repr(sorted(case["state"].items()))  # repr tells 1 from 1.0, and 0.0 from -0.0
    for state in (
        run(program, inputs, steps).to_dict(),
        debugger.snapshot().to_dict(),
        Reference(program.tokens, inputs).run(steps).state(),
    ):
        assert repr(sorted(state.items())) == expected


@pytest.mark.parametrize("seed", seeds(300))
def test_any_tokens_run_as_on_the_plain_interpreter(seed):
    _, program, inputs = random_case(seed, 700)
    expected = repr(Reference(program.tokens, inputs).run(700).state())
    assert repr(run(program, inputs, 700).to_dict()) == expected
    compiled = Debugger(program, inputs, _tuning=TINY)
    compiled.goto(700)
    assert repr(compiled.snapshot().to_dict()) == expected


@pytest.mark.parametrize("seed", seeds(60))
def test_ranks_say_where_the_pointers_are(seed):
    _, program, inputs = random_case(seed, 200)
    m = Machine(program, inputs, Limits())
    while not m.halted and m.step < 200:
        execute_instruction(m)
        slots = list(m.walk(m.slot_at(0), m.size))
        assert [slots[m.rank(x)] for x in "pst"] == [m.p, m.s, m.t]


def test_no_input_is_the_default_input_or_one_zero():
    assert run(parse("W")).output == [0]
    assert run(parse("W ; @input [7]")).output == [7]
    assert run(parse("W ; @input [7]"), []).output == [0]


@pytest.mark.parametrize("inputs", [[None], [[1]], [float("nan")], "abc", [b"x"]])
def test_an_input_that_no_node_can_hold_is_refused(inputs):
    with pytest.raises(IsalError):
        run(parse("W"), inputs)


def test_run_says_why_it_stopped():
    assert run(parse("W")).status == "halted"
    stopped = run(parse(ENDLESS), max_steps=1000)
    assert (stopped.status, stopped.step) == ("budget", 1000)
    assert "--max-steps" in stopped.message


def test_stats_are_the_measures_of_time_and_space():
    stats = run(parse("Ii Ii W Ad D Mji Np"), [1], stats=True).stats
    assert stats == (7, 5, 3, 0)
    assert run(sample("factorial"), [300], stats=True).stats.peak_stack_depth == 301


@pytest.mark.parametrize(
    ("source", "inputs", "limits", "option"),
    [
        ("Mji Am J", [2], Limits(), "--max-int-bits"),
        ("Mji Sc J", ["ab"], Limits(), "--max-string-length"),
        ("Mji Ii J", [0], Limits(nodes=5000), "--max-nodes"),
        ("Kp", [1], Limits(frames=5000), "--max-frames"),
        ("Mji Is Sc J", ["x" * 10_000], Limits(memory=1 << 22), "--max-memory"),
        ("Mji Aa J", [1], Limits(int_bits=10), "--max-int-bits"),
    ],
)
def test_a_limit_stops_the_run_whole_and_reversible(source, inputs, limits, option):
    outcome = run(parse(source), inputs, limits=limits)
    assert outcome.status == "limit" and option in outcome.message

    debugger = debugger_of(source, inputs, limits=limits)
    stop = debugger.continue_()
    assert (stop.reason, stop.step) == ("limit", outcome.step) and option in stop.message
    assert debugger.step().step == outcome.step
    debugger.back(3)
    earlier = Reference(source.split(), inputs).run(outcome.step - 3)
    assert debugger.snapshot().to_dict() == earlier.state()
    assert debugger.step(9).reason == "limit"
    assert debugger.snapshot() == outcome


def test_overwriting_large_values_is_not_mistaken_for_keeping_them():
    limits = Limits(memory=1 << 20)
    assert run(parse("Is Mji Sc J"), ["x" * 10_000], 3000, limits=limits).status == "budget"


@pytest.mark.parametrize(
    ("source", "inputs", "message"),
    [
        ("J", [0], "step 1 repeats step 0: this never halts"),
        ("W W Mji Np J", [1, 2, 3], "step 12 repeats step 3: this never halts"),
        ("Mji Ii D J", [1], "step 4 repeats step 0: this never halts"),
    ],
)
def test_a_recurring_state_is_reported(source, inputs, message):
    assert run(parse(source), inputs).message == message
    assert debugger_of(source, inputs).continue_().message == message


@pytest.mark.parametrize("seed", seeds(60))
def test_a_loop_is_never_claimed_falsely_and_is_the_first(seed):
    _, program, inputs = random_case(seed, 400)
    reference, seen, repeat = Reference(program.tokens, inputs), {}, None
    while not reference.halted and reference.step <= 400 and not repeat:
        key = repr({**reference.state(), "step": 0})
        if key in seen:
            repeat = f"step {reference.step} repeats step {seen[key]}: this never halts"
        seen[key] = reference.step
        reference.run(1)
    outcome = run(program, inputs, 400, stop_on_loop=True)
    if outcome.status == "loop":
        assert outcome.message == repeat
    else:
        assert not repeat or reference.step > 100


def test_equal_numbers_of_different_types_are_different_states():
    assert "step 4 repeats step 0" in run(parse("Np Ns Nt J"), [1, 1]).message
    assert "step 12 repeats step 0" in run(parse("Np Ns Nt J"), [1, True, 1.0]).message


def test_very_long_numbers_go_through_json():
    outcome = run(sample("factorial"), [2000])
    text = outcome.to_json()
    assert "(5,736 digits)" in repr(outcome)
    assert '"value": 331627509245063324117' in text and len(text) > 5736


def test_a_loop_over_a_large_ring_is_proved_and_a_count_is_not():
    ring = [0] * 20_000
    assert run(parse("Mji L3 J"), ring).message == "step 5 repeats step 2: this never halts"
    counting = run(parse("Nt Mji As Bp"), [10**9, 1, *ring], 500_000, stop_on_loop=True)
    assert counting.status == "budget"


def test_probes_that_differ_only_in_their_place_are_compiled_once():
    assert probe_function((Probe(1),)) is probe_function((Probe(2000),))
    assert probe_function((Probe(1),)) is not probe_function((Probe(1, "jp == 1"),))
