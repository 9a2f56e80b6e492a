"""The timeline: the whole run as a track to click and drag, with bars that show its shape."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from functools import lru_cache

from textual import events
from textual.message import Message

from isaldbg.core.analysis.profile import PeakSample
from isaldbg.core.session.view import View
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.panes.base import Pane

LEFT = 7  # columns for the name of what the bars measure
OPEN_EXTENT = 100  # steps shown, at least, of a run whose length is not known


BLOCKS = " ▁▂▃▄▅▆▇█"
LEVELS = len(BLOCKS) - 1  # heights that one row can show
LEAST_RANGE = 5  # so that one node or call more does not fill the whole height


@lru_cache(maxsize=4)
def bars(
    samples: Sequence[PeakSample], total: int, columns: int, rows: int
) -> tuple[str, list[str]]:
    """Chart a run's call depth if it makes calls, and otherwise the size of its ring.

    Gives the name of what is charted, and the rows from the top; nothing if the run is flat.
    """
    has_calls = any(sample.depth for sample in samples)
    values = [sample.depth if has_calls else sample.size for sample in samples]
    least, most = min(values, default=0), max(values, default=0)
    if least == most:
        return "", []
    steps, scale = [sample.step for sample in samples], total / max(columns - 1, 1)
    heights = []
    for column in range(columns):
        if (column - 0.5) * scale > steps[-1]:  # not sampled yet
            heights.append(0)
            continue
        value = max(values[_samples_in(column, scale, steps)])
        share = (value - least) / max(most - least, LEAST_RANGE)
        heights.append(1 + round(share * (LEVELS * rows - 2)))
    drawn = [
        "".join(BLOCKS[max(0, min(height - LEVELS * row, LEVELS))] for height in heights)
        for row in reversed(range(rows))
    ]
    return "calls" if has_calls else "nodes", drawn


def _samples_in(column: int, scale: float, steps: list[int]) -> slice:
    """The samples that fall in a column of `scale` steps.

    If none does, it takes the next one; or the nearer one, where every step has a sample.
    """
    first = bisect_left(steps, (column - 0.5) * scale)
    stop = bisect_right(steps, (column + 0.5) * scale)
    if first < stop:
        return slice(first, stop)
    has_every_step = first > 0 and steps[first] - steps[first - 1] == 1
    if has_every_step and steps[first] - column * scale > 0.5:
        first -= 1
    return slice(first, first + 1)


def extent(view: View) -> int:
    """The number of steps that the timeline spans."""
    if view.end:
        return view.end.step
    if view.endless:
        return max(view.step, view.endless.step + view.endless.period)
    return max(view.frontier, OPEN_EXTENT)


class TimelinePane(Pane):
    """Shows where the step is in the run, with the findings, bookmarks and what-if edits."""

    class Scrubbed(Message):
        """The handle was dragged, or the track clicked, at a step."""

        def __init__(self, step: int) -> None:
            super().__init__()
            self.step = step

    allows_drag_selection = False  # a drag moves through the run
    _dragged_extent: int | None = None  # the scale holds still while the handle is held

    @property
    def _extent(self) -> int:
        return self._dragged_extent or extent(self.state.view)

    @property
    def _track(self) -> range:
        """The columns between the name on the left and the total on the right."""
        return range(LEFT, max(LEFT + 2, self.size.width - len(f"{self._extent:,}") - 4))

    def draw(self, canvas: Canvas) -> None:
        view, track, total = self.state.view, self._track, self._extent

        def x_of(step: int) -> int:
            return track.start + round(min(step, total) * (len(track) - 1) / max(total, 1))

        y, here = canvas.height - 1, x_of(view.step)
        name, rows = bars(view.shape, total, len(track), canvas.height)
        canvas.put(1, y, name or "steps", "dim")
        canvas.put(track.start, y, "━" * (here - track.start), "ip")
        canvas.put(here, y, "─" * (track.stop - here), "border")
        for at, row in enumerate(rows):
            canvas.put(track.start, at, row.rstrip(), "border")
            canvas.restyle(track.start, at, here - track.start, "ip")
        canvas.put(track.stop + 1, y, f"{total:,}{'' if view.end else '…'}", "dim")
        for steps, symbol, style in (
            ([one.step for one in self.state.findings if one.is_hint], "?", "change bold"),
            ([one.step for one in self.state.findings if not one.is_hint], "!", "change bold"),
            (list(view.bookmarks), "◆", "label"),
            ([edit.step for edit in view.edits], "✎", "change bold"),
        ):
            for step in steps:
                if step <= total:
                    canvas.put(x_of(step), 0, symbol, style)
        canvas.put(here, y, "●", "ip bold")

    def on_mouse_down(self, event: events.MouseDown) -> None:
        self._dragged_extent = self._extent
        self.capture_mouse()
        self._scrub(event.x)

    def on_mouse_move(self, event: events.MouseMove) -> None:
        if self._dragged_extent is not None:
            self._scrub(event.x)

    def on_mouse_up(self) -> None:
        self._dragged_extent = None
        self.release_mouse()

    def _scrub(self, x: int) -> None:
        track = self._track
        share = min(max(x - track.start, 0), len(track) - 1) / (len(track) - 1)
        self.post_message(self.Scrubbed(round(share * self._extent)))
