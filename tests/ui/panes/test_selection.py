"""What each pane does with the focus, the keys and the mouse."""

import pytest

from isaldbg.ui.screen.keys import ACTIONS, GROUPS
from isaldbg.ui.screen.layout import LISTS, SELECTABLE
from tests.ui.driver import opened


def test_each_list_has_a_focus_of_its_own():
    focuses = [pane.FOCUS for pane in SELECTABLE]
    assert all(focuses.count(pane.FOCUS) == 1 for pane in LISTS)


def test_no_key_is_bound_twice():
    names = [name for keys in GROUPS.values() for key in keys for name in key.names.split()]
    assert sorted(names) == sorted(ACTIONS)


@pytest.mark.parametrize("size", [(80, 24), (200, 50), (50, 14)])
async def test_tab_shows_each_pane_with_its_own_hints(size):
    async with opened("factorial", size=size) as screen:
        for heading, hint in (
            ("Ring", "↑↓ node"),
            ("Call stack", "↑↓ frame"),
            ("Breakpoints", "Enter jump to"),
            ("IP▼", "← back"),
        ):
            await screen.press("tab")
            await screen.sees(heading, hint)


async def test_the_wheel_moves_the_selection_of_the_pane_under_it(program):
    async with opened(program("Np Np\nNp Np\nW"), list(range(100))) as screen:
        state = screen.app.main.controller.state

        def turn_wheel_over(text):
            pane, _ = screen.app.get_widget_at(*screen.find(text))
            pane.on_mouse_scroll_down()

        turn_wheel_over("Source")
        await screen.until(lambda: state.chosen_position == 3)
        turn_wheel_over("Ring")
        await screen.until(lambda: (state.focus, state.chosen_rank) == ("ring", 5))
