import random
from itertools import pairwise

import pytest

from isaldbg import Debugger, assemble, parse, run
from isaldbg.core.analysis.calls import calls_from
from isaldbg.core.analysis.diff import first_parting, programs_between, token_edits
from isaldbg.core.analysis.findings import FIXES
from isaldbg.core.analysis.protocol.checker import Checker
from isaldbg.core.analysis.protocol.rules import ProtocolRules
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.files.samples import all_samples
from isaldbg.core.machine.limits import Limits
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from isaldbg.core.work import finish
from tests.programs import program_at, programs_in
from tests.reference import Reference
from tests.support import TINY, TOKENS, random_case, sample, seeds

CORRECT = [each.name for each in all_samples() if not each.name.startswith("bugs/")]


def findings(program, inputs=None, steps=1_000_000):
    checker = Checker(history_of(Debugger(program, inputs, _tuning=TINY)).timeline)
    finish(checker.check_to(steps, is_thorough=True))
    return checker.findings


def kinds(text, inputs=(1, 2, 3)):
    return [found.kind for found in findings(assemble(text), list(inputs))]


@pytest.mark.parametrize("name", CORRECT)
def test_a_correct_sample_passes_its_tests_with_no_finding(name):
    program = sample(name)
    assert program.tests and program.default_input
    for case in program.tests:
        assert repr(run(program, case.inputs).ring) == repr(case.expected)
        assert findings(program, case.inputs) == ()


def test_the_busy_beavers():
    (_, *three), (moves, *four) = (run(sample("turing"), [states]).output for states in (3, 4))
    assert (sum(three), sum(four), moves) == (6, 13, 107)


@pytest.mark.parametrize("seed", seeds(15))
def test_the_samples_on_random_inputs(seed):
    rng = random.Random(seed)
    numbers = [rng.randint(-5, 5) for _ in range(rng.randint(1, 8))]
    assert run(sample("sort"), numbers).output == sorted(numbers)
    square = rng.uniform(0, 1000)
    assert run(sample("newton"), [square]).output == [pytest.approx(square**0.5)]


@pytest.mark.parametrize("kind", FIXES)
def test_each_kind_has_a_broken_sample(kind):
    program = sample(f"bugs/{kind}")
    first = findings(program)[0]
    debugger = Debugger(program)
    debugger.goto(first.step)
    assert (first.kind, first.position) == (kind, debugger.snapshot().ip)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("call f H f: Ii Pp R", ["leaked-node"]),
        ("call f H f: call g R g: Ii Pp R", ["leaked-node"]),  # blamed once
        ("call f H f: Ii Np D Pp Pp R", ["deleted-caller-node", "leaked-node"]),
        ("call f H f: Ii Pp call g R g: Np D Pp R", ["deleted-caller-node"]),
        ("call f H\n; @function f 1 -> 2\nf: Ii Pp R", []),
        ("call f H\n; @function f 1 -> 2\nf: Ii Ii Pp Pp R", ["leaked-node"]),
        ("call f H\n; @function f 2 -> 1\nf: Np D Pp R", []),
        ("call f H\n; @function f 2 -> 1\nf: D R", []),
        ("call f H\n; @function f 2 -> 1\nf: Np Np D Pp Pp R", ["deleted-caller-node"]),
        ("call f H\n; @function f 1 -> 0\nf: D R", []),
        ("call f H f: H", []),  # halting on purpose is not running off the end
        ("call f H f: jump end W end:", ["halt-in-call"]),
        ("Mji call f Zp Bp H f: Mji R", []),  # the stale JP is never used
        ("Mji call f Bp H f: Ii Cjp Mji Cpj D Pp Zp R", []),  # saved and restored
        ("Mji call f Mji Np Zp Bp H f: Mji R", []),
        ("An Aq Zt Ad", []),
        ("call f H f: If Pp D R", []),  # the result is a new node
        ("call f H f: If Pp D Np R", ["moved-primary"]),
        ("call f H f: If If Pp Pp D R", ["leaked-node"]),
        ("call f H f: D R", ["deleted-caller-node"]),  # and nothing takes its place
        ("call f H\n; @function f 2 -> 1\nf: D D R", ["deleted-caller-node"]),
        ("call f H\n; @function f 2 -> 1\nf: If Pp D R", ["leaked-node"]),
        ("call f H\n; @function f 1 -> 2\nf: If Pp D R", ["result-count"]),
        ("call f H\n; @function f 1 -> 2\nf: If If Pp Pp D Np R", ["moved-primary"]),
        ("call f H\n; @function f 1 -> 0\nf: D Np R", ["moved-primary"]),
        ("call f H\n; @function f 0 -> 1\nf: Ii R", ["moved-primary"]),  # `call` deletes the 1
        ("call f H\n; @function f 0 -> 0\nf: D R", ["deleted-caller-node"]),
    ],
)
def test_the_protocol(text, expected):
    assert kinds(text) == expected


