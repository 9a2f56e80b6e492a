"""The prompt that finds text as it is typed: in the source on the screen, and in the editor."""

from typing import TYPE_CHECKING, Protocol

from isaldbg.core.language.text_search import Found, find_first, find_next, why_not_found
from isaldbg.core.text.display import clip
from isaldbg.ui.editor.text import Place
from isaldbg.ui.screen.controller import Controller
from isaldbg.ui.screen.prompt import FIND_LABEL
from isaldbg.ui.screen.state import PROGRAM_FOCUS, ScreenState

if TYPE_CHECKING:
    from isaldbg.ui.editor.editor import Editor


class _Searched(Protocol):
    """A text with a cursor, which remembers where that was when the search began."""

    key: str  # that opens the prompt, and then finds the next
    key_name: str
    start: tuple[int, int]  # a line and a column

    @property
    def text(self) -> str: ...

    def show(self, found: Found) -> None: ...

    def put_back(self) -> None: ...

    def finish(self, outcome: str, style: str) -> None: ...


class _SearchedSource:
    """The program on the screen. Its cursor can only be on a token."""

    key = key_name = "/"

    def __init__(self, controller: Controller) -> None:
        self._controller = controller
        self._state = state = controller.state
        self._before = state.focus, state.chosen_position
        program, last = state.view.program, state.last_found
        index = min(state.cursor, len(program)) - 1
        if last and state.chosen_position and state.cursor == _position_of(state, last):
            self.start = last.line, last.column  # it may be in a comment, away from the token
        else:
            self.start = (program.lines[index], program.columns[index]) if index >= 0 else (1, 1)

    @property
    def text(self) -> str:
        return self._state.view.program.source

    def show(self, found: Found) -> None:
        state = self._state
        state.focus, state.chosen_position = PROGRAM_FOCUS, _position_of(state, found)
        state.last_found = found

    def put_back(self) -> None:
        self._state.focus, self._state.chosen_position = self._before

    def finish(self, outcome: str, style: str) -> None:
        self._controller.add_notice(outcome, style)


def _position_of(state: ScreenState, found: Found) -> int | None:
    """The token that was found; for a comment, the first of its line, or else the next one."""
    program = state.view.program
    on_line = program.positions_on(found.line)
    position = program.position_near(found.line, found.column)
    if position is None or position not in on_line:
        position = on_line.start
    return min(position, len(program)) or None


class _SearchedEditor:
    """The text in the editor, where a match is selected for as long as the prompt is open."""

    key, key_name = "ctrl+f", "Ctrl-F"

    def __init__(self, editor: "Editor") -> None:
        self._editor = editor
        buffer, window = editor.buffer, editor.window
        self._selection = buffer.anchor, buffer.cursor
        self._scroll = window.top, window.left, window.follows_cursor
        self.start = editor.line, buffer.cursor.column + 1

    @property
    def text(self) -> str:
        return self._editor.buffer.text

    def show(self, found: Found) -> None:
        self._editor.go_to(found.line, found.column + found.length)
        self._editor.buffer.move_to(Place(found.line - 1, found.column - 1), selects=True)

    def put_back(self) -> None:
        buffer, window = self._editor.buffer, self._editor.window
        anchor, cursor = self._selection
        buffer.move_to(anchor)
        buffer.move_to(cursor, selects=True)
        window.top, window.left, window.follows_cursor = self._scroll

    def finish(self, outcome: str, style: str) -> None:
        buffer = self._editor.buffer
        if style != "bad":
            buffer.move_to(buffer.cursor)  # or a second Enter would replace the match
        self._editor.passing_notice = (outcome, style)


class _Search:
    """One use of the prompt."""

    def __init__(self, controller: Controller, searched: _Searched) -> None:
        self._searched = searched
        self._found: Found | None = None
        self._prompt = controller.open_prompt(
            FIND_LABEL,
            self._submit,
            on_change=self._find_first,
            on_cancel=searched.put_back,
            own_keys={searched.key: self._find_next},
        )
        self._find_first()

    def _find_first(self) -> None:
        searched, query = self._searched, self._prompt.text
        self._show(find_first(searched.text, query, *searched.start) if query else None)

    def _find_next(self) -> None:
        """Go to the next match; with no query, to that of the last one."""
        prompt, searched = self._prompt, self._searched
        place = (self._found.line, self._found.column) if self._found else searched.start
        if not prompt.text:
            prompt.text, prompt.cursor = prompt.last_entered, len(prompt.last_entered)
        if prompt.text:
            self._show(find_next(searched.text, prompt.text, *place))

    def _submit(self, query: str) -> None:
        if not query:
            self._find_next()
        if self._prompt.text:
            self._searched.finish(self._outcome(), "focus" if self._found else "bad")

    def _show(self, found: Found | None) -> None:
        """Move the cursor to a match, or else back, and say so beside the query."""
        prompt, self._found = self._prompt, found
        prompt.hint_style = "bad" if prompt.text and not found else "dim"
        if found:
            self._searched.show(found)
            prompt.hint = f"{self._outcome()} · {self._searched.key_name} next"
            return
        self._searched.put_back()
        if prompt.text:
            prompt.hint = self._outcome()
        else:
            again = (
                f"; Enter: the next '{clip(prompt.last_entered)}'" if prompt.last_entered else ""
            )
            prompt.hint = f"a word, a label or a line number{again}"

    def _outcome(self) -> str:
        found = self._found
        if not found:
            return why_not_found(self._searched.text, self._prompt.text)
        return f"line {found.line}, {found.remark}" if found.remark else f"line {found.line}"


def open_find_prompt(controller: Controller) -> None:
    """Ask what to find: in the editor if it is open, or else in the source."""
    state = controller.state
    state.playing = 0
    _Search(
        controller, _SearchedEditor(state.editor) if state.editor else _SearchedSource(controller)
    )
