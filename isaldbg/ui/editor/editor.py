"""The editor's keys, mouse and status."""

from collections.abc import Callable, Collection, Container, Iterable

from textual.geometry import Region

from isaldbg.core.errors import Problem
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import COMMENT, WORD
from isaldbg.core.session.live_preview import EditorText
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span
from isaldbg.ui.editor.buffer import Buffer
from isaldbg.ui.editor.drawing import DrawnRow, ScrollWindow, draw_buffer
from isaldbg.ui.editor.positions import TextPositions, positions_in
from isaldbg.ui.editor.program_file import ProgramFile
from isaldbg.ui.editor.text import Place

WORD_REACH = 40  # characters searched either side of the cursor; no token or macro is longer
# For the help and the docs.
KEYS = (
    ("Esc", "go back to the run, with the new text, saved or not"),
    ("Ctrl-S", "save; a sample is saved under a name of your own"),
    ("Ctrl-F", "find a word, a label or a line number"),
    ("Ctrl-G", "show the next test case"),
    ("F8 Ctrl-N", "go to the next error"),
    ("Ctrl-/ Ctrl-T", "comment lines out, or back in"),
    ("Tab Shift-Tab", "indent, or take an indent away"),
    ("Ctrl-Z Ctrl-Y", "undo, redo"),
    ("Ctrl-X Ctrl-C Ctrl-V", "cut, copy, paste; Shift with a move selects, and Ctrl-A selects all"),
    ("Ctrl-R", "go back to the saved text"),
    ("F1", "help on the word at the cursor"),
)


