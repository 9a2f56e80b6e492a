"""The tree of how a value was computed."""

from isaldbg.ui.dialogs.why_dialog import WhyDialog
from tests.support import ROOT
from tests.ui.driver import opened

PRIME = ROOT / "tests" / "programs" / "drafts" / "prime-1.isasm"


async def ask(screen, subject):
    chosen, dialog = [], WhyDialog(subject, "Why?", screen.app.main.controller.submit)
    dialog.when_closed = chosen.append
    await screen.app.push_screen(dialog)
    return dialog, chosen


async def test_the_first_screen_reaches_the_bug_and_enter_gives_its_step():
    async with opened(PRIME, [7], commands=["goto end"]) as screen:
        _, chosen = await ask(screen, "p")
        await screen.sees("last choice: branch next did not jump", "! t on #1, where branch test")
        await screen.press(*["down"] * (screen.find("! t on #1")[1] - 1))
        await screen.sees("10 │ branch test", "branch test jumped")
        await screen.press("enter")
        assert chosen == [18]


async def test_entries_shut_and_open():
    async with opened(PRIME, [7], commands=["goto end"]) as screen:
        await ask(screen, "p")
        await screen.sees("last choice")
        await screen.press("left")
        await screen.until(lambda: "last choice" not in screen.text)
        await screen.press("right")
        await screen.sees("last choice")


async def test_a_node_that_is_not_there_is_said_so():
    async with opened(PRIME, [7]) as screen:
        _, chosen = await ask(screen, "#9")
        await screen.sees("there is no node #9")
        await screen.press("right", "left", "enter")
        assert chosen == [None]


async def test_escape_cancels_a_search_before_it_closes_the_tree():
    async with opened(PRIME, [7], commands=["goto end"]) as screen:
        held = []
        dialog, chosen = await ask(screen, "p")
        await screen.sees("last choice")
        dialog._submit = held.append  # the search never ends
        await screen.press("left", "right")
        await screen.sees("(looking back…)")
        await screen.press("escape")
        await screen.sees("the search was cancelled")
        assert (held[0].is_cancelled, chosen) == (True, [])
        await screen.press("escape")
        assert chosen == [None]
