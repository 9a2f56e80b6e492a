"""What each source line did, in the pass that one is in."""

import random

import pytest

from isaldbg import Debugger, Limits, assemble, parse
from isaldbg.core.analysis.line_effects import search
from isaldbg.core.analysis.line_effects.summary import PassSummary
from isaldbg.core.cases.board import CaseBoard
from isaldbg.core.session.describe import Unfinished
from isaldbg.core.session.lines import LineEffects, all_passes
from isaldbg.core.session.session import Session
from isaldbg.core.work import CancelToken
from tests.support import ENDLESS, TINY, random_case, seeds

SUM = """\
; @names n
    push 1 push 0 Np    ; @names one total
loop:
    Msp Pp Mtp Aa
    Np Mtp Nt Msp As
    branch loop
    D D
"""
DOUBLE = """\
    call f
    H
; @function f 1 -> 1
; @names n
f:
    branch more
    R
more:
    Msp push 1 Mtp As   ; @names less
    call f
    Msp Pp Mtp Aa Np D Pp R
"""


def effects_at(session, step, lines=range(1, 99), depth=None):
    session.debugger.goto(step)
    return LineEffects(session).at_present(lines, depth, 60)


def texts(source, inputs, command, **options):
    session = Session(Debugger(assemble(source), inputs))
    command(session.debugger)
    found = effects_at(session, session.debugger.current_step, **options)
    return {line: one.text for line, one in found.items()}


@pytest.mark.parametrize(
    ("line", "inputs", "text"),
    [
        ("Nt Aa", [3, 4], "a = a + b = 7"),
        ("Ii L1 Mtp As ; @names c", [3, 4], "c = a − 1 = 2"),
        ("Nt Aa Am", [3, 4], "a = (a + b) × b = 28"),
        ("Ii L2 Mtp Pp Am ; @names c", [3, 4], "a = a × 2 = 6, c = 2"),
        ("Nt Ctp", [3, 4], "a = b = 4"),
        ("Nt Sc", [3, 4], "Sc did nothing: s (`a`) is an int (3), not a string"),
        ("Ii D D", [3, 4], "deleted `b`"),
        ("Ns Nt", [3, 4], "s and t are now on `b`"),
        ("Np Pp W", [3, 4], "changed nothing"),
        ("push 100", [3, 4], "#3 = 100; s and t are now on #3"),
        ("Zp Bp", [3, 4], "a = 0; did not jump"),
        ("branch end", [3, 4], "jumped; s and t are now on `b`"),
        ("H", [3, 4], "halted"),
    ],
)
def test_a_line_says_its_net_effect(line, inputs, text):
    assert texts(f"; @names a b\n{line}\nend: W", inputs, Debugger.restart)[2] == text


def test_a_loop_shows_its_present_round_and_keeps_what_came_before_it():
    def third_round(debugger):
        for _ in range(3):
            debugger.until("line:5")

    assert texts(SUM, [4], third_round) == {
        2: "one = 1, total = 0",
        4: "total = n + total = 9",
        5: "n = n − one = 1",
        6: "jumped; s and t are now on `one`",
    }


def test_a_recursion_shows_the_present_frame_or_a_chosen_one():
    def second_call(debugger):
        debugger.until("more")
        debugger.until("more")

    inner, outer = (texts(DOUBLE, [3], second_call, depth=depth) for depth in (None, 1))
    assert inner[9] == "less = n − 1 = 1" and inner[10] == "f(n=1) gave 1"
    assert outer[9] == "less = n − 1 = 2" and outer[11].endswith("deleted `less`; returned 6")
    assert inner[1] == outer[1] == "f(n=3) gave 6"


def test_a_call_that_never_returns_says_only_that_it_was_made(monkeypatch):
    monkeypatch.setattr(search, "CALL_STEPS", 1000)
    assert texts(f"call f\nH\nf: {ENDLESS}", [1], Debugger.restart) == {1: "called f(1)"}


def test_lines_out_of_sight_are_not_described(monkeypatch):
    seen = []
    monkeypatch.setattr(PassSummary, "see", lambda self, event, m: seen.append(event.position))
    session = Session(Debugger(parse("Np Ns Nt\n" * 1000)))
    assert list(effects_at(session, 1500, range(500, 503))) == [500, 501, 502]
    assert seen == list(range(1498, 1507))


def expected_round(passes, step):
    """The plain way, from a list of all the passes of a program that makes no call."""
    shown = {}
    for start, row, is_back in passes:
        if is_back and start > step:
            break
        if is_back:
            shown = {line: text for line, text in shown.items() if line < row.line}
        shown[row.line] = row.text
    return shown


@pytest.mark.parametrize("seed", seeds(60))
def test_rounds_agree_with_a_list_of_every_pass(seed, monkeypatch):
    monkeypatch.setattr(search, "BLOCK_STEPS", 16)
    _, program, inputs = random_case(seed, 400)
    rng = random.Random(seed)
    tokens = [token for token in program.tokens if token[0] != "K"]
    program = parse("".join(token + rng.choice("  \n") for token in tokens))
    small = Limits(int_bits=2000, string_length=2000)
    session = Session(Debugger(program, inputs, limits=small, _tuning=TINY))
    rows = []
    try:
        rows.extend(all_passes(session, 400))
    except Unfinished:
        del rows[-30:]
    passes, start, previous = [], 0, 0
    for row in rows:
        session.debugger.goto(start)
        position = session.debugger.snapshot().ip
        passes.append((start, row, position <= previous))
        start, previous = row.step, position + row.step - start - 1
    limit = passes[-30][0] if len(passes) > 30 else start if start < 200 and len(rows) < 30 else 0
    for step in rng.choices(range(limit + 1), k=8):
        first = rng.randint(1, 4)
        lines = range(first, first + rng.randint(1, 9))
        wanted = {n: text for n, text in expected_round(passes, step).items() if n in lines}
        assert {n: one.text for n, one in effects_at(session, step, lines).items()} == wanted


def test_every_case_is_tried_before_a_long_one_is_waited_for():
    cases = ("[1000000000, 1] -> [0, 1]", "[1, 1] -> [0, 1]", "[1, 1] -> [0.0, 1]")
    source = "".join(f"; @test {case}\n" for case in cases) + "Nt Mji As Bp"
    board = CaseBoard(parse(source), Limits())
    while board.results[2].passed is None:
        board.work(0)
    assert [result.passed for result in board.results] == [None, True, False]
    assert board.case_for([1, 1]).number == 3 and board.case_for([True, 1]) is None
    assert "halt" in board.finish(CancelToken())[0].problem and board.is_done
