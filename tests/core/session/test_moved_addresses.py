import random
import re

import pytest

from isaldbg.core.explain.addresses import inserted_addresses
from isaldbg.core.files.loading import Loader
from isaldbg.core.session.moved_addresses import AddressTracker
from tests.programs import FOLDER
from tests.support import SAMPLES

BARE = "Ii L9 Mtp Np\nKt\nPp D H\nMsp Mtp Am\nR\n"
LABELLED = BARE.replace("Msp", "; @label square\nMsp")


def parse(text):
    return Loader().parse(text, "a.isal", assembly=False)


def remarks(text, *edits):
    """Make each replacement in turn, and give the remarks after each."""
    tracker, said = AddressTracker(), []
    tracker.start(parse(text))
    for old, new in edits:
        assert old in text
        text = text.replace(old, new, 1)
        said.append(" ".join(each.remark for each in tracker.follow(parse(text))))
    return said


def is_said(text, *edits):
    return [bool(each) for each in remarks(text, *edits)]


def test_it_says_what_was_there_what_is_and_where_the_token_went():
    assert remarks(BARE, ("Kt", "W\nKt")) == [
        "The address on line 1 pointed at 9 (`Msp`, line 4), which has moved to 10; "
        "it now points at 9 (`H`, line 4)."
    ]


@pytest.mark.parametrize("text", [BARE, LABELLED, BARE.replace("\n", " ")])
def test_it_stays_until_the_address_is_right_or_the_edit_undone(text):
    assert is_said(text, ("Kt", "Kt W"), ("R", "R W"), ("Kt W", "Kt")) == [True, True, False]
    retyped = [("L9 ", ""), ("Ii", "Ii L1"), ("L1", "L11"), ("L11", "L10"), ("L10", "L11")]
    assert is_said(text, ("Kt", "Kt W"), *retyped) == [True, False, True, True, False, True]


@pytest.mark.parametrize(
    "edits",
    [
        [("Am", "Am W")],
        [("Kt", "Kt ; a call\n\n")],
        [("Msp", "Mtp")],
        [("L9", "L1"), ("L1", "L12"), ("Am\nR", "Am\nR W")],
        [("L9", "L8"), ("L8", "L8 Msp"), ("L8 Msp", "L6 Msp Mtp Aa"), ("L6", "L7")],
        [(BARE, "Ii L9 Mtp Np\nKt\nNp Np D D Msp H Aa\nW R\n")],
    ],
)
def test_nothing_is_said_at_the_end_of_edits_that_leave_no_address_behind(edits):
    assert not remarks(BARE, *edits)[-1]


def test_a_label_says_what_is_meant():
    assert is_said(LABELLED, ("Msp", "W Msp")) == [False]
    assert is_said(BARE, ("Msp", "W Msp"), ("W Msp", "; @label f\nW Msp")) == [True, False]
    function = LABELLED[LABELLED.index(";") :]
    *_, pasted = remarks(LABELLED + "W W\n", (function, ""), ("W W\n", f"W W\n{function}"))
    assert "pointed at square (9: `Msp`, line 5), which has moved to 11" in pasted


def test_an_address_that_is_loaded_into_an_old_node():
    text = BARE.replace("Ii L9", "Np L9")
    assert remarks(text, ("Kt", "W\nKt")) == remarks(BARE, ("Kt", "W\nKt"))
    retyped = [("L9", "L1"), ("L1", "L11"), ("L11", "L10")]
    assert is_said(text, ("Kt", "Kt W"), *retyped) == [True, True, True, False]


def test_an_edit_moves_all_three_addresses_of_a_recursion():
    text = (FOLDER / "drafts/hanoi-1.isal").read_text("utf-8")
    text, tracker = text.replace("L8", "L9").replace("L15", "L14"), AddressTracker()
    tracker.start(parse(text))
    moved = tracker.follow(parse(text.replace("Np D H", "Np D H W")))
    assert [(each.line, each.advice.split("`")[1]) for each in moved] == [
        (6, "Ii L10"),
        (8, "Ii L15"),
        (10, "L10"),
    ]


def test_an_address_that_is_left_past_the_end():
    (said,) = remarks("Ii L7 Cpj J W W", (" W W", " "))
    assert said.endswith("the end (7), which has moved to 5; it now points at 7, past the end.")


@pytest.mark.parametrize("inserted", [1, 6, 7, 8, 12, 30, 200])
def test_the_advice_gives_a_right_address_even_where_it_moves_the_token_again(inserted):
    tracker, text = AddressTracker(), LABELLED.replace("D H", "D H" + " W" * inserted)
    tracker.start(parse(LABELLED))
    (moved,) = tracker.follow(parse(text))
    corrected = parse(text.replace("Ii L9", moved.advice.split("`")[1]))
    assert [each.position for each in inserted_addresses(corrected)] == [corrected.labels["square"]]
    assert ("moves s and t" in moved.advice) == (inserted > 6)
    assert not tracker.follow(corrected)


def test_the_advice_keeps_the_shape_of_an_address_where_one_wait_allows_it():
    tracker, text = AddressTracker(), (SAMPLES / "factorial.isal").read_text("utf-8")
    tracker.start(parse(text))
    (moved,) = tracker.follow(parse(text.replace("L1 R", "L1 W R")))
    assert moved.advice == "Build it as `Ii L11 Msp Mtp Aa W`."


def test_writing_a_program_from_the_top_gives_no_remark():
    tracker = AddressTracker()
    tracker.start(parse(""))
    for word in re.finditer(r"\S+", BARE):
        assert not tracker.follow(parse(BARE[: word.end()]))


@pytest.mark.parametrize("seed", range(10))
def test_each_remark_is_true_after_random_insertions(seed):
    """Every token has a line of its own, and is known to the test by its first position."""
    rng, tracker = random.Random(seed), AddressTracker()
    tokens = parse((SAMPLES / "factorial.isal").read_text("utf-8")).tokens
    lines = [f"{token} ; {at}" for at, token in enumerate(tokens, start=1)]
    targets = {
        lines[start - 1]: lines[target - 1] for start, target in {1: 9, 9: 20, 21: 9}.items()
    }
    first = {line: at for at, line in enumerate(lines, start=1)}
    tracker.start(parse("\n".join(lines)))
    for _ in range(6):
        before = rng.choice([6, 7, 8, 9, 18, 19, 20, 30, 35])  # not inside an address's tokens
        lines.insert(lines.index(f"{tokens[before - 1]} ; {before}"), "W")
        expected = [
            (lines.index(start) + 1, first[target], lines.index(target) + 1)
            for start, target in targets.items()
            if lines.index(target) + 1 != first[target]
        ]
        pattern = r"on line (\d+) pointed at (\d+) .* moved to (\d+); it now points at \2 "
        moved = tracker.follow(parse("\n".join(lines)))
        assert [
            tuple(map(int, re.search(pattern, each.remark).groups())) for each in moved
        ] == expected
