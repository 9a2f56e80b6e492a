"""The search's own interpreter and its rewriting of text, held against the real ones."""

from random import Random

import pytest

from isaldbg import Limits, assemble, parse, run
from isaldbg.core.language.listing import listing
from isaldbg.core.language.program import Case
from isaldbg.core.repair import edits
from isaldbg.core.repair.addresses import addresses_in
from isaldbg.core.repair.baseline import Trials
from isaldbg.core.repair.budget import Effort
from isaldbg.core.repair.candidate import attempts_at
from isaldbg.core.repair.editable import Change, Draft, Edit
from isaldbg.core.repair.patching import Patcher, code_of
from isaldbg.core.repair.search_machine import (
    ENDLESS,
    HALTED,
    SWOLLEN,
    bounded,
    output_of,
    start_of,
)
from isaldbg.core.repair.writing import programs_of
from tests.programs import passes, passes_all, programs_in
from tests.programs.oracles import agrees_with_oracle
from tests.support import random_case, seeds

HOMEWORK = programs_in("homework")
WITHOUT_CALLS = [program for program in HOMEWORK if "call" not in program.source]
each_name = {"ids": lambda program: program.name}


def effort():
    return Effort(600, lambda: None, lambda _: None)


def quick_run(code, inputs, steps=300):
    ending, state, _ = effort().run(bounded(Limits(int_bits=999)), code, start_of(inputs), steps)
    return ending, output_of(state) if ending == HALTED else None


@pytest.mark.parametrize("seed", seeds(150))
def test_tokens_run_as_on_the_machine(seed):
    _, program, inputs = random_case(seed, 300)
    outcome = run(program, inputs, 299, limits=Limits(int_bits=999))
    _, output = quick_run(code_of(program.tokens), inputs)
    assert repr(output) == repr(outcome.ring if outcome.halted else None)


@pytest.mark.parametrize("program", programs_in("homework", "correct"), **each_name)
def test_macros_run_as_their_expansions(program):
    code = Patcher(Draft(program)).code
    for case in program.tests:
        assert repr(quick_run(code, case.inputs, 10**5)) == repr((HALTED, case.expected))


@pytest.mark.parametrize(("source", "ending"), [("Mji Np J", ENDLESS), ("Mji Am J", SWOLLEN)])
def test_a_run_that_loops_or_swells_is_dropped_at_once(source, ending):
    assert quick_run(code_of(source.split()), [2, 3], 10**12) == (ending, None)


@pytest.mark.parametrize("program", [*WITHOUT_CALLS, parse(listing(HOMEWORK[1]))], **each_name)
def test_a_patch_runs_as_the_edited_text_does(program):
    """Unless an address can become data: those of a patch are the old ones."""
    random, draft = Random(program.name), Draft(program)
    trials = Trials(draft, program.tests, Limits(), effort())
    kinds = (edits.singles, edits.runs, edits.pairs, edits.detours)
    compared = 0
    for _ in range(40):
        options = list(random.choice(kinds)(draft, random.randrange(len(draft) - 1)))
        edit = random.choice(options)._replace(keeps_constants=not program.is_assembly)
        words = [word for change in edit.changes for word in change.words]
        if any(word[0] == "K" or "j" in word[1:] or word.startswith("call") for word in words):
            continue
        attempts = attempts_at(trials, edit, trials.code_for(edit))
        for edited in programs_of(draft, trials.addresses, edit):
            for baseline in trials.runs:
                ending, output = attempts.result(baseline)
                if ending == HALTED:
                    compared += 1
                    assert passes(edited, Case(baseline.case.inputs, output, 1)), edited.source
    assert compared > 20


@pytest.mark.parametrize("program", HOMEWORK, **each_name)
def test_addresses_follow_their_tokens(program):
    draft = Draft(parse(listing(program)))
    addresses = addresses_in(draft, (), lambda: None)
    macros = [macro.text.split() for macro in program.macros if not macro.text.startswith("push")]
    assert [each.position for each in addresses] == [program.labels[name] for _, name in macros]
    edited = next(programs_of(draft, addresses, Edit(0, (Change(0, 0, ("W",) * 9),))))
    assert edited.tests == program.tests and passes_all(edited)


@pytest.mark.parametrize("seed", seeds(60))
def test_a_resumed_run_is_the_run_from_the_start(seed):
    """Among addresses near the end, which an edit makes valid or invalid."""
    random = Random(seed)
    addressing = ["Kp", "Cpj", "Nj", "Mji", "H", "J", "R", *(f"L{k}" for k in range(5, 12))]
    draft = Draft(parse(" ".join(random.choices(addressing, k=8))))
    trials = Trials(draft, [Case((9,), (0,), 1)], Limits(), effort())
    (baseline,) = trials.runs
    for index in range(len(draft) + 1):
        for edit in random.sample(list(edits.singles(draft, index)), 10):
            attempts_at(trials, edit, trials.code_for(edit)).verdict()  # a patch stays in its code
        for change in (Change(index, 0, ("Np",)), Change(min(index, 6), 2, ())):
            edit = Edit(0, (change,), True)
            code = trials.code_for(edit)
            output = attempts_at(trials, edit, code).result(baseline, 1).output
            assert output == quick_run(code, [9], 1000)[1]


def edited(source, *change):
    draft = Draft(assemble(source))
    return [program.source for program in programs_of(draft, (), Edit(0, (Change(*change),)))]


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
    trials = Trials(Draft(program), [Case((6, 3, 1), (2,), 1)], Limits(), effort())

    def effect(index, *words):
        edit = Edit(0, (Change(index, 0, words),))
        return trials.effect_of(edit, trials.code_for(edit))

    assert effect(1, "Ns") == effect(3, "Ns") == effect(2, "Ps", "Ps")
    assert len({effect(1, "Ns"), effect(1, "Ps"), effect(1, "W"), effect(3, "Nt")}) == 4


def test_the_benchmark_has_right_programs_and_wrong_drafts():
    assert all(map(agrees_with_oracle, programs_in("exercises/right")))
    for draft in programs_in("exercises/drafts"):
        assert not passes_all(draft)
