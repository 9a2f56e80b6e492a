"""The search for a fix, on the screen."""

from tests.ui.driver import opened

SLIPPED = "; @test [3, 4] -> [7, 4]\n; @test [5, 9] -> [14, 9]\nNt\nAs ; add them\n"


async def test_it_gives_the_line_first_and_the_edit_on_request_and_can_be_undone(program):
    path = program(SLIPPED)
    async with opened(path) as screen:
        await screen.press("X")
        await screen.sees("line 4, the program passes your 2 cases", "As ; add them")
        await screen.press("a")
        assert "Aa" not in screen.text and "correct" not in screen.text
        await screen.press("enter")
        await screen.sees("- As ; add them", "+ Aa ; add them")
        await screen.press("a")
        await screen.sees("fix applied", "(unsaved)", "✓✓")
        await screen.press("z")
        await screen.sees("undone", "✗✗")
        assert "(unsaved)" not in screen.text
    assert path.read_text() == SLIPPED


async def test_it_gives_its_doubt_above_the_line(program):
    off_by_one = "; @test [3] -> [10]\n; @test [5] -> [12]\nMsp Ii L6 Mtp Pp Aa Np D\n"
    async with opened(program(off_by_one)) as screen:
        await screen.press("X")
        await screen.sees("doubtful", "With a change to line 3")
        assert screen.text.index("doubtful") < screen.text.index("With a change to line 3")


async def test_the_command_opens_it_too_and_e_goes_to_the_line(program):
    async with opened(program(SLIPPED)) as screen:
        await screen.command("fix")
        await screen.sees("edit it myself")
        await screen.press("e")
        await screen.sees("Editing", "after line 4")


async def test_the_answer_to_its_question_becomes_a_case(program):
    async with opened(program("; @test [2, 2] -> [4, 2]\nNt\nAs\n")) as screen:
        await screen.press("X")
        await screen.sees("The fixes behave differently")
        await screen.press("t")
        await screen.sees("should give:")
        await screen.press(*"99 1", "enter", wait=False)
        await screen.sees("Fix")
        await screen.press("escape")
        await screen.sees("(unsaved)")
        assert screen.app.main.controller.state.run.program.tests[1].expected == (99, 1)


async def test_text_with_an_error_is_never_replaced(program):
    async with opened(program(SLIPPED)) as screen:
        await screen.press("e", *"oops ", "escape", "X")
        await screen.sees("show the edit")
        await screen.press("enter", "a")
        await screen.sees("nothing was replaced")
        await screen.press("e")
        await screen.sees("oops Nt")


async def test_without_a_case_it_says_so(program):
    async with opened(program("Aa")) as screen:
        await screen.press("X")
        await screen.sees("there is no case to pass")
