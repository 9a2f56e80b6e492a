"""The keys of the main screen, each declared once. The help is made from this."""

from collections.abc import Callable
from typing import NamedTuple

from isaldbg.core.session import stepping
from isaldbg.core.session.commands import COMMANDS
from isaldbg.ui.screen import actions, copying, predict, selection
from isaldbg.ui.screen.actions import Controls

Action = Callable[[Controls], object]


class Key(NamedTuple):
    names: str  # characters, or Textual's names for the other keys
    summary: str
    action: Action

    @property
    def shown(self) -> str:
        return " ".join(_SHOWN.get(name, name) for name in self.names.split())


_SHOWN = {
    **{"right": "→", "left": "←", "up": "↑", "down": "↓", "pageup": "PgUp", "pagedown": "PgDn"},
    **{"escape": "Esc", "delete": "Del", "shift+tab": "Shift-Tab", "ctrl+s": "Ctrl-S"},
    **{name: name.capitalize() for name in ("home", "end", "tab", "enter", "backspace", "f1")},
}


def _command(names: str, line: str, summary: str = "") -> Key:
    return Key(names, summary or COMMANDS[line].summary, lambda c: c.controller.run(line))


def _toggle(names: str, field: str, summary: str) -> Key:
    return Key(names, summary, lambda c: setattr(c.state, field, not getattr(c.state, field)))


def show_help(c: Controls, word: str | None = None) -> None:
    """It starts with a word, which is by default the token or the macro at the cursor."""
    from isaldbg.ui.dialogs.help_dialog import HelpDialog

    program, cursor = c.state.view.program, c.state.cursor
    macro = None if c.state.is_macro_open(cursor) else program.macro_at(cursor)
    here = macro.kind if macro else "".join(program.tokens[cursor - 1 : cursor])
    keys = {group: [(key.shown, key.summary) for key in keys] for group, keys in GROUPS.items()}
    c.controller.open(HelpDialog(here if word is None else word, keys, is_editing=word is not None))


