"""Positions and addresses in the editor."""

import pytest

from isaldbg.core.files.loading import Loader
from isaldbg.ui.editor.positions import MAX_CHARACTERS, positions_in
from tests.support import SAMPLES
from tests.ui.driver import opened

CALL = "Ii L9 Mtp Np\nKt\nPp D H\n; @label square\nMsp Mtp Am\nR\n"


def test_the_count_agrees_with_the_parser():
    texts = [path.read_text("utf-8") for path in SAMPLES.rglob("*.isal")]
    for text in [*texts, "```isal\nMjiNp, bp\n// W\nH\n```"]:
        program = Loader().parse(text, "a", assembly=False)
        positions = positions_in(text)
        assert positions.firsts == {at: program.positions_on(at).start for at in program.lines}
        for at, token in enumerate(program.tokens):
            place = positions.describe_cursor(program.lines[at], program.columns[at] - 1)
            assert place == f"position {at + 1}: {token}"
    assert positions_in("W" * (MAX_CHARACTERS + 1)) is None


@pytest.mark.parametrize(
    ("line", "column", "said"),
    [
        (1, 2, "position 1: Np"),
        (1, 3, "next position 2"),
        (1, 5, "position 2"),
        (2, 0, "next position 3"),
        (4, 0, "next position 4"),
    ],
)
def test_the_cursors_position(line, column, said):
    assert positions_in("Np  Ms\n; W\nH\n").describe_cursor(line, column) == said


async def test_a_moved_address_is_marked_until_it_is_corrected(program):
    async with opened(program(CALL)) as screen:
        await screen.press("e", "down")
        await screen.sees("5  @9 Msp", "position 5: Kt")
        await screen.press("home", *"W ")
        await screen.sees("5 @10 Msp", "? 1  @1 Ii L9", "pointed at square (9: `Msp`, line 5)")
        await screen.press("M")
        await screen.sees("Before the error: The address on line 1")
        await screen.press("backspace", "escape", "e")
        await screen.sees("? The address on line 1")
        await screen.press("ctrl+f", *"L9", "enter", "delete", "delete", *"L10")
        await screen.until(lambda: "│?" not in screen.text)
        await screen.sees("halts at step")


async def test_a_line_that_is_entered_in_its_middle_is_not_said_never_to_run(program):
    async with opened(program(CALL.replace("Pp D H", "W Pp D H"))) as screen:
        await screen.press("e", "down", "down")
        await screen.sees("after line 3")


async def test_assembly_has_no_positions(program):
    async with opened(program("push 3\nAa", "a.isasm")) as screen:
        await screen.press("e")
        await screen.sees("Editing", "  2 Aa")
        assert "position" not in screen.text
