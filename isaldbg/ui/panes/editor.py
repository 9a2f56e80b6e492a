"""The editor as a pane of the main screen, with each line's effect beside it."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from textual import events
from textual.geometry import Region

from isaldbg.core.session.moved_addresses import MovedAddress
from isaldbg.core.session.view import View
from isaldbg.core.text.display import plural
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import KeyHint, wrap
from isaldbg.ui.panes.base import FramedPane
from isaldbg.ui.panes.effects import GAP, draw_effect, effect_column, effect_width

if TYPE_CHECKING:  # the editor is loaded only when it is first opened
    from isaldbg.ui.editor.drawing import DrawnRow
    from isaldbg.ui.editor.editor import Editor

MAX_REMARK_ROWS = 4  # the remark on an address fits these at 80 columns


class EditorPane(FramedPane):
    """Draws the open `Editor`, and passes it the mouse. The main screen passes it the keys."""

    allows_drag_selection = False  # the editor has a selection of its own
    _is_dragging = False

    @property
    def is_focused(self) -> bool:
        return True

    @property
    def heading(self) -> str:
        return f"Editing {self.state.editor.name}" if self.state.editor else ""

    def key_hints(self) -> list[KeyHint]:
        hints = [("Esc", "debug it"), ("Ctrl-S", "save")]
        if self.state.editor and self.state.editor.problems:
            hints.append(("F8", "next error"))
        elif len(self.state.view.cases) > 1:
            hints.append(("Ctrl-G", "next case"))
        return [
            *hints,
            ("Ctrl-F", "find"),
            ("Ctrl-/", "comment"),
            ("Ctrl-R", "revert"),
            ("Ctrl-Z", "undo"),
            ("F1", "help"),
        ]

    def fill(self, inside: Canvas) -> None:
        editor, view = self.state.editor, self.state.view
        if editor is None:
            return
        moved = self.state.preview.moved_addresses if self.state.preview else ()
        height = inside.height - self._draw_remark(inside, editor, moved)
        lines = {each.line for each in moved}  # of the last good text, which may be out of date
        doubtful = editor.lines_for(view.program, lines)
        rows = editor.draw_text(inside, Region(0, 0, inside.width, height), doubtful)
        if effect_width(inside.width):
            _draw_effects(inside, editor, view, rows)

    def _draw_remark(self, inside: Canvas, editor: "Editor", moved: Sequence[MovedAddress]) -> int:
        """Draw the remark on the cursor's line's address, or else on the first. Give its rows."""
        if not moved:
            return 0
        shown = next((each for each in moved if each.line == editor.line), moved[0])
        text, style = f"{shown.remark} {shown.advice}".strip(), "change"
        if len(moved) > 1:
            text += f" ({moved.index(shown) + 1} of {len(moved)})"
        if self.state.preview and (self.state.preview.problems or self.state.preview.error):
            text, style = f"Before the error: {text}", "dim"
        most = max(1, min(MAX_REMARK_ROWS, inside.height // 2))
        rows = wrap(text, inside.width - 2, most)[: inside.height - 1]
        for y, row in enumerate(rows, start=inside.height - len(rows)):
            inside.put(2, y, row, style)
        if rows:
            inside.put(0, inside.height - len(rows), "?", f"{style} bold")
        return len(rows)

    def annotate(self, canvas: Canvas) -> None:
        editor = self.state.editor
        if editor and (positions := editor.positions):
            place = positions.describe_cursor(editor.line, editor.buffer.cursor.column)
            canvas.caption([(place, "")], bottom=True, right=True)
        count = sum(map(len, self.state.editor.problems.values())) if self.state.editor else 0
        if count:
            canvas.caption([(plural(count, "error"), "bad bold")], right=True)

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._is_dragging = event.button == 1
        self._point(event, selects=event.shift)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if event.button != 1:
            self._is_dragging = False
        self._point(event, selects=True)

    def _point(self, event: events.MouseEvent, selects: bool) -> None:
        """Move the editor's cursor to the mouse, and have the screen repaint."""
        if self._is_dragging and self.state.editor:
            self.state.editor.point(event.x - 1, event.y - 1, selects)
            self.post_message(self.Clicked(self, None, is_double=False))


def _draw_effects(canvas: Canvas, editor: "Editor", view: View, rows: "list[DrawnRow]") -> None:
    """Draw the effects in a column. They cover comments, but never code or the line being typed."""
    effects, kept = {}, {}  # by y; `kept` is the end of the text that must stay in sight
    for y, line, end in rows:
        if effect := view.effects.get(editor.line_in(view.program, line)):
            comment = editor.comment_column(line)
            effects[y] = effect
            kept[y] = end if comment is None or line == editor.line else min(end, comment + 1)
    text_end = max((end for y, _, end in rows if y in effects), default=0)
    column = effect_column(canvas.width, max(kept.values(), default=0), text_end, effects.values())
    for y, _, end in rows:
        if y in effects:
            x = max(column, kept[y] + GAP)
            if end > x - GAP:
                canvas.put(x - GAP - 1, y, "…".ljust(canvas.width), "dim")
            draw_effect(canvas, x, y, effects[y], view.step)
