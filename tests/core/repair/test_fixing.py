"""The search for a fix, through the interface that the clients use."""

import subprocess
import sys
from random import Random

import pytest

from isaldbg import Debugger, IsalError, Limits, assemble, execute, parse, repair, run
from isaldbg.core.language.listing import listing
from isaldbg.core.session.fixing import find_fixes, report_lines, with_answer
from tests.programs import passes_all, program_at
from tests.programs.slips import slips
from tests.support import ENVIRONMENT, SAMPLES

AMPLE = 600  # seconds, so that no test depends on the computer's speed
FACTORIAL = (SAMPLES / "factorial.isal").read_text("utf-8")
SUM = "; @test [3, 4] -> [7]\n; @test [2, 9] -> [11]\n"


def homework(name, old="", new=""):
    source = program_at(f"homework/{name}.isasm").source
    assert source.count(old) == 1 or not old
    return assemble(source.replace(old, new))


def search(program, **options):
    return find_fixes(program, max_seconds=AMPLE, **options)


@pytest.mark.parametrize(
    ("name", "old", "new", "what"),
    [
        ("digit-sum", "Ns Mtp As ", "Mtp As    ", "On line 15, insert Ns before Mtp."),
        ("digit-sum", "Msp Aa  ", "Msp As  ", "On line 16, change As to Aa."),
        (
            "digit-sum",
            "branch digit",
            "jump digit",
            "On line 10, change jump digit to branch digit.",
        ),
        ("digit-sum", "    jump loop", "", "On line 18, write jump loop."),
        ("digit-sum", "Msp Am   ", "Msp Am An", "On line 14, delete An."),
        ("digit-sum", "Msp Am", "Am Msp", "On line 14, change Am Msp to Msp Am."),
        ("digit-sum", "D Np D D H", "D H       ", "On line 11, insert Np D D before H."),
        ("choose", "Pp call choose", "Pp", "On line 17, add call choose at the end."),
        ("lcm", "jump gcd", "jump reduce", "On line 23, change jump reduce to jump gcd."),
    ],
)
def test_a_slip_is_undone_to_the_letter(name, old, new, what):
    best = search(homework(name, old, new)).fixes[0]
    assert (best.what, best.source) == (what, homework(name).source)
    assert best.passed == best.total == len(homework(name).tests) and not best.caution


@pytest.mark.parametrize("name", ["bits", "horner", "repeat", "sum-of-squares"])
def test_every_fix_passes_and_changes_just_its_lines(name):
    right = homework(name)
    for slip in [*slips(right, 2, Random(1)), *slips(parse(listing(right)), 1, Random(1))]:
        report = search(slip.program)
        assert report.is_solved and report.is_complete
        for fix in report.fixes:
            assert passes_all((assemble if slip.program.is_assembly else parse)(fix.source))
            pairs = zip(slip.program.source.split("\n"), fix.source.split("\n"), strict=True)
            changed = [(n, *pair) for n, pair in enumerate(pairs, 1) if pair[0] != pair[1]]
            assert [change[:3] for change in fix.changes] == changed
            assert list(fix.lines) == [number for number, _, _ in changed]


def test_addresses_move_with_an_insertion():
    short = FACTORIAL.replace("Pp D H ", "D H    ").replace("L9", "L8")
    short = short.replace("L10 Msp Mtp Aa   ", "L10 Msp Ii L9 Mtp Aa Pp D")  # 19, and 4 longer
    short = short.replace("L10 Msp Ii L9", "L14 Msp Ii L9")
    assert run(parse(short), [3]).output != [6]
    best = search(parse(short)).fixes[0]
    assert best.where.startswith("With a change to line 12,") and "addresses move" in best.what
    assert best.line == 12 > best.lines[0]
    fixed = parse(best.source)
    assert run(fixed, [6]).output == [720] and fixed.tokens[1] == "L9"


