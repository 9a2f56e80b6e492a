"""Every command, held against a brute-force list of all the states of a run."""

import pytest

from isaldbg import Debugger, IsalError, execute
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.history.history import Tuning
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from tests.reference import Reference
from tests.support import ENDLESS, TINY, debugger_of, random_case, sample, seeds

HORIZON = 500
CONDITIONS = [None, None, "p > 1", "step % 3 == 0", "depth > 0 or size == 2", "not s", "jp < ip"]


class Oracle:
    """All the states up to HORIZON, and what each command means in terms of them."""

    def __init__(self, program, inputs):
        self.tokens = program.tokens
        # Each of these has an entry for every step.
        self.states, self.nodes, self.scopes, self.origins, self.is_no_op = [], [], [], [], []
        self.tests = []  # for each breakpoint, whether a step hits it
        machine = Reference(program.tokens, inputs)
        while len(self.states) <= min(machine.step, 2 * HORIZON):
            state, no_ops = machine.state(), machine.no_ops
            self.states.append(state)
            self.nodes.append({node.number: node.value for node in machine.ring()})
            self.origins.append(
                {x: machine.at[x].written for x in "pst"} | {"jp": machine.jp_written}
            )
            self.scopes.append(
                {x: machine.at[x].value for x in "pst"}
                | {"ip": state["ip"] or 0, "jp": machine.jp, "step": machine.step}
                | {"depth": len(machine.stack), "size": machine.size}
                | {"numbers": {x: machine.at[x].number for x in "pst"}}
            )
            self.is_no_op.append(machine.run(1).no_ops > no_ops)
        self.last = len(self.states) - 1

    def add(self, applies, condition):
        def test(step):
            try:
                return applies(step) and eval(condition or "True", {}, self.scopes[step])
            except TypeError:
                return False

        self.tests.append(test)

    def token_at(self, step):
        ip = self.states[step]["ip"]
        return self.tokens[ip - 1] if ip else " "

    def depth(self, step):
        return len(self.states[step]["stack"])

    def nearest(self, start, direction, count=1, target=lambda step: False):
        """Find the step of the `count`th hit or of the target, or else the end of the run."""
        steps = range(start + 1, self.last + 1) if direction > 0 else range(start - 1, -1, -1)
        for step in steps:
            if any(test(step) for test in self.tests):
                count -= 1
            if not count or target(step):
                return step
        return self.last if direction > 0 else 0


def add_breakpoint(rng, debugger, oracle):
    condition, kind = rng.choice(CONDITIONS), rng.choice(["at", "at", "any", "no-op", "watch"])
    if kind == "watch":
        pointer = rng.choice("pst")
        node, nodes = oracle.scopes[debugger.current_step]["numbers"][pointer], oracle.nodes
        debugger.watch(pointer, condition)
        oracle.add(lambda at: at and nodes[at].get(node) != nodes[at - 1].get(node), condition)
    elif kind == "no-op":
        debugger.add_breakpoint("any no-op", condition)
        oracle.add(oracle.is_no_op.__getitem__, condition)
    elif kind == "any":
        letter = rng.choice("KDRAI")
        debugger.add_breakpoint(f"any {letter}", condition)
        oracle.add(lambda at: oracle.token_at(at)[0] == letter, condition)
    elif oracle.tokens:
        position = rng.randint(1, len(oracle.tokens))
        debugger.add_breakpoint(position, condition)
        oracle.add(lambda at: oracle.states[at]["ip"] == position, condition)


