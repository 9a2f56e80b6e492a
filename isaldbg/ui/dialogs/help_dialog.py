"""One searchable page: the instruction at the cursor, the keys, the instructions, the commands."""

from collections.abc import Iterator, Mapping, Sequence

from isaldbg.core.session import help_topics
from isaldbg.core.session.commands import COMMANDS
from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.drawing.text import Span, with_names, wrap
from isaldbg.ui.editor.editor import KEYS as EDITOR_KEYS
from isaldbg.ui.editor.words import LINE_KEY_ALIASES, word_before
from isaldbg.ui.host import HelpEntry, Host

Section = tuple[str, Sequence[HelpEntry]]  # a title and its entries

TOKEN_LENGTHS = (2, 3)  # a search of this length may be a token; one letter is only a start

LONGEST_PASTE = 200  # characters; no search is longer

_FIRST_KEYS = (
    ("→ ←", "step forwards, backwards"),
    ("] [", "a line forwards, backwards"),
    ("End Home", "go to the end, the start"),
    (". ,", "the next test case, the previous"),
    ("W", "why is this value, or the output, what it is?"),
    ("!", "go to the next finding or hint"),
    ("X", "search for a fix"),
    ("e", "edit the program"),
    ("q", "quit"),
)
_MORE = "Below, or by typing a word: all the keys, the macros, the 70 tokens and the commands."
_SECOND_PAGE = [("Keys · Travel", "label bold")]
_LEGEND = (
    ("IP▼ JP▼", "the token that runs next; where J and B would jump to"),
    ("p▼ s▼ t▼", "the three pointers; (p) is where one has just left"),
    ("◀──▶", "the links between nodes; N goes to the right, or clockwise"),
    ("tmp = n − 1 = 4", "beside a line, what it did in this round; in italics if it is yet to"),
    ("[jump loop]", "a macro, which is one step"),
    ("@ack", "a node that holds the address of ack"),
    ("✓ ✗ ·", "a test case that passes, fails, or is still running"),
    ("┏━┓ ✕", "what the last step wrote, made or moved to; where it deleted a node"),
    ("╭╌╌╌╮", "a temporary: a node that a call inserted"),
    ("└ f2 ┘", "the nodes of frame f2: its arguments and its temporaries"),
    ("┌┬┬┬┐", "other frames' nodes, folded; select a frame in the stack to open them"),
    ("n→6 ↩29", "in a frame: an argument that has changed; the position that it returns to"),
    ("● ○", "a breakpoint; a disabled one"),
    ("▁▃▅", "the timeline: the call depth over the run, or else the ring's size"),
    ("◆ ✎ ! ?", "a bookmark, a what-if edit, a finding, a hint"),
    ("mouse", "click selects; a double click sets a breakpoint or opens; drag the timeline"),
    ("drag", "marks text, and Ctrl-C then copies it; with Shift, the terminal does both"),
    ("Ctrl-Z Ctrl-L", "suspend, until the shell's fg; draw the screen again"),
)


