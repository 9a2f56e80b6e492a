"""A list of indented rows, which are loaded by jobs as they are opened."""

from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from textual.geometry import Region

from isaldbg.core.session.session import Session
from isaldbg.ui.dialogs.list_dialog import ListDialog
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.screen.worker import Job


@dataclass(eq=False)
class TreeRow:
    """One row of a tree. An open row's children follow it in the list, one level deeper."""

    depth: int
    is_open: bool = False


RowT = TypeVar("RowT", bound=TreeRow)


class TreeDialog(ListDialog[int], Generic[RowT]):
    """A tree whose rows the worker loads on demand. Its result is the step to go to."""

    selects = True
    letter_arrows: ClassVar[Mapping[str, str]] = {"j": "down", "k": "up", "l": "right", "h": "left"}

    def __init__(self, submit: Callable[[Job], None]) -> None:
        super().__init__()
        self.rows: list[RowT] = []
        self._submit = submit
        self._jobs: list[Job] = []
        self._is_started = False
        self._typed_ahead: deque[tuple[str, str | None]] = deque()

    def start(self) -> None:
        """Load the first rows."""
        raise NotImplementedError

    def open_row(self, row: RowT) -> None:
        """Load and show a row's children."""
        raise NotImplementedError

    def has_children(self, row: RowT) -> bool:
        raise NotImplementedError

    def on_mount(self) -> None:
        self._is_started = True
        self.start()

    def on_unmount(self) -> None:
        self.cancel()

    def count(self) -> int:
        return max(len(self.rows), 1)

    def indent(self, row: RowT) -> str:
        """A row's indent. It counts from the shallowest row in sight, so any depth fits."""
        base = min(each.depth for each in self.rows[self.top : self.top + self.page_rows])
        return "  " * min(row.depth - base, self.row_width // 4)

    def handle(self, row: RowT) -> str:
        """The mark before a row, which shows whether it is open, closed or a leaf."""
        return "▾" if row.is_open else "▸" if self.has_children(row) else "·"

    def click(self, target: int, is_double: bool) -> None:
        """Open or close a row whose handle was clicked; any other click is as in a list."""
        if target >= 0:
            super().click(target, is_double)
        elif ~target < len(self.rows):
            self.selected = ~target
            self.press("left" if self.can_collapse(self.rows[~target]) else "right", None)

    def press(self, key: str, character: str | None) -> None:
        """Handle a key; or, while rows are loading, hold it back until they have come."""
        if key in ("escape", "ctrl+c", "q") or (self._is_started and not self._jobs):
            super().press(key, character)
        else:
            self._typed_ahead.append((key, character))

    def press_other(self, key: str, character: str | None) -> None:
        if key == "q":
            self.close()
        elif self.rows and key in ("right", "space"):
            self.open_row(self.rows[self.selected])
        elif self.rows and key == "left":
            self._collapse_or_go_to_parent(self.selected)

    def load(self, label: str, work: Callable[[Session], Any], then: Callable[[Any], None]) -> None:
        """Run `work` on the worker, pass its result to `then`, and handle the keys held back."""

        def loaded(result: Any) -> None:
            if job not in self._jobs:
                return
            self._jobs.remove(job)
            then(result)
            self.widget.redraw()
            while self._typed_ahead and not self._jobs:
                self.press(*self._typed_ahead.popleft())

        job = Job(work, loaded, label, waits=True)
        self._jobs.append(job)
        self._submit(job)

    def cancel(self) -> None:
        """Give up what is loading, and the keys that wait for it."""
        for job in self._jobs:
            job.is_cancelled = True
        self._jobs.clear()
        self._typed_ahead.clear()

    def replace_row(self, old: RowT, rows: Sequence[RowT]) -> None:
        """Put some rows in the place of one. The selection stays on its own row."""
        index = self.rows.index(old)
        self.rows[index : index + 1] = rows
        if self.selected > index:
            self.selected += len(rows) - 1
        self.selected = max(0, min(self.selected, len(self.rows) - 1))

    def can_collapse(self, row: RowT) -> bool:
        return row.is_open

    def _draw(self, canvas: Canvas) -> None:
        """Draw the list, and give each handle, with a cell either side, the target `~index`."""
        super()._draw(canvas)
        for y, row in enumerate(self.rows[self.top : self.top + self.page_rows]):
            if self.has_children(row):
                canvas.target(Region(1 + len(self.indent(row)), 1 + y, 3, 1), ~(self.top + y))

    def _collapse_or_go_to_parent(self, index: int) -> None:
        rows, row = self.rows, self.rows[index]
        if self.can_collapse(row):
            later = (at for at in range(index + 1, len(rows)) if rows[at].depth <= row.depth)
            del rows[index + 1 : next(later, len(rows))]
            row.is_open = False
        else:
            parents = (at for at in reversed(range(index)) if rows[at].depth < row.depth)
            self.selected = next(parents, index)