class Editor:
    """A buffer tied to the program's file, with its errors and messages.

    It outlives being closed, and so do its undo history and clipboard.
    """

    def __init__(
        self,
        file: ProgramFile,
        save: Callable[[], None],
        close: Callable[[], None],
        copy: Callable[[str], None],
    ) -> None:
        self.buffer = Buffer(file.text)
        self.window = ScrollWindow()
        self.problems: dict[int, list[Problem]] = {}  # by line, in order
        self.case_offset = 0  # how many cases on from the run's own it shows
        self.notice: Span = ("", "")  # until the next change
        self.passing_notice: Span | None = None  # until the next key
        self.warning = ""  # stays, since whoever is typing would miss a notice
        self._file = file
        self._save, self._close, self._copy = save, close, copy

    @property
    def name(self) -> str:
        return self._file.path.name

    @property
    def is_modified(self) -> bool:
        return self._file.is_modified

    @property
    def line(self) -> int:
        """The cursor's line, from 1."""
        return self.buffer.cursor.row + 1

    @property
    def text_to_preview(self) -> EditorText:
        return EditorText(self._file.text, self._file.parse, self.line, self.case_offset)

    @property
    def lines_in_sight(self) -> range:
        return range(self.window.top + 1, self.window.top + 1 + self.window.area.height)

    @property
    def positions(self) -> TextPositions | None:
        """Where the tokens are; None in assembly, where nobody needs to count."""
        return None if self._file.is_assembly else positions_in(self.buffer.text)

    @property
    def word(self) -> str:
        """The word at the cursor, for the help."""
        row, column = self.buffer.cursor
        words = WORD.finditer(
            self.buffer.lines[row], max(0, column - WORD_REACH), column + WORD_REACH
        )
        return next((word[0] for word in words if word.end() >= column), "")

    def line_in(self, program: Program, line: int) -> int:
        """Find a line of the buffer in `program`, the last text that parsed; 0 if it has changed.

        It is either where it was, or has moved by the number of lines added since.
        """
        known, lines = program.source_lines, self.buffer.lines
        count = len(lines) if lines[-1] else len(lines) - 1  # a final newline starts no line
        added = count - len(known)
        for number in (line, line - added):
            if 1 <= number <= len(known) and known[number - 1] == lines[line - 1]:
                return number
        return 0

    def lines_for(self, program: Program, lines: Collection[int]) -> set[int]:
        """Find these lines of `program` in the buffer: the reverse of `line_in`."""
        count = len(self.buffer.lines)
        added = count - (not self.buffer.lines[-1]) - len(program.source_lines)
        candidates = {line + by for line in lines for by in (0, added) if 1 <= line + by <= count}
        return {line for line in candidates if self.line_in(program, line) in lines}

    def comment_column(self, line: int) -> int | None:
        """Where a line's comment is drawn; None if it has none, or has tabs or wide code."""
        text = self.buffer.lines[line - 1]
        marker = COMMENT.search(text)
        if not marker or "\t" in text or not text[: marker.start()].isascii():
            return None
        return self.window.area.x + marker.start() - self.window.left

    def take_problems(self, problems: Iterable[Problem]) -> None:
        """Replace the errors that are shown with those of the latest preview."""
        self.problems = {}
        for problem in problems:
            self.problems.setdefault(problem.line, []).append(problem)

    def press(self, key: str, character: str | None) -> None:
        self.passing_notice = None
        if key == "escape":
            self._close()
        elif key == "ctrl+s":
            self._save()
        elif key in ("f8", "ctrl+n"):  # a browser keeps the second for itself
            self._next_error()
        elif key == "ctrl+g":
            self.case_offset += 1
        elif key == "ctrl+r":
            self._edit(lambda: self.buffer.set_text(self._file.saved_text))
            self.notice = ("reverted to the saved text; Ctrl-Z brings yours back", "change")
        else:
            self._edit(lambda: self.buffer.press(key, character))
            if key in ("ctrl+c", "ctrl+x"):
                self._copy(self.buffer.clipboard)

    def paste(self, text: str) -> None:
        self._edit(lambda: self.buffer.paste(text))

    def paste_character(self, character: str) -> None:
        """Insert one character of a paste that comes as keys. Undo takes back the whole paste."""
        self._edit(lambda: self.buffer.paste(character, undo_group="pasting"))

    def point(self, x: int, y: int, selects: bool = False) -> None:
        """Move the cursor to a cell of the canvas: for a click, or with `selects` for a drag."""
        self.buffer.move_to(self.window.place_at(self.buffer, x, y), selects)
        # The text must not slide under the mouse, unless it is dragged past an edge.
        self.window.follows_cursor = selects and not self.window.area.contains(x, y)

    def scroll(self, lines: int) -> None:
        self.window.top += lines
        self.window.follows_cursor = False

    def go_to(self, line: int, column: int) -> None:
        self.buffer.move_to(Place(line - 1, column - 1))
        self.window.follows_cursor = True

    def show_text(self) -> None:
        """Take up the file's text, after something else has changed it."""
        self.buffer.set_text(self._file.text)

    def draw_text(self, canvas: Canvas, region: Region, doubtful: Container[int]) -> list[DrawnRow]:
        return draw_buffer(
            canvas,
            region,
            self.buffer,
            self.window,
            self._file.is_assembly,
            self.problems,
            positions=self.positions,
            doubtful=doubtful,
        )

    def status_message(self) -> Span | None:
        """The notice; or else the error on the cursor's line, or the first; or else the warning."""
        if self.passing_notice or self.notice[0]:
            return self.passing_notice or self.notice
        if self.problems:
            shown = (self.problems.get(self.line) or next(iter(self.problems.values())))[0]
            return f"line {shown.line}: {shown.message}", "bad"
        return (self.warning, "change") if self.warning else None

    def _edit(self, act: Callable[[], None]) -> None:
        """Do something to the buffer, and pass any change of the text on to the file."""
        version = self.buffer.version
        act()
        self.passing_notice = None
        self.window.follows_cursor = True
        if self.buffer.version != version:
            self._file.text = self.buffer.text
            self.notice = ("", "")

    def _next_error(self) -> None:
        places = [(p.line, p.column) for line in self.problems.values() for p in line]
        here = (self.line, self.buffer.cursor.column + 1)
        if places:
            self.notice = ("", "")
            self.go_to(*next((place for place in places if place > here), places[0]))
