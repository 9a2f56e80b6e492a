"""Every formula that is shown, worked out from the plain interpreter's values, is true."""

import json
import math
import re
from fractions import Fraction
from random import Random

import pytest

from isaldbg import Debugger, assemble, execute
from isaldbg.core.session import describe, why
from isaldbg.core.session.lines import LineEffects, all_passes
from isaldbg.core.session.session import Session
from tests.reference import Reference
from tests.support import seeds

NAMES = ["x", "y", "n"]
VALUES = [0, 1, 2, 3, 7, -5, 2.5, -0.25, 0.0, 6.0, True, False]
WORDS = (
    "Np Pp Ns Nt Ps Pt Msp Mtp Msp Mtp Aa Aa As Am Ad Ad Aq An Csp Ctp Cps Cpt L3 L7 Zs D Ii If Ib"
)
NODE = r"(?:caller's )?[a-z]+(?:#\d+)?|#\d+"
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?|true|false"


def random_program(rng):
    """Lines on mixed types and few names, with calls in mid-line, and a function run in another."""

    def lines(count, callees):
        for _ in range(count):
            words = rng.choices(WORDS.split(), k=rng.randint(2, 9))
            if callees and rng.random() < 0.4:
                words.insert(rng.randint(0, len(words)), f"call {rng.choice(callees)}")
            names = [rng.choice([*NAMES, "_"]) for word in words if word[0] == "I"]
            yield " ".join(words) + (f" ; @names {' '.join(names)}" if names else "")

    source = ["; @names x y n", *lines(5, "fg"), "H"]
    for name, callees in (("f", "g"), ("g", "")):
        source += [f"; @function {name} 2 -> 2", f"; @names {' '.join(rng.sample(NAMES, 2))}"]
        source += [f"{name}:", *lines(2, callees), "R"]
    return assemble("\n".join(source)), rng.choices(VALUES, k=4)


class Run:
    """Each step's values, from the plain interpreter, and each step's titles, from the ring."""

    def __init__(self, seed):
        self.program, inputs = random_program(Random(seed))
        self.session = Session(Debugger(self.program, inputs))
        debugger, plain = self.session.debugger, Reference(self.program.tokens, inputs)
        self.values, self.numbers = [], []
        while True:
            self.values.append({node.number: node.value for node in plain.ring()})
            ring = describe.nodes(self.session, 0, plain.size)
            named = [node for node in ring if node.name]
            self.numbers.append({node.title: node.number for node in named})
            assert len(self.numbers[-1]) == len(named), "two nodes have one title"
            for node in named:
                if not node.title.startswith("caller's"):
                    assert debugger.evaluate(node.title) == self.values[-1][node.number]
                    assert debugger.node_number(node.title) == node.number
            if plain.halted:
                break
            plain.run(1)
            debugger.step()

    def value_of(self, title, step, until):
        """What a node held at a step. It may become the "caller's" only later in the line."""
        if "#" in title:
            return self.values[step][int(title.partition("#")[2])]
        last = until if title.startswith("caller's") else step
        number = next(names[title] for names in self.numbers[step : last + 1] if title in names)
        return self.values[step][number]

    def is_true(self, formula, shown, step, until):
        """Whether a formula gives what is shown, to the digits shown. ÷ and √ are exact."""

        def operand(word):
            is_number = re.fullmatch(NUMBER, word[0])
            value = json.loads(word[0]) if is_number else self.value_of(word[0], step, until)
            return f"F({value!r})"

        python = re.sub(f"{NUMBER}|{NODE}", operand, formula)
        python = python.translate(str.maketrans({"−": "-", "×": "*", "÷": "/", "√": "root@"}))
        result = eval(python, {"F": Fraction, "root": Root()})
        return math.isclose(result, json.loads(shown), rel_tol=1e-9, abs_tol=1e-9)


class Root:
    """`root@x` stands for √x, whose operand is one word or in brackets."""

    def __matmul__(self, value):
        return math.sqrt(value)


def equations(text):
    """Each "… = formula = result" in a text. Those with a shortened value are left out."""
    for clause in re.split(r"[,;] ", text):
        sides = clause.split(" = ")
        if len(sides) > 2 and not re.search("…|≈|address", clause):
            for formula in sides[1:-1]:
                yield formula, sides[-1].partition(" → ")[0]


