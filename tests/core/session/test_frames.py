"""The description of a step by its frames, and the folding of the ring by them."""

import random
from itertools import pairwise

import pytest

from isaldbg import Limits
from isaldbg.core.files.loading import Loader
from isaldbg.core.session import describe
from isaldbg.core.session.folding import fold_by_frame, ranks_in_step
from isaldbg.core.session.frames import MAX_GROUPED, FrameDescriber, Grouping, Part
from isaldbg.core.session.session import Session
from tests.support import seeds


def session_at(name, inputs, step):
    session = Session.start(Loader().open_or_new(str(name)), inputs, Limits(), None)
    session.debugger.goto(step)
    return session


def test_an_argument_belongs_to_the_call_that_takes_it():
    grouping = FrameDescriber(session_at("factorial", [3], 68)).grouping()
    assert grouping.depths == [1, 1, 2, 2, 3, 3, 4, 0]
    assert (grouping.opened, grouping.open_ranks) == (4, {6})
    assert grouping.parts == {6: Part.REPLACED_ARGUMENT}
    assert [grouping.label(ranks) for ranks in (range(6), range(7, 9))] == ["f1–f3", "main–f1"]


def test_an_outer_frame_opens_with_the_node_that_it_passed_on():
    assert FrameDescriber(session_at("factorial", [3], 68)).grouping(2).open_ranks == {2, 3, 4}


def test_each_frame_has_its_own_names_and_its_line():
    states = FrameDescriber(session_at("factorial", [3], 68)).states(range(5))
    assert [(state.line, *state.values) for state in states.values()] == [
        (11, "n=3"),
        (24, "less=2"),
        (24, "less=1"),
        (24, "less=0"),
        (19,),
    ]


def test_an_argument_that_has_changed_shows_its_new_value():
    assert FrameDescriber(session_at("factorial", [3], 69)).states([4])[4].values == ("n→1",)


@pytest.mark.parametrize(
    ("signature", "inside", "after"),
    [
        ("2 -> 1", [Part.REPLACED_ARGUMENT, Part.ARGUMENT], 1),
        ("1 -> 2", [Part.REPLACED_ARGUMENT], 2),
        ("1 -> 0", [Part.ARGUMENT], 0),
        ("0 -> 1", [], 1),
    ],
)
def test_parts_follow_what_the_function_declares(tmp_path, signature, inside, after):
    path = tmp_path / "f.isal"
    path.write_text(f"Pp Ii L8 Mtp Np Kt H\n; @function f {signature}\nW R")
    assert list(FrameDescriber(session_at(path, [1, 2, 3], 6)).grouping().parts.values()) == inside
    returned = FrameDescriber(session_at(path, [1, 2, 3], 8)).grouping()
    assert returned.parts == dict.fromkeys(range(after), Part.RESULT)


def test_nothing_is_grouped_without_calls_or_past_the_limit():
    assert FrameDescriber(session_at("gcd", [4, 6], 3)).grouping() is None
    describer = FrameDescriber(session_at("factorial", [MAX_GROUPED], 10 * MAX_GROUPED))
    assert describer.grouping() is None
    assert describer.states([1])[1].line == 24


@pytest.mark.parametrize("name", ["factorial", "fibonacci", "call"])
def test_the_open_frame_keeps_its_place_from_its_call_to_the_next_call_or_return(name):
    session, places = session_at(name, [4], 0), []
    while coming := describe.next_step(session, whole_macro=True):
        session.debugger.goto(coming.step)
        grouping, now = FrameDescriber(session).grouping(), describe.registers(session)
        steps = describe.last_step(session, True), describe.next_step(session, True)
        boxes = fold_by_frame(grouping, ranks_in_step(now.ranks, *steps), room=7)
        if now.depth:
            first = min(grouping.open_ranks)
            places.append((now.depth, boxes.index(range(first, first + 1))))
    moves = [(a, b) for a, b in pairwise(places) if a[0] == b[0] and a != b]
    assert places and not moves


@pytest.mark.parametrize("seed", seeds(150))
def test_a_folding_has_every_node_once_and_boxes_for_the_open_frame(seed):
    rng = random.Random(seed)
    depths = [rng.randrange(5) for _ in range(rng.randint(1, 12))]
    opened, room, size = rng.randrange(5), rng.randint(3, 12), len(depths)
    own = frozenset(rank for rank, depth in enumerate(depths) if depth == opened)
    needed = [rng.randrange(size)]
    boxes = fold_by_frame(Grouping(depths, opened, own, {}), needed, room)
    if boxes is None:
        assert 2 * len(own.union(needed)) > room  # each with a fold beside it
        return
    assert len(boxes) <= room
    assert sorted(rank % size for box in boxes for rank in box) == list(range(size))
    assert all(range(rank, rank + 1) in boxes for rank in own.union(needed))
