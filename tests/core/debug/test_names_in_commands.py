"""Names and numbers of nodes in commands, and breaks on any step, against a list of all states."""

import random
from typing import NamedTuple

import pytest

from isaldbg import Debugger, IsalError, assemble, execute, parse
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.history.history import Tuning
from isaldbg.core.machine import naming
from tests.reference import Reference
from tests.support import ENDLESS, TINY, debugger_of, random_case, seeds

HORIZON = 400
HALF = """\
; @names N
push 2 Ii               ; @names two half
Mtp Pt Ad
Np D D
"""
COUNTDOWN = """\
; @names n
        call down
        H
; @function down 1 -> 1
; @names k
down:   branch more
        R
more:   push 1 Ii       ; @names one less
        Msp Ps Ps Mtp Pt As
        call down
        Msp Pp Pp Csp Np D D Pp
        R
"""


class State(NamedTuple):
    """One step of the reference machine."""

    scope: dict  # the value of each word of a condition
    values: dict  # of each node, by its number
    names: dict  # each node's own name and shown name, by its number
    ip: int | None


def named_at_random(rng, program):
    """The same tokens, with names on the input and on most insertions."""
    lines = [f"; @names {rng.choice('abc_')} {rng.choice('abc')}"]
    for token in program.tokens:
        lines.append(f"{token} ; @names {rng.choice('abc_')}" if token[0] == "I" else token)
    return parse("\n".join(lines))


def all_states(program, inputs):
    """List the State at each step, up to HORIZON."""
    machine, own, frames, states = Reference(program.tokens, inputs), {}, [], []
    own.update(enumerate(program.input_names[: len(inputs)], 1))
    while len(states) <= min(machine.step, HORIZON):
        ring, state = list(machine.ring()), machine.state()
        shown = {node.number: own.get(node.number) for node in ring}
        shown |= {n: name for n, name in (frames[-1] if frames else ()) if n in shown and name}
        values = {node.number: node.value for node in ring}
        scope = {x: machine.at[x].value for x in "pst"}
        scope |= {"step": machine.step, "size": machine.size, "depth": len(frames)}
        for names in (own, shown):  # the newest wins, and a shown name over a covered one
            scope |= {names[n]: values[n] for n in sorted(values) if names.get(n)}
        scope |= {f"node{n}": value for n, value in values.items()}
        names = {n: {own.get(n), shown[n]} for n in values}
        states.append(State(scope, values, names, state["ip"]))
        machine.run(1)
        if machine.size > len(ring):
            own[machine.at["p"].number] = program.inserted_names.get(state["ip"])
        if len(machine.stack) > len(frames):
            called = program.argument_names.get(machine.state()["ip"], ())
            frames.append(list(zip([node.number for node in ring], called, strict=False)))
        del frames[len(machine.stack) :]
    return states


def holds(condition, state):
    try:
        return bool(eval(condition.replace("#", "node"), {}, state.scope))
    except (TypeError, NameError):
        return False


def add_breakpoint(rng, debugger, states):
    """Add one, and give the steps at which it should hit."""
    a, b = rng.choices([*sorted(debugger.program.node_names), f"#{rng.randint(1, 12)}"], k=2)
    condition = rng.choice(
        [
            f"{a} > 1",
            f"not {a}",
            f"{a} == {b}",
            f"{a} and not {b}",
            "p > 1",
            "step % 7 > 2",
            "depth",
        ]
    )
    true = [holds(condition, state) for state in states]
    steps, kind = range(len(states)), rng.choice(["step", "step", "at", "watch"])
    if kind == "step":
        execute(debugger, f"break any step if {condition}")
        return {at for at in steps if true[at] and not (at and true[at - 1])}
    if kind == "at" and debugger.program.tokens:
        position = rng.randint(1, len(debugger.program))
        execute(debugger, f"break {position} if {condition}")
        return {at for at in steps if true[at] and states[at].ip == position}
    where = debugger.watch(a).where
    assert isinstance(where, str) == (a[0] != "#" and a not in states[debugger.current_step].scope)

    def changes(before, after):
        old, new = before.values, after.values
        changed = [n for n in {*old, *new} if old.get(n) != new.get(n)]
        return any(where == n or where in (before.names | after.names)[n] for n in changed)

    return {at for at in steps[1:] if changes(states[at - 1], states[at])}


