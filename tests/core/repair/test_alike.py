"""One mistake on several lines that are alike."""

from isaldbg import assemble, run
from isaldbg.core.repair.alike import Stretch, alike_stretches
from isaldbg.core.repair.editable import EditableProgram
from tests.core.repair.test_fixing import search
from tests.programs import program_at


def test_lines_are_alike_but_for_their_numbers():
    base = EditableProgram(assemble("D D push 4 Ad\nNp D H\nD D push 9 Ad\nD D Am\n"))
    found = alike_stretches(base, Stretch(1, 1, 0), [2, 3, 4])
    assert [(each.stretch, each.is_copy) for each in found] == [
        (Stretch(3, 1, 0), True),
        (Stretch(4, 1, 0), False),
    ]


def test_a_mistake_that_was_copied_is_mended_on_both_lines():
    report = search(program_at("drafts/leap-1.isasm"))
    assert report.fixes[0].lines == (9, 12) and not report.fixes[0].caution
    fixed = assemble(report.fixes[0].source)
    outputs = [run(fixed, [year]).output for year in (2020, 2100, 2400, 2019)]
    assert outputs == [[True], [False], [True], [False]]
