"""The programs that benchmarks/drafts.py measures on are what it takes them for."""

import pytest

from tests.programs import failing_cases
from tests.programs.corpus import (
    CASE_STEPS,
    SETS,
    agrees,
    changed_lines,
    drafts,
    miscounts,
    right_programs,
)


@pytest.mark.parametrize("half", SETS)
def test_right_programs_pass_their_cases_and_agree_with_their_oracles(half):
    for title, program, _ in right_programs(half):
        assert len(program.tests) >= 3, title
        assert not failing_cases(program, CASE_STEPS), title
        assert agrees(program, half), title


@pytest.mark.parametrize("half", SETS)
def test_drafts_fail_a_case_and_have_faulty_lines(half):
    for title, program, faulty in drafts(half):
        assert failing_cases(program, CASE_STEPS), title
        assert faulty, title


@pytest.mark.parametrize("half", SETS)
def test_at_least_ten_programs_have_an_address_to_miscount(half):
    assert len({each.program.name for each in miscounts(half)}) >= 10


def test_changed_lines_ignores_layout_and_blames_an_added_line_on_its_neighbours():
    assert changed_lines("Np\nD ; a\nH\n", "Pp\n  D\nH\n") == {1}
    assert changed_lines("Np\nD\nH\n", "Np\nD\nPp\nH\n") == {2, 3}
    assert changed_lines("Np\nD\nH\n", "Np\nH\n") == {2}
