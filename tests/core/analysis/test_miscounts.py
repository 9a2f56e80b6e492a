import pytest

from isaldbg import Limits, parse
from isaldbg.core.analysis.hints.addresses import miscounted_addresses
from isaldbg.core.work import Cancelled, CancelToken
from tests.programs import program_at, programs_in
from tests.programs.corpus import miscounts


def corrected(program):
    found = miscounted_addresses(program, program.tests, Limits())
    return [(program.lines[at.stop - 1], at.position, position) for at, position in found]


def test_addresses_that_are_off_alike_are_found_together():
    """The third is loaded into an old node."""
    assert corrected(program_at("drafts/hanoi-1.isal")) == [(6, 8, 9), (8, 15, 16), (10, 8, 9)]


@pytest.mark.parametrize("example", list(miscounts("tuning")), ids=lambda each: each.title)
def test_one_miscount_is_blamed_on_its_own_line(example):
    assert {line for line, _, _ in corrected(example.program)} == example.faulty


def test_an_address_past_the_end_is_found():
    source = "; @test [0] -> [1]\n; @test [5] -> [0]\nIi L12 Cpj D Pp Bp\nL1 H\nZp"
    assert corrected(parse(source)) == [(3, 12, 9)]


def test_an_address_that_waits_across_a_jump_is_found():
    source = "; @test [0] -> [1]\nIi L9 Mtp Pp Bp\nKt Np D H\nL1 R"
    assert corrected(parse(source)) == [(2, 9, 10)]


def test_skipping_a_stray_token_is_no_correction():
    assert corrected(parse("; @test [2] -> [4]\nIi L8 Mtp Pp Kt\nNp H\nZp Mtp Aa Np D R")) == []


def test_right_programs_have_none():
    assert not any(map(corrected, programs_in("tuning/right", "correct")))


def test_the_trials_can_be_cancelled():
    program, token = program_at("drafts/hanoi-1.isal"), CancelToken()
    token.cancel()
    with pytest.raises(Cancelled):
        miscounted_addresses(program, program.tests, Limits(), token)


@pytest.mark.parametrize(
    ("draft", "correction"), [("even-sum", (5, 15, 8)), ("tetrahedral", (5, 30, 35))]
)
def test_an_address_that_is_far_off_is_moved_to_the_start_of_a_line(draft, correction):
    assert corrected(program_at(f"tuning/drafts/{draft}.isal")) == [correction]
