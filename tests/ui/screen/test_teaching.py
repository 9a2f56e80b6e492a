"""Calls, findings, predict mode, the help and lessons, on the screen."""

from pathlib import Path

from isaldbg.core.language.instructions import INSTRUCTIONS
from tests.ui.driver import opened


async def test_a_call_shows_its_phase_its_temporaries_and_its_frame():
    async with opened("factorial", commands=["goto 23"]) as screen:
        await screen.sees("[CALL]", "f2 fact(n=4)", "↩29", "╌")
        await screen.press("tab", "tab", "down")
        await screen.sees(
            "fact(n=5) has less=4; called in step 5; returns to 6 (`Pp`, line 12)", "┏@fact┓"
        )
        await screen.press("enter")
        await screen.sees("step 4 of")


async def test_the_call_tree_opens_level_by_level_and_travels():
    async with opened("factorial") as screen:
        await screen.press("t")
        await screen.sees("fact(n=5) → 120", "steps 5–156", "fact(n=4) → 24")
        assert "fact(n=3)" not in screen.text
        await screen.press("down", "right", "down")
        await screen.sees("fact(n=3) → 6")
        await screen.press("enter")
        await screen.sees("step 41 of", "f3 fact(n=3)")


async def test_the_call_tree_opens_on_the_call_in_progress():
    async with opened("fibonacci", commands=["goto 300"]) as screen:
        await screen.sees("f4 fib(n=1)")
        await screen.press("t")
        await screen.sees("▾ fib(n=5)", "▾ fib(n=4)", "▸ fib(n=3)", "▾ fib(n=2)")
        await screen.sees("fib(n=1) → 1 ◀ now")
        assert screen.text.count("◀ now") == 1
        await screen.press("f")
        await screen.sees("[RETURN]", "f3 fib(n=2)")
        assert "f4 fib" not in screen.text


async def test_the_call_tree_ten_thousand_deep():
    commands = ["break fact if depth == 10000", "continue"]
    async with opened("factorial", [10_001], commands=commands) as screen:
        await screen.sees("f10000")
        await screen.press("t", ".")
        await screen.sees("fact(n=2) → 2 ◀ now", "fact(n=1) → 1")


async def test_the_help_explains_the_symbols_of_a_call():
    async with opened("factorial", [3], commands=["until base", "step"]) as screen:
        await screen.sees("└ f4 ─┘", "┌┬┬┬", "n→1")
        await screen.press("?")
        await screen.type("frame")
        await screen.sees("└ f2 ┘", "┌┬┬┬┐", "n→6 ↩29")


async def test_one_key_travels_to_a_finding():
    async with opened("bugs/leaked-node") as screen:
        await screen.sees("! leaked-node")
        await screen.press("!")
        await screen.sees("step 14 of", "line 10", "1 node too many", "@function.")


async def test_presentation_and_maximising():
    async with opened("call") as screen:
        await screen.press("L")
        await screen.until(lambda: "Source" not in screen.text and "█▀▄" in screen.text)
        await screen.press("L", "tab", "tab", "x")
        await screen.until(lambda: "Call stack" in screen.lines[1] and "Ring" not in screen.text)


async def test_predict_mode_hides_asks_reveals_and_scores(program):
    async with opened(program("Nt Aa Bp"), [3, 4]) as screen:
        await screen.press("a")
        await screen.sees("Which node will t be on after Nt?")
        assert "will move" not in screen.text
        await screen.press("right", "2", "enter")
        await screen.sees("✓ right: #2", "score 1/1")
        await screen.press("right", "9", "enter")
        await screen.sees("✗ not 9, but 7", "score 1/2", "Will Bp jump?")
        await screen.press("left", "right", "7", "enter")
        await screen.sees("only a first try counts", "score 1/2")


async def test_help_explains_the_cursors_token_and_lists_all_seventy():
    async with opened("gcd", size=(120, 120)) as screen:
        await screen.press("l", "?")
        await screen.sees("At the cursor", "Ii  insert an int 0")
        await screen.type("instructions")
        await screen.sees(*(f"  {token} " for token in INSTRUCTIONS))
        await screen.press("escape", "?", *"slice")
        await screen.until(lambda: "Sx" in screen.text and "Aa " not in screen.text)


async def test_a_lesson_is_made_saved_and_walked():
    async with opened("gcd", [9, 6]) as screen:
        await screen.press("right", "m", *"Look", "enter", "end", "m", *"Done", "enter", "q")
        await screen.sees("bookmarks are not saved")
        await screen.press("escape", "S", "enter")
        await screen.sees("lesson saved as gcd-lesson.json")
    async with opened(Path("gcd-lesson.json")) as screen:
        await screen.press(">")
        await screen.sees("input [9, 6]", "1/2  Look")
        await screen.press("pagedown")
        await screen.sees("2/2  Done", "output [3]")
