"""Leaving, copying, keyboard layouts and the prompt's history."""

import json

from textual.events import Key, Paste

from tests.ui.driver import opened


def type_ahead(screen, *keys):
    for key in keys:
        screen.app.post_message(Key(key, None))


async def test_ctrl_q_asks_once_about_a_note_being_typed():
    async with opened("factorial") as screen:
        type_ahead(screen, *"mhello", "ctrl+q", "ctrl+q")
        await screen.sees("The note that you typed is not saved", "answer this first")
        type_ahead(screen, "escape", "x")
        await screen.sees("note: hellox")
        type_ahead(screen, "ctrl+q", "k")
        await screen.sees("not saved", "s  save")
        assert screen.app.main.controller.state.view.bookmarks == {0: "hellox"}


async def test_a_discarded_note_lets_it_quit():
    async with opened("factorial") as screen:
        type_ahead(screen, *"mhello", "ctrl+q", "d")
        await screen.until(lambda: screen.app.return_code == 0)


async def test_a_note_entered_just_before_quitting_is_asked_about():
    async with opened("factorial") as screen:
        type_ahead(screen, *"mhello", "enter", "q")
        await screen.sees("not saved")


async def test_keys_typed_ahead_follow_the_choice_of_a_sample():
    async with opened(None) as screen:
        type_ahead(screen, "down", "enter", "s", "s")
        await screen.sees("step 2 of")


async def test_values_sentences_and_the_output_are_copied_in_full(program):
    long = "é" * 5000
    async with opened(program("W"), [long]) as screen:
        await screen.press("y")
        assert json.loads(screen.app.clipboard) == long
        await screen.sees("copied the value of #1")
        await screen.press("Y")
        assert screen.app.clipboard.startswith("did: nothing yet: this is the start\nnext: W ")
        await screen.press("c", "y")
        assert json.loads(screen.app.clipboard) == [long]
        await screen.press("tab", "y")
        assert json.loads(screen.app.clipboard) == long
        await screen.command("state")
        await screen.press("y")
        assert json.loads(screen.app.clipboard)["halted"]


async def test_other_layouts_work_or_give_a_hint():
    async with opened("factorial") as screen:
        await screen.press("ы", "σ")
        await screen.sees("step 2 of")
        await screen.press("ש")
        await screen.sees("is the keyboard set to Latin letters?")
        await screen.press("m", "ы")
        await screen.sees("note: ы")


async def test_commands_are_recalled_in_the_next_run_and_notes_are_not():
    async with opened("factorial") as screen:
        await screen.command("goto 7")
        await screen.press(*"mprivate", "enter")
    async with opened("factorial") as screen:
        await screen.press(":", "up", "enter")
        await screen.sees("step 7 of")


async def test_a_paste_with_nowhere_to_go_is_not_shortcuts():
    async with opened("factorial") as screen:
        screen.app.post_message(Paste("ssq"))
        await screen.sees("to paste, first press", "step 0 of")
