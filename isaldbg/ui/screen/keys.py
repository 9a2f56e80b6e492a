"""The keys of the main screen, each declared once. The help is made from this."""

from collections.abc import Callable
from typing import NamedTuple

from isaldbg.core.session import stepping
from isaldbg.core.session.commands import COMMANDS
from isaldbg.ui.panes.breakpoints import change_breakpoint
from isaldbg.ui.panes.findings import go_to_next_finding
from isaldbg.ui.panes.program import run_to_cursor
from isaldbg.ui.screen import actions, predict
from isaldbg.ui.screen.actions import ActionContext
from isaldbg.ui.screen.state import ScreenState

KeyAction = Callable[[ActionContext], object]


class KeyBinding(NamedTuple):
    """One or more keys, what the help says of them, and what they do."""

    names: str  # characters, or Textual's names for the other keys
    summary: str
    action: KeyAction

    @property
    def shown(self) -> str:
        """The keys as the help spells them."""
        return " ".join(_SHOWN.get(name, name) for name in self.names.split())


_SHOWN = {
    **{"right": "→", "left": "←", "up": "↑", "down": "↓", "pageup": "PgUp", "pagedown": "PgDn"},
    **{"escape": "Esc", "delete": "Del", "shift+tab": "Shift-Tab", "ctrl+s": "Ctrl-S"},
    **{name: name.capitalize() for name in ("home", "end", "tab", "enter", "backspace", "f1")},
}


def _command(names: str, line: str, summary: str = "") -> KeyBinding:
    """Bind keys to a command."""
    return KeyBinding(
        names, summary or COMMANDS[line].summary, lambda ctx: ctx.controller.run_command(line)
    )


def _toggle(names: str, field: str, summary: str) -> KeyBinding:
    """Bind keys to switching a boolean field of the `ScreenState`."""
    return KeyBinding(
        names, summary, lambda ctx: setattr(ctx.state, field, not getattr(ctx.state, field))
    )


def show_help(ctx: ActionContext, word: str | None = None) -> None:
    """Open the help, starting with the token or macro at the cursor, or the editor's `word`."""
    from isaldbg.ui.dialogs.help_dialog import HelpDialog

    is_editing = word is not None
    if word is None:
        word = _word_at_cursor(ctx.state)
    keys = {group: [(key.shown, key.summary) for key in keys] for group, keys in GROUPS.items()}
    ctx.controller.open_dialog(HelpDialog(word, keys, is_editing, ctx.controller.host))


def _word_at_cursor(state: ScreenState) -> str:
    program, cursor = state.view.program, state.cursor
    macro = program.macro_at(cursor)
    if macro and not state.is_macro_open(cursor):
        return macro.kind
    return program.tokens[cursor - 1] if cursor <= len(program) else ""


