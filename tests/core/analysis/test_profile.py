"""A run's shape and its lines' counts, against a list of all its steps."""

from collections import Counter

import pytest

from isaldbg import Debugger, parse
from isaldbg.core.analysis import profile
from isaldbg.core.debug.navigation import history_of
from tests.support import TINY, random_case, seeds

STEPS = 300


@pytest.mark.parametrize("seed", seeds(40))
def test_counts_and_peaks_are_those_of_the_run(seed, monkeypatch):
    monkeypatch.setattr(profile, "MOST_SAMPLES", 8)
    _, program, inputs = random_case(seed, STEPS)
    debugger = Debugger(parse("\n".join(program.tokens)), inputs, _tuning=TINY)
    states = [debugger.snapshot()]
    while len(states) <= STEPS and not states[-1].halted:
        debugger.step()
        states.append(debugger.snapshot())
    timeline = history_of(debugger).timeline
    counts, shape = profile.LineCounts(timeline), profile.PeakSampler(timeline)
    while counts.work(STEPS) or shape.work(STEPS):
        pass
    ran = Counter(state.ip for state in states[:-1])
    assert counts.of(range(1, 99)) == {line: ran[line] for line in range(1, len(program) + 1)}
    assert len(shape.samples) <= 17
    for before, sample in zip(shape.samples, shape.samples[1:], strict=False):
        if sample.step <= STEPS:
            stretch = states[before.step + 1 : sample.step + 1]
            assert sample.depth == max(len(state.stack) for state in stretch)
            assert sample.size in [len(state.ring) for state in stretch]
