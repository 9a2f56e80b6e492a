"""The picture of a call, and how the room is shared out round it."""

import re

import pytest

from tests.ui.driver import opened

CALL_SAMPLES = ["call", "factorial", "fibonacci", "sort", "twice"]


async def test_four_calls_deep_fit_a_small_terminal_without_colour(monkeypatch):
    monkeypatch.setenv("NO_COLOR", "1")
    async with opened("factorial", [3], commands=["until base"]) as screen:
        await screen.sees(
            "f4 fact(n=0) line 19",
            "f3 fact(n=1) line 24 less=0",
            "f2 fact(n=2) line 24 less=1",
            "f1 fact(n=3) line 24 less=2",
            "main line 11 n=3",
            "▶6 nodes◀▶┆  0  ┆◀▶│  9  │◀",
            "└f1–f3┘  └ f4 ─┘  └main─┘",
            "argument → result",
            "Breakpoints: b adds one",
        )
        place = screen.find("┆  0  ┆")
        await screen.press("right")
        await screen.sees("┗was 0┛", "n→1")
        assert screen.find("┇  1  ┇") == place
        await screen.press("right")
        await screen.sees("f3 fact(n=1) ─", "      result")


async def test_selecting_a_frame_opens_it_and_shows_its_line():
    async with opened("factorial", [3], commands=["until base"]) as screen:
        await screen.press("tab", "tab", "down", "down")
        await screen.sees("└ f2 fact(n=2) ┘", "┇  2  ┇", "fact(n=2) has less=1", "fact(n=1) gave 1")
        await screen.press("down", "down", "b")
        await screen.sees("breakpoint 1: 5 Kt")


@pytest.mark.parametrize("name", CALL_SAMPLES)
@pytest.mark.parametrize("size", [(80, 24), (120, 35), (200, 50)])
async def test_in_a_call_the_ring_is_one_row_of_whole_boxes(name, size):
    to_first_call = ["break any step if depth > 0", "continue", "delete"]
    async with opened(name, size=size, commands=to_first_call) as screen:
        for keys in ([], ["L"], ["L", "f"]):  # at the call, on a projector, and at the return
            await screen.press(*keys)
            (row,) = [line for line in screen.lines if "╭▶" in line]
            assert "◀╮" in row and "…" not in row.partition("◀╮")[0]
            assert "result" in screen.text or "arg→res" in screen.text


async def test_with_no_calls_the_empty_panes_are_one_line_and_the_nodes_are_whole():
    async with opened("reverse", ["hello"], commands=["goto 8"]) as screen:
        for line in ("Call stack: main ── Breakpoints: b adds one", "Breakpoints: ● 1  9 Pp"):
            await screen.sees(line, '│"hello"', "╭result─", "╭letter─")
            await screen.press("b")


@pytest.mark.parametrize("name", [*CALL_SAMPLES, "gcd", "newton", "reverse", "countdown"])
async def test_no_comment_is_cut_at_140_columns(name):
    async with opened(name, size=(140, 40), commands=["goto 20"]) as screen:
        _, bottom = screen.find("╰──")
        assert not [line for line in screen.lines[1:bottom] if re.search(";[^│]*…", line)]


@pytest.mark.parametrize("size", [(80, 24), (50, 14), (40, 8), (200, 50)])
async def test_the_strip_of_a_plain_program_has_positions_at_every_size(size):
    async with opened("factorial", [3], size, ["until base"]) as screen:
        _, y = screen.find("IP▼")
        x = screen.lines[y + 1].index("L1 ")
        assert screen.lines[y + 2][x : x + 2] == "18"


async def test_a_frame_shortens_its_place_before_it_cuts_a_value():
    async with opened("twice", size=(120, 35), commands=["goto 40"]) as screen:
        await screen.sees("f1 twice(x=3, f=62):18 x→81")