GROUPS: dict[str, tuple[KeyBinding, ...]] = {
    "Travel": (
        KeyBinding("right s", "step forwards", actions.step),
        KeyBinding(
            "left", "step backwards", lambda ctx: actions.move(ctx, "back", stepping.step_whole, -1)
        ),
        KeyBinding(
            "n",
            "step forwards, over a call",
            lambda ctx: actions.move(ctx, "next", stepping.step_over, 1),
        ),
        KeyBinding(
            "N",
            "step backwards, over a call",
            lambda ctx: actions.move(ctx, "reverse-next", stepping.step_over, -1),
        ),
        _command("f", "finish"),
        _command("F", "reverse-finish"),
        _command("c", "continue", "run to the next breakpoint, or to the end"),
        _command("C", "reverse-continue", "run back to a breakpoint, or to step 0"),
        KeyBinding("u", "run to the cursor", lambda ctx: run_to_cursor(ctx.controller, "until")),
        KeyBinding(
            "U",
            "run back to the cursor",
            lambda ctx: run_to_cursor(ctx.controller, "reverse-until"),
        ),
        _command("]", "line"),
        _command("[", "reverse-line"),
        KeyBinding(
            "}", "go to this line's next pass", lambda ctx: actions.to_pass(ctx, "next-pass")
        ),
        KeyBinding(
            "{",
            "go to this line's previous pass",
            lambda ctx: actions.to_pass(ctx, "previous-pass"),
        ),
        KeyBinding(".", "go to the next test case", lambda ctx: actions.change_case(ctx, 1)),
        KeyBinding(",", "go to the previous test case", lambda ctx: actions.change_case(ctx, -1)),
        _command("home r", "restart"),
        _command("end", "goto end", "go to the end"),
        KeyBinding(
            "g", "go to a step by its number", lambda ctx: actions.open_command_line(ctx, "goto ")
        ),
        KeyBinding(
            "o",
            "go to where the selected node was last written",
            lambda ctx: ctx.controller.run_command(f"origin {ctx.state.node}"),
        ),
        KeyBinding("space", "play, or pause whatever is running", lambda ctx: ctx.player.toggle(1)),
        KeyBinding("P", "play backwards", lambda ctx: ctx.player.toggle(-1)),
        KeyBinding("+", "play faster", lambda ctx: ctx.player.change_speed(1)),
        KeyBinding("-", "play slower", lambda ctx: ctx.player.change_speed(-1)),
    ),
    "Stop": (
        KeyBinding(
            "b",
            "add or remove a breakpoint at the cursor",
            lambda ctx: change_breakpoint(ctx.controller, "toggle"),
        ),
        KeyBinding(
            "B",
            "add a breakpoint with a condition",
            lambda ctx: actions.open_command_line(ctx, f"break {ctx.state.cursor} if "),
        ),
        KeyBinding(
            "w",
            "watch the selected node",
            lambda ctx: ctx.controller.run_command(f"watch {ctx.state.node}"),
        ),
        KeyBinding(
            "d",
            "disable or enable the selected breakpoint",
            lambda ctx: change_breakpoint(ctx.controller, "disable"),
        ),
        KeyBinding(
            "delete backspace",
            "remove the selected breakpoint",
            lambda ctx: change_breakpoint(ctx.controller, "delete"),
        ),
        KeyBinding(
            "!",
            "go to the next finding or hint",
            lambda ctx: go_to_next_finding(ctx.controller),
        ),
    ),
    "Look": (
        KeyBinding("tab", "move to the next pane", lambda ctx: ctx.panes.cycle_focus(1)),
        KeyBinding(
            "shift+tab",
            "move to the previous pane",
            lambda ctx: ctx.panes.cycle_focus(-1),
        ),
        KeyBinding(
            "l", "select the next token or node", lambda ctx: ctx.panes.focused.move_selection(1)
        ),
        KeyBinding(
            "h",
            "select the previous token or node",
            lambda ctx: ctx.panes.focused.move_selection(-1),
        ),
        KeyBinding(
            "down j",
            "select the next line, node or row",
            lambda ctx: ctx.panes.focused.move_vertically(1),
        ),
        KeyBinding(
            "up k",
            "select the previous line, node or row",
            lambda ctx: ctx.panes.focused.move_vertically(-1),
        ),
        KeyBinding(
            "enter",
            "go to what is selected, or open a node's value",
            lambda ctx: ctx.panes.focused.activate(),
        ),
        KeyBinding("/", "find a word, a label or a line number", actions.find),
        KeyBinding("escape", "pause, or else drop the selection", actions.escape),
        _toggle("v", "is_source_hidden", "hide the source text, or show it"),
        _toggle("#", "shows_counts", "show how often each line ran, instead of what it did"),
        _toggle("E", "are_macros_open", "open macros into their tokens, or close them"),
        KeyBinding(
            "W", "why: show how the selected node, or a wrong output, was computed", actions.why
        ),
        KeyBinding("t", "open the call tree", actions.call_tree),
        _toggle("x", "is_maximised", "maximise this pane, or restore it"),
        KeyBinding(
            "y",
            "copy the selected node's value, or the output at the end",
            lambda ctx: actions.copy_value(ctx.controller),
        ),
        KeyBinding(
            "Y",
            "copy the sentences about this step",
            lambda ctx: actions.copy_sentences(ctx.controller),
        ),
        KeyBinding("T", "switch between the dark and light themes", lambda ctx: ctx.switch_theme()),
    ),
    "Change": (
        KeyBinding("i", "start again with a new input", actions.new_input),
        KeyBinding("=", "what if: set the selected node's value", actions.set_value),
        KeyBinding(
            "M", "what if: move a pointer", lambda ctx: actions.open_command_line(ctx, "move ")
        ),
        KeyBinding(
            "X", "search for a fix: it gives the line, and the edit if you ask", actions.fix
        ),
        _command("z", "undo", "take back the last set, move or fix"),
        KeyBinding("I", "try an instruction here, and read what it would do", actions.try_tokens),
        KeyBinding("e", "edit the program", lambda ctx: ctx.editor.open_editor()),
        KeyBinding("ctrl+s", "save the edited program", lambda ctx: ctx.editor.save()),
        KeyBinding("O", "open a sample instead", lambda ctx: ctx.choose_sample()),
    ),
    "Teach": (
        _toggle("L", "is_presenting", "switch to the large layout for a projector, or back"),
        KeyBinding(
            "a", "predict mode: ask before each step", lambda ctx: predict.toggle(ctx.controller)
        ),
        KeyBinding("m", "bookmark this step, with a note", actions.bookmark),
        _command("> pagedown", "next-bookmark"),
        _command("< pageup", "previous-bookmark"),
        KeyBinding(
            "S", "save all of this as a lesson", lambda ctx: actions.open_command_line(ctx, "save ")
        ),
    ),
    "General": (
        KeyBinding(":", "type a command", actions.open_command_line),
        KeyBinding("? f1", "open this help", show_help),
        KeyBinding("q", "quit", lambda ctx: ctx.controller.leave()),
    ),
}
ACTIONS = {
    name: key.action for keys in GROUPS.values() for key in keys for name in key.names.split()
}
