import random

import pytest

from isaldbg import Debugger, IsalError, Limits, assemble
from isaldbg.core.debug.search import Cancelled
from isaldbg.core.explain.formulas import value_text
from isaldbg.core.session import why
from isaldbg.core.session.execute import interpret
from isaldbg.core.session.session import Session
from tests.support import ROOT, TINY, sample, seeds

DRAFTS = ROOT / "tests" / "programs" / "drafts"
COUNTER = "; @names count one\nNt Mji\nAa Bp"


def at(step, source, inputs=None, **options):
    debugger = Debugger(assemble(source) if isinstance(source, str) else source, inputs, **options)
    debugger.goto(step)
    return Session(debugger)


def entries(session, subject, rows=16):
    top = why.root(session, subject)
    return [top, *(row.entry for row in why.below(top, rows))]


def told(session, subject, rows=16):
    return [(entry.text, entry.step, entry.line) for entry in entries(session, subject, rows)]


def test_a_value_leads_to_its_operands_and_the_lines_that_placed_their_pointers():
    session = at(8, "; @names n\npush 2 Mtp ; @names two\nIi ; @names half\nAd\nW W W W", [7])
    assert told(session, "half") == [
        ("half = n ÷ two = 7 ÷ 2 = 3.5 → 3", 5, 4),
        ("s on `n` since the start", 0, 0),
        ("t on `two` by Mtp", 3, 2),
        ("p on `half` by Ii", 4, 3),
        ("n = 7: input 1, unchanged", 0, 0),
        ("two = 2, from push 2", 2, 2),
    ]


@pytest.mark.parametrize(
    ("draft", "inputs", "text", "line"),
    [
        ("prime-1", [7], "t on #1, where branch test left it", 10),
        ("leap-year-1", [2023], "s on the address of rest by Ps", 24),
    ],
)
def test_the_first_screen_marks_the_misplaced_pointer(draft, inputs, text, line):
    source = (DRAFTS / f"{draft}.isasm").read_text("utf-8")
    marked = [entry for entry in entries(at("end", source, inputs), "p") if entry.is_suspect]
    assert (marked[0].text, marked[0].line) == (text, line)


def test_a_deletion_that_carried_a_pointer_is_marked():
    (carried,) = (x for x in entries(at(3, "D Np An W", [5, 6, 7]), "#3") if x.is_suspect)
    assert (carried.text, carried.step) == ("s on #2 after D deleted #1 (5)", 1)


def test_a_write_that_did_nothing_is_shown_with_its_operands():
    texts = [text for text, _, _ in told(at(3, "Nt Ii Ad W", [5, 0]), "#3")]
    assert texts[:2] == [
        "#3 = 0, still as Ii inserted it",
        "Ad did nothing to it: t is 0",
    ]
    assert "#2 = 0: input 2, unchanged" in texts


def test_an_output_says_where_a_node_came_from_and_why_p_ended_there():
    texts = told(at("end", "Ii\nL3\nNp", [5]), "#2")
    assert ("Ii inserted #2; no D deleted it", 1, 1) in texts
    assert ("p ended on #1 by Np", 3, 3) in texts


def test_a_constant_says_what_it_replaced():
    assert why.root(at(2, "Am L1 W", [9]), "p").text == "#1 = 1, by L1 (it was 81)"


def test_edits_are_causes():
    session = at(1, "W Aa W", [1, 2, 3])
    session.debugger.set_value("#1", 10)
    session.debugger.move_pointer("t", "#3")
    session.debugger.step()
    texts = told(session, "#1")
    assert ("#1 = 10, set by a what-if edit", 1, 0) in texts
    assert ("t on #3 by a what-if edit", 1, 0) in texts


def test_rounds_count_from_an_edit():
    session = at(40, COUNTER, [1, 1])
    session.debugger.set_value("count", 500)
    session.debugger.step(300)
    assert "count = 599, after 99 updates from 500" in [x.text for x in entries(session, "count")]


def test_jp_is_a_value_too_and_a_macro_is_one_entry():
    session = at("end", "jump out\nW\nout: Nj")
    assert [text for text, _, _ in told(session, "jp")] == [
        "JP = JP + 1 = 10 + 1 = the end (11)",
        "JP = out (10: `Nj`, line 3), from jump out",
    ]


