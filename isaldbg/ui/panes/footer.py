"""The bottom line."""

from collections.abc import Callable

from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import KeyHint, hint_spans, width_of
from isaldbg.ui.panes.base import Pane
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.prompt import COMMAND_LABEL, InputLine

MAX_COMPLETIONS = 40  # more than fit on one line


class FooterPane(Pane):
    """Shows the open prompt, or else a few keys that are useful now."""

    def __init__(self, controller: Controller, pane_hints: Callable[[], list[KeyHint]]) -> None:
        """`pane_hints` gives the hints of the pane that has the focus."""
        super().__init__(controller)
        self._pane_hints = pane_hints

    def draw(self, canvas: Canvas) -> None:
        if self.state.prompt:
            _draw_prompt(canvas, self.state.prompt)
        else:
            canvas.spans(1, 0, hint_spans(self._hints(), canvas.width - 1))

    def _hints(self) -> list[KeyHint]:
        state = self.state
        if state.editor:
            return self._pane_hints()
        if state.playing:
            hints = [("space", "pause"), ("+ -", "speed"), ("P", "backwards")]
        elif state.activity:
            hints = [("space", "pause"), ("b", "break")]
        elif state.is_maximised:
            hints = [("x", "restore"), *self._pane_hints()]
        else:
            hints = self._pane_hints()
        last = ("q", "quit") if self.controller.host.can_quit else ("O", "samples")
        return [*hints, ("?", "help"), last]


def _draw_prompt(canvas: Canvas, prompt: InputLine) -> None:
    """Draw the label, the text with its cursor in sight, and then the completions or the hint."""
    x = canvas.put(1, 0, prompt.label, "focus bold")
    if prompt.label != COMMAND_LABEL:
        x += 1
    before = prompt.text[max(0, prompt.cursor - canvas.width) : prompt.cursor]
    while before and x + width_of([(before, "")]) > canvas.width - 2:
        before = before[1:]
    x = canvas.put(x, 0, before)
    x = canvas.put(x, 0, prompt.text[prompt.cursor : prompt.cursor + 1] or " ", "reverse")
    x = canvas.spans(x, 0, [(prompt.text[prompt.cursor + 1 :], "")])
    offered = "  ".join(prompt.candidates[:MAX_COMPLETIONS])
    hint = (f"Tab: {offered}", "dim") if offered else (prompt.hint, prompt.hint_style)
    canvas.spans(x + 2, 0, [hint])
