"""What each key does to the text. It is no widget, so keys act at once and in the order typed."""

import re
import unicodedata
from collections.abc import Callable

from isaldbg.core.language.assembler import LABEL
from isaldbg.ui.editor.glyphs import TAB, glyph_after, glyph_before, index_at, width_between
from isaldbg.ui.editor.text import Place, UndoableText

MAX_SCAN = 1000  # characters: no key measures or searches further along a line

_WORD = re.compile(r"\s*(?:[\w\u0300-\u036f]+|[^\w\s]+)?")
_INDENT = re.compile(r"[ \t]*")
_ONE_INDENT = re.compile(rf"^(?: {{1,{TAB}}}|\t)")
_COMMENTED = re.compile(r"^([ \t]*); ?")
_KEY_ALIASES = {
    "ctrl+e": "end",
    "ctrl+d": "delete",
    "ctrl+w": "ctrl+backspace",
    "alt+backspace": "ctrl+backspace",
    "alt+left": "ctrl+left",
    "alt+right": "ctrl+right",
    "shift+backspace": "backspace",
    "shift+enter": "enter",
    "ctrl+shift+z": "ctrl+y",
    "ctrl+underscore": "ctrl+t",  # what most terminals send for Ctrl-/
    "ctrl+slash": "ctrl+t",
    "f7": "ctrl+a",
}


