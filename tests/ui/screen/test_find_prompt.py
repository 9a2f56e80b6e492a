"""`/` on the screen, and Ctrl-F in the editor."""

from textual.events import Paste

from tests.ui.driver import opened

TEXT = """\
    jump last
; first note
; second note
    Np Aa ; third note
last:
    Pp Aa
"""


def cursor_line(screen):
    state = screen.app.main.controller.state
    return state.view.program.lines[state.cursor - 1]


async def test_a_label_is_found_and_takes_a_breakpoint(program):
    async with opened(program(TEXT, "a.isasm")) as screen:
        await screen.press("tab", *"/last")
        await screen.sees("find: last", "line 5, its definition")
        await screen.press("enter", "b")
        view = screen.app.main.controller.state.view
        assert [each.position for each in view.breakpoints] == [view.program.labels["last"]]


async def test_the_next_match_is_found_even_where_several_share_a_token(program):
    async with opened(program(TEXT, "a.isasm")) as screen:
        await screen.press(*"/note/")
        await screen.sees("line 3 · / next")
        await screen.press("enter", "/", "enter")
        await screen.sees(" line 4  ")
        assert cursor_line(screen) == 4
        await screen.press("/", "/")
        await screen.sees("find: note", "line 2, wrapped round to the top")


async def test_escape_and_a_miss_put_the_selection_back(program):
    async with opened(program(TEXT, "a.isasm")) as screen:
        state = screen.app.main.controller.state
        await screen.press("tab", *"/6")
        assert (cursor_line(screen), state.focus) == (6, "program")
        await screen.press("escape")
        assert (state.chosen_position, state.focus) == (None, "ring")
        await screen.press(*"/ppq", "enter")
        await screen.sees("'ppq' is not found")
        assert state.chosen_position is None


async def test_a_program_with_no_token_can_be_searched(program):
    async with opened(program("; only this")) as screen:
        await screen.press("/", "enter", *"/this", "enter")
        await screen.sees("line 1")


async def test_the_editor_finds_in_text_with_errors_and_types_none_of_the_query(program):
    async with opened(program(TEXT, "a.isasm")) as screen:
        await screen.press("e", *"oops ", "ctrl+f", "a")
        buffer = screen.app.main.controller.state.editor.buffer
        screen.app.post_message(Paste("a"))
        await screen.sees("find: aa", "line 4 · Ctrl-F next")
        assert buffer.between(*buffer.selection) == "Aa"
        await screen.press("escape")
        assert buffer.selection == ((0, 9), (0, 9))
        await screen.press("ctrl+f", *"aa", "ctrl+f", "enter", *"W ")
        assert buffer.text == TEXT.replace("jump", "oops jump").replace("Pp Aa", "Pp W Aa")
        await screen.press("ctrl+f", "enter")
        await screen.sees("line 4, wrapped round to the top")
        await screen.press("left")
        await screen.sees("'oops'")