def test_addresses_that_were_written_for_a_lost_token_stay():
    best = search(parse(FACTORIAL.replace("Ii L9 Mtp Np ", "Ii L9 Mtp    "))).fixes[0]
    assert best.source == FACTORIAL


def test_addresses_that_were_not_moved_after_an_edit_are():
    best = search(parse(FACTORIAL.replace("Pp D H  ", "Pp D H W W"))).fixes[0]
    fixed = parse(best.source)
    assert fixed.tokens[6:10] == ("D", "H", "W", "W") and run(fixed, [6]).output == [720]


@pytest.mark.parametrize(
    ("name", "inputs", "output"),
    [("collatz-1", [7], [16]), ("leap-year-1", [2100], [False]), ("ackermann-2", [2, 2], [7])],
)
def test_first_drafts_with_several_mistakes(name, inputs, output):
    best = search(program_at(f"drafts/{name}.isasm")).fixes[0]
    assert run(assemble(best.source), inputs).output == output


@pytest.mark.parametrize(
    ("name", "slips"),
    [
        ("choose", {"Pt Pt Am": "Pt Pt", "Pp Pp Ad": "Pp Pp"}),  # each at the end of a line
        ("fast-power", {"Ps Ps As": "Ps Ps", "Pp Msp Am": "Pp Csp Am"}),  # a remainder, always 1
    ],
)
def test_two_slips_are_undone(name, slips):
    source = (right := homework(name)).source
    for old, new in slips.items():
        source = source.replace(old, new)
    assert assemble(search(assemble(source)).fixes[0].source).tokens == right.tokens


def test_a_fix_does_not_go_the_long_way_round_the_ring():
    draft = program_at("drafts/lcm-1.isasm").source  # its other mistake takes long to find
    best = search(assemble(draft.replace("Ii Csp ; @names x", "Msp Np Ii Csp ; @names x"))).fixes[0]
    assert "Np D Pp Pp\n" in best.source
    assert run(assemble(best.source), [21, 6]).output == [42]


def test_the_search_goes_on_past_a_fix_that_leaves_a_symptom():
    best = search(program_at("tuning/drafts/largest-digit.isasm")).fixes[0]
    assert best.lines == (18,) and not best.caution
    assert run(assemble(best.source), [2917]).output == [9]


def test_a_fix_that_belies_a_comment_says_so():
    best = search(program_at("drafts/prime-1.isasm")).fixes[0]
    assert best.caution == "But line 13 does not seem to do what its comment says."


def test_the_same_input_gives_the_same_answer():
    program = homework("bits", "Np Mtp Aa", "Np Aa")
    assert search(program) == search(program)


def test_a_question_tells_fixes_apart_and_its_answer_settles_it():
    program = parse("; @test [2] -> [4]\nMsp Mtp\n")
    report = search(program)
    question = report.question
    outputs = [run(parse(fix.source), question.inputs).ring for fix in report.fixes]
    assert list(question.outputs) == outputs and len(set(outputs)) > 1
    assert "correct" not in " ".join(report_lines(report))
    (n,) = question.inputs
    for typed in (str(n * n), f" [{n * n}] "):
        text = with_answer(program, question, typed)
        assert text == f"; @test [2] -> [4]\n; @test [{n}] -> [{n * n}]\nMsp Mtp\n"
    assert parse(search(parse(text)).fixes[0].source).tokens == ("Msp", "Mtp", "Am")
    for bad in ("", "[]", "[1", "[1] 2"):
        with pytest.raises(IsalError):
            with_answer(program, question, bad)


def test_a_partial_fix_is_shown_as_such():
    report = search(parse('; @test [3] -> [6]\n; @test [5] -> [10]\n; @test [7] -> ["no"]\nMsp\n'))
    (fix,) = report.fixes
    assert (fix.passed, fix.total, fix.is_partial, report.is_solved) == (2, 3, True, False)
    assert report.summary.startswith("No edit that was tried passes your 3 cases: ")
    assert "Partial fix: on line 4" in "\n".join(report_lines(report))


