"""The keys and clicks that the lists, the trees and the prompts share."""

import pytest

from isaldbg.ui.editor.buffer import Buffer
from isaldbg.ui.editor.text import Place
from isaldbg.ui.screen.prompt import InputLine
from tests.ui.driver import opened


@pytest.mark.parametrize("key", ["t", "W", "O"])
async def test_letters_move_as_the_arrows_do(key):
    async with opened("factorial", [5], commands=["goto end"]) as screen:
        await screen.press(key)
        await screen.until(lambda: screen.app.screen is not screen.app.main)
        dialog = screen.app.screen
        await screen.until(lambda: dialog.count() > 1)
        for pressed, row in [("j", 1), ("k", 0), ("о", 1), ("home", 0)]:
            await screen.press(pressed)
            assert dialog.selected == row


@pytest.mark.parametrize("key", ["t", "W"])
async def test_a_click_on_a_handle_closes_and_opens(key):
    async with opened("factorial", [5], commands=["goto end"]) as screen:
        await screen.press(key)
        dialog = screen.app.screen
        await screen.until(lambda: dialog.count() > 1 and "▾" in screen.text)
        handle = screen.find("▾")
        await screen.pilot.click(offset=handle)
        await screen.until(lambda: dialog.count() == 1 and "▸" in screen.text)
        await screen.pilot.click(offset=handle)
        await screen.until(lambda: dialog.count() > 1)
        assert screen.app.screen is dialog


@pytest.mark.parametrize(
    "key",
    [
        *(f"{held}+{key}" for held in ("ctrl", "alt") for key in ("left", "right")),
        *(f"{held}+{key}" for held in ("ctrl", "alt") for key in ("backspace", "delete")),
        *("left", "right", "backspace", "delete", "home", "end"),
        *("ctrl+e", "ctrl+u", "ctrl+k", "ctrl+w", "ctrl+d", "alt+b", "alt+f", "alt+d"),
    ],
)
def test_a_prompt_edits_as_the_editor_does(key):
    for text in ("", "break line:12  if cafe\u0301>=[1] "):
        for at in range(len(text) + 1):
            prompt, buffer = InputLine(":", print, text), Buffer(text)
            prompt.cursor = at
            buffer.move_to(Place(0, at))
            prompt.press(key, None)
            buffer.press(key)
            assert (prompt.text, prompt.cursor) == (buffer.text, buffer.cursor.column), at


def test_words_at_a_prompt():
    prompt = InputLine(":", print, "break line:12")
    for key in ("ctrl+w", "ctrl+left", "ctrl+left", "alt+d", "ctrl+a", "ctrl+right"):
        prompt.press(key, None)
    assert (prompt.text, prompt.cursor) == ("break :", 5)