def random_command(rng, oracle, now):
    """Choose a command, and return it with the step that it should end at."""
    count, depth = rng.choice([1, 1, 2, 5, 90]), oracle.depth(now)
    goal, position = rng.randint(0, HORIZON), rng.randint(1, len(oracle.tokens) or 1)
    subject = rng.choice(["p", "s", "t", "jp"])
    choices = {
        f"step {count}": lambda: min(now + count, oracle.last),
        f"back {count}": lambda: max(now - count, 0),
        f"goto {goal}": lambda: min(goal, oracle.last),
        f"origin {subject}": lambda: oracle.origins[now][subject],
    }
    for prefix, way in (("", 1), ("reverse-", -1)):
        for name, options in {
            f"continue {count}": {"count": count},
            "next": {"target": lambda at: oracle.depth(at) <= depth},
            "finish": {"target": lambda at: oracle.depth(at) < depth},
            f"until {position}": {"target": lambda at: oracle.states[at]["ip"] == position},
        }.items():
            if oracle.tokens or "until" not in name:
                choices[prefix + name] = lambda w=way, o=options: oracle.nearest(now, w, **o)
    line = rng.choice(list(choices))
    return line, choices[line]()


def explore(rng, program, inputs, tuning):
    """Make random moves, and compare the state after each with the oracle's."""
    oracle, debugger = Oracle(program, inputs), Debugger(program, inputs, _tuning=tuning)
    route = []
    for _ in range(40):
        if rng.random() < 0.1:
            add_breakpoint(rng, debugger, oracle)
        line, expected = random_command(rng, oracle, debugger.current_step)
        if expected >= 2 * HORIZON - 90:
            continue  # the oracle cannot see that far
        route.append(line)
        execute(debugger, line)
        assert repr(debugger.snapshot().to_dict()) == repr(oracle.states[expected]), route


@pytest.mark.parametrize("seed", seeds(150))
def test_any_route_through_random_programs(seed):
    explore(*random_case(seed, 2 * HORIZON), TINY if seed % 4 else Tuning(hot=1, undo_steps=40))


@pytest.mark.parametrize("seed", seeds(30))
def test_any_route_through_the_samples(seed):
    program = sample(["factorial", "fibonacci", "twice"][seed % 3])
    explore(random_case(seed, 1)[0], program, list(program.default_input), TINY)


@pytest.mark.parametrize("seed", seeds(30))
def test_the_view_is_the_same_by_whichever_route(seed):
    rng, program, inputs = random_case(seed, 300)
    roundabout, fresh = (Session(Debugger(program, inputs, _tuning=TINY)) for _ in range(2))
    goal = rng.randint(0, 100)
    for step in [*rng.choices(range(300), k=5), goal + 2]:
        roundabout.debugger.goto(step)
    roundabout.debugger.goto(goal)
    for _ in range(goal):
        fresh.debugger.step()
    for field in ("step", "ranks", "nodes", "frames", "last", "coming", "phase", "output"):
        assert getattr(view_of(roundabout), field) == getattr(view_of(fresh), field)


def test_a_snapshot_never_changes_afterwards():
    debugger = debugger_of("Mtp Nt Aa", [3, 4])
    first = debugger.snapshot()
    first.to_dict()["ring"].clear()
    debugger.goto("end")
    assert (first.output, debugger.snapshot().output) == ([3, 4], [7, 4])


def test_the_hits_are_one_set_of_steps_in_both_directions():
    debugger = Debugger(sample("fibonacci"), [6], _tuning=TINY)
    debugger.add_breakpoint("fib", "p == 1")
    debugger.watch("p")

    def hits(move):
        found = []
        while (stop := move()).reason == "hit":
            found.append(stop.step)
        return found

    forwards = hits(debugger.continue_)
    assert len(forwards) == 9
    assert hits(debugger.reverse_continue) == forwards[::-1]


@pytest.mark.parametrize("line", ["continue", "finish", "goto end", "until 1", "goto 1e15"])
def test_an_endless_move_can_be_cancelled_and_leaves_a_valid_step(line):
    debugger = debugger_of(ENDLESS, [0])
    debugger.on_progress = lambda step: step > 2000 and debugger.cancel()
    assert "paused" in execute(debugger, line)
    assert debugger.snapshot().to_dict() == debugger_state(ENDLESS, debugger.current_step)


def debugger_state(source, step):
    return Reference(source.split(), [0]).run(step).state()


