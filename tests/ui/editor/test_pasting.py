"""Pastes that the terminal does not bracket, from their bytes to the editor's text."""

import pytest

from isaldbg.ui.terminal.workarounds import InputParser, PastedKey
from tests.ui.driver import opened

TEXT = "    Np\n    Pp ; é\n\n\tAa\tW\n  \n    loop:\nH\n"


def messages(*reads):
    parser = InputParser()
    return [*(each for data in reads for each in parser.feed(data)), *parser.finish()]


async def send(screen, *reads):
    for message in messages(*reads):
        screen.app.post_message(message)
    await screen.press("f12")


@pytest.mark.parametrize("line_end", ["\n", "\r", "\r\n"])
def test_a_paste_is_one_wherever_a_read_ends_after_its_first_line(line_end):
    data = TEXT.replace("\n", line_end).encode()
    for cut in range(len("    Np\r"), len(data)):
        keys = messages(data[:cut], data[cut:])
        assert all(isinstance(key, PastedKey) for key in keys), cut
        assert "".join(key.character for key in keys).replace("\r", "\n") == TEXT, cut


async def test_a_paste_keeps_its_indents_and_is_undone_whole_and_typing_indents(program):
    async with opened(program("")) as screen:
        await screen.press("e")
        buffer = screen.app.main.controller.state.editor.buffer
        await send(screen, TEXT.replace("\n", "\r\n").encode())
        await screen.until(lambda: buffer.text == TEXT)
        await screen.press("ctrl+z")
        assert buffer.text == ""
        await send(screen, b"\t", b"Np", b"\rA", b"a", b"\r\r", b"W")
        await screen.until(lambda: buffer.text == "    Np\n    Aa\n\n    W")


async def test_commands_that_are_typed_ahead_still_run():
    async with opened("factorial") as screen:
        await send(screen, b":goto 5\r:step 2\r")
        await screen.sees("step 7 of")
