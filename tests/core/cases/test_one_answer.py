"""Every command proves the same runs endless, in the same words, and judges a case alike."""

from pathlib import Path

import pytest

from isaldbg import Debugger, Limits, execute, parse, run
from isaldbg.core.cases.verdict import CaseRules, run_case
from isaldbg.core.files.loading import Loader
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.session.check import ProgramCheck
from isaldbg.core.session.session import Session
from isaldbg.core.work import Cancelled, CancelToken, finish

COUNTS = "by step 5,000 it is in a loop that it cannot leave: this never halts, whatever the budget"
ENDLESS_RUNS = [
    ("Nt Mji Aa J", [1, 1], COUNTS),
    ("Nt Mji As Bp", [7, 2], COUNTS),
    ("Nt Mji Sc J", ["a", "b"], COUNTS),
    ("Mji Np J", [1, 2], "step 6 repeats step 0: this never halts"),
    ("Nt Mji As Bp Mji Aa J", [9000, 1], COUNTS.replace("5,000", "50,000")),
]


@pytest.mark.parametrize(("source", "inputs", "proof"), ENDLESS_RUNS)
def test_every_command_gives_the_same_proof(cli, source, inputs, proof):
    text = f"; @input {inputs}\n; @test {inputs} -> [0]\n{source}".replace("'", '"')
    for command in ("run", "check", "test"):
        result = cli(command, "a.isal", a=text)
        assert proof in result.out + result.err and "raises it" not in result.out + result.err
    for line in ("continue", "goto end", "check", "test"):
        assert proof in execute(Debugger(parse(text)), line)
    session = Session(Debugger(parse(text)))
    while session.look_ahead():
        pass
    assert session.endless.describe() == proof


def test_a_budget_that_is_given_is_run_out_and_not_advised():
    program = parse("Nt Mji Aa J")
    outcome = run(program, [1, 1], 200_000)
    assert (outcome.status, outcome.step) == ("budget", 200_000)
    stop = Debugger(program, [1, 1], max_steps=200_000).continue_()
    assert (stop.reason, stop.step) == ("budget", 200_000)
    for message in (outcome.message, stop.message):
        assert message.endswith(COUNTS) and "raises it" not in message


def test_a_proof_does_not_stop_a_search_for_a_value():
    debugger = Debugger(parse("Nt Mji Aa J"), [1, 1])
    debugger.add_breakpoint(3, "p == 100000")
    assert debugger.continue_().reason == "hit"


def test_a_run_that_meets_a_chosen_limit_says_that_it_never_halts_either():
    outcome = run(parse("Mji Ii J"), limits=Limits(nodes=5000))
    assert outcome.status == "limit" and outcome.message.endswith(COUNTS)


def test_a_case_that_is_cut_short_is_told_from_one_that_never_halts():
    program = parse("; @test [1000000, 1] -> [0, 1]\nNt Mji As Bp")
    engine, (case,) = Engine(program), program.tests
    assert finish(run_case(engine, case, CaseRules())).passed
    for rules in (CaseRules(steps=100_000), CaseRules(seconds=0)):
        verdict = finish(run_case(engine, case, rules))
        assert verdict.was_cut_short and not verdict.passed and "never" not in verdict.problem


def test_check_reports_a_finding_before_a_runaway_recursion_has_been_run_out(tmp_path):
    path = Path(tmp_path, "a.isal")
    path.write_text("; @test [1] -> [1]\nSc Kp", "utf-8")
    steps, found = [], []

    def stop(finding):
        found.append(finding)
        raise Cancelled

    check = ProgramCheck(Loader().open(str(path)), None, Limits(), None)
    with pytest.raises(Cancelled):
        check.run(CancelToken(steps.append), stop)
    assert found[0].kind == "type-mismatch" and max(steps) < 1_000_000


def test_a_cancel_after_a_move_has_ended_does_not_cancel_the_next_command():
    debugger = Debugger(parse("Nt Aa"), [3, 4])
    debugger.continue_()
    debugger.cancel()
    assert execute(debugger, "why p").startswith("#1 = #1 + #2 = 3 + 4 = 7")