def test_a_reverse_search_can_be_cancelled_without_skipping_a_hit():
    debugger = debugger_of(ENDLESS, [0])
    debugger.goto(600_000)
    debugger.add_breakpoint(6, "p == 7")
    debugger.on_progress = lambda step: debugger.cancel() or setattr(debugger, "on_progress", None)
    assert debugger.reverse_continue().reason == "cancelled"
    assert debugger.snapshot().to_dict() == debugger_state(ENDLESS, debugger.current_step)
    assert debugger.reverse_continue().step == 26


def test_a_cancelled_origin_does_not_go_forwards():
    debugger = debugger_of(ENDLESS, [0])
    debugger.goto(5000)
    debugger._next_report = 0
    debugger.on_progress = lambda step: debugger.cancel() or setattr(debugger, "on_progress", None)
    assert debugger.origin("t").step == 5000


def test_an_interrupt_leaves_a_valid_step():
    def interrupt(step):
        if step > 2000:
            history_of(debugger).machine.values[0] = -1  # as if struck in mid-instruction
            raise KeyboardInterrupt

    debugger = debugger_of(ENDLESS, [0], _tuning=Tuning(spacing=10))
    debugger.on_progress = interrupt
    with pytest.raises(KeyboardInterrupt):
        debugger.continue_()
    assert debugger.snapshot().to_dict() == debugger_state(ENDLESS, debugger.current_step)


def test_a_breakpoint_set_during_a_run_fires():
    debugger = debugger_of(ENDLESS, [0])
    debugger.on_progress = lambda step: debugger.breakpoints or debugger.add_breakpoint(6)
    assert debugger.continue_().reason == "hit"


def test_a_search_that_never_ends_stops_at_the_budget():
    stop = debugger_of(ENDLESS, [0], max_steps=5000).continue_()
    assert (stop.reason, stop.step) == ("budget", 5000)


def test_stepping_over_the_last_token_or_an_endless_call_does_not_hang():
    assert debugger_of("W").next().reason == "halted"
    assert debugger_of("Kp H Mji J", [3]).next().reason == "loop"


def test_a_loop_does_not_stop_a_continue_that_has_a_hit_left():
    debugger = debugger_of("Mji W J")
    assert debugger.continue_().reason == "loop"
    debugger.add_breakpoint(2, "step > 100000")
    assert debugger.continue_().step == 100_003
    assert debugger.continue_(3).step == 100_012


def test_a_loop_waits_for_a_watched_node_to_come_round():
    debugger = debugger_of("Mji Ii Np D Pp Np Msp Mtp J", [0] * 50)  # renews one node a round
    assert debugger.continue_().reason == "loop"
    debugger.goto(0)
    debugger.watch("#50")
    assert "#50 was deleted" in debugger.continue_().message
    assert debugger.continue_().reason == "loop"


def test_a_failing_condition_is_no_hit_and_is_reported_once():
    debugger = debugger_of("Mji Np Bp", ["a", "b", 5, 0])
    debugger.add_breakpoint(2, "p > 3")
    stop = debugger.continue_()
    assert (stop.reason, debugger.evaluate("p")) == ("hit", 5)
    assert len(stop.notes) == 1 and "treats a string as a number" in stop.notes[0]


def test_stepping_by_line_goes_over_a_macro():
    debugger = Debugger(sample("twice"))
    lines = []
    for _ in range(3):
        debugger.step_line()
        lines.append(debugger.program.lines[debugger.snapshot().ip - 1])
    assert lines == [9, 16, 21]
    debugger.back_line()
    assert debugger.program.lines[debugger.snapshot().ip - 1] == 16


def test_checkpoints_stay_few_however_long_the_run():
    debugger = debugger_of(ENDLESS, [0], _tuning=Tuning(spacing=0, checkpoints=8))
    debugger.goto(3_000_000)
    assert 2 < len(history_of(debugger).checkpoints) <= 8


@pytest.mark.parametrize(
    "move", [("step", -1), ("goto", "middle"), ("continue_", 0), ("back", 1.5)]
)
def test_a_bad_count_is_refused(move):
    with pytest.raises(IsalError, match="whole number"):
        getattr(debugger_of("W"), move[0])(move[1])
