"""What each key does to the text. It is no widget, so keys act at once and in the order typed."""

import re
import unicodedata
from collections.abc import Callable

from isaldbg.core.language.assembler import LABEL
from isaldbg.ui.editor.glyphs import TAB, glyph_after, glyph_before, index_at, width_between
from isaldbg.ui.editor.text import START, Place, UndoableText
from isaldbg.ui.editor.words import LINE_KEY_ALIASES, MAX_SCAN, word_after, word_before

_INDENT = re.compile(r"[ \t]*")
_ONE_INDENT = re.compile(rf"^(?: {{1,{TAB}}}|\t)")
_COMMENTED = re.compile(r"^([ \t]*); ?")
_KEY_ALIASES = {
    **LINE_KEY_ALIASES,
    "shift+backspace": "backspace",
    "shift+enter": "enter",
    "ctrl+shift+z": "ctrl+y",
    "ctrl+underscore": "ctrl+t",  # what most terminals send for Ctrl-/
    "ctrl+slash": "ctrl+t",
    "f7": "ctrl+a",
}


class Buffer(UndoableText):
    """Text with the usual editing keys and a clipboard."""

    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.page = 20  # lines for PgUp and PgDn
        self.clipboard = ""
        self._has_whole_line = False  # in the clipboard
        # Moves up and down aim for one cell, as long as the cursor is where the last one left it.
        self._goal_cell = 0
        self._goal_place: Place | None = None

    def press(self, key: str, character: str | None = None) -> None:
        key = _KEY_ALIASES.get(key, key)
        if action := _ACTIONS.get(key):
            action(self)
        elif place := self._destination(key.replace("shift+", ""), "shift+" in key):
            self.move_to(place, "shift+" in key)
        elif character and unicodedata.category(character[0]) != "Cc":
            self._type(character)

    def paste(self, text: str, undo_group: str = "") -> None:
        """Insert text with its line ends made plain. NULs go, or the file would not open again."""
        plain = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
        if plain:
            self.replace(*self.selection, plain, undo_group)

    def set_text(self, text: str) -> None:
        """Replace the whole text as an edit, so that undo brings the old text back."""
        place = self.cursor
        self.replace(START, self.end, text)
        self.move_to(place)

    def select_word(self) -> None:
        row, column = self.cursor
        first = max(0, column - MAX_SCAN)
        for word in re.finditer(r"\S+", self.lines[row][first : column + MAX_SCAN]):
            if word.start() <= column - first <= word.end():
                self.move_to(Place(row, first + word.start()))
                self.move_to(Place(row, first + word.end()), selects=True)

    def _destination(self, key: str, selects: bool = False) -> Place | None:
        """Where a key moves the cursor to; None if it is no key that moves."""
        row, column = self.cursor
        line = self.lines[row]
        if key in ("left", "right") and self.anchor != self.cursor and not selects:
            start, stop = self.selection
            return start if key == "left" else stop
        match key:
            case "left" | "ctrl+left" if column == 0:
                return Place(row - 1, len(self.lines[row - 1])) if row else self.cursor
            case "right" | "ctrl+right" if column == len(line):
                return min(Place(row + 1, 0), self.end)
            case "left":
                return Place(row, glyph_before(line, column))
            case "right":
                return Place(row, glyph_after(line, column))
            case "ctrl+left":
                return Place(row, word_before(line, column))
            case "ctrl+right":
                return Place(row, word_after(line, column))
            case "home":
                indent = _match_length(_INDENT, line)
                return Place(row, 0 if column == indent else indent)
            case "end":
                return Place(row, len(line))
            case "ctrl+home":
                return START
            case "ctrl+end":
                return self.end
        lines = {"up": -1, "down": 1, "pageup": -self.page, "pagedown": self.page}.get(key)
        return self._in_same_column(row + lines) if lines else None

    def _in_same_column(self, row: int) -> Place:
        """The place on another row that is drawn straight above or below the cursor."""
        if self._goal_place != self.cursor:
            self._goal_cell = self._cursor_cell()
        row = max(0, min(row, len(self.lines) - 1))
        line, goal = self.lines[row], self._goal_cell
        column = index_at(line, goal) if goal < MAX_SCAN else min(goal, len(line))
        self._goal_place = Place(row, column)
        return self._goal_place

    def _cursor_cell(self) -> int:
        """The cursor's column on the screen. Far along a line, characters are counted instead."""
        row, column = self.cursor
        return width_between(self.lines[row], 0, column) if column < MAX_SCAN else column

    def _type(self, character: str) -> None:
        row, column = self.cursor
        if character != " " and self.lines[row][column - 1 : column] == " ":
            self.end_undo_group()  # undo takes back a word at a time
        self.replace(*self.selection, character, "typing")

    def _delete(self, towards: str) -> None:
        """Delete the selection; or else up to where the key `towards` would move."""
        if self.anchor != self.cursor:
            self.replace(*self.selection, "")
        elif place := self._destination(towards):
            undo_group = towards if towards in ("left", "right") else ""
            self.replace(min(place, self.cursor), max(place, self.cursor), "", undo_group)

    def _break_line(self) -> None:
        """Start a new line with the same indent. A label that was just typed loses its own."""
        start, stop = self.selection
        line = self.lines[start.row]
        head = line[: start.column]
        indent, word = head[: _match_length(_INDENT, head)], line.strip()
        is_new_label = (
            self._undo_group == "typing" and LABEL.fullmatch(word) and head.endswith(word)
        )
        if start == stop and (is_new_label or not word):
            self.replace(Place(start.row, 0), stop, f"{word}\n{indent}")
        else:
            self.replace(start, stop, f"\n{indent}")

    def _tab(self) -> None:
        """Type spaces to the next tab stop; or indent a selection of several lines."""
        if self.anchor.row == self.cursor.row:
            self.replace(*self.selection, " " * (TAB - self._cursor_cell() % TAB), "typing")
        else:
            self._change_lines(lambda line: " " * TAB + line if line else "")

    def _toggle_comment(self) -> None:
        """Comment the selected lines out; or back in, if all of them are comments."""
        rows = self._selected_rows()
        lines = [line for line in self.lines[rows.start : rows.stop] if line.strip()]
        if not lines:
            self._change_lines(lambda line: line + "; ")
        elif all(map(_COMMENTED.match, lines)):
            self._change_lines(lambda line: _COMMENTED.sub(r"\1", line))
        else:
            at = min(_match_length(_INDENT, line) for line in lines)
            self._change_lines(lambda line: f"{line[:at]}; {line[at:]}" if line.strip() else line)

    def _selected_rows(self) -> range:
        """The selected lines. One on which the selection only ends is not among them."""
        start, stop = self.selection
        if stop.column == 0 and stop.row > start.row:
            return range(start.row, stop.row)
        return range(start.row, stop.row + 1)

    def _change_lines(self, change: Callable[[str], str]) -> None:
        """Change how the selected lines start. The selection stays on the same text."""
        rows, anchor, cursor = self._selected_rows(), self.anchor, self.cursor
        old_lengths = {place.row: len(self.lines[place.row]) for place in (anchor, cursor)}
        text = "\n".join(map(change, self.lines[rows.start : rows.stop]))
        self.replace(Place(rows.start, 0), Place(rows[-1], len(self.lines[rows[-1]])), text)

        def shifted(place: Place) -> Place:
            if anchor != cursor and place.column == 0:  # whole lines stay selected
                return place
            growth = len(self.lines[place.row]) - old_lengths[place.row]
            return Place(place.row, place.column + growth)

        self.move_to(shifted(anchor))
        self.move_to(shifted(cursor), selects=True)

    def _select_all(self) -> None:
        self.move_to(START)
        self.move_to(self.end, selects=True)

    def _copy(self, cuts: bool = False) -> None:
        """Put the selection on the clipboard; with nothing selected, the cursor's line."""
        start, stop = self.selection
        self._has_whole_line = start == stop
        if self._has_whole_line:
            self.clipboard = self.lines[start.row] + "\n"
            start, stop = Place(start.row, 0), min(Place(start.row + 1, 0), self.end)
        else:
            self.clipboard = self.between(start, stop)
        if cuts:
            self.replace(start, stop, "")

    def _paste_clipboard(self) -> None:
        """Paste at the cursor; a whole line that was copied goes above the cursor's line."""
        row, column = self.cursor
        if self._has_whole_line and self.anchor == self.cursor:
            self.replace(Place(row, 0), Place(row, 0), self.clipboard)
            self.move_to(Place(row + 1, column))
        else:
            self.paste(self.clipboard)

    def _delete_to_line_start(self) -> None:
        self.replace(Place(self.cursor.row, 0), self.cursor, "")

    def _delete_to_line_end(self) -> None:
        row, column = self.cursor
        self._delete("end" if column < len(self.lines[row]) else "right")


_ACTIONS: dict[str, Callable[[Buffer], None]] = {
    "enter": Buffer._break_line,
    "tab": Buffer._tab,
    "shift+tab": lambda b: b._change_lines(lambda line: _ONE_INDENT.sub("", line)),
    "backspace": lambda b: b._delete("left"),
    "delete": lambda b: b._delete("right"),
    "ctrl+backspace": lambda b: b._delete("ctrl+left"),
    "ctrl+delete": lambda b: b._delete("ctrl+right"),
    "ctrl+u": Buffer._delete_to_line_start,
    "ctrl+k": Buffer._delete_to_line_end,
    "ctrl+t": Buffer._toggle_comment,
    "ctrl+a": Buffer._select_all,
    "ctrl+c": Buffer._copy,
    "ctrl+x": lambda b: b._copy(cuts=True),
    "ctrl+v": Buffer._paste_clipboard,
    "ctrl+z": Buffer.undo,
    "ctrl+y": Buffer.redo,
}


def _match_length(pattern: re.Pattern[str], text: str) -> int:
    match = pattern.match(text)
    return match.end() if match else 0
