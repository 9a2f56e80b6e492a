"""The call tree of a long or endless run: how much it runs, and that all it says is true."""

import pytest

from isaldbg import Debugger, Limits, assemble
from isaldbg.core.analysis import call_horizon, calls
from isaldbg.core.analysis.calls import calls_from
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.work import Cancelled
from tests.reference import Reference
from tests.support import ASTRONOMICAL, ENDLESS, TINY, random_case, sample, seeds

HORIZON = 1_500_000
SLICE = 100_000  # more steps than the engine takes between two looks at the page
NESTED = "call f H f: call g R g: call leaf call h R leaf: R h: "
UNPROVABLE = f"Msp Mtp {ASTRONOMICAL}"


def set_horizon(monkeypatch, steps):
    for module in (calls, call_horizon):
        monkeypatch.setattr(module, "HORIZON_STEPS", steps)


@pytest.fixture
def work(monkeypatch):
    """The number of steps in each fast slice, which is capped so that no clock decides it."""
    steps, run_slice = [], Engine.run_slice

    def counted(engine, m, goal, *traps):
        before = m.step
        run_slice(engine, m, min(goal, before + SLICE // 10), *traps)
        steps.append(m.step - before)

    monkeypatch.setattr(Engine, "run_slice", counted)
    set_horizon(monkeypatch, HORIZON)
    return steps


def open_last_calls(history, levels, work):
    """Open the last call of each level. Give those calls, and the steps that each level took."""
    last_calls, costs, step = [], [], 0
    for depth in range(levels):
        work.clear()
        last_calls.append(calls_from(history, depth, step).calls[-1])
        costs.append(sum(work))
        step = last_calls[-1].call_step + 1
    return last_calls, costs


@pytest.mark.parametrize(
    ("source", "has_calls"),
    [("call f H f: Ii Pp Np D Pp call f R", True), (NESTED + UNPROVABLE, False)],
)
def test_a_runaway_is_run_once_for_all_levels(source, has_calls, work):
    found, (first, *further) = open_last_calls(history_of(Debugger(assemble(source))), 3, work)
    assert HORIZON <= first < 1.2 * HORIZON and max(further) < SLICE
    assert [call.has_calls for call in found] == [True, True, has_calls]
    assert all(call.steps.endswith("not returned by step 1,500,000") for call in found)


@pytest.mark.parametrize(
    ("loop", "has_calls"), [("Mji J", False), (ENDLESS, False), ("call leaf jump h", True)]
)
def test_the_tree_stops_at_a_proof(loop, has_calls, work):
    history = history_of(Debugger(assemble(NESTED + loop)))
    found, (first, *further) = open_last_calls(history, 3, work)
    assert first < 2 * SLICE and max(further) < SLICE
    assert all(call.steps.endswith(", never returns") for call in found)
    page = calls_from(history, 3, found[-1].call_step + 1)
    assert found[-1].has_calls == has_calls
    assert (len(page.calls), page.more_from is not None) == (200 if has_calls else 0, has_calls)
    assert all(call.return_step for call in page.calls)


def test_a_long_call_that_returns_is_skipped_by_checkpoints(work):
    history = history_of(Debugger(sample("fibonacci"), [20]))
    found, (first, *further) = open_last_calls(history, 3, work)
    assert list(map(str, found)) == ["fib(n=20) → 6765", "fib(n=18) → 2584", "fib(n=16) → 987"]
    assert first > 5 * SLICE and max(further) < 2.5 * SLICE


def test_a_call_that_a_limit_stops_has_not_returned():
    history = history_of(Debugger(assemble("f: call f"), limits=Limits(frames=20_000)))
    (call,), more_from = calls_from(history, 0, 0)
    assert call.steps.endswith(", not returned") and call.has_calls and more_from is None


def test_running_ahead_can_be_cancelled_and_then_tried_again(work, monkeypatch):
    history = history_of(Debugger(assemble(NESTED + UNPROVABLE)))

    def cancel_soon(step):
        if step > SLICE:
            raise Cancelled

    with monkeypatch.context() as patch, pytest.raises(Cancelled):
        patch.setattr(history.token, "check", cancel_soon)
        calls_from(history, 0, 0)
    assert sum(work) < 3 * SLICE
    assert calls_from(history, 0, 0).calls[0].steps.endswith("not returned by step 1,500,000")


def test_a_what_if_edit_makes_the_tree_look_again():
    debugger = Debugger(assemble("call f H f: Mji Bp R"), [1])
    assert calls_from(history_of(debugger), 0, 0).calls[0].steps.endswith("never returns")
    debugger.goto(30_000)
    debugger.set_value("p", 0)
    assert str(calls_from(history_of(debugger), 0, 0).calls[0]) == "f(1) → 0"


def calls_by_reference(program, inputs, steps):
    """Every call in so many steps, as [depth, call step, return step]."""
    m, found, stack = Reference(program.tokens, inputs), [], []
    while m.step < steps and not m.halted:
        m.run(1)
        if len(m.stack) > len(stack):
            stack.append([len(m.stack), m.step - 1, None])
            found.append(stack[-1])
        elif len(m.stack) < len(stack):
            stack.pop()[2] = m.step
    return found


@pytest.mark.parametrize("seed", seeds(150))
def test_every_page_agrees_with_a_plain_run(seed, monkeypatch):
    set_horizon(monkeypatch, 150)
    monkeypatch.setattr(calls, "SHORT_LEVEL_STEPS", 3)
    monkeypatch.setattr(calls, "PAGE_CALLS", 4)
    monkeypatch.setattr(call_horizon, "CHECKPOINT_STEPS", 10)
    run_slice = Engine.run_slice
    monkeypatch.setattr(
        Engine,
        "run_slice",
        lambda engine, m, goal, *traps: run_slice(engine, m, min(goal, m.step + 7), *traps),
    )
    rng, program, inputs = random_case(seed, 1500)
    debugger = Debugger(program, inputs, _tuning=TINY)
    debugger.goto(rng.choice([0, 40, 200]))
    truth = calls_by_reference(program, inputs, 1500)

    def compare(depth, step, frame_stop):
        """Check two pages of a frame's calls, and the tree below the last call of each."""
        for _ in range(2):
            page = calls_from(history_of(debugger), depth, step)
            stop = page.more_from or frame_stop
            for call in page.calls:
                if "by step" in call.no_return:
                    stop = int(call.no_return.split()[-1].replace(",", ""))
            made = [one for one in truth if one[0] == depth + 1 and step <= one[1] < stop]
            assert [(call.call_step, call.return_step) for call in page.calls] == [
                (start, end if end and end <= stop else None) for _, start, end in made
            ]
            for call in page.calls:
                inside = range(call.call_step + 1, call.return_step or stop)
                assert call.has_calls == any(start in inside for _, start, _ in truth)
            if page.calls and depth < 2:
                last = page.calls[-1]
                end = next(end for _, start, end in truth if start == last.call_step)
                compare(depth + 1, last.call_step + 1, end or 1500)
            if page.more_from is None:
                return
            step = page.more_from

    compare(0, 0, 1500)
