"""The program as its author wrote it: names, lines, macros and cases, on the screen."""

import re
from pathlib import Path

import pytest

from tests.support import ENDLESS, ROOT
from tests.ui.driver import opened

SUM = """\
; @names n
; @test [1] -> [1]
; @test [3] -> [6]
    push 1 push 0 Np    ; @names one total
loop:
    Msp Pp Mtp Aa       ; total += n
    Np Mtp Nt Msp As    ; n -= 1
    branch loop
    D D
"""
SLIPPED = SUM.replace("Mtp Aa  ", "Mtp Csp ")


@pytest.fixture
def preview(program):
    """One of the first drafts, with the names that its author kept in comments."""

    def named(name):
        text = (ROOT / "tests/programs/drafts" / f"{name}.isasm").read_text("utf-8")
        text = re.sub(r"; ring: n (.*)", r"; @names \1", text).replace("ack:", "; @names m n\nack:")
        return program(("" if "ack" in name else "; @names n\n") + text, f"{name}.isasm")

    return named


@pytest.mark.parametrize(
    ("name", "keys", "shown"),
    [
        ("prime-1", "", ["; tmp = n / d", "tmp = n ÷ n = 1"]),
        ("collatz-1", "!", ["9", "overwritten", "never read"]),
        ("ackermann-2", "!", ["argument 2 is the address node of a call"]),
    ],
)
async def test_each_drafts_bug_is_seen_within_a_key(preview, name, keys, shown):
    async with opened(preview(name)) as screen:
        await screen.press(*keys)
        await screen.until(lambda: all(text in " ".join(screen.text.split()) for text in shown))


async def test_it_opens_on_the_first_failing_case_and_keys_move_between_cases(program):
    async with opened(program(SLIPPED, "sum.isasm")) as screen:
        await screen.sees("case 2 of 2 ✓✗", "[3] should give [6]")
        await screen.press("end")
        await screen.sees("output   [1]", "expected [6]  ✗")
        await screen.press(".")
        await screen.sees("case 1 of 2", "output [1]  ✓ as expected")
        await screen.press("i", "5", "enter")
        await screen.sees("✓✗  input [5]")


@pytest.mark.parametrize(
    ("text", "inputs", "shown"),
    [
        (SUM, None, "case 1 of 2 ✓✓"),
        (f"; @input [9]\n{SLIPPED}", None, "input [9]"),
        (SLIPPED, [1], "case 1 of"),
    ],
)
async def test_an_input_comes_before_the_cases(program, text, inputs, shown):
    async with opened(program(text, "sum.isasm"), inputs) as screen:
        await screen.sees(shown)


async def test_a_key_for_another_case_does_not_drop_what_if_edits(program):
    async with opened(program(SUM, "sum.isasm"), commands=["set n 2"]) as screen:
        await screen.press(".")
        await screen.sees("would drop 1 what-if edit", "case 1 of 2")
        await screen.press("z", ".")
        await screen.sees("case 2 of 2")


async def test_an_endless_case_holds_up_neither_the_others_nor_a_key(program):
    text = f"; @test [1] -> [1]\n; @test [0] -> [0]\nL5 {ENDLESS}"
    async with opened(program(text), settle=False) as screen:
        await screen.press("right")
        await screen.sees("L5 stored 5", "case 1 of 2")
        await screen.sees("✗✗")


async def test_a_slow_case_that_passes_gives_way_to_the_one_that_fails(program):
    text = "; @test [200000, 1] -> [0, 1]\n; @test [1, 1] -> [5]\nNt Mji As Bp"
    async with opened(program(text), settle=False) as screen:
        await screen.sees("case 2 of 2 ✓✗")


async def test_a_macro_is_one_step_both_ways_until_it_is_opened(program):
    async with opened(program(SUM, "sum.isasm"), [3], commands=["until line:8"]) as screen:
        await screen.sees("step 13 of", "[branch loop]", "branch loop will jump: `n` is 2")
        await screen.press("right")
        await screen.sees("step 21 of", "jumped: `n` is 2; s and t are now on `one`, JP on loop")
        await screen.press("left")
        await screen.sees("step 13 of")
        await screen.press("E", "right")
        await screen.sees("step 14 of", "Ii inserted the address of loop")
        await screen.press("E")
        await screen.command("step 2")
        await screen.sees("step 16 of", "Cpj")


async def test_keys_go_to_the_same_lines_next_and_previous_pass(program):
    async with opened(program(SUM, "sum.isasm"), [3]) as screen:
        await screen.sees("total = n + total = 3")
        await screen.press("down", "}")
        await screen.sees("total = n + total = 5", "step 21 of")
        await screen.press("}", "}")
        await screen.sees("total = n + total = 6", "line 6 has no later pass")
        await screen.press("{")
        await screen.sees("total = n + total = 5")


