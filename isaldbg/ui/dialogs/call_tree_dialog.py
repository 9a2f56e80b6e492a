"""The calls of the run as a tree, loaded a page of one level at a time."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from isaldbg.core.analysis.calls import Call, CallPage
from isaldbg.core.session.describe import calls
from isaldbg.core.session.frames import frame_label
from isaldbg.core.session.view import View
from isaldbg.ui.dialogs.tree_dialog import TreeDialog, TreeRow
from isaldbg.ui.drawing.text import Span, width_of
from isaldbg.ui.screen.worker import Job

MAX_ROW_WIDTH = 100  # further apart, a call and its steps are hard to match
MAX_OPENED_DEPTH = (
    12  # each level is a replay, and more would not fit a small screen; `.` goes deeper
)


@dataclass(eq=False)
class CallRow(TreeRow):
    """A call, or a placeholder for calls that are not loaded yet."""

    call: Call | None = None  # None for a placeholder
    more_from: int = 0  # the step from which a placeholder's calls are looked for


class CallTreeDialog(TreeDialog[CallRow]):
    """Shows the calls, and goes to the start or the return of the one that is chosen.

    It opens on the call in progress, below those that wait for it.
    """

    hints = (
        ("→", "open"),
        ("←", "close"),
        ("Enter", "go to call"),
        ("f", "go to return"),
        (".", "from here"),
        ("Esc", "back"),
    )

    def __init__(self, view: View, submit: Callable[[Job], None]) -> None:
        super().__init__(submit)
        self._view = view
        self._first_step = 0

    def start(self) -> None:
        self._start_at(0, 0)

    def row(self, index: int) -> Sequence[Span]:
        if not self.rows:
            return [("this run makes no calls", "dim")]
        row = self.rows[index]
        indent = self.indent(row)
        if row.call is None:
            text = (
                f"looking from step {row.more_from:,}…" if row.is_open else "… more (→ loads them)"
            )
            return [(f"{indent}{' ' if row.is_open else self.handle(row)} {text}", "dim")]
        call, is_in_progress = row.call, self._is_in_progress(row)
        spans = [
            (f"{indent}{self.handle(row)} ", "dim"),
            (str(call), "ip bold" if is_in_progress else "bold"),
        ]
        if is_in_progress and (call.depth == self._view.depth or not row.is_open):
            spans.append((" ◀ now", "ip"))
        detail = f"{frame_label(call.depth)}  {call.steps}"
        gap = min(self.row_width, MAX_ROW_WIDTH) - width_of(spans) - len(detail)
        return [*spans, (" " * max(gap, 2) + detail, "dim")]

    def choose(self) -> None:
        if self.rows and (call := self.rows[self.selected].call):
            self.close(call.call_step + 1)
        elif self.rows:
            self.open_row(self.rows[self.selected])

    def press_other(self, key: str, character: str | None) -> None:
        if key == "t":
            self.close()
        elif character == ".":
            self._switch_root()
        elif key == "f" and self.rows and (call := self.rows[self.selected].call):
            self.close(call.return_step)
        else:
            super().press_other(key, character)

    def has_children(self, row: CallRow) -> bool:
        return row.call is None or row.call.has_calls

    def can_collapse(self, row: CallRow) -> bool:
        return row.is_open and row.call is not None

    def open_row(self, row: CallRow, is_starting: bool = False) -> None:
        """Load a call's children, or a placeholder's calls.

        With `is_starting`, the most useful of the calls found is opened too.
        """
        if row.is_open or (row.call and not row.call.has_calls):
            if row.call:  # there is nothing to open, so go down
                self.selected = min(self.selected + 1, len(self.rows) - 1)
            return
        row.is_open = True
        if row.call:
            more = CallRow(row.depth + 1, more_from=row.call.call_step + 1)
            self.rows.insert(self.rows.index(row) + 1, more)
            self.open_row(more, is_starting)
            return
        self.load(
            "calls",
            lambda session: calls(session, row.depth - 1, row.more_from),
            lambda page: self._show(row, page, is_starting),
        )

    def _switch_root(self) -> None:
        """Switch between the whole run and the call in progress, which may be very deep."""
        view, called = self._view, self._view.frames.get(self._view.depth)
        if self._first_step:
            self._start_at(0, 0)
        else:
            self._start_at(max(view.depth - 1, 0), called.call_step if called else view.step)

    def _start_at(self, depth: int, step: int) -> None:
        self.heading = f"Call tree from step {step:,} (. shows all)" if step else "Call tree"
        self.rows, self.selected, self._first_step = [CallRow(depth + 1, more_from=step)], 0, step
        self.open_row(self.rows[0], is_starting=True)

    def _show(self, placeholder: CallRow, page: CallPage, is_starting: bool) -> None:
        """Replace a placeholder with a page of calls, and another placeholder if there are more."""
        if placeholder not in self.rows:
            return  # its parent was closed meanwhile
        rows = [CallRow(call.depth, call=call) for call in page.calls]
        if page.more_from is not None:
            rows.append(CallRow(placeholder.depth, more_from=page.more_from))
        self.replace_row(placeholder, rows)
        if is_starting:
            self._open_towards_the_present(rows)

    def _open_towards_the_present(self, rows: list[CallRow]) -> None:
        """Select and open the call in progress among some rows; or else open a lone first call."""
        present = next(filter(self._is_in_progress, rows), None)
        if present and self._view.depth - self.rows[0].depth < MAX_OPENED_DEPTH:
            self.selected = self.rows.index(present)
            if self.has_children(present):
                self.open_row(present, is_starting=present.depth < self._view.depth)
        elif rows == self.rows and len(rows) == 1 and rows[0].call:
            self.open_row(rows[0])

    def _is_in_progress(self, row: CallRow) -> bool:
        call, step = row.call, self._view.step
        if call is None:
            return False
        return call.call_step < step and (call.return_step is None or step < call.return_step)
