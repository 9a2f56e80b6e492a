"""Lines of text with a cursor and a selection, and changes that can be undone."""

from typing import NamedTuple


class Place(NamedTuple):
    """A position in the text. Both numbers count from 0, and the column counts characters."""

    row: int
    column: int


START = Place(0, 0)


class _TextChange(NamedTuple):
    """One replacement, with what is needed to undo it."""

    start: Place
    removed: str
    inserted: str
    selection: tuple[Place, Place]  # the anchor and the cursor before it


class UndoableText:
    """Holds the lines. Every change goes through `replace`, which records it."""

    def __init__(self, text: str = "") -> None:
        self.lines = text.split("\n")
        self.cursor = START
        self.anchor = START  # the selection's other end
        self.version = 0  # grows with each change
        self._joined: str | None = text  # a cache of `text`
        self._done: list[list[_TextChange]] = []
        self._undone: list[list[_TextChange]] = []
        self._undo_group = ""  # the kind of change that would join the last

    @property
    def text(self) -> str:
        if self._joined is None:
            self._joined = "\n".join(self.lines)
        return self._joined

    @property
    def end(self) -> Place:
        return Place(len(self.lines) - 1, len(self.lines[-1]))

    @property
    def selection(self) -> tuple[Place, Place]:
        return min(self.anchor, self.cursor), max(self.anchor, self.cursor)

    def between(self, start: Place, stop: Place) -> str:
        if start.row == stop.row:
            return self.lines[start.row][start.column : stop.column]
        first, *middle, last = self.lines[start.row : stop.row + 1]
        return "\n".join([first[start.column :], *middle, last[: stop.column]])

    def move_to(self, place: Place, selects: bool = False) -> None:
        """Move the cursor to the nearest place that exists. With `selects`, the anchor stays."""
        row = max(0, min(place.row, len(self.lines) - 1))
        self.cursor = Place(row, max(0, min(place.column, len(self.lines[row]))))
        if not selects:
            self.anchor = self.cursor
        self._undo_group = ""

    def replace(self, start: Place, stop: Place, text: str, undo_group: str = "") -> None:
        """Replace a range with text, and put the cursor after it.

        Changes of one `undo_group`, with no move between them, are undone together.
        """
        change = _TextChange(start, self.between(start, stop), text, (self.anchor, self.cursor))
        joins = undo_group and undo_group == self._undo_group
        if change.removed == text:
            self.move_to(stop)
            return
        self._splice(start, stop, text)
        if not joins:
            self._done.append([])
        self._done[-1].append(change)
        self._undone.clear()
        self._undo_group = undo_group

    def end_undo_group(self) -> None:
        self._undo_group = ""

    def undo(self) -> None:
        if self._done:
            self._undone.append(changes := self._done.pop())
            for start, removed, inserted, _ in reversed(changes):
                self._splice(start, _end_of(inserted, start), removed)
            self.anchor, self.cursor = changes[0].selection

    def redo(self) -> None:
        if self._undone:
            self._done.append(changes := self._undone.pop())
            for start, removed, inserted, _ in changes:
                self._splice(start, _end_of(removed, start), inserted)

    def _splice(self, start: Place, stop: Place, text: str) -> None:
        head, tail = self.lines[start.row][: start.column], self.lines[stop.row][stop.column :]
        new = text.split("\n")
        new[0] = head + new[0]
        new[-1] += tail
        self.lines[start.row : stop.row + 1] = new
        self._joined = None
        self.version += 1
        self.move_to(_end_of(text, start))


def _end_of(text: str, start: Place) -> Place:
    """Where a text ends if it begins at `start`."""
    if breaks := text.count("\n"):
        return Place(start.row + breaks, len(text) - text.rindex("\n") - 1)
    return Place(start.row, start.column + len(text))
