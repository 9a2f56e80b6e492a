"""The ring, drawn as a closed loop."""

from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.machine.events import Change
from isaldbg.core.session.describe import NodeView
from isaldbg.core.session.frames import Grouping, frame_label
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import PHASES
from isaldbg.core.text.display import brief, plural
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.values import type_name
from isaldbg.ui.drawing import large_digits, large_letters
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.palette import frame_role
from isaldbg.ui.drawing.text import Span, fit, width_of
from isaldbg.ui.panes.base import SelectablePane
from isaldbg.ui.panes.ring_boxes import (
    SHORTEST_VALUE,
    NodeStyle,
    draw_boxed_fold,
    draw_boxed_node,
    draw_flat_node,
    draw_fold,
)
from isaldbg.ui.panes.ring_layout import OUTER_WIRE, RingLayout, Slot, lay_out
from isaldbg.ui.panes.ring_row import LEAST_HEIGHT, draw_labels, lay_out_row
from isaldbg.ui.screen.state import RING_FOCUS
from isaldbg.ui.screen.worker import Job

WHEEL_NODES = 5  # for one notch of the wheel, in a ring that is too large to draw
FAST_WHEEL_FROM = 51  # nodes
DIRECTION_CAPTION_FROM = 45  # columns; with fewer, it would run into the heading
OLD_VALUE_MARGIN = 16  # columns of the bottom border for its corners, the type and "was"
WIDE_POINTERS_FROM = 16  # columns of a box, from which its pointers are padded


