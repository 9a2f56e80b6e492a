"""The lists beside the ring: the call stack, the breakpoints and the findings."""

from textual.geometry import Region

from isaldbg.core.session.paging import page_start
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.palette import frame_role
from isaldbg.ui.drawing.text import Span, width_of
from isaldbg.ui.panes.base import FramedPane

Entry = tuple[list[Span], list[str]]  # the row, and ever shorter details for its right-hand end


class ListPane(FramedPane):
    EMPTY = ""
    _hidden = 0

    @property
    def count(self) -> int:
        raise NotImplementedError

    @property
    def selected(self) -> int:
        return min(self.state.chosen_row, self.count - 1) if self.is_chosen else 0

    def entry(self, index: int) -> Entry:
        raise NotImplementedError

    def fill(self, inside: Canvas) -> None:
        if not self.count:
            inside.spans(1, 0, [(self.EMPTY, "dim")])
        first = page_start(max(self.selected, 0), self.count, inside.height)
        shown = range(first, min(self.count, first + inside.height))
        self._hidden = self.count - len(shown)
        for y, index in enumerate(shown):
            spans, details = self.entry(index)
            room = inside.width - width_of(spans) - 2
            detail = next((text for text in details if len(text) <= room), "".join(details[-1:]))
            inside.spans(0, y, spans, inside.width - len(detail) - bool(detail))
            inside.put(inside.width - len(detail), y, detail, "dim")
            inside.target(Region(0, y, inside.width, 1), index)
            if self.is_chosen and index == self.selected:
                inside.restyle(0, y, inside.width, "selection")

    def annotate(self, canvas: Canvas) -> None:
        if self._hidden:
            canvas.caption([(f"{self._hidden:,} more", "dim")], bottom=True, right=True)


class StackPane(ListPane):
    FOCUS = "stack"
    TITLE = "Call stack"

    @property
    def count(self) -> int:
        return self.state.view.depth + 1

    @property
    def selected(self) -> int:
        depth = self.state.depth
        return 0 if depth is None else self.state.view.depth - depth

    def entry(self, index: int) -> Entry:
        depth = self.state.view.depth - index
        style, called = "" if index else "bold", self.state.view.frames.get(depth)
        if not called:
            return [(" …" if depth else " main", style)], []
        back = called.return_to
        details = [f"at {back - 1}, returns {back} ", f"at {back - 1} ↩{back}", f"↩{back}", ""]
        return [(f" f{depth} ", f"{frame_role(depth)} bold"), (called.title, style)], details


class BreakpointsPane(ListPane):
    FOCUS = "breakpoints"
    TITLE = "Breakpoints"
    EMPTY = "b adds one"

    @property
    def count(self) -> int:
        return len(self.state.view.breakpoints)

    def entry(self, index: int) -> Entry:
        one, stop = self.state.view.breakpoints[index], self.state.stop
        mark = ("◇◆" if one.kind == "watch" else "○●")[one.enabled]
        is_hit = stop and any(hit.number == one.number for hit in stop.hits)
        style = "change bold" if is_hit else "" if one.enabled else "dim"
        text = one.describe(self.state.view.program, with_label=self.size.width > 34)
        return [(f" {mark}", "bad"), (f" {one.number}  ", "dim"), (text, style)], []


class FindingsPane(ListPane):
    FOCUS = "findings"
    EMPTY = "none so far"

    @property
    def heading(self) -> str:
        view = self.state.view
        kinds = "Hints" if view.hints and not view.findings else "Findings"
        return f"{kinds} · press !" if self.size.width >= 26 else kinds

    @property
    def count(self) -> int:
        return len(self.state.findings)

    def entry(self, index: int) -> Entry:
        found = self.state.findings[index]
        times = f" ×{found.times:,}" if found.times > 1 else ""
        style = "change bold" if found.step == self.state.view.step else ""
        details = [f"line {found.line:,}{times} ", times.strip()]
        return [(f" {self.state.symbol_of(found)} ", "change bold"), (found.kind, style)], details
