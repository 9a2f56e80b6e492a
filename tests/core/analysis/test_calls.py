"""The phases of a call, and the call tree."""

from isaldbg import Debugger, assemble
from isaldbg.core.analysis.calls import calls_from
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from tests.support import TINY, sample


def test_the_phases_of_a_call():
    session, phases = Session(Debugger(sample("call"))), []
    for step in range(20):
        session.debugger.goto(step)
        phases.append(view_of(session).phase)
    expected = [None] * 5 + ["call"] * 2 + ["body"] * 5 + ["clean-up"] * 3 + ["return"] * 2
    assert phases == expected + [None] * 3


def tree(history, depth=0, step=0):
    calls = []
    while step is not None:
        page, step = calls_from(history, depth, step)
        calls += page
    return calls


def test_the_call_tree_holds_every_call():
    history = history_of(Debugger(sample("fibonacci"), [7], _tuning=TINY))

    def size(call):
        children = tree(history, call.depth, call.call_step + 1)
        assert call.has_calls == bool(children)
        return 1 + sum(map(size, children))

    (root,) = tree(history)
    assert (str(root), size(root)) == ("fib(n=7) → 13", 41)


def test_the_call_tree_is_paged_and_goes_deep():
    wide = history_of(Debugger(assemble("Mji call f Bp H f: Msp Mtp Nt As R"), [100_000, 1]))
    page = calls_from(wide, 0, 0)
    assert len(page.calls) == 200 and wide.machine.step == 0
    assert str(calls_from(wide, 0, page.more_from).calls[0]) == "f(99800) → 99799"

    deep = Debugger(sample("factorial"), [10_000])
    deep.add_breakpoint("fact", "depth == 9998")
    (call,) = tree(history_of(deep), 9997, deep.continue_().step - 1)
    assert str(call) == "fact(n=3) → 6"
