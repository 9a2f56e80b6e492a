"""The lines' effects beside the source: one column, cut last, and never at a result."""

import re

import pytest

from isaldbg.core.analysis.line_effects.clauses import Clause
from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.ui.panes.effects import fitted
from tests.ui.driver import opened

CLAUSES = (
    Clause("total = total + price × count = 1250", "total = … = 1250"),
    Clause("left = left − 1 = 7", "left = … = 7"),
    Clause("jumped", separator="; "),
    Clause("s is now on `left`", separator="; ", is_aside=True),
)


@pytest.mark.parametrize(
    ("width", "text"),
    [
        (
            90,
            "total = total + price × count = 1250, left = left − 1 = 7; jumped; s is now on `left`",
        ),
        (70, "total = total + price × count = 1250, left = left − 1 = 7; jumped; …"),
        (62, "total = total + price × count = 1250, left = … = 7; jumped; …"),
        (41, "total = … = 1250, left = … = 7; jumped; …"),
        (34, "total = … = 1250, left = … = 7; …"),
        (20, "total = … = 1250, …"),
        (12, "…= 1250, …"),
    ],
)
def test_an_effect_that_does_not_fit_keeps_its_results(width, text):
    assert fitted(LineView(CLAUSES, 0, 1, False), width).endswith(text.lstrip("…"))
    assert len(fitted(LineView(CLAUSES, 0, 1, False), width)) <= width


async def test_comments_give_way_to_effects_which_stand_in_one_column():
    async with opened("reverse", ["hello"], commands=["goto 20"]) as screen:
        effects = [
            "start = stop = 1",
            'letter = word = "hello"',
            'letter = letter[start:stop] = "h"',
        ]
        await screen.sees(*effects)
        assert len({screen.find(effect)[0] for effect in effects}) == 1
        assert not re.search("= …│", screen.text)


async def test_a_name_in_a_sentence_is_quoted_and_bold():
    async with opened("reverse", ["hello"], commands=["goto 8"]) as screen:
        await screen.sees("from `one` to `stop`")
        _, y = screen.find("from `one`")
        assert "`one`" in [part.text for part in screen.strips[y] if part.style.bold]


@pytest.mark.parametrize(
    ("width", "text"),
    [(20, "made address of fact"), (16, "…address of fact"), (10, "…of fact"), (4, "…act")],
)
def test_an_effect_loses_whole_words(width, text):
    assert fitted(LineView((Clause("made address of fact"),), 0, 1, False), width) == text
