"""The passes that each step shows, against a plain model that has every step of the run."""

from dataclasses import dataclass, field

import pytest

from isaldbg import Debugger
from isaldbg.core.analysis.line_effects.summary import PassSummary
from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.core.session import round_log
from isaldbg.core.session.lines import LineEffects
from isaldbg.core.session.session import Session
from tests.support import debugger_of, random_case, sample


@dataclass
class Activation:
    """A call, or the main program. Each of its own steps is (event, machine, after the return)."""

    frame: object
    steps: list = field(default_factory=list)


class Model:
    """Keeps every step of a run that halts. It shares only the wording with the tracker."""

    def __init__(self, session):
        self.program = session.debugger.program
        replay = session.history.timeline.start()
        m, stack = replay.machine, [Activation(None)]
        self.stacks = [stack]  # by step
        while not m.halted:
            event = replay.step().event
            stack[-1].steps.append([event, m.copy(), None])
            if len(m.stack) > event.before.depth:
                stack = [*stack, Activation(m.frame(len(m.stack)))]
            elif len(m.stack) < event.before.depth:
                stack = stack[:-1]
                stack[-1].steps[-1][2] = m.copy()
            self.stacks.append(stack)

    def shown(self, step):
        """The passes of the innermost frame, then of the callers that are other functions."""
        *calls, main = reversed(self.stacks[step])
        found, entries = {}, set()
        for activation in calls[:8]:
            if activation.frame.entry not in entries:
                entries.add(activation.frame.entry)
                found = self.shown_by(activation, step) | found
        return self.shown_by(main, step) | found

    def shown_by(self, activation, step):
        lines, found, summary = self.program.lines, {}, None
        for event, m, returned in activation.steps:
            line, depth = lines[event.position - 1], event.before.depth
            if summary is None:
                summary, start = PassSummary(self.program, activation.frame), event.step - 1
            summary.see(event, m)
            stop, is_over = m.step, event.jumped
            if len(m.stack) > depth and returned:
                summary.see_return(returned)
                m, stop, is_over = returned, returned.step, False
            elif len(m.stack) > depth:
                stop = None
            if is_over or m.halted or lines[m.ip - 1] != line:
                found[line] = LineView(
                    summary.clauses(), start, stop, summary.has_no_op, line, depth
                )
                summary = None
            if len(m.stack) == depth and m.ip <= event.position:
                if m.step > step:
                    break
                found = {n: one for n, one in found.items() if n < lines[m.ip - 1]}
        return found


def logged(session, steps):
    return [
        {
            line: one
            for segment, stop in reversed(parts)
            for line, one in segment.passes.items()
            if line < stop
        }
        for parts in round_log.rounds_between(session, steps[0], steps[-1])
    ]


def searched(session, steps):
    lines, search = range(1, len(session.debugger.program.source_lines) + 1), LineEffects(session)
    found = []
    for step in steps:
        session.debugger.goto(step)
        found.append(search.at_present(lines, None, 60))
    return found


@pytest.mark.parametrize("driver", [logged, searched])
@pytest.mark.parametrize("name", ["gcd", "factorial", "fibonacci", "sort", "twice", "call"])
def test_each_step_of_a_sample_shows_the_passes_of_its_round(name, driver):
    session = Session(Debugger(sample(name)))
    model = Model(session)
    for first in (0, 11):
        steps = range(first, min(301, len(model.stacks)))
        assert driver(session, steps) == [model.shown(step) for step in steps]


def test_so_does_each_step_of_a_random_program():
    compared = 0
    for seed in range(120):
        rng, program, inputs = random_case(seed, 100)
        source = "".join(token + rng.choice("  \n") for token in program.tokens)
        session = Session(debugger_of(source, inputs))
        if (last := session.debugger.goto(100).step) < 100:
            model, steps = Model(session), range(last + 1)
            expected = [model.shown(step) for step in steps]
            assert logged(session, steps) == expected, source
            assert searched(session, steps) == expected, source
            compared += 1
    assert compared > 20


def test_a_late_range_may_lack_a_pass_but_never_shows_half_of_one(monkeypatch):
    monkeypatch.setattr(round_log, "STEPS_BEFORE", 9)
    session = Session(Debugger(sample("fibonacci")))
    model = Model(session)
    for first in range(40, 200, 13):
        steps = range(first, first + 60)
        found = logged(session, steps)
        assert any(found)
        for step, passes in zip(steps, found, strict=True):
            assert passes.items() <= model.shown(step).items()
