"""The search's own interpreter and its rewriting of text, held against the real ones."""

from random import Random

import pytest

from isaldbg import Limits, assemble, parse, run
from isaldbg.core.analysis.findings import SYMPTOMS
from isaldbg.core.analysis.hints import detect_scored_symptoms
from isaldbg.core.analysis.hints.record import trace_case
from isaldbg.core.analysis.hints.trace import DETECTORS, Trace
from isaldbg.core.explain.addresses import inserted_addresses
from isaldbg.core.language.listing import listing
from isaldbg.core.language.program import Case, MacroKind
from isaldbg.core.repair import edits
from isaldbg.core.repair.baseline import Baseline, RunResult
from isaldbg.core.repair.behaviour import BehaviourMeter
from isaldbg.core.repair.budget import WorkBudget
from isaldbg.core.repair.candidate import Candidate
from isaldbg.core.repair.editable import Edit, EditableProgram, WordChange, token_words
from isaldbg.core.repair.effects import EffectFinder
from isaldbg.core.repair.patching import Patcher, code_of
from isaldbg.core.repair.rewriting import edited_programs
from isaldbg.core.repair.search_machine import (
    ENDLESS,
    HALTED,
    OVER_LIMIT,
    bounds_of,
    start_of,
    tracer,
)
from isaldbg.core.work import CancelToken
from tests.programs import passes, passes_all, programs_in
from tests.programs.oracles import agrees_with_oracle
from tests.support import random_case, seeds

HOMEWORK = programs_in("homework")
WITHOUT_CALLS = [program for program in HOMEWORK if "call" not in program.source]
each_name = {"ids": lambda program: program.name}


def budget():
    return WorkBudget(CancelToken(), lambda tried, activity: None)


def change_at(start, removed, tokens):
    return WordChange(start, removed, token_words(tokens))


def quick_run(code, inputs, steps=300):
    ending, state, _ = budget().run(bounds_of(Limits(int_bits=999)), code, start_of(inputs), steps)
    return tuple(RunResult.of(ending, state))


@pytest.mark.parametrize("seed", seeds(150))
def test_tokens_run_as_on_the_machine(seed):
    _, program, inputs = random_case(seed, 300)
    outcome = run(program, inputs, 299, limits=Limits(int_bits=999))
    _, output = quick_run(code_of(program.tokens), inputs)
    assert repr(output) == repr(outcome.ring if outcome.halted else None)


@pytest.mark.parametrize("program", programs_in("homework", "correct"), **each_name)
def test_macros_run_as_their_expansions(program):
    code = Patcher(EditableProgram(program)).code
    for case in program.tests:
        assert repr(quick_run(code, case.inputs, 10**5)) == repr((HALTED, case.expected))


@pytest.mark.parametrize(("source", "ending"), [("Mji Np J", ENDLESS), ("Mji Am J", OVER_LIMIT)])
def test_a_run_that_loops_or_swells_is_dropped_at_once(source, ending):
    assert quick_run(code_of(source.split()), [2, 3], 10**12) == (ending, None)


@pytest.mark.parametrize("program", [*WITHOUT_CALLS, parse(listing(HOMEWORK[1]))], **each_name)
def test_a_patch_runs_as_the_edited_text_does(program):
    """Unless an address can become data: those of a patch are the old ones."""
    random, base = Random(program.name), EditableProgram(program)
    baseline = Baseline(base, program.tests, Limits(), budget())
    kinds = (edits.singles, edits.runs, edits.pairs, edits.detours)
    compared = 0
    for _ in range(40):
        options = list(random.choice(kinds)(base, random.randrange(len(base) - 1)))
        edit = random.choice(options)._replace(keeps_constants=not program.is_assembly)
        words = [word for change in edit.changes for word in change.words]
        if any(
            word.text[0] == "K" or "j" in word.text[1:] or word.macro is MacroKind.CALL
            for word in words
        ):
            continue
        candidate = Candidate(baseline, edit, baseline.code_for(edit))
        for edited in edited_programs(base, baseline.addresses, edit):
            for case_run in baseline.runs:
                ending, output = candidate.result(case_run)
                if ending == HALTED:
                    compared += 1
                    assert passes(edited, Case(case_run.case.inputs, output, 1)), edited.source
    assert compared > 20