@pytest.mark.parametrize("program", programs_in("correct", "homework", "held-out"), ids=repr)
def test_a_right_program_in_any_style_has_no_finding(program):
    assert [findings(program, case.inputs) for case in program.tests] == [()] * len(program.tests)


UNDECLARED = "call f H f: branch twin Ii Pp R twin: Msp Ii Csp Pp R\n"


@pytest.mark.parametrize(
    ("cases", "inputs", "expected"),
    [
        ("", [4], ["leaked-node"]),
        ("; @test [1] -> [1, 1]", [4], []),
        ("; @test [1] -> [1, 1]", [0], ["leaked-node"]),  # no case comes this way
        ("; @test [1] -> [1, 1]\n; @test [2] -> [2]", [1], ["leaked-node"]),
        ("; @test [1] -> [1, 1]\n; @function f 1 -> 1", [1], ["leaked-node"]),
    ],
)
def test_passing_cases_excuse_only_what_they_show_and_nothing_declared(cases, inputs, expected):
    assert kinds(UNDECLARED + cases, inputs) == expected


def test_passing_cases_do_not_excuse_an_operation_that_never_works():
    assert kinds('Aa\n; @test ["a"] -> ["a"]', ["a"]) == ["type-mismatch"]


def test_a_finding_in_a_recursion_leads_to_the_first_call_that_went_wrong():
    program = program_at("drafts/ackermann-2.isasm")
    found = findings(program, [1, 2])
    assert {(each.line, each.step) for each in found} == {(20, 53)}
    assert "leaked-node" in [each.kind for each in found]
    assert "argument 2 of ack is the address node of a call; 114 steps later" in found[0].message


def test_a_leak_in_a_recursion_says_where_the_node_was_inserted():
    text = program_at("homework/hanoi.isasm").source.replace("Np D D Pp R", "Np D Pp R")
    leak = findings(assemble(text), [2])[0]
    assert leak.message == "moves returns with 1 node too many: it inserted on (line 16)"


def test_repeats_are_folded():
    (found,) = findings(parse("Ii L1 Mtp Pp Mji Sc As Bp"), [5000])
    assert (found.kind, found.step, found.times) == ("type-mismatch", 5, 5000)


@pytest.mark.parametrize("seed", seeds(150))
def test_the_checker_misses_nothing_by_running_fast(seed):
    _, program, inputs = random_case(seed, 600)
    timeline = history_of(Debugger(program, inputs, _tuning=TINY)).timeline
    checker, replay, thorough = Checker(timeline), timeline.start(), ProtocolRules(program)
    finish(checker.check_to(600, is_thorough=True))
    while replay.machine.step < checker.machine.step:
        thorough.see(replay.step().event, replay.machine)
    assert {found._replace(input=()) for found in checker.findings} == {*thorough.findings.values()}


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


def distance(a, b):
    row = list(range(len(b) + 1))
    for i, x in enumerate(a, start=1):
        row, above = [i], row
        for j, y in enumerate(b):
            row.append(min(row[j] + 1, above[j + 1] + 1, above[j] + (x != y)))
    return row[-1]


@pytest.mark.parametrize("seed", seeds(40))
def test_the_path_between_programs_is_shortest(seed):
    rng = random.Random(seed)
    a, b = (parse(" ".join(rng.choices(TOKENS[:5], k=rng.randrange(14)))) for _ in range(2))
    path = list(programs_between(a, token_edits(a, b)))
    assert (path[0], path[-1], len(path) - 1) == (a.tokens, b.tokens, distance(a.tokens, b.tokens))
    assert all(distance(*pair) == 1 for pair in pairwise(path))


@pytest.mark.parametrize("seed", seeds(80))
def test_the_first_step_at_which_the_data_differ(seed):
    rng, a, inputs = random_case(seed, 25)
    tokens = list(a.tokens)
    tokens.insert(rng.randint(0, len(tokens)), rng.choice(["W", "Np", "Zs", "Ib", "If", "D", "Nj"]))
    machines, expected = [Reference(each, inputs) for each in (a.tokens, tokens)], None
    for step in range(1, 26):
        states = [machine.run(1).state() for machine in machines]
        if len({repr((state["ring"], state["s"], state["t"])) for state in states}) > 1:
            expected = step
            break
    parting = first_parting((a, parse(" ".join(tokens))), inputs, 25, Limits(), lambda step: None)
    assert (parting.step if parting.differ else None) == expected
