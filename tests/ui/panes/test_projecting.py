"""The large layout, the timeline's shape and the lines' counts."""

import pytest

from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.ui.drawing import large_letters
from isaldbg.ui.drawing.canvas import Canvas
from tests.ui.driver import opened

NOTE = " ".join(["Each call keeps its own two nodes until it returns."] * 5)[:250].strip()


def large(text):
    canvas = Canvas(large_letters.width(text), large_letters.HEIGHT)
    large_letters.put(canvas, 0, 0, [(text, "")])
    return tuple("".join(cells) for cells, _ in canvas.rows)


def test_every_token_has_a_large_form_of_its_own_and_as_spelt():
    forms = {large(token) for token in INSTRUCTIONS}
    assert len(forms) == 70 and large("Ii") != large("II") and large("Pp") != large("PP")
    assert large_letters.wrap("función", 99) and large_letters.wrap("日本", 99) is None


async def test_at_80_by_24_the_stack_and_the_whole_note_are_projected():
    async with opened("factorial", commands=["goto 23", f"bookmark {NOTE}"]) as screen:
        await screen.press("L")
        await screen.sees("f2 fact(n=4)", "Kt called fact", *large("Ii")[:3])
        assert NOTE in " ".join(screen.text.split())


async def test_on_a_large_terminal_the_note_or_the_sentence_is_large_too():
    async with opened(
        "factorial", size=(200, 50), commands=["goto 23", f"bookmark {NOTE}"]
    ) as screen:
        await screen.press("L")
        await screen.sees("f2 fact(n=4)", *large("Each call keeps"), *large(NOTE[-12:]))
        await screen.press("right")
        await screen.sees(*large("Ii inserted"))


@pytest.mark.parametrize(("name", "measure"), [("factorial", "calls ●"), ("countdown", "nodes ●")])
async def test_the_timeline_shows_the_shape_of_the_run(name, measure):
    async with opened(name) as screen:
        await screen.sees(measure, "▂")


async def test_a_key_shows_how_often_each_line_ran(program):
    async with opened(program("Nt\nMji As Bp\nH\nW"), [12, 1]) as screen:
        await screen.press("#")
        await screen.sees("times run in 38 steps", "12× ■■■■■■■■■■■■", " 1× ■ ", "never ran")