@pytest.mark.parametrize("program", HOMEWORK, **each_name)
def test_addresses_follow_their_tokens(program):
    base = EditableProgram(parse(listing(program)))
    addresses = inserted_addresses(base.program)
    labels = [macro.label for macro in program.macros if macro.kind is not MacroKind.PUSH]
    assert [each.position for each in addresses] == [program.labels[name] for name in labels]
    edited = next(edited_programs(base, addresses, Edit(0, (change_at(0, 0, "W " * 9),))))
    assert edited.tests == program.tests and passes_all(edited)


@pytest.mark.parametrize("seed", seeds(60))
def test_a_candidate_gives_what_its_code_does(seed):
    """Among addresses near the end, which an edit makes valid or invalid."""
    random = Random(seed)
    addressing = ["Kp", "Cpj", "Nj", "Mji", "H", "J", "R", *(f"L{k}" for k in range(5, 12))]
    base = EditableProgram(parse(" ".join(random.choices(addressing, k=8))))
    baseline = Baseline(base, [Case((9,), (0,), 1)], Limits(), budget())
    (case_run,) = baseline.runs
    for index in range(len(base) + 1):
        for edit in random.sample(list(edits.singles(base, index)), 10):
            Candidate(
                baseline, edit, baseline.code_for(edit)
            ).verdict()  # a patch stays in its code
        for change in (change_at(index, 0, "Np"), change_at(min(index, 6), 2, "")):
            edit = Edit(0, (change,), True)
            code = baseline.code_for(edit)
            output = Candidate(baseline, edit, code).result(case_run, 1).output
            assert output == quick_run(code, [9], 1000)[1]


def edited(source, start, removed, texts, labels_before=0):
    words = tuple(EditableProgram(assemble(f"a: {text}")).words[0] for text in texts)
    change = WordChange(start, removed, words, labels_before)
    base = EditableProgram(assemble(source))
    return [program.source for program in edited_programs(base, (), Edit(0, (change,)))]


@pytest.mark.parametrize(
    ("source", "change", "texts"),
    [
        ("Np D      ; why", (1, 0, ("Pp",)), ["Np Pp D   ; why"]),
        ("Np D  ; why", (1, 0, ("Pp",)), ["Np Pp D ; why"]),
        ("\tnp d\t# why", (1, 1, ("Pp",)), ["\tnp Pp\t# why"]),
        ("Np, D, Aa", (1, 1, ()), ["Np, Aa"]),
        ("NpDAa Aa", (2, 1, ()), ["NpD Aa"]),
        ("  Np D   // why", (1, 1, ()), ["  Np     // why"]),
        ("Np\nD", (1, 0, ("Aa",)), ["Np Aa\nD", "Np\nAa D"]),
        ("Np\na: D", (1, 0, ("Aa",), 0), ["Np Aa\na: D"]),
        ("Np\na: D", (1, 0, ("Aa",), 1), ["Np\na: Aa D"]),
        ("a: D", (0, 0, ("Aa",), 0), ["Aa\na: D"]),
        ("  Np\nend:", (1, 0, ("D",), 1), ["  Np\nend:\n  D\n"]),
        ("Np\n      ; sum\nD", (1, 0, ("Aa",)), ["Np Aa\n      ; sum\nD", "Np\nAa    ; sum\nD"]),
        ("a: PUSH  7 D", (0, 1, ("jump a",)), ["a: jump a D"]),
        ("```\nNp\n```", (1, 0, ("D",)), ["```\nNp D\n```"]),
        ("Ii If ; @names a b ; c", (1, 0, ("Is",)), ["Ii Is If ; @names a _ b ; c"]),
        ("Ii If ; @names a b ; c", (0, 1, ()), ["If ; @names b ; c"]),
        ("Ii If ; @names a b", (0, 1, ("push 2",)), ["push 2 If ; @names a b"]),
        ("Ii Np ; @names a ; c", (0, 1, ()), ["Np ; c"]),
        ("If ; @names a b", (0, 0, ("Ii",)), ["Ii If ; @names a b"]),
    ],
)
def test_an_edit_keeps_the_layout_and_the_names(source, change, texts):
    assert set(texts) <= set(edited(source, *change))