def test_an_argument_keeps_both_its_names():
    source = "; @names n\ncall f H\n; @function f 1 -> 1\n; @names x\nf: Msp Mtp Aa R"
    top = why.root(at("end", source, [4]), "n")
    assert (top.text, top.call) == ("n (as x) = x + x = 4 + 4 = 8", "f(x=4)")


def test_any_round_of_a_loop_is_a_few_levels_down():
    session = at(1 + 3 * 30_000, COUNTER, [1, 1], _tuning=TINY)
    (entry,) = (x for x in entries(session, "count", 4) if x.kind == "rounds")
    assert entry.text == "count = 30000, after 29,999 updates from 1"
    for _ in range(6):
        rows = [row.entry for row in why.below(entry)]
        assert len(rows) <= 11
        entry = next(x for x in rows if x.step >= 3 * 12_345)
    assert entry.text == "round 12,345: count = count + one = 12345 + 1 = 12346"


def test_a_float_that_overflows_for_ever_shows_its_last_real_write():
    first, failed, *_ = entries(at(3000, "Mji Am J", [1e100]), "#1")
    assert (first.step, failed.kind, failed.step) == (2, "no-op", 2999)


def test_the_printed_tree_is_bounded_and_says_where_it_is_cut():
    lines = list(why.report(at("end", sample("fibonacci"), [12]), "p"))
    tree = [line for line in lines if "  step " in line]
    cuts = sum(" … " in line for line in tree)
    assert len(tree) <= why.PRINTED_ROWS + 1
    assert lines[-1].startswith(f"… marks {cuts} places where the tree is cut")
    assert "24 | Msp Mtp Pt Pp Pp Aa     ; n = a + b" in lines


def test_a_shared_operand_is_opened_once():
    lines = list(why.report(at(6, "Aa Ii An Mtp Ii Am W", [2]), "#3"))
    assert sum("#1 = #1 + #1" in line for line in lines) == 2
    assert sum("(see above)" in line for line in lines) == 1
    assert sum("input 1" in line for line in lines) == 1


def test_a_cancel_leaves_the_place_alone_and_the_tree_whole():
    session = at(30_001, COUNTER, [1, 1])
    before, top = session.debugger.snapshot(), why.root(session, "count")
    session.debugger.cancel()
    with pytest.raises(Cancelled):
        why.below(top)
    assert "count = 10000, after 9,999 updates from 1" in [row.entry.text for row in why.below(top)]
    assert session.debugger.snapshot() == before


def test_the_command_prints_the_tree_and_leaves_wh_to_where():
    session = at(7, COUNTER, [1, 1])
    assert interpret(session, "why count").text.startswith("count = count + one = 2 + 1 = 3")
    assert interpret(session, "wh").text == "main"
    session.debugger.on_progress = lambda step: session.debugger.cancel()
    assert interpret(session, "why count").text == "why was cancelled"


def test_a_node_that_is_not_there_is_an_error():
    with pytest.raises(IsalError, match="#9"):
        why.root(at(0, "W"), "#9")


@pytest.mark.parametrize("seed", seeds(6))
def test_it_answers_inside_macros_and_after_any_edit(seed):
    rng, program = random.Random(seed), sample(("fibonacci", "sort", "twice")[seed % 3])
    session = at(0, program, limits=Limits(int_bits=2000), _tuning=TINY)
    debugger = session.debugger
    for _ in range(25):
        debugger.step(rng.randint(0, 15))
        if rng.random() < 0.2:
            debugger.move_pointer(rng.choice(["ip", "jp"]), rng.randint(1, len(program)))
        elif rng.random() < 0.2:
            debugger.move_pointer(*rng.sample("pst", 2))
        elif rng.random() < 0.2:
            debugger.set_value(rng.choice("pst"), rng.randint(1, 9))
        subject = rng.choice(["p", "s", "t", "jp"])
        found = entries(session, subject)
        assert value_text(debugger.evaluate(subject)) in found[0].text
        assert max(entry.step for entry in found) <= debugger.current_step
        for entry in found:
            assert all(row.entry.step <= debugger.current_step for row in why.below(entry))