class RingPane(SelectablePane):
    """Draws the nodes as boxes on a wire, with the pointers and what the last step changed."""

    FOCUS = RING_FOCUS
    HINTS = (
        ("↑↓", "node"),
        ("Enter", "open"),
        ("W", "why"),
        ("w", "watch"),
        ("=", "set"),
        ("y", "copy"),
    )
    _has_leftward_row = False

    @property
    def heading(self) -> str:
        preview, heading = self.state.preview, f"Ring · {plural(self.state.view.size, 'node')}"
        return f"{heading} · {preview.place}" if preview else heading

    @property
    def selected(self) -> int:
        return self.state.rank

    def select(self, target: int) -> None:
        self.state.chosen_rank = target % self.state.view.size

    def turn_wheel(self, by: int) -> None:
        self.move_selection(by * WHEEL_NODES if self.state.view.size >= FAST_WHEEL_FROM else by)

    def activate(self) -> None:
        """Show the selected node's value in full."""
        subject, controller = self.state.node, self.controller

        def read(session: Session) -> tuple[str, str]:
            value = session.debugger.evaluate(subject)
            text = dumps(value)
            heading = f"Node {session.debugger.node_title(subject)} · {type_name(value)}"
            if isinstance(value, str):
                heading += f" · {plural(len(value), 'character')}"
            elif type(value) is int:
                heading += f" · {plural(len(text.lstrip('-')), 'digit')}"
            return heading, text

        controller.submit(Job(read, lambda shown: controller.show_text(*shown), is_instant=True))

    @property
    def _change(self) -> Change | None:
        return self.state.view.last.change if self.state.view.last else None

    @property
    def _moved(self) -> str:
        """The pointers that the last step aimed elsewhere."""
        return self.state.view.last.moved if self.state.view.last else ""

    def fill(self, inside: Canvas) -> None:
        view = self.state.view
        layout, grouping = self._lay_out(inside.width, inside.height)
        has_selection = self.is_focused or self.state.chosen_rank is not None
        self._has_leftward_row = (
            any(slot.leftwards for slot in layout.slots) and inside.width >= DIRECTION_CAPTION_FROM
        )
        _draw_wires(inside, layout)
        for slot in layout.slots:
            rank = slot.ranks.start % view.size
            node = view.nodes.get(rank) if len(slot.ranks) == 1 else None
            for y in slot.box.line_range:  # blank out the wire behind the box
                inside.put(slot.box.x, y, " " * slot.box.width)
            if node:
                is_selected = has_selection and rank == self.state.rank
                self._draw_node(inside, slot, node, is_selected, is_tagged=not grouping)
            elif grouping:
                draw_boxed_fold(inside, slot)
            else:
                draw_fold(inside, slot)
            self._draw_links(inside, slot, node)
            self._draw_pointers(inside, slot, node)
            inside.target(slot.box, rank)
        if grouping:
            draw_labels(inside, layout, view, grouping)

    def _lay_out(self, width: int, height: int) -> tuple[RingLayout, Grouping | None]:
        """Lay the ring out as one row, with the grouping that labels it, or else as a grid."""
        state, view = self.state, self.state.view
        selected = [] if view.viewport.rank is None else [view.viewport.rank]
        anchors = list(dict.fromkeys([*selected, *view.ranks.values()]))  # kept out of folds
        label = len(f"#{max(node.number for node in view.nodes.values())}")
        grid = lay_out(view.size, anchors, width, height, label, state.is_presenting)
        if not view.grouping or height < LEAST_HEIGHT or state.is_maximised:
            return grid, None
        row = lay_out_row(view, view.grouping, width, height, state.is_presenting)
        # Between calls there is nothing to group, so a grid may show more of a long ring.
        is_between_calls = not view.depth and not view.grouping.parts
        has_boxes = grid.slots[0].box.height > 1
        is_folded = len(row.slots) < view.size
        if (
            is_between_calls
            and is_folded
            and has_boxes
            and any(slot.leftwards for slot in grid.slots)
        ):
            return grid, None
        return row, view.grouping

    def annotate(self, canvas: Canvas) -> None:
        """Add a deleted node or the direction of N at the top, and a call's phase at the bottom."""
        view = self.state.view
        if view.last and view.last.deleted:
            gone = fit(view.last.deleted, max(4, canvas.width - len(self.heading) - 20))
            canvas.caption([(f"✕ {gone} deleted", "change bold")], right=True)
        elif self._has_leftward_row:
            canvas.caption([("N goes clockwise", "dim")], right=True)
        if view.phase:
            spans: list[Span] = []
            for phase in PHASES:
                is_now = phase == view.phase
                spans.append((f"[{phase.upper()}]", "label bold") if is_now else (phase, "dim"))
                spans.append((" › ", "border"))
            is_cramped = width_of(spans) > canvas.width - 3
            canvas.caption([(view.phase, "label bold")] if is_cramped else spans[:-1], bottom=True)

    def _draw_node(
        self, canvas: Canvas, slot: Slot, node: NodeView, is_selected: bool, is_tagged: bool
    ) -> None:
        """Draw a node. With `is_tagged`, its own border says which frame it belongs to."""
        rank = slot.ranks.start % self.state.view.size
        depth = grouping.depths[rank] if (grouping := self.state.view.grouping) else node.owner
        style = self._node_style(node, rank, depth)
        x, y, width, height = slot.box
        if height == 1:
            draw_flat_node(canvas, slot, node, style)
            inner_rows = range(y, y + 1)
        else:
            tag = frame_label(depth) if is_tagged and depth else ""
            draw_boxed_node(canvas, slot, node, style, self._notes_on(node, width), tag)
            inner_rows = range(y + 1, y + height - 1)
        if is_selected:
            for row in inner_rows:
                canvas.restyle(x + 1, row, width - 2, "selection")

    def _node_style(self, node: NodeView, rank: int, depth: int) -> NodeStyle:
        """Highlight the selected frame's nodes; or else what the last step wrote or moved to."""
        view, change = self.state.view, self._change
        if self.state.depth is not None:
            grouping = view.grouping
            is_in_frame = rank in grouping.open_ranks if grouping else depth == self.state.depth
            if is_in_frame:
                return NodeStyle(frame_role(self.state.depth), "bold", is_heavy=True)
            return NodeStyle("border", "dim", is_heavy=False)
        if node.number in view.edited_nodes or (change and change.number == node.number):
            return NodeStyle("change", "change bold", is_heavy=True)
        for pointer in self._moved:
            if view.nodes[view.ranks[pointer]] is node:
                return NodeStyle(pointer, "bold", is_heavy=True)
        return NodeStyle(frame_role(depth), "bold", is_heavy=False)

    def _notes_on(self, node: NodeView, width: int) -> list[str]:
        """Ever shorter notes for a box's bottom border: its old value, or where it came from."""
        change = self._change
        shows_change = self.state.depth is None and node.number not in self.state.view.edited_nodes
        if shows_change and change and change.number == node.number:
            if change.old is None:
                return ["new"]
            if change.old != change.new:
                room = width - OLD_VALUE_MARGIN
                return [f"was {brief(change.old, max(room, SHORTEST_VALUE))}"]
        if node.macro:
            return [node.role, node.macro]
        return []

    def _draw_links(self, canvas: Canvas, slot: Slot, node: NodeView | None) -> None:
        """Draw the arrowheads on both sides of a box. One is a cross where a node has just gone."""
        box, last = slot.box, self.state.view.last
        y = box.y + box.height // 2
        canvas.put(box.x - 1, y, "▶", "wire")
        canvas.put(box.right, y, "◀", "wire")
        if last and last.deleted and node and node.number == last.after.p.number:
            canvas.put(box.right if slot.leftwards else box.x - 1, y, "✕", "change bold")

    def _draw_pointers(self, canvas: Canvas, slot: Slot, node: NodeView | None) -> None:
        """Draw the pointers that are on a box, side by side, and in brackets those that just left.

        They are centred on the box, and never wider than it.
        """
        view, box, height = self.state.view, slot.box, slot.box_size.marker
        y, tip = (box.bottom, "▲") if slot.markers_below else (box.y - height, "▼")
        here = [
            pointer
            for pointer in POINTERS
            if view.ranks[pointer] in slot.ranks or view.ranks[pointer] + view.size in slot.ranks
        ]
        gone = []
        if view.last and node:
            before = view.last.before
            gone = [
                one
                for one in self._moved
                if one not in here and before.node(one).number == node.number
            ]
        if height > 1:
            each = large_digits.SIZE + 2
        elif box.width >= WIDE_POINTERS_FROM:
            each = len(" p▼ ")
        else:
            each = len("p▼")
        gap = 1 if len(POINTERS) * (each + 1) - 1 <= box.width - 2 else 0
        width = len(here) * (each + gap)
        gone_text = f"({' '.join(gone)})" if gone else ""
        if width + len(gone_text) > box.width:
            gone_text = ""
        width = width + len(gone_text) if gone_text else width - gap
        x = box.x + (box.width - width + 1) // 2
        for pointer in here:
            if height == 1:
                canvas.put(x, y, f"{pointer + tip:^{each}}", f"{pointer} bold reverse")
            else:
                large_letters.put(canvas, x + 1, y, [(pointer, pointer)])
                canvas.put(x + 2, y + height - 1, tip, pointer)
            x += each + gap
        canvas.put(x, y + height // 2, gone_text, "dim")


def _draw_wires(canvas: Canvas, layout: RingLayout) -> None:
    """Draw the loop that the boxes are then drawn over."""
    wires, right = layout.wires, layout.right
    outer = layout.left - OUTER_WIRE if len(wires) > 2 else layout.left
    for row, y in enumerate(wires):
        left = outer if row in (0, len(wires) - 1) else layout.left
        canvas.put(left, y, "─" * (right - left), "wire")
    bends = [(outer, wires[0], wires[-1], "╭╰")]
    for row in range(len(wires) - 1):
        x, corners = (layout.left, "╭╰") if row % 2 else (right, "╮╯")
        bends.append((x, wires[row], wires[row + 1], corners))
    for x, top, bottom, corners in bends:
        top_corner, bottom_corner = list(corners)
        for y in range(top + 1, bottom):
            canvas.put(x, y, "│", "wire")
        canvas.put(x, bottom, bottom_corner, "wire")
        canvas.put(x, top, top_corner, "wire")
