"""A miscounted address is corrected, and the code stays where it is."""

import pytest

from isaldbg import parse, run
from isaldbg.core.repair.addresses import rebuilt
from tests.core.repair.test_fixing import search
from tests.programs import program_at
from tests.programs.corpus import agrees, changed_lines, miscounts

HANOI = program_at("drafts/hanoi-1.isal")
IS_ZERO = "; @test [0] -> [1]\n; @test [5] -> [0]\nIi L9 Cpj D Pp\nBp\nL1 H\nZp\n"


def test_addresses_that_are_off_alike_are_all_corrected():
    report = search(HANOI)
    (fix,) = report.fixes
    assert fix.lines == (6, 8, 10) and not report.doubt
    assert fix.where == "With a change to lines 6, 8 and 10, the program passes your 4 cases."
    said = "change L8 to L9, so that the address is 9 (`Ii`, line 8) and not 8 (`H`, line 7)"
    assert fix.what.startswith(f"On line 6, {said};") and fix.what.endswith(f"line 10, {said}.")
    assert run(parse(fix.source), [10]).output == [1023]


@pytest.mark.parametrize("wrong", ["L7", "L8", "L10", "L11"])
def test_the_code_is_not_moved_to_where_the_address_leads(wrong):
    fixes = search(parse(IS_ZERO.replace("L9", wrong))).fixes
    assert fixes[0].source == IS_ZERO and not fixes[0].caution
    assert all(len(parse(fix.source)) == len(parse(IS_ZERO)) for fix in fixes if not fix.caution)


@pytest.mark.parametrize("name", ["box-volume", "repeated-add"])
def test_only_the_line_of_the_address_changes(name):
    example = next(each for each in miscounts("tuning") if each.title.startswith(name))
    fixed = parse(search(example.program).fixes[0].source, example.program.name)
    assert changed_lines(example.program.source, fixed.source) == example.faulty
    assert agrees(fixed, "tuning")


def test_a_miscount_is_corrected_beside_another_mistake():
    right = "; @test [4] -> [16]\n; @test [7] -> [49]\nIi L9 Msp Pp Ks\nNp D H\nMsp Mtp Am R\n"
    best = search(parse(right.replace("L9", "L8").replace("Am", "Aa"))).fixes[0]
    assert best.source == right


def test_an_address_in_a_reused_node_follows_an_edit():
    right = search(HANOI).fixes[0].source
    # The same program, as its author would have counted it without the `Np` of line 7.
    short = right.replace("Np D H", "D H").replace("L9 Msp Pp", "L8 Msp Pp")
    best = search(parse(short.replace("L8 Mtp Aa", "L7 Mtp Aa"))).fixes[0]
    assert run(parse(best.source), [6]).output == [63] and "addresses move" in best.what


@pytest.mark.parametrize("position", [3, 16, 23, 211])
def test_an_address_is_rebuilt_in_the_node_that_it_had(position):
    tokens = rebuilt(("L8",), position)
    assert run(parse(" ".join(tokens)), [70, 80]).output == [position, 80]


def test_an_address_that_waits_for_a_far_call_is_no_doubtful_constant():
    report = search(program_at("tuning/drafts/tetrahedral.isal"))
    assert report.fixes[0].lines == (5,) and not report.doubt
