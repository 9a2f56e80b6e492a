"""What the screen's background work does first, and what it shows of an endless case."""

from collections import Counter

import pytest

from isaldbg import Debugger, assemble, execute, parse
from isaldbg.core.cases.board import CaseBoard
from isaldbg.core.session.background import ViewBuilder
from isaldbg.core.session.profile import Profile
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import Viewport
from isaldbg.core.work import CancelToken

TURNS = 100


def builder_of(program):
    session = Session(Debugger(program, program.tests[0].inputs))
    return session, ViewBuilder(session)


@pytest.fixture
def slices(monkeypatch):
    """Counts the slices of three jobs that never end."""
    counts = Counter()

    def endless_job(name):
        def work(self):
            counts[name] += 1
            return True

        return work

    monkeypatch.setattr(CaseBoard, "work", endless_job("cases"))
    monkeypatch.setattr(Session, "look_ahead", endless_job("look-ahead"))
    monkeypatch.setattr(Profile, "work", endless_job("profile"))
    return counts


def test_early_findings_come_first_and_then_the_cases_get_nearly_every_slice(slices):
    session, builder = builder_of(assemble("; @test [3] -> [6]\nf: Sc call f R"))
    while not slices:
        assert builder.work()
    assert session.checker.findings[0].kind == "type-mismatch"
    for _ in range(TURNS):
        builder.work()
    assert slices.total() <= 1.15 * slices["cases"]
    assert slices["look-ahead"] and slices["profile"]


def test_all_the_work_is_done_in_the_end():
    _, builder = builder_of(parse("; @test [20000, 1] -> [1]\nNt Mji As Bp"))
    while builder.work():
        pass
    view = builder.view(Viewport())
    assert view.case.passed is False and view.end.step == 60_001 and view.shape


@pytest.mark.parametrize(
    ("source", "inputs", "proof"),
    [
        ("Nt Mji Aa J", [1, 1], "by step 5,000 it is in a loop that it cannot leave"),
        ("Nt Mji As Bp Mji Aa J", [9000, 1], "by step 50,000 it is in a loop that it cannot leave"),
        # Its first repeat lies just beyond the end of the case's first try.
        ("Nt Mji As Bp Mji " + "W " * 50 + "J", [6666, 1], "step 20,052 repeats step 20,000"),
    ],
)
def test_a_case_that_is_proved_endless_shows_the_proof(cli, source, inputs, proof):
    text = f"; @test {inputs} -> [0]\n{source}"
    assert proof in cli("test", "a.isal", a=text).out
    session, builder = builder_of(parse(text))
    assert f"should give [0], but {proof}" in execute(session.debugger, "test")
    session.cases.finish(CancelToken())
    view = builder.view(Viewport())
    assert view.case.problem.startswith(proof) and view.endless.describe().startswith(proof)
    execute(session.debugger, "set t 0")
    assert builder.view(Viewport()).endless is None
