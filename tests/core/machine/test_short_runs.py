import copy
import dataclasses
import pickle

import pytest

from isaldbg import Limits, parse, run
from isaldbg.core.machine.state import Machine
from tests.programs import computing


def test_a_loop_far_longer_than_the_budget_is_still_named():
    outcome = run(parse("Mji Np J"), list(range(400)), 10)
    assert (outcome.status, outcome.step) == ("budget", 10)
    assert outcome.message.endswith(", but step 1,200 repeats step 0: this never halts")


def test_a_message_that_was_never_read_survives_copying():
    for twin in (copy.copy, dataclasses.replace, lambda it: pickle.loads(pickle.dumps(it))):
        assert "step 1 repeats step 0" in twin(run(parse("J"), [0], 5)).message
    assert "repeats" in dataclasses.asdict(run(parse("J"), [0], 5))["message"]
    with pytest.raises(dataclasses.FrozenInstanceError):
        run(parse("W")).message = ""


@pytest.mark.parametrize(
    ("budget", "status", "step"),
    [(3990, "budget", 3990), (4100, "budget", 4100), (4140, "loop", 4140), (9000, "loop", 4140)],
)
def test_a_loop_stops_a_run_only_if_it_repeats_within_the_budget(budget, status, step):
    program = parse("W " * 3989 + "Mji Np J")
    outcome = run(program, list(range(50)), budget, stop_on_loop=True)
    assert (outcome.status, outcome.step) == (status, step)
    assert outcome.message.endswith("step 4,140 repeats step 3,990: this never halts")


def test_a_copy_of_a_machine_has_every_field_and_shares_no_state():
    m = Machine(parse("W"), [1, 2], Limits())
    twin = m.copy()
    for name in Machine.__slots__:
        assert getattr(twin, name) == getattr(m, name)
        assert not isinstance(getattr(m, name), list) or getattr(twin, name) is not getattr(m, name)


@pytest.mark.parametrize("program", computing.ALL)
def test_the_measured_programs_compute_what_they_say(program):
    assert program.tests
    for case in program.tests:
        assert run(program, case.inputs).ring == case.expected
