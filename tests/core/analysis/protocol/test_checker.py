"""The rules of the call protocol, and the checker that applies them."""

import pytest

from isaldbg import Debugger, assemble, parse, run
from isaldbg.core.analysis.findings import FIXES
from isaldbg.core.analysis.protocol.checker import Checker
from isaldbg.core.analysis.protocol.rules import ProtocolRules
from isaldbg.core.debug.navigation import history_of
from isaldbg.core.files.samples import all_samples
from isaldbg.core.work import finish
from tests.programs import program_at, programs_in
from tests.support import TINY, random_case, sample, seeds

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
    assert leak.message == "moves returns with 1 node too many: it inserted `on` (line 16)"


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