@pytest.mark.parametrize("seed", seeds(150))
def test_every_formula_gives_the_value_that_it_shows(seed):
    run = Run(seed)
    debugger, lines = run.session.debugger, range(1, len(run.program.source_lines) + 1)
    effects, passes, checked = LineEffects(run.session), set(), 0
    for step in range(1, len(run.values)):
        debugger.goto(step)
        sentence = debugger.explain_last()
        if stored := re.fullmatch(r"A\w stored (.*) in [^;]*(?:; (\S+) became .*)?", sentence):
            whole = f"it = {stored[1]}" + (f" = {stored[2]}" if stored[2] else "")
            for formula, shown in equations(whole):
                assert run.is_true(formula, shown, step - 1, step), sentence
            entry = why.root(run.session, "p")
            for formula, shown in equations(entry.text):
                assert run.is_true(formula, shown, step - 1, step), entry.text
                checked += 1
        if run.program.lines[run.session.history.last_event.position - 1] % 2:
            passes.update(effects.at_present(lines, None, 60).values())
    for one in passes:
        for formula, shown in equations(one.text):
            assert run.is_true(formula, shown, one.start, one.stop), one.text
    assert checked or not any(token[0] == "A" for token in run.program.tokens[:5])


def effects_of(source, inputs, *commands):
    debugger = Debugger(assemble(source), inputs)
    for command in commands:
        execute(debugger, command)
    return [one.text for one in all_passes(Session(debugger), 1000)]


@pytest.mark.parametrize(
    ("source", "inputs", "effect"),
    [
        (
            "; @names x whole frac\nNp Csp Mtp Np As",
            [2.5, 0, 0.0],
            "frac = x − 2 = 0.5, whole = x = 2.5 → 2",
        ),
        ("; @names n d\nNt Ad Am", [7, 2], "n = 3 × d = 6"),
        ("; @names n d\nNt Ad Am", [8, 2], "n = (n ÷ d) × d = 8"),
        ("; @names n\nAq Am", [10], "n = 3 × 3 = 9"),
        ("; @names n d\nNt Ad", [7, 2], "n = n ÷ d = 3.5 → 3"),
        (
            "; @names a b\nNt Aa call f Msp Mtp Am\nH\nf: Msp Mtp Aa R",
            [3, 4],
            "a = a + b = 7, f(7) gave 14, a = 14 × 14 = 196",
        ),
        (
            "; @names term\nIi L2 ; @names term\nMsp Mtp Pt Ii Aa ; @names term",
            [3],
            "term = term#2 + term#1 = 5",
        ),
    ],
)
def test_the_effect_of_a_line(source, inputs, effect):
    assert effect in effects_of(source, inputs)


def test_a_name_is_not_used_for_a_value_that_was_edited_in_mid_line():
    assert effects_of("; @names a b\nW Nt Aa", [3, 4], "step", "set b 10") == ["a = 3 + 10 = 13"]


def test_each_tense_names_the_nodes_as_the_ring_beside_it_does():
    debugger = Debugger(assemble("; @names term\nIi ; @names term\nD"), [3])
    assert debugger.explain_next().startswith("Ii will insert `term#2` (int 0) after `term` and")
    debugger.step()
    assert debugger.explain_last().startswith("Ii inserted `term` (int 0) after `term#1` and")
    assert debugger.explain_next().startswith("D will delete `term` (0); p will move to `term#1`")
    debugger.step()
    assert debugger.explain_last().startswith("D deleted `term#2` (0); p moved to `term`;")


def test_a_call_does_not_claim_to_delete_the_only_node():
    session = Session(Debugger(assemble("call f H\nf: Pp D R")))
    session.debugger.add_breakpoint("R")
    session.debugger.continue_()
    session.debugger.step()
    rest = "deleting nothing: #1 is the ring's only node; s, t and JP stay"
    assert describe.next_step(session, whole_macro=True).sentence == f"call f will finish, {rest}"
    session.debugger.step(2)
    assert describe.last_step(session, whole_macro=True).sentence == f"call f finished, {rest}"


NESTED = """; @names k
call f H
; @function f 1 -> 1
; @names v
f: Ii call g D Pp R ; @names inner
; @function g 1 -> 1
; @names {name}
g: Pp Pp
R"""


def test_a_callers_argument_keeps_its_name_and_answers_to_it():
    debugger = Debugger(assemble(NESTED.format(name="y")), [5])
    debugger.until("line:9")
    assert debugger.explain_last().endswith("to `v`, which holds 5")
    assert debugger.evaluate("v") == debugger.evaluate("k") == 5
    assert "g returns with p on `v`, but was called with p on `y`" in execute(debugger, "check")


def test_in_a_recursion_the_callers_node_is_said_to_be_so():
    debugger = Debugger(assemble(NESTED.format(name="v")), [5])
    debugger.until("line:9")
    assert debugger.explain_last().endswith("to the caller's `v`, which holds 5")


def test_in_a_ring_too_large_to_search_an_older_inserted_node_has_its_number():
    debugger = Debugger(assemble("; @names n\nIi Ii Pp Pp ; @names a b"), [0] * 2000)
    debugger.step(4)
    assert debugger.explain_last().startswith("Pp moved p back from `a#2001` to `n`,")
