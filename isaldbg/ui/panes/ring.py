"""The ring, drawn as a closed loop."""

from typing import NamedTuple

from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.machine.events import Change
from isaldbg.core.session.describe import NodeView
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import PHASES
from isaldbg.core.text.display import brief, plural
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.values import Value, type_name
from isaldbg.ui.drawing import large_digits, large_letters
from isaldbg.ui.drawing.canvas import DASHED, HEAVY, HEAVY_DASHED, ROUND, Canvas
from isaldbg.ui.drawing.palette import frame_role
from isaldbg.ui.drawing.text import Span, fit, width_of
from isaldbg.ui.panes.base import SelectablePane
from isaldbg.ui.panes.ring_layout import HUGE, OUTER_WIRE, RingLayout, Slot, lay_out
from isaldbg.ui.screen.state import RING_FOCUS
from isaldbg.ui.screen.worker import Job

WHEEL_NODES = 5  # for one notch of the wheel, in a ring that is too large to draw
FAST_WHEEL_FROM = 51  # nodes


DIRECTION_CAPTION_FROM = 45  # columns; with fewer, it would run into the heading
SHORTEST_VALUE = 4  # characters; `brief` cannot shorten a value further
TITLE_MARGIN = 6  # columns round a title: a corner, a dash and a space on each side
OLD_VALUE_MARGIN = 16  # columns of the bottom border for its corners, the type and "was"
FLAT_PUNCTUATION = 3  # a flat node's brackets, and the space after its title
FLAT_MARGIN = FLAT_PUNCTUATION + 3  # and a short title
# The widths from which a box has room for each extra.
PADDED_TITLE_FROM, PADDED_VALUE_FROM, WIDE_POINTERS_FROM = 12, 14, 16


class NodeStyle(NamedTuple):
    """How one node's box is drawn."""

    border: str
    value: str
    is_heavy: bool  # whether its border has thick lines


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
        selected = [] if view.viewport.rank is None else [view.viewport.rank]
        anchors = list(dict.fromkeys([*selected, *view.ranks.values()]))  # kept out of folds
        label = len(f"#{max(node.number for node in view.nodes.values())}")
        layout = lay_out(
            view.size, anchors, inside.width, inside.height, label, self.state.is_presenting
        )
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
                self._draw_node(inside, slot, node, has_selection and rank == self.state.rank)
            else:
                _draw_fold(inside, slot)
            self._draw_links(inside, slot, node)
            self._draw_pointers(inside, slot, node)
            inside.target(slot.box, rank)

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

    def _draw_node(self, canvas: Canvas, slot: Slot, node: NodeView, is_selected: bool) -> None:
        style = self._node_style(node)
        x, y, width, height = slot.box
        if height == 1:
            _draw_flat_node(canvas, slot, node, style)
            inner_rows = range(y, y + 1)
        else:
            _draw_boxed_node(canvas, slot, node, style, self._notes_on(node, width))
            inner_rows = range(y + 1, y + height - 1)
        if is_selected:
            for row in inner_rows:
                canvas.restyle(x + 1, row, width - 2, "selection")

    def _node_style(self, node: NodeView) -> NodeStyle:
        """Highlight the selected frame's nodes; or else what the last step wrote or moved to."""
        view, change = self.state.view, self._change
        if self.state.depth is not None:
            if node.owner == self.state.depth:
                return NodeStyle(frame_role(node.owner), "bold", is_heavy=True)
            return NodeStyle("border", "dim", is_heavy=False)
        if node.number in view.edited_nodes or (change and change.number == node.number):
            return NodeStyle("change", "change bold", is_heavy=True)
        for pointer in self._moved:
            if view.nodes[view.ranks[pointer]] is node:
                return NodeStyle(pointer, "bold", is_heavy=True)
        return NodeStyle(frame_role(node.owner), "bold", is_heavy=False)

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
        if node.role.startswith("from "):
            return [node.role, node.role.removeprefix("from ")]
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


def _draw_flat_node(canvas: Canvas, slot: Slot, node: NodeView, style: NodeStyle) -> None:
    """Draw a node on one row, as [title value]."""
    x, y, width, _ = slot.box
    canvas.put(x, y, "[" + " " * (width - 2) + "]", style.border)
    value = brief(node.value, max(width - FLAT_MARGIN, SHORTEST_VALUE))
    title = fit(_title(node, room=0), max(2, width - FLAT_PUNCTUATION - len(value)))
    after = canvas.put(x + 1, y, title, "dim")
    room = x + width - after - 2
    canvas.put(after + 1, y, fit(brief(node.value, max(room, SHORTEST_VALUE)), room), style.value)


