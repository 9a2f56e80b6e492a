"""How a value was computed, as a tree above the selected entry's source line."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from isaldbg.core.errors import IsalError
from isaldbg.core.session import why
from isaldbg.core.session.session import Session
from isaldbg.ui.dialogs.tree_dialog import TreeDialog, TreeRow
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import Span, fit, width_of, with_names, wrap
from isaldbg.ui.screen.worker import Job

DETAIL_ROWS = 3  # under a rule: the source line, and two rows of text
MIN_TREE_ROWS = 5  # a smaller window shows only the tree
OPENED_ROWS = 8  # how much one key opens
OPENING_SECONDS = 1.0  # after which what has been found is shown
STEPS_FROM_WIDTH = 56  # in narrower rows, the steps are left out
MAX_ROW_WIDTH = 110  # further apart, an entry and its line are hard to match


_STYLES = {"value": "bold", "pointer": "dim"}  # by an entry's kind


@dataclass(eq=False)
class WhyRow(TreeRow):
    """One entry of the explanation, as a row of the tree."""

    entry: why.Entry = field(kw_only=True)


class WhyDialog(TreeDialog[WhyRow]):
    """Shows how a value was computed, and goes to the step of the entry that is chosen."""

    hints = (("→", "open"), ("←", "close"), ("Enter", "go there"), ("Esc", "back"))

    def __init__(self, subject: str, heading: str, submit: Callable[[Job], None]) -> None:
        super().__init__(submit)
        self.heading = heading
        self._subject = subject
        self._problem = ""
        self._opening: WhyRow | None = None

    @property
    def page_rows(self) -> int:
        whole = super().page_rows
        above_details = whole - DETAIL_ROWS - 1
        return above_details if above_details >= MIN_TREE_ROWS else whole

    def start(self) -> None:
        def find(session: Session) -> why.Entry | str:
            try:
                return why.root(session, self._subject)
            except IsalError as error:
                return str(error)

        self.load("why", find, self._show_root)

    def _show_root(self, found: why.Entry | str) -> None:
        if isinstance(found, str):
            self._problem = found
        else:
            self.rows = [WhyRow(0, entry=found)]
            self.open_row(self.rows[0], self.page_rows - 1)

    def has_children(self, row: WhyRow) -> bool:
        return row.entry.load is not None

    def open_row(self, row: WhyRow, most: int = OPENED_ROWS) -> None:
        """Load about `most` rows below an entry; if it is open already, go down."""
        if row.is_open:
            self.selected = min(self.selected + 1, len(self.rows) - 1)
            return
        if not row.entry.load:
            return

        def show(found: list[why.Outline]) -> None:
            row.is_open, self._opening = True, None
            below = (WhyRow(row.depth + x.depth, x.is_open, entry=x.entry) for x in found)
            self.replace_row(row, [row, *below])
            # Bring the new rows into sight, as far as the selection allows.
            self.top = max(self.top, self.rows.index(row) + len(found) + 1 - self.page_rows)

        self._opening, opened = row, set(self._open_rows())
        self.load("why", lambda _: why.below(row.entry, most, opened, OPENING_SECONDS), show)

    def press(self, key: str, character: str | None) -> None:
        """As in any tree, except that Esc first cancels a search that is running."""
        if key in ("escape", "ctrl+c") and self._opening:
            self._opening = None
            self.cancel()
            self.show_notice("the search was cancelled; → tries again, Esc goes back", "change")
        else:
            super().press(key, character)

    def press_other(self, key: str, character: str | None) -> None:
        if character == "W":
            self.close()
        else:
            super().press_other(key, character)

    def choose(self) -> None:
        self.close(self.rows[self.selected].entry.step if self.rows else None)

    def row(self, index: int) -> Sequence[Span]:
        if not self.rows:
            return [(self._problem, "bad")] if self._problem else [("looking back…", "dim")]
        row, width = self.rows[index], min(self.row_width, MAX_ROW_WIDTH)
        entry = row.entry
        spans = [(f"{self.indent(row)}{self.handle(row)} ", "dim")]
        if entry.is_suspect:
            spans.append(("! ", "change bold"))
        if row is self._opening:
            note = " (looking back…)"
        else:
            note = "" if row.is_open else why.other_place(entry, index, self._open_rows())
        place = self._place(entry)
        text = fit(entry.text, width - width_of(spans) - len(note) - len(place) - 1)
        style = "change" if entry.is_suspect else _STYLES.get(entry.kind, "")
        spans += with_names(text, style, has_pointers=entry.kind == "pointer")
        spans.append((note, "dim"))
        return [*spans, (" " * max(width - width_of(spans) - len(place), 1) + place, "dim")]

    def _open_rows(self) -> dict[object, int]:
        """The index of each open row, by its entry's identity, so that a repeat can refer to it."""
        return {why.identity(row.entry): at for at, row in enumerate(self.rows) if row.is_open}

    def _place(self, entry: why.Entry) -> str:
        """An entry's line and step, in columns as wide as the rows in sight need."""
        shown = [row.entry for row in self.rows[self.top : self.top + self.page_rows]]
        lines, steps = max(x.line for x in shown), max(x.step for x in shown)
        line = f"line {entry.line:<{len(str(lines))}}" if entry.line else ""
        if self.row_width < STEPS_FROM_WIDTH:
            return line
        return f"{line}  step {entry.step:>{len(f'{steps:,}')},}"

    def _draw(self, canvas: Canvas) -> None:
        """Draw the tree, and under it the selected entry's call, source line and sentence."""
        super()._draw(canvas)
        if not self.rows or self.page_rows == super().page_rows:
            return
        entry, y = self.rows[self.selected].entry, self.page_rows + 1
        canvas.put(0, y, f"├{'─' * (canvas.width - 2)}┤", "focus")
        if entry.call:
            canvas.spans(2, y, [(f" in {entry.call} ", "dim")], self.row_width)
        if entry.line:
            y += 1
            canvas.spans(2, y, self._source(entry), self.row_width)
        is_cut = entry.text not in "".join(text for text, _ in self.row(self.selected))
        text = entry.text if is_cut or not entry.sentence else entry.sentence
        for offset, part in enumerate(wrap(text, self.row_width, DETAIL_ROWS - 1)):
            canvas.put(2, y + 1 + offset, part)

    def _source(self, entry: why.Entry) -> list[Span]:
        """The line with the entry's own word marked, moved left if that would be out of sight."""
        before, word, after = (part.expandtabs(1) for part in entry.source)
        before, most = before.lstrip(), self.row_width // 2
        before = before if len(before) <= most else f"…{before[-most:]}"
        return [(f"{entry.line} │ ", "dim"), (before, ""), (word, "bold reverse"), (after, "")]