def test_edits_with_one_effect_are_told_from_others():
    program = parse("Msp Mtp Nt Ad Np D")
    baseline = Baseline(EditableProgram(program), [Case((6, 3, 1), (2,), 1)], Limits(), budget())

    def effect(index, tokens):
        edit = Edit(0, (change_at(index, 0, tokens),))
        return EffectFinder(baseline).effect_of(edit, baseline.code_for(edit))

    assert effect(1, "Ns") == effect(3, "Ns") == effect(2, "Ps Ps")
    assert len({effect(1, "Ns"), effect(1, "Ps"), effect(1, "W"), effect(3, "Nt")}) == 4


def test_the_benchmark_has_right_programs_and_wrong_drafts():
    assert all(map(agrees_with_oracle, programs_in("exercises/right")))
    for draft in programs_in("exercises/drafts"):
        assert not passes_all(draft)


def scored_symptoms(trace):
    detect_scored_symptoms(trace)
    sites = [site for site in trace.suspicions if site not in trace.cleared]
    lines = [0, *trace.program.lines]
    return {(kind, lines[position]) for kind, position in sites if SYMPTOMS[kind].weight}


def symptoms_on_both_machines(program, case):
    real = trace_case(program, case, Limits(), CancelToken())
    steps, code = [], Patcher(EditableProgram(program)).code
    ending, _, _ = tracer()(bounds_of(Limits()), code, start_of(case.inputs), 2000, program, steps)
    assert real.halted and ending == HALTED
    return scored_symptoms(real), scored_symptoms(Trace(program, steps, halted=True))


SCORED_EXAMPLES = {
    "moved-by-macro": "Nt jump go go: As",
    "address-as-data": "call f H f: Msp Ps An R",
    "same-node": "As",
    "overwritten": "Aa L1",
    "no-op": "Ii Mtp Np Ad",
    "deleted-unread": "Nt Aa D",
    "address-deleted": "call f H f: Pp D R",
    "stale-result": "L1 Ii L1 An Msp Pp Aq",
    "drift": "again: Np Zs branch again",
    "return-size": "; @function f 1 -> 1\ncall f H f: Ii Pp R",
    "return-node": "call f H f: Np R",
    "no-return": "call f H f: H",
}


@pytest.mark.parametrize("kind", [name for name in SYMPTOMS if SYMPTOMS[name].weight])
def test_a_scored_symptom_is_found_alike_on_both_machines(kind):
    program = assemble(SCORED_EXAMPLES[kind])
    real, fast = symptoms_on_both_machines(program, Case((5, 3), (0,), 1))
    assert real == fast and kind in {name for name, _ in fast}


@pytest.mark.parametrize("program", programs_in("homework", "correct"), **each_name)
def test_both_machines_show_the_same_symptoms_in_whole_programs(program):
    real, fast = symptoms_on_both_machines(program, program.tests[0])
    assert real == fast


def test_each_symptom_has_one_detector():
    detected = [symptom.name for detector in DETECTORS for symptom in detector.symptoms]
    assert sorted(detected) == sorted(SYMPTOMS)


@pytest.mark.parametrize(
    ("line", "is_contradicted"),
    [
        ("Nt Ad ; a = a / b, rounded down", False),
        ("Nt Am ; a = a / b, rounded down", True),
        ("Nt Aa Ad ; a = (a + b) / b", False),
        ("Nt Aa Am ; a = (a + b) / b", True),
        ("Nt Aa ; a = (a + b) / b\nAd", False),  # the comment covers two lines
        ("Nt As ; x = y - z", False),  # nodes need no names
        ("As ; x = y - z", True),
    ],
)
def test_the_search_holds_a_line_to_its_comment(line, is_contradicted):
    program = assemble(f"; @names a b\n; @test [7, 2] -> [true]\n{line}")
    baseline = Baseline(EditableProgram(program), program.tests, Limits(), budget())
    meter, patcher = BehaviourMeter(baseline.base, budget()), baseline.patcher
    behaviour = meter.measure(patcher.code, patcher.lines, baseline.runs, 100)
    assert behaviour.claims.contradicted == ([3] if is_contradicted else [])
