"""Moving through a run with the keys, the mouse and the prompt."""

import random

import pytest

from isaldbg import Limits
from isaldbg.ui.screen.keys import ACTIONS
from tests.support import ENDLESS
from tests.ui.driver import opened


async def test_the_first_screen_is_complete_at_80_by_24():
    async with opened("reverse", ["hello"]) as screen:
        await screen.sees(
            *(
                "reverse.isal",
                '["hello"] → ["olleh"]',
                "step 0 of 141",
                "IP▼JP",
                "loop:",
                "Ring · 1 node",
            ),
            *(
                "p▼",
                "s▼",
                "t▼",
                "string",
                "Call stack",
                "Breakpoints",
                "Is will insert",
                "? help",
            ),
        )


async def test_back_undoes_a_jump_and_the_start_is_as_when_loaded():
    async with opened("countdown") as screen:
        # Background work brings the cases, the lines' effects and the timeline's shape.
        await screen.sees("step 0 of 21", "✓✓", "#3 = #1 − #2 = 2", "▆▅▅ 21")
        fresh = screen.strips
        await screen.press(*["right"] * 9)
        await screen.sees("Bp jumped to loop (5: `Mji`, line 13): p is 2")
        await screen.press("left")
        await screen.sees("step 8 of 21", "Bp will jump to loop (5: `")
        await screen.press("end")
        await screen.sees("halted", "output [3, 2, 1, 0]")
        await screen.press("left", "home")
        await screen.until(lambda: screen.strips == fresh)


async def test_breakpoints_from_keys_and_their_list():
    async with opened("countdown") as screen:
        await screen.press(*"llllllb")
        await screen.sees("●Ii", "● 1  7 Ii")
        await screen.press("c", "c")
        await screen.sees("step 11 of", "paused: breakpoint 1")
        await screen.press("C")
        await screen.sees("step 6 of")
        await screen.press("shift+tab", "d")
        await screen.sees("○ 1  7 Ii")
        await screen.press("c")
        await screen.sees("halted")
        await screen.press("enter", "U")
        await screen.sees("step 16 of")
        await screen.press("delete")
        await screen.sees("b adds one")


async def test_over_out_watch_and_origin():
    async with opened("call", commands=["goto 5"]) as screen:
        for key, step in (("n", 16), ("N", 5), ("right", 6), ("f", 16), ("o", 13), ("F", 5)):
            await screen.press(key)
            await screen.sees(f"step {step} of")
        await screen.press("w", "c")
        await screen.sees("watchpoint 1: #1 went from 3 to 27")


async def test_the_mouse():
    async with opened("gcd") as screen:
        await screen.sees("of 50")
        await screen.pilot.click(offset=screen.find("Ns"), times=2)
        await screen.sees("● 1  5 Ns")
        _, y = screen.find("nodes ●")
        await screen.pilot.mouse_down(offset=(40, y))
        await screen.sees("step 25 of")
        await screen.pilot.hover(offset=(79, y - 3))
        await screen.sees("step 50 of")
        await screen.pilot.mouse_up(offset=(79, y - 3))


async def test_play_stops_at_a_breakpoint_and_at_each_end():
    async with opened("countdown", commands=["break done"]) as screen:
        await screen.press(*"++++", "space")
        await screen.sees("step 19 of", "paused: breakpoint 1")
        await screen.press("space")
        await screen.sees("halted")
        await screen.press("left", "left", "left", "P")
        await screen.sees("step 0 of", " paused ")


@pytest.mark.parametrize("key", ["space", "escape", "ctrl+c", "left"])
async def test_a_key_pauses_an_endless_run(program, key):
    async with opened(program(ENDLESS)) as screen:
        await screen.press("c", wait=False)
        await screen.sees("space pauses")
        await screen.press(key)
        await screen.sees(" paused ")


async def test_a_breakpoint_typed_during_a_run_fires(program):
    async with opened(program(ENDLESS)) as screen:
        await screen.press("c", wait=False)
        await screen.command("break 6")
        await screen.sees("paused: breakpoint 1")


async def test_a_loop_and_a_limit_are_explained(program):
    async with opened(program("W Mji J")) as screen:
        await screen.press("c")
        await screen.sees("step 4 repeats step 2: this never halts")
    async with opened(program("Mji Ii J"), limits=Limits(nodes=99)) as screen:
        await screen.press("c")
        await screen.sees("at a limit", "--max-nodes")
        await screen.press("left")
        await screen.sees("J jumped to 1")


async def test_the_prompt_completes_recalls_and_reports():
    async with opened("factorial") as screen:
        await screen.press(*":unt", "tab", "m", "tab", "enter")
        await screen.sees("step 106 of")
        await screen.press(":", "up", "enter")
        await screen.sees("step 116 of")
        await screen.command("print p * 10")
        await screen.sees("        10 ")
        await screen.command("break 3 if [/]")
        await screen.sees("'[/]' is not a valid expression")
        await screen.command("where")
        await screen.sees("4  fact(n=2)  called at 28")


async def test_new_input_and_what_if():
    async with opened("gcd") as screen:
        await screen.press("i", *"9 6", "enter", "right", "=", *"12", "enter")
        await screen.sees("input [9, 6]", "`b` set to 12")
        await screen.command("set s 8")
        await screen.press("end")
        await screen.sees("output [4]", "✎")
        await screen.press("z", "z", "end")
        await screen.sees("output [3]")
        assert "✎" not in screen.text


async def test_the_picker_opens_a_sample():
    async with opened(None) as screen:
        await screen.sees("choose a sample", "Count down to zero")
        await screen.press("down", "enter")
        await screen.sees("countdown.isal", "step 0")
        await screen.press("O", "enter")
        await screen.sees("tour.isal")


@pytest.mark.parametrize("source", ["", "Mji Ii Kp D Am Np Bs Is Sc R J"])
async def test_mashing_keys_and_resizing(program, source):
    rng = random.Random(len(source))
    keys = [key for key in ACTIONS if key != "q"] + ["enter", "escape"] * 8 + ["1", "日", "/"]
    async with opened(program(source), [2, "x"], limits=Limits(nodes=500, frames=500)) as screen:
        for _ in range(12):
            await screen.press(*rng.choices(keys, k=10), wait=False)
            await screen.pilot.resize_terminal(rng.randint(1, 170), rng.randint(1, 45))
        await screen.pilot.resize_terminal(80, 24)
        await screen.press("escape", "escape", "escape", "home")
        await screen.sees("step 0")


async def test_opening_commands_keep_their_order_however_long_a_move_takes(monkeypatch, tmp_path):
    monkeypatch.setattr("isaldbg.ui.screen.worker.LONG_MOVE_SECONDS", -1)
    path = tmp_path / "count.isal"
    path.write_text(ENDLESS, "utf-8")
    commands = ["break J if p == 300000", "continue", "print p * 2"]
    async with opened(path, [0], commands=commands, settle=False) as screen:
        await screen.sees("600000")
