"""Finding a command, and those for displays, cases and help."""

import json
import re

import pytest

from isaldbg import Debugger, IsalError, Limits, assemble, execute, parse
from isaldbg.core.files.lessons import lesson_text, read_lesson
from isaldbg.core.language import assembler, directives
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.session.commands import COMMANDS, define, find_command
from isaldbg.core.session.execute import completions
from isaldbg.core.session.session import Session
from tests.support import ENDLESS, debugger_of

RELEASED = """step s; back rs reverse-step; goto g; continue c; reverse-continue rc; next n;
reverse-next rn; finish fin; reverse-finish rfin; until u; reverse-until ru; line l;
reverse-line rl; origin o; restart r; input; break b; watch w; delete d; disable; enable; print p;
state; ring; where bt backtrace; info i; calls; check; set; move; undo; bookmark m; unmark;
next-bookmark; previous-bookmark; save; save!; help h; quit q exit"""
HALF = """\
; @names n
; @test [6] -> [3]
; @test [7] -> [4]
push 2 Ii               ; @names two half
Mtp Pt Ad
Pp D Np D
"""


def test_every_released_prefix_keeps_its_meaning_whatever_is_added():
    released = [entry.split() for entry in RELEASED.split(";")]
    meanings = {}
    for name, *_ in released:
        for prefix in (name[:length] for length in range(1, len(name))):
            if sum(other.startswith(prefix) for other, *_ in released) == 1:
                meanings[prefix] = name
    meanings |= {word: words[0] for words in released for word in words}
    rivals = [f"{name}z" for name, *_ in released]
    try:
        for rival in rivals:
            define(rival, "", "")(lambda session, text: "")
        assert {word: find_command(word).name for word in meanings} == meanings
    finally:
        for rival in rivals:
            del COMMANDS[rival]
    assert [meanings[word] for word in ("fi", "ca", "dis")] == ["finish", "calls", "disable"]
    assert [find_command(w).name for w in ("cas", "disp", "undi")] == [
        "case",
        "display",
        "undisplay",
    ]


def test_a_display_is_kept_and_says_why_it_has_no_value():
    debugger = Debugger(assemble(HALF), [6])
    assert execute(debugger, "display half * 2") == "display 1: half * 2 = no node now"
    for text in ("#2", "n / 0", "#2"):
        execute(debugger, f"display {text}")
    assert [value for *_, value in Session(debugger).displayed()[1:]] == [
        "no node yet",
        "division by zero",
    ]
    debugger.goto(6)
    assert Session(debugger).displayed()[:2] == ((1, "half * 2", "6"), (2, "#2", "2"))
    with pytest.raises(IsalError, match="no display 9"):
        execute(debugger, "undisplay 1 9")
    assert execute(debugger, "undisplay 1") == "display 1 removed"
    assert execute(debugger, "undisplay n / 0") == "display 3 removed"
    assert execute(debugger, "info") == "display 2: #2 = 2"
    execute(debugger, "undisplay")
    assert Session(debugger).displayed() == ()


def test_the_cases_are_listed_and_can_be_run():
    debugger = Debugger(assemble(HALF))
    assert execute(debugger, "test").split("\n") == [
        "case 1 passed: [6] gives [3]",
        "case 2 failed: [7] should give [4], but gives [3]",
        "1 of 2 passed; `case 2` starts a run on the first that failed",
    ]
    assert "case 2 of 2, [7] should give [4]" in execute(debugger, "case 2")
    assert debugger.inputs == (7,)
    with pytest.raises(IsalError, match="has 2 cases"):
        execute(debugger, "case 3")


def test_the_cases_are_those_of_the_present_program():
    session = Session(Debugger(assemble(HALF), limits=Limits()))
    assert session.cases is session.cases
    session.debugger.reload(parse("W"))
    assert session.cases.results == ()
    assert "no @test" in execute(session.debugger, "test")


def test_an_endless_case_can_be_cancelled():
    debugger = debugger_of(f"; @test [0] -> [1]\n{ENDLESS}")
    debugger.on_progress = lambda step: debugger.cancel()
    assert execute(debugger, "test") == "test was cancelled"


@pytest.mark.parametrize(
    ("word", "terms"),
    [
        ("Kx", ["Kx", "Kp", "Ks", "Kt"]),
        ("sx", ["Sx", "Sc", "Sx"]),
        ("Msp", ["Msp"]),
        ("d", ["delete"]),
        ("D", ["D", "delete"]),
        ("call", ["call", "calls"]),
        ("test", ["test", ";"]),
        ("push 3", ["push", "push"]),
        ("loc", ["LOC"]),
    ],
)
def test_help_on_a_word(word, terms):
    lines = execute(debugger_of("W"), f"help {word}").split("\n")
    assert [line.split()[0] for line in lines] == terms


def test_help_covers_the_whole_language():
    words = [*INSTRUCTIONS, *assembler.MACROS, *(f"@{kind}" for kind in directives.KINDS)]
    for word in (*words, "Mxy", "Cxy"):
        assert re.search(rf"^(; |Ii ; )?{word} ", execute(debugger_of("W"), f"help {word}"), re.M)
    with pytest.raises(IsalError, match="did you mean branch"):
        execute(debugger_of("W"), "help brnach")


@pytest.mark.parametrize(
    "line", ["watch ha", "print n + ha", "display ha", "b 1 if ha", "move s ha", "origin ha"]
)
def test_completion_offers_names(line):
    assert completions(line, assemble(HALF)) == ["half"]


@pytest.mark.parametrize(
    ("line", "version"),
    [
        ("watch n", 1),
        ("watch #9", 1),
        ("set n 2", 1),
        ("break 2 if p > 1", 1),
        ("watch half", 2),
        ("break 2 if n > 1", 2),
        ("break 2 if #1 > 1", 2),
        ("break any step if p", 2),
        ("display p", 2),
    ],
)
def test_a_lesson_takes_the_oldest_version_that_holds_it(line, version):
    debugger = Debugger(assemble(HALF), [6])
    execute(debugger, line)
    text = lesson_text(debugger)
    lesson = read_lesson(text, "a.json", 1000)
    again = Debugger(lesson.program, lesson.inputs)
    lesson.install(again)
    assert json.loads(text)["version"] == version
    assert execute(again, "info") == execute(debugger, "info") and lesson_text(again) == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("push 3", "try takes tokens, not macros or labels"),
        ("loop: Np", "try takes tokens, not macros or labels"),
        ("L20", "L goes from 1 to 15"),
    ],
)
def test_try_says_why_it_refuses_a_word(text, message):
    with pytest.raises(IsalError, match=message):
        execute(debugger_of("Np"), f"try {text}")