def check_hits(rng, program, inputs, tuning):
    states = all_states(program, inputs)
    last, debugger = len(states) - 1, Debugger(program, inputs, _tuning=tuning)
    debugger.goto(rng.choice([0, rng.randint(0, last)]))
    expected = sorted(
        set().union(*(add_breakpoint(rng, debugger, states) for _ in range(rng.choice([1, 1, 3]))))
    )
    debugger.goto(0)
    forwards, backwards = [], []
    while debugger.current_step < last:
        stop = debugger.play(last - debugger.current_step)
        if stop.hits:
            forwards.append(stop.step)
    assert forwards == [step for step in expected if step], debugger.breakpoints
    while debugger.current_step and (stop := debugger.reverse_continue()).hits:
        backwards.insert(0, stop.step)
    assert backwards == [step for step in expected if step < last], debugger.breakpoints
    if forwards:
        debugger.goto(0)
        assert debugger.continue_(len(forwards)).step == forwards[-1]
    assert not naming._FINDERS


@pytest.mark.parametrize("seed", seeds(60))
def test_hits_in_random_programs(seed):
    rng, program, inputs = random_case(seed, HORIZON + 2)
    check_hits(rng, named_at_random(rng, program), inputs, TINY if seed % 3 else Tuning(hot=1))


@pytest.mark.parametrize("seed", seeds(15))
def test_hits_in_a_recursion_with_named_arguments(seed):
    check_hits(random.Random(seed), assemble(COUNTDOWN), [5], TINY if seed % 2 else Tuning(hot=1))


def test_a_name_is_accepted_wherever_a_node_is():
    debugger = Debugger(assemble(HALF), [6])
    assert execute(debugger, "watch half") == "watchpoint 1: watch half"
    assert debugger.continue_().message == "watchpoint 1: `half` was inserted"
    assert execute(debugger, "watch N") == "watchpoint 2: watch N (#1)"
    assert debugger.continue_().message == "watchpoint 1: `half` went from 0 to 3"
    assert execute(debugger, "print half * 10 + #2") == "32"
    assert "what if: `N` set to 8" in execute(debugger, "set N 8")
    assert "what if: t moved to `half`" in execute(debugger, "move t half")
    assert "`two` was last written here" in execute(debugger, "origin two")


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("print hlaf", "did you mean half"),
        ("watch hlaf", "did you mean half"),
        ("break 1 if hlaf", "did you mean half"),
        ("print half + 1", "no node named half at step 0"),
        ("origin half", "no node named half at step 0"),
        ("print #7", "no node #7 at step 0"),
        ("print [#1]", r"'\[#1\]' is not allowed"),
        ("set N x", "`N` is an int"),
        ("break any step", "needs a condition"),
        ("watch #0", "count from 1"),
    ],
)
def test_a_wrong_name_is_explained(line, cause):
    with pytest.raises(IsalError, match=cause):
        execute(Debugger(assemble(HALF), [6]), line)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('\'#1\' + "\\"#2"', '#1"#2'),
        ("#1+#2", 7),
        ("not#1", False),
        ("p == 3 # as #2 is not", True),
        ("p == 3 #2", True),
    ],
)
def test_a_hash_is_a_node_only_where_a_node_can_stand(text, value):
    assert debugger_of("W", [3, 4]).evaluate(text) == value


def test_a_missing_node_does_not_hide_the_other_half_of_an_or():
    debugger = Debugger(assemble(HALF), [6])
    debugger.add_breakpoint(2, "half == 1 or N == 6")
    stop = debugger.continue_()
    assert (stop.step, stop.reason, stop.notes) == (1, "hit", ())


@pytest.mark.parametrize(
    "condition", ["size == 9", "size > 1", "#5 == 1", "not #5", "s == 'a' + 1"]
)
def test_a_steady_condition_is_judged_by_the_engine_and_not_step_by_step(condition, monkeypatch):
    debugger = debugger_of(ENDLESS, [0], max_steps=100_000)
    debugger.goto(10)
    debugger.add_breakpoint("any step", condition)
    history, slow = history_of(debugger), []
    monkeypatch.setattr(history, "step", lambda step=history.step: slow.append(1) or step())
    assert debugger.continue_().reason == "budget"
    assert len(slow) < 2000


def test_a_hot_condition_searches_the_ring_once(monkeypatch):
    source = "Ii ; @names item\nL1 Ii D Mji Ii ; @names _ item\nL2 Ii D J"
    debugger, searches = debugger_of(source, max_steps=50_000), []
    search = naming.NodeFinder.with_own_name
    monkeypatch.setattr(
        naming.NodeFinder, "with_own_name", lambda *a: searches.append(1) or search(*a)
    )
    debugger.add_breakpoint("any J", "item != 2")
    assert debugger.continue_().reason == "budget"
    assert len(searches) == 1


def test_a_loop_waits_for_a_node_that_is_yet_to_come():
    for line in ("watch #30000", "break any step if #30000 == 0"):
        debugger = debugger_of("Mji Ii D J")
        execute(debugger, line)
        assert debugger.continue_().step == 4 * 29_998 + 2
        assert debugger.continue_(5).reason == "loop"
