import pytest

from isaldbg import Debugger
from isaldbg.core.session import round_log
from isaldbg.core.session.lines import LineEffects
from isaldbg.core.session.round_log import rounds_between
from isaldbg.core.session.session import Session
from tests.support import debugger_of, random_case, sample


def effects(shares):
    return {
        line: one
        for stretch, stop in reversed(shares)
        for line, one in stretch.passes.items()
        if line < stop
    }


def on_screen(session, steps):
    lines, search = range(1, len(session.debugger.program.source_lines) + 1), LineEffects(session)
    for step in steps:
        session.debugger.goto(step)
        yield search.at_present(lines, None, 60)


@pytest.mark.parametrize("name", ["gcd", "factorial", "fibonacci", "sort", "twice", "call"])
@pytest.mark.parametrize("first", [0, 11])
def test_each_step_has_the_effects_that_the_screen_shows(name, first):
    session = Session(Debugger(sample(name)))
    last = session.debugger.goto(300).step
    logged = map(effects, rounds_between(session, first, last))
    assert list(logged) == list(on_screen(session, range(first, last + 1)))


def test_so_it_has_in_random_programs():
    compared = 0
    for seed in range(120):
        rng, program, inputs = random_case(seed, 100)
        source = "".join(token + rng.choice("  \n") for token in program.tokens)
        session = Session(debugger_of(source, inputs))
        if (last := session.debugger.goto(100).step) < 100:
            logged = map(effects, rounds_between(session, 0, last))
            assert list(logged) == list(on_screen(session, range(last + 1))), source
            compared += 1
    assert compared > 20


def test_a_late_range_may_lack_a_pass_but_never_shows_half_of_one(monkeypatch):
    monkeypatch.setattr(round_log, "BEHIND", 9)
    session = Session(Debugger(sample("fibonacci")))
    for first in range(40, 200, 13):
        steps = range(first, first + 60)
        logged = list(map(effects, rounds_between(session, first, steps[-1])))
        assert any(logged)
        for found, wanted in zip(logged, on_screen(session, steps), strict=True):
            assert found.items() <= wanted.items()
