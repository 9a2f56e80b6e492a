"""The search distrusts a fix that passes: it repeats it on lines that are alike, and has doubts."""

import pytest

from isaldbg import Debugger, assemble, execute, parse
from isaldbg.core.session.fixing import report_lines
from tests.core.repair.test_fixing import homework, search
from tests.programs import program_at

# No case comes to line 4, which has the same mistake as line 7.
TWO_WAYS = """; @test [3] -> [4]
; @test [7] -> [8]
    branch more
    push 1 Mtp Pp Msp As Np D
    H
more:
    push 1 Mtp Pp Msp As Np D
    H
"""


def test_half_of_a_repair_is_not_offered_though_it_passes():
    report = search(program_at("drafts/evenodd-1.isasm"))
    assert report.fixes[0].lines == (13, 21) and not report.fixes[0].caution
    assert all(fix.caution for fix in report.fixes if len(fix.lines) == 1)
    assert not {(13,), (21,)} & {fix.lines for fix in report.fixes}


def test_a_line_that_no_case_tests_is_mended_too_with_a_doubt():
    report = search(assemble(TWO_WAYS))
    whole, half = report.fixes[:2]
    assert whole.source == TWO_WAYS.replace("As", "Aa")
    assert whole.caution == "But the cases do not tell whether line 4 needs its change."
    assert half.lines == (7,) and "line 4 is much the same" in half.caution
    assert report.doubt.startswith("All of them are doubtful") and report.question.inputs == (0,)


def test_a_fix_that_changes_a_constant_comes_last():
    *others, last = search(program_at("drafts/leap-1.isasm")).fixes
    assert last.what == "On line 6, change push 4 to push 8." and "a constant" in last.caution
    assert others and not any(fix.caution for fix in others)


def test_a_new_node_in_place_of_a_push_changes_a_constant_too():
    text = "; @test [3] -> [3, 0]\n; @test [5] -> [5, 0]\npush 1 Pp\n"
    fixes = search(assemble(text)).fixes
    assert fixes[0].source in (text.replace("push 1", new) for new in ("push 0", "Ii"))
    assert "changes a constant" in fixes[0].caution


def test_the_search_for_a_better_fix_does_not_pad_the_doubtful_one():
    report = search(parse("; @test [3] -> [10]\n; @test [5] -> [12]\nMsp Ii L6 Mtp Pp Aa Np D\n"))
    assert [fix.what for fix in report.fixes if "L7" in fix.what] == ["On line 3, change L6 to L7."]


def test_a_fix_that_leaves_a_symptom_comes_last():
    first, *_, last = search(program_at("drafts/evenodd-1.isasm")).fixes
    assert not first.caution and "a sign of a bug" in last.caution


def test_a_doubt_comes_before_any_line_is_named():
    program = homework("digit-sum", "push 10", "push 11")
    report = search(program)
    best = report.fixes[0]
    assert best.what == "On line 7, change push 11 to push 10."
    assert best.source == homework("digit-sum").source and best.passed == best.total
    assert best.caution == "But it changes a constant on line 7, which may suit only these cases."
    texts = ["\n".join(report_lines(report, only_lines)) for only_lines in (False, True)]
    texts += [execute(Debugger(program), command) for command in ("fix", "fix hint")]
    for text in texts:
        assert text.index("doubtful") < text.index("changes a constant") < text.index("line 7")


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("triangular.isal", "Ii L10 Msp", "   L10 Msp"),  # "JP = more" is about no node
        ("smallest.isasm", "Mtp Msp Ps", "    Msp Ps"),  # "next" is another node in each round
    ],
)
def test_a_comment_that_cannot_be_followed_raises_no_doubt(name, old, new):
    right = program_at(f"exercises/right/{name}")
    read = assemble if right.is_assembly else parse
    report = search(read(right.source.replace(old, new)))
    assert read(report.fixes[0].source).tokens == right.tokens and not report.doubt
