"""The few keys that the bottom line offers."""

from isaldbg.ui.screen.state import ScreenState

_PANE_HINTS = {
    "ring": [
        ("↑↓", "node"),
        ("Enter", "open"),
        ("W", "why"),
        ("w", "watch"),
        ("=", "set"),
        ("y", "copy"),
    ],
    "stack": [("↑↓", "frame"), ("Enter", "go to call"), ("f", "finish"), ("t", "call tree")],
    "breakpoints": [("↑↓", "select"), ("Enter", "jump to"), ("d", "disable"), ("Del", "remove")],
    "findings": [("↑↓", "select"), ("Enter", "go there"), ("e", "edit")],
}


def key_hints(state: ScreenState) -> list[tuple[str, str]]:
    """The most useful first, as those at the end go when room is short."""
    if state.editor:
        return state.editor.hints(has_cases=len(state.view.cases) > 1)
    if state.playing or state.activity:
        speed = [("+ -", "speed"), ("P", "backwards")] if state.playing else [("b", "break")]
        return [("space", "pause"), *speed, ("?", "help"), ("q", "quit")]
    shown = [("x", "restore")] * state.is_maximised
    if state.focus != "program":
        shown += [*_PANE_HINTS[state.focus], ("Tab", "pane"), ("→←", "step")]
    else:
        shown += [(">", "next note")] * bool(state.view.bookmarks)
        shown += [("→", "step" if state.score is None else "answer"), ("←", "back")]
        shown += [("Enter", "run to cursor")] * (state.cursor != state.ip)
        shown += [("W", "why"), ("X", "fix")] * bool(state.view.mismatch)
        shown += [("]", "line"), ("c", "continue")] * (not state.view.at_end)
        shown += [(".", "case")] * (len(state.view.cases) > 1)
        shown += [("e", "edit"), ("b", "break"), ("space", "play"), (":", "command")]
    return [*shown, ("?", "help"), ("q", "quit")]