@pytest.mark.parametrize(
    ("cases", "length"),
    [
        ("; @test [3] -> [9]\n; @test [5] -> [25]\n", 1),
        ("; @test [3, 4] -> [7, 4]\n; @test [2, 9] -> [11, 9]", 2),
        ('; @test ["a", "b"] -> ["ba", "b"]\n; @test ["", "x"] -> ["x", "x"]\n', 2),
        (SUM, 4),
    ],
)
def test_an_empty_program_gets_a_shortest_one(cases, length):
    for read in (parse, assemble):
        fixes = search(read(cases)).fixes
        assert fixes and all(len(read(fix.source)) == length for fix in fixes)
        assert all(passes_all(read(f.source)) and f.source.startswith(cases) for f in fixes)


def test_synthesis_says_when_four_tokens_are_too_few():
    report = search(parse("; @test [1] -> [1, 2, 3, 4, 5, 6]\n"))
    assert not report.fixes and "No program of up to four tokens" in report.summary


def test_a_program_that_passes_is_left_alone_however_slow():
    slow = assemble("; @test [40000] -> [0]\npush 1 Mtp Pp Msp Mji As Bp Np D\n")
    report = search(slow)
    assert report.already_passes and report.is_solved and not report.fixes
    assert repair(parse(FACTORIAL)) == []


def test_a_fix_may_need_far_more_steps_than_the_program_takes():
    text = "; @test [1] -> [0]\n; @test [2] -> [0]\n; @test [30000] -> [0]\n"
    best = search(assemble(text + "push 1 Mtp Pp Msp Mji As Np D\n")).fixes[0]
    assert passes_all(assemble(best.source))


def test_progress_is_told_and_raising_cancels():
    class Cancelled(Exception):
        pass

    seen = []

    def note(progress):
        seen.append(progress)
        if progress.tried > 500:
            raise Cancelled

    with pytest.raises(Cancelled):
        search(program_at("drafts/collatz-1.isasm"), on_progress=note)
    counts = [progress.tried for progress in seen]
    assert counts == sorted(counts) and len(set(counts)) > 3 and seen[-1].stage == "single edits"


def test_the_clock_stops_the_search():
    report = find_fixes(program_at("drafts/collatz-1.isasm"), max_seconds=1e-6)
    assert not report.is_complete and not report.fixes and "limit of 1e-06 s" in report.summary


@pytest.mark.parametrize(
    ("source", "limits", "message"),
    [
        ("Np", Limits(), "there is no case"),
        ("; @test [1] -> [1]\n; @test [1] -> [1.0]\nNp", Limits(), "lines 1 and 2"),
        (SUM + "Np " * 5001, Limits(), "the limit is 5,000 tokens"),
        (SUM + "Np", Limits(nodes=1), "the input is too large"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_cannot_be_searched_is_refused(source, limits, message):
    with pytest.raises(IsalError, match=message):
        repair(parse(source), limits=limits)


def test_the_command_gives_the_edit_or_only_its_line():
    debugger = Debugger(homework("digit-sum", "Msp Aa  ", "Msp As  "))
    assert "Fix 1: on line 16, change As to Aa." in execute(debugger, "fix")
    hint = execute(debugger, "fix hint")
    assert "line 16" in hint and "Aa" not in hint
    with pytest.raises(IsalError, match="fix takes hint or nothing"):
        execute(debugger, "fix it")
    debugger.on_progress = lambda _: debugger.cancel()
    assert execute(debugger, "fix") == "fix was cancelled"


def test_the_search_is_not_imported_until_it_is_used():
    code = "import sys, isaldbg.cli.fix; from isaldbg import repair; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], env=ENVIRONMENT, capture_output=True)
    assert b"session.fixing" in done.stdout and b"core.repair" not in done.stdout
