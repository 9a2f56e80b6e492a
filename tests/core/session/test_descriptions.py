"""Nodes and steps as every client is told of them."""

import pytest

from isaldbg import Debugger, assemble, execute, parse
from isaldbg.core.language.listing import listing
from isaldbg.core.session import describe
from isaldbg.core.session.session import Session
from tests.support import TINY, sample

HALVE = """\
; @names n
    push 2 Ii       ; @names two half
    Mtp Pt Ad
    branch done
done:
    call twice
    H
; @function twice 1 -> 1
; @names x
twice:
    Msp Mtp Aa R
"""


def session_of(program, inputs=None, **options):
    return Session(Debugger(program, inputs, **options))


def macro_sentences(session):
    """Each step with macros whole, checking that it is told the same before and after."""
    while coming := describe.next_step(session, whole_macro=True):
        session.debugger.step(len(coming.positions))
        last = describe.last_step(session, whole_macro=True)
        assert last._replace(sentence="") == coming._replace(sentence="")
        yield last.sentence


@pytest.mark.parametrize("options", [{}, {"_tuning": TINY}])
def test_sentences_use_names_and_a_macro_has_one(options):
    assert list(macro_sentences(session_of(assemble(HALVE), [6], **options))) == [
        "push 2 inserted `two` = 2 after `n`; s, t and JP stay",
        "Ii inserted `half` (int 0) after `two` and moved p to it",
        "Mtp moved t from `n` to `half`, which holds 0",
        "Pt moved t back from `half` to `two`, which holds 2",
        "Ad stored n ÷ two = 6 ÷ 2 = 3 in `half`",
        "branch done jumped: `half` is 3; s and t are now on `n`, JP on done",
        "call twice called twice(x=3); s and t are now on the address of twice, JP stays",
        "Msp moved s from the address of twice to `x`, which holds 3",
        "Mtp moved t from the address of twice to `x`, which holds 3",
        "Aa stored x + x = 3 + 3 = 6 in `x`",
        "R returned to 23 (in `call twice`, line 6), with 6 at p",
        "call twice finished and deleted the address of twice; s, t and JP stay",
        "H halted the program",
    ]


def test_looking_at_a_coming_macro_leaves_the_machine_alone():
    session = session_of(assemble("push 1234 H"), [1])
    before = session.debugger.snapshot()
    assert describe.next_step(session, whole_macro=True).sentence == (
        "push 1234 will insert #3 = 1234 after #1; s and t will be on #3, JP stays"
    )
    assert session.debugger.snapshot() == before


def test_a_macro_with_an_edit_inside_is_told_token_by_token():
    session = session_of(assemble("push 1234 H"), [1])
    session.debugger.step(2)
    session.debugger.set_value("p", 1)
    session.debugger.goto(0)
    assert describe.next_step(session, whole_macro=True).token == "Ii"
    session.debugger.goto(len(session.debugger.program) - 1)
    assert describe.last_step(session, whole_macro=True).token == "D"


@pytest.mark.parametrize("as_tokens", [False, True])
def test_an_address_says_so_in_assembly_and_in_its_listing(as_tokens):
    program = assemble(HALVE)
    debugger = Debugger(parse(listing(program)) if as_tokens else program, [6])
    debugger.until("twice")
    ring = execute(debugger, "ring")
    assert "x = 3" in ring and "two = 2" in ring and ring.count("(address of twice)") == 1


def test_a_number_that_merely_equals_an_address_is_data():
    debugger = Debugger(sample("factorial"), [9])  # fact is at position 9
    debugger.goto(23)
    roles = [node.role for node in describe.nodes(Session(debugger), 0, 9) if node.value == 9]
    assert roles == ["", "address of fact", "address of fact"]


def test_predict_mode_asks_what_a_macro_comes_to_and_nothing_of_its_insides():
    session = session_of(assemble(HALVE), [6])
    assert describe.question(session).accepts("n")
    session.debugger.until("line:4")
    assert describe.question(session).text == "Will branch done jump? (y/n)"
    session.debugger.step()
    assert describe.question(session) is None