async def test_predict_mode_hides_coming_effects_and_takes_a_macro_whole(program):
    async with opened(program(SUM, "sum.isasm"), [3], commands=["until line:8"]) as screen:
        await screen.press("a")
        await screen.sees("Will branch loop jump?", "n = n − one = 2")
        assert "jumped" not in screen.text
        await screen.press("right", "y", "enter")
        await screen.sees("✓ right", "step 21 of")


async def test_displays_and_trying_an_instruction(program):
    async with opened(program(SUM, "sum.isasm"), [3], commands=["display total * 2"]) as screen:
        await screen.sees("total * 2 = no node now")
        await screen.press("]", "]")
        await screen.sees("total * 2 = 6")
        await screen.press("I", *"Am", "enter")
        await screen.sees("Am will store n × total = 3 × 3 = 9 in `total`", "total * 2 = 6")


async def test_why_starts_from_the_wrong_output_and_travels(program):
    async with opened(program(SLIPPED, "sum.isasm")) as screen:
        await screen.press("end", "W")
        await screen.sees("Why [1], and not [6]?", "line 6")
        await screen.press("enter")
        await screen.sees("Call stack")


async def test_typing_brings_cases_effects_and_the_ring_up_to_date(program):
    async with opened(program(SLIPPED, "sum.isasm"), commands=["break line:9"]) as screen:
        await screen.press("]", "}", "l", "l", "l", "e")
        await screen.sees("✗ case 2 gives [1], not [6]", "total = n = 2", "after line 6")
        await screen.press("delete", "delete", "delete", "A")
        await screen.sees("1 error", "n = n − one = 1")
        await screen.press("a")
        await screen.sees("✓ case 2 passes", "total = n + total = 5", "✓✓")
        await screen.press("down", "down", "down")
        await screen.sees("Ring · 1 node · after line 9")
        await screen.press("escape")
        await screen.sees("your place is kept", "step 21 of", "● 1")


async def test_the_editor_shows_another_case_and_leaves_on_it(program):
    async with opened(program(SUM, "sum.isasm")) as screen:
        await screen.press("e", "ctrl+g")
        await screen.sees("case 2 of 2", "Editing")
        await screen.press("f1")
        await screen.sees("At the cursor", "push N", "Ctrl-T")
        await screen.press("escape", "escape")
        await screen.sees("case 2 of 2", "Call stack")


async def test_a_new_file_opens_in_the_editor_and_runs_on_its_first_test():
    async with opened("new.isasm") as screen:
        await screen.sees("Editing new.isasm")
        await screen.press(*"; @test [3, 4] -> [7, 4]", "enter", *"Nt Aa")
        await screen.sees("✓ case 1 passes", "#1 = #1 + #2 = 7")
        await screen.press("ctrl+s", "escape", "end")
        await screen.sees("output [7, 4]  ✓")
    assert Path("new.isasm").read_text() == "; @test [3, 4] -> [7, 4]\nNt Aa"


async def test_a_new_file_suggests_a_near_name(program):
    program("W", "prime.isasm")
    async with opened("prme.isasm") as screen:
        await screen.sees("Editing prme.isasm", "prime.isasm")


async def test_lines_show_their_effects_while_a_label_is_yet_to_be_typed():
    async with opened("new.isasm") as screen:
        await screen.press(*"branch later", "enter", *"L5")
        await screen.sees("there is no label later", "did not jump", "#1 = 5")


async def test_the_ring_follows_the_cursor_to_labels_and_lines_that_do_not_run(program):
    async with opened(program("; start\nL3 jump end\nL4\nend:\n\nL5", "a.isasm")) as screen:
        await screen.press("e", "up")
        for shown in (
            "at the start",
            "after line 2",
            "does not run",
            "at end",
            "at end",
            "after line 6",
        ):
            await screen.sees(f"Ring · 1 node · {shown}" if shown[0] == "a" else shown)
            await screen.press("down")


async def test_the_call_stack_is_whole_while_the_ring_can_spare_the_room():
    async with opened("factorial", [12], (200, 50), ["until base"]) as screen:
        await screen.sees("f13 fact", "f1 fact", " main")
        assert "more" not in screen.text


@pytest.mark.parametrize(
    ("path", "inputs", "shown"),
    [
        ("tuning/drafts/square-difference.isal", None, "line 5, wrong-address"),
        ("drafts/evenodd-1.isasm", None, "line 13, address-as-argument"),
        ("drafts/repeat-1.isal", None, "lines 8–10 repeat until #2 is 0, and it goes -1, -2"),
        ("drafts/repeat-1.isal", ["x", -3], "lines 8–10 repeat until #2 is 0, and it goes -4, -5"),
    ],
)
async def test_the_first_remark_is_the_cause(program, path, inputs, shown):
    path = ROOT / "tests/programs" / path
    async with opened(program(path.read_text("utf-8"), path.name), inputs) as screen:
        await screen.press("!")
        await screen.until(lambda: shown in " ".join(screen.text.split()))