class Buffer(UndoableText):
    def __init__(self, text: str = "") -> None:
        super().__init__(text)
        self.page = 20  # lines for PgUp and PgDn
        self.clipboard = ""
        self._has_whole_line = False  # in the clipboard
        self._goal: tuple[Place, int] | None = None  # the cell that moves up and down aim for

    def press(self, key: str, character: str | None = None) -> None:
        key = _KEY_ALIASES.get(key, key)
        if action := _ACTIONS.get(key):
            action(self)
        elif place := self._destination(key.replace("shift+", ""), "shift+" in key):
            self.move_to(place, "shift+" in key)
        elif character and unicodedata.category(character[0]) != "Cc":
            self._type(character)

    def paste(self, text: str) -> None:
        """As it is, but for line ends, and NULs, with which the file would not open again."""
        plain = text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", "")
        if plain:
            self.replace(*self.selection, plain)

    def set_text(self, text: str) -> None:
        """As an edit, so that undo brings the old text back."""
        place = self.cursor
        self.replace((0, 0), self.end, text)
        self.move_to(place)

    def select_word(self) -> None:
        row, column = self.cursor
        first = max(0, column - MAX_SCAN)
        for word in re.finditer(r"\S+", self.lines[row][first : column + MAX_SCAN]):
            if word.start() <= column - first <= word.end():
                self.move_to((row, first + word.start()))
                self.move_to((row, first + word.end()), selects=True)

    def _destination(self, key: str, selects: bool = False) -> Place | None:
        row, column = self.cursor
        line = self.lines[row]
        if key in ("left", "right") and self.anchor != self.cursor and not selects:
            return self.selection[key == "right"]
        match key:
            case "left" | "ctrl+left" if column == 0:
                return (row - 1, len(self.lines[row - 1])) if row else self.cursor
            case "right" | "ctrl+right" if column == len(line):
                return min((row + 1, 0), self.end)
            case "left":
                return row, glyph_before(line, column)
            case "right":
                return row, glyph_after(line, column)
            case "ctrl+left":
                word = _match_length(_WORD, line[max(0, column - MAX_SCAN) : column][::-1])
                return row, glyph_before(line, column - word + 1)
            case "ctrl+right":
                return row, glyph_after(
                    line, column + _match_length(_WORD, line[column : column + MAX_SCAN]) - 1
                )
            case "home":
                indent = _match_length(_INDENT, line)
                return row, 0 if column == indent else indent
            case "end":
                return row, len(line)
            case "ctrl+home":
                return 0, 0
            case "ctrl+end":
                return self.end
        lines = {"up": -1, "down": 1, "pageup": -self.page, "pagedown": self.page}.get(key)
        return self._in_same_column(row + lines) if lines else None

    def _in_same_column(self, row: int) -> Place:
        goal = self._goal[1] if self._goal and self._goal[0] == self.cursor else self._cell()
        row = max(0, min(row, len(self.lines) - 1))
        line = self.lines[row]
        place = row, index_at(line, goal) if goal < MAX_SCAN else min(goal, len(line))
        self._goal = place, goal
        return place

    def _cell(self) -> int:
        row, column = self.cursor
        return width_between(self.lines[row], 0, column) if column < MAX_SCAN else column

    def _type(self, character: str) -> None:
        row, column = self.cursor
        if character != " " and self.lines[row][column - 1 : column] == " ":
            self.end_undo_group()  # undo takes back a word at a time
        self.replace(*self.selection, character, "typing")

    def _delete(self, towards: str) -> None:
        if self.anchor != self.cursor:
            self.replace(*self.selection, "")
        elif place := self._destination(towards):
            undo_group = towards if towards in ("left", "right") else ""
            self.replace(min(place, self.cursor), max(place, self.cursor), "", undo_group)

    def _break_line(self) -> None:
        row, column = self.selection[0]
        head = self.lines[row][:column]
        start, stop = self.selection
        indent, word = head[: _match_length(_INDENT, head)], self.lines[row].strip()
        is_new_label = (
            self._undo_group == "typing" and LABEL.fullmatch(word) and head.endswith(word)
        )
        if start == stop and (is_new_label or not word):  # the indent goes on, and is not left
            self.replace((row, 0), stop, f"{word}\n{indent}")
        else:
            self.replace(start, stop, f"\n{indent}")

    def _tab(self) -> None:
        if self.anchor[0] == self.cursor[0]:
            self.replace(*self.selection, " " * (TAB - self._cell() % TAB), "typing")
        else:
            self._change_lines(lambda line: line and " " * TAB + line)

    def _comment(self) -> None:
        rows = self._rows()
        lines = [line for line in self.lines[rows.start : rows.stop] if line.strip()]
        if not lines:
            self._change_lines(lambda line: line + "; ")
        elif all(map(_COMMENTED.match, lines)):
            self._change_lines(lambda line: _COMMENTED.sub(r"\1", line))
        else:
            at = min(_match_length(_INDENT, line) for line in lines)
            self._change_lines(lambda line: f"{line[:at]}; {line[at:]}" if line.strip() else line)

    def _rows(self) -> range:
        """The selected lines. One on which the selection only ends is not among them."""
        start, stop = self.selection
        return range(start[0], stop[0] + (stop[1] > 0 or stop[0] == start[0]))

    def _change_lines(self, change: Callable[[str], str]) -> None:
        """Change how the selected lines start. The selection stays on the same text."""
        rows, is_selected = self._rows(), self.anchor != self.cursor
        ends = [
            (row, column, len(self.lines[row]) - column)
            for row, column in (self.anchor, self.cursor)
        ]
        text = "\n".join(map(change, self.lines[rows.start : rows.stop]))
        self.replace((rows.start, 0), (rows[-1], len(self.lines[rows[-1]])), text)
        for selects, (row, column, rest) in zip((False, True), ends, strict=True):
            stays = is_selected and column == 0
            self.move_to((row, 0 if stays else len(self.lines[row]) - rest), selects)

    def _select_all(self) -> None:
        self.move_to((0, 0))
        self.move_to(self.end, selects=True)

    def _copy(self, cuts: bool = False) -> None:
        """With nothing selected, the cursor's line."""
        start, stop = self.selection
        self._has_whole_line = start == stop
        if self._has_whole_line:
            self.clipboard = self.lines[start[0]] + "\n"
            start, stop = (start[0], 0), min((start[0] + 1, 0), self.end)
        else:
            self.clipboard = self.between(start, stop)
        if cuts:
            self.replace(start, stop, "")

    def _paste_clipboard(self) -> None:
        row, column = self.cursor
        if self._has_whole_line and self.anchor == self.cursor:
            self.replace((row, 0), (row, 0), self.clipboard)
            self.move_to((row + 1, column))
        else:
            self.paste(self.clipboard)

    def _delete_to_line_start(self) -> None:
        self.replace((self.cursor[0], 0), self.cursor, "")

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
    "ctrl+t": Buffer._comment,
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