def _draw_boxed_node(
    canvas: Canvas, slot: Slot, node: NodeView, style: NodeStyle, notes: list[str]
) -> None:
    """Draw a node as a box, with its title in the top border and its type in the bottom one."""
    box = slot.box
    if node.owner:  # a temporary of some call
        lines = HEAVY_DASHED if style.is_heavy else DASHED
    else:
        lines = HEAVY if style.is_heavy else ROUND
    canvas.box(box, style.border, lines)
    _draw_value(canvas, slot, node.value, style.value)
    room = box.width - TITLE_MARGIN
    title = _title(node, room)
    frame = f"f{node.owner}" if node.owner else ""
    has_number = not title.startswith("#") and box.width >= PADDED_TITLE_FROM
    number = f"#{node.number}" if has_number else ""
    tags = [f"{number} {frame}".strip(), frame]
    _draw_in_border(canvas, slot, box.y, (title, "bold"), tags, style.border)
    _draw_in_border(canvas, slot, box.bottom - 1, (_kind(node, room), "dim"), notes, style.border)


def _title(node: NodeView, room: int) -> str:
    """A node's name; or else what it is the address of, as "@label" if room is short."""
    if node.name or not node.role.startswith("address"):
        return node.name or node.title
    return node.role if len(node.role) <= room else "@" + node.role.rpartition(" ")[2]


def _kind(node: NodeView, room: int) -> str:
    """A node's type; but for a named node that holds an address, what it is the address of."""
    if node.name and node.role.startswith("address"):
        return _title(node._replace(name=""), room)
    kind = type_name(node.value)
    return kind if len(kind) <= room + 4 else kind[:3]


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


def _draw_value(canvas: Canvas, slot: Slot, value: Value, style: str) -> None:
    """Draw a value in the middle of its box, in the largest digits that fit."""
    x, y, width, height = slot.box
    inner = width - 2
    blocks = large_digits.block_rows(brief(value)) if slot.box_size is HUGE else None
    if blocks and len(blocks[0]) <= inner:
        for row, line in enumerate(blocks, start=y + (height - len(blocks)) // 2):
            canvas.centre(x, row, width, line, style)
        return
    room = inner - 2 if width >= PADDED_VALUE_FROM else inner
    text = brief(value, max(room, SHORTEST_VALUE))
    is_tall = height - 2 >= large_digits.SIZE
    if is_tall and isinstance(value, float) and "e" not in text:
        shorter = brief(value, (inner - 2) // large_digits.SIZE + 2)  # "." and "…" are narrow
        if not shorter.startswith("≈"):
            text = shorter
    large = large_digits.large_width(text) if is_tall and not isinstance(value, str) else None
    if large and large <= inner:
        top = y + (height - large_digits.SIZE) // 2
        large_digits.put_large(canvas, x + (width - large) // 2, top, text, style)
    else:
        canvas.centre(x + 1, y + height // 2, inner, text, style)


def _draw_in_border(
    canvas: Canvas, slot: Slot, y: int, left: Span, tags: list[str], tag_style: str
) -> None:
    """Set words into a box's border: `left`, and on the right the first of `tags` that fits."""
    box, (text, style) = slot.box, left
    is_padded = box.width >= max(len(text) + TITLE_MARGIN + 1, PADDED_TITLE_FROM)
    pad = " " if is_padded else ""
    x = canvas.put(box.x + 1 + len(pad), y, fit(pad + text + pad, box.width - 2), style)
    if not is_padded:
        x += 1  # a dash must then part the two
    for tag in filter(None, tags):
        width = width_of([(pad + tag + pad, "")])
        if x + width < box.right:
            canvas.put(box.right - 1 - width, y, pad + tag + pad, f"{tag_style} bold")
            return


def _draw_fold(canvas: Canvas, slot: Slot) -> None:
    """Draw a run of nodes as their count, on two rows if it must be."""
    x, y, width, height = slot.box
    count, middle = f"{len(slot.ranks):,}", y + height // 2
    if len(f"… {count} more") <= width:
        canvas.centre(x, middle, width, f"… {count} more", "dim")
    else:
        canvas.centre(x, middle, width, f"… {count}" if len(count) + 2 <= width else count, "dim")
        canvas.centre(x, middle + 1, width, "more" if height > 1 else "", "dim")