class HelpDialog(ListDialog[None]):
    """Shows the help's sections. Typing filters them."""

    takes_text = True
    hints = (("type", "to search"), ("Tab", "next section"), ("↑↓", "scroll"), ("Esc", "close"))

    def __init__(
        self, word: str, keys: Mapping[str, Sequence[tuple[str, str]]], is_editing: bool, host: Host
    ) -> None:
        super().__init__()
        self._at_cursor = [("At the cursor", _about(word))] if word else []
        about_keys: list[Section] = [("Keys · In the editor", EDITOR_KEYS)]
        if not is_editing:
            about_keys = [
                ("Start here", _FIRST_KEYS),
                *((f"Keys · {group}", entries) for group, entries in keys.items()),
                *about_keys,
                ("On the screen", _LEGEND),
            ]
        self._sections: list[Section] = [
            *about_keys,
            *(
                (title, entries)
                for title, entries in help_topics.SECTIONS.items()
                if title != "Arguments"
            ),
            *(
                (f"Instructions · {group}", entries)
                for group, entries in help_topics.TOKENS.items()
            ),
            ("Commands, after :", [(each.usage, each.summary) for each in COMMANDS.values()]),
            ("Arguments of commands", help_topics.ARGUMENTS),
        ]
        self._sections = [(title, host.adapt_help(entries)) for title, entries in self._sections]
        self._search = ""
        self._rows: list[list[Span]] = []
        self._rows_key: tuple[str, int] | None = None  # the search and the width they were made for

    def count(self) -> int:
        if self._rows_key != (self._search, self.row_width):
            self._rows_key = (self._search, self.row_width)
            self.heading = f"Help · search: {self._search}▏" if self._search else "Help"
            rows = list(self._make_rows())[1:]  # without the blank row above the first heading
            self._rows = self._with_page_break(rows) if rows else [[("nothing matches", "dim")]]
        return len(self._rows)

    def row(self, index: int) -> Sequence[Span]:
        return self._rows[index]

    def press_other(self, key: str, character: str | None) -> None:
        if character in ("?", "q") and not self._search:
            self.close()
        elif key == "tab":
            last = self.count() - self.page_rows
            starts = (at + 1 for at in range(self.top, last) if self._is_heading(at + 1))
            self.top = next(starts, last if self.top < last else 0)
        elif key == "backspace":
            self._search, self.top = self._search[:-1], 0
        elif LINE_KEY_ALIASES.get(key, key) == "ctrl+backspace":
            self._search, self.top = self._search[: word_before(self._search, len(self._search))], 0
        elif key == "ctrl+u":
            self._search, self.top = "", 0
        elif character and character.isprintable() and (self._search or character not in "/ "):
            self._search, self.top = self._search + character, 0

    def _is_heading(self, index: int) -> bool:
        return bool(self._rows[index]) and not self._rows[index - 1]

    def paste(self, text: str) -> None:
        self._search, self.top = self._search + " ".join(text[:LONGEST_PASTE].split()), 0
        self.widget.redraw()

    def _with_page_break(self, rows: list[list[Span]]) -> list[list[Span]]:
        """Pad out the first page, so that a newcomer sees only a few keys at first."""
        if self._search or _SECOND_PAGE not in rows:
            return rows
        cut = rows.index(_SECOND_PAGE)
        more = [[(line, "dim")] for line in wrap(_MORE, self.row_width)]
        first = [*rows[:cut], *more]
        return [*first, *([] for _ in range(max(1, self.page_rows - len(first)))), *rows[cut:]]

    def _make_rows(self) -> Iterator[list[Span]]:
        """The sections that match the search, after the exact matches or the word at the cursor."""
        wanted = self._search.lower()
        if wanted:
            exact = self._exact_matches()
            yield from self._section_rows("Exactly that", exact, exact)
        for title, entries in self._sections if wanted else [*self._at_cursor, *self._sections]:
            found = [entry for entry in entries if wanted in " ".join([title, *entry]).lower()]
            yield from self._section_rows(title, entries, found)

    def _exact_matches(self) -> Sequence[HelpEntry]:
        """The entries whose term is the very text that is searched for."""
        wanted = self._search.lower()
        if len(wanted) in TOKEN_LENGTHS and (named := help_topics.entries_on(self._search)):
            return named
        return [
            (term, meaning)
            for _, entries in self._sections
            for term, meaning in entries
            if term.lower() == wanted
        ]

    def _section_rows(
        self, title: str, entries: Sequence[HelpEntry], found: Sequence[HelpEntry]
    ) -> Iterator[list[Span]]:
        """A heading and the entries found. The columns suit all of them, and so hold still."""
        if not found:
            return
        yield []
        yield [(title, "label bold")]
        indent = min(max(len(term) for term, _ in entries) + 4, self.row_width // 2)
        for term, meaning in found:
            for number, line in enumerate(wrap(meaning, self.row_width - indent)):
                left = f"  {term} " if number == 0 else "   "
                yield [(left.ljust(indent), "focus bold"), *with_names(line, has_pointers=True)]


def _about(word: str) -> list[tuple[str, str]]:
    """The entry on a word: the token itself, where a family has the same name."""
    entries = help_topics.entries_on(word)
    return [entry for entry in entries if entry[0] == word][-1:] or entries[:1]