GROUPS: dict[str, tuple[Key, ...]] = {
    "Travel": (
        Key("right s", "step forwards", actions.step),
        Key("left", "step backwards", lambda c: actions.move(c, "back", stepping.step_whole, -1)),
        Key(
            "n",
            "step forwards, over a call",
            lambda c: actions.move(c, "next", stepping.step_over, 1),
        ),
        Key(
            "N",
            "step backwards, over a call",
            lambda c: actions.move(c, "reverse-next", stepping.step_over, -1),
        ),
        _command("f", "finish"),
        _command("F", "reverse-finish"),
        _command("c", "continue", "run to the next breakpoint, or to the end"),
        _command("C", "reverse-continue", "run back to a breakpoint, or to step 0"),
        Key("u", "run to the cursor", lambda c: selection.run_to_cursor(c.controller, "until")),
        Key(
            "U",
            "run back to the cursor",
            lambda c: selection.run_to_cursor(c.controller, "reverse-until"),
        ),
        _command("]", "line"),
        _command("[", "reverse-line"),
        Key("}", "go to this line's next pass", lambda c: actions.to_pass(c, "next-pass")),
        Key("{", "go to this line's previous pass", lambda c: actions.to_pass(c, "previous-pass")),
        Key(".", "go to the next test case", lambda c: actions.change_case(c, 1)),
        Key(",", "go to the previous test case", lambda c: actions.change_case(c, -1)),
        _command("home r", "restart"),
        _command("end", "goto end", "go to the end"),
        Key("g", "go to a step by its number", lambda c: actions.open_prompt(c, "goto ")),
        Key(
            "o",
            "go to where the selected node was last written",
            lambda c: c.controller.run(f"origin {c.state.node}"),
        ),
        Key("space", "play, or pause whatever is running", lambda c: c.player.toggle(1)),
        Key("P", "play backwards", lambda c: c.player.toggle(-1)),
        Key("+", "play faster", lambda c: c.player.change_speed(1)),
        Key("-", "play slower", lambda c: c.player.change_speed(-1)),
    ),
    "Stop": (
        Key(
            "b",
            "add or remove a breakpoint at the cursor",
            lambda c: selection.change_breakpoint(c.controller, "toggle"),
        ),
        Key(
            "B",
            "add a breakpoint with a condition",
            lambda c: actions.open_prompt(c, f"break {c.state.cursor} if "),
        ),
        Key("w", "watch the selected node", lambda c: c.controller.run(f"watch {c.state.node}")),
        Key(
            "d",
            "disable or enable the selected breakpoint",
            lambda c: selection.change_breakpoint(c.controller, "disable"),
        ),
        Key(
            "delete backspace",
            "remove the selected breakpoint",
            lambda c: selection.change_breakpoint(c.controller, "delete"),
        ),
        Key(
            "!",
            "go to the next finding or hint",
            lambda c: selection.next_finding(c.controller),
        ),
    ),
    "Look": (
        Key("tab", "move to the next pane", lambda c: selection.cycle_focus(c.state, 1)),
        Key("shift+tab", "move to the previous pane", lambda c: selection.cycle_focus(c.state, -1)),
        Key("l", "select the next token or node", lambda c: selection.move(c.state, 1)),
        Key("h", "select the previous token or node", lambda c: selection.move(c.state, -1)),
        Key("down j", "select the next line, node or row", lambda c: c.move_vertically(1)),
        Key("up k", "select the previous line, node or row", lambda c: c.move_vertically(-1)),
        Key(
            "enter",
            "go to what is selected, or open a node's value",
            lambda c: selection.activate(c.controller),
        ),
        Key("escape", "pause, or else drop the selection", actions.escape),
        _toggle("v", "is_source_hidden", "hide the source text, or show it"),
        _toggle("#", "shows_counts", "show how often each line ran, instead of what it did"),
        _toggle("E", "are_macros_open", "open macros into their tokens, or close them"),
        Key("W", "why: show how the selected node, or a wrong output, was computed", actions.why),
        Key("t", "open the call tree", actions.call_tree),
        _toggle("x", "is_maximised", "maximise this pane, or restore it"),
        Key(
            "y",
            "copy the selected node's value, or the output at the end",
            lambda c: copying.copy_value(c.controller),
        ),
        Key(
            "Y",
            "copy the sentences about this step",
            lambda c: copying.copy_sentences(c.controller),
        ),
        Key("T", "switch between the dark and light themes", lambda c: c.switch_theme()),
    ),
    "Change": (
        Key("i", "start again with a new input", actions.new_input),
        Key("=", "what if: set the selected node's value", actions.set_value),
        Key("M", "what if: move a pointer", lambda c: actions.open_prompt(c, "move ")),
        Key("X", "search for a fix: it gives the line, and the edit if you ask", actions.fix),
        _command("z", "undo", "take back the last set, move or fix"),
        Key("I", "try an instruction here, and read what it would do", actions.try_tokens),
        Key("e", "edit the program", lambda c: c.editor.open_editor()),
        Key("ctrl+s", "save the edited program", lambda c: c.editor.save()),
        Key("O", "open a sample instead", lambda c: c.choose_sample()),
    ),
    "Teach": (
        _toggle("L", "is_presenting", "switch to the large layout for a projector, or back"),
        Key("a", "predict mode: ask before each step", lambda c: predict.toggle(c.controller)),
        Key("m", "bookmark this step, with a note", actions.bookmark),
        _command("> pagedown", "next-bookmark"),
        _command("< pageup", "previous-bookmark"),
        Key("S", "save all of this as a lesson", lambda c: actions.open_prompt(c, "save ")),
    ),
    "General": (
        Key(":", "type a command", actions.open_prompt),
        Key("? f1", "open this help", show_help),
        Key("q", "quit", lambda c: c.controller.leave()),
    ),
}
ACTIONS = {
    name: key.action for keys in GROUPS.values() for key in keys for name in key.names.split()
}
