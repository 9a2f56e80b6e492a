"""The ring, the strip and the canvas."""

import random
import re

import pytest
from rich.cells import cell_len

from isaldbg.core.session.folding import fold
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.panes.ring_layout import lay_out
from tests.support import seeds
from tests.ui.driver import opened

HOSTILE = "[/] [bold]a[P]b \x1b[31m 日本語"


@pytest.mark.parametrize("size", [(80, 24), (200, 50), (60, 18)])
@pytest.mark.parametrize("nodes", [1, 2, 7, 500])
async def test_the_ring_shows_its_nodes_and_pointers(program, size, nodes):
    async with opened(program("Ps Nt"), list(range(nodes)), size, ["step 2"]) as screen:
        await screen.sees("halted", f"Ring · {nodes} node", "#1", f"#{nodes}", "▶", "◀")
        assert all(re.search(f"{pointer}[▼▲]", screen.text) for pointer in "pst")
        folds = [line for line in screen.lines if re.search(r"[▶◀─] *… 4\d\d", line)]
        assert len(folds) == (nodes == 500)


@pytest.mark.parametrize("seed", seeds(200))
def test_boxes_stay_inside_and_apart_and_keep_the_pointers(seed):
    rng = random.Random(seed)
    size, width, height = (
        rng.choice([1, 2, 3, 9, 30, 10**6]),
        rng.randint(46, 200),
        rng.randint(8, 46),
    )
    anchors = [rng.randrange(size) for _ in range(3)]
    slots = lay_out(size, anchors, width, height, 4, rng.random() < 0.5).slots
    assert sum(len(slot.ranks) for slot in slots) == size
    assert all(range(rank, rank + 1) in [slot.ranks for slot in slots] for rank in anchors)
    for index, (_, box, *_) in enumerate(slots):
        assert box.x > 0 and box.y > 0 and box.right < width and box.bottom <= height
        assert not any(box.overlaps(other.box) for other in slots[:index])


def test_nodes_of_a_large_ring_keep_their_place_while_a_pointer_moves():
    pictures = [fold(1000, [rank], 20) for rank in range(500, 520)]
    assert len({tuple(picture) for picture in pictures}) <= 3


async def test_what_the_last_step_changed_stands_out_without_colour(program, monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with opened(program("Nt Aa D"), [3, 4]) as screen:
        for shown in (["(t)", "┏━ #2"], ["┏━ #1", "was 3"], ["✕ #1 deleted"]):
            await screen.press("right")
            await screen.sees(*shown)
        styles = [segment.style for strip in screen.strips for segment in strip if segment.style]
        assert all(style.color is None or style.color.is_default for style in styles)


async def test_users_text_is_never_markup_or_terminal_codes(program):
    async with opened(program(f"Sc ; {HOSTILE}", "[b]x.isal"), [HOSTILE], (200, 50)) as screen:
        await screen.sees("[b]x.isal", "; [/] [bold]a[P]b \\x1b[31m 日本語", '"[/] [bold]a[P]b')
        for keys in (["right"], ["tab", "enter"], ["escape", "e"]):
            await screen.press(*keys)
            await screen.sees("[/] [bold]a[P]b")
            assert "\x1b" not in screen.text
            assert all(cell_len(line) == 200 for line in screen.lines)


def test_half_a_wide_character_becomes_a_space():
    canvas = Canvas(5, 1)
    canvas.put(0, 0, "日本語")
    canvas.put(1, 0, "x")
    assert "".join(canvas.rows[0][0]) == " x本 "


async def test_the_strip_follows_ip_and_shows_jp_at_its_edge(program):
    async with opened(program("W " * 100_000), commands=["goto 54321"]) as screen:
        await screen.sees("Source", "1 ▶ ", "IP▼", "◂ JP 1")
        await screen.press("v")
        await screen.sees("54322", "IP▼", "◂ JP 1")


async def test_macros_are_grouped_and_stepped_by_line():
    async with opened("fibonacci") as screen:
        await screen.sees("[call fib]")
        await screen.press("E", "v")
        await screen.sees("╭call fib ──")
        await screen.press("]", "v")
        await screen.sees("step 7 of", "15 ▶   Msp push 2")


async def test_scrolling_round_the_ring_and_opening_a_long_value(program):
    async with opened(program("W"), [*range(400), 10**5000 + 77]) as screen:
        await screen.press("tab", *["down"] * 20)
        await screen.sees("#21")
        await screen.press("escape", "tab", "up", "enter")
        await screen.sees("Node #401 · int · 5,001 digits")
        await screen.press("end")
        await screen.sees("00077")


async def test_a_resize_redraws_without_a_key_and_the_theme_switches():
    async with opened("gcd") as screen:
        await screen.pilot.resize_terminal(200, 50)
        await screen.sees("Source", "; r = a / b")

        def brightness():
            return sum(next(iter(screen.strips[0])).style.bgcolor.triplet)

        assert brightness() < 200
        await screen.press("T")
        await screen.until(lambda: brightness() > 700)


@pytest.mark.parametrize(
    ("width", "border"),
    [
        (29, "   Editing a.isal  1 error   "),
        (26, "   Editing a.i… 1 error   "),
        (13, "   1 error   "),
    ],
)
def test_two_captions_in_one_border_never_read_as_one(width, border):
    canvas = Canvas(width, 3)
    canvas.caption([("Editing a.isal", "")])
    canvas.caption([("1 error", "")], right=True)
    assert "".join(canvas.rows[0].texts).split() == border.split()


async def test_the_findings_heading_makes_room_for_the_count_of_hidden_rows(program):
    source = "call f H\nf: Is Aa Pp Pp D Ii Ii Pp R\n; @test [1, 2] -> [3]"
    async with opened(program(source, "a.isasm")) as screen:
        await screen.until(lambda: re.search(r"Findings · ! ─+ \d more", screen.text))
