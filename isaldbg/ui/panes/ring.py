"""The ring, drawn as a closed loop."""

from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.session.describe import Change, NodeView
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
from isaldbg.ui.panes.ring_layout import HUGE, RingLayout, Slot, lay_out
from isaldbg.ui.screen.state import RING_FOCUS
from isaldbg.ui.screen.worker import Job

WHEEL_NODES = 5  # for one notch of the wheel, in a ring that is too large to draw
FAST_WHEEL_FROM = 51  # nodes


class RingPane(SelectablePane):
    FOCUS = RING_FOCUS
    HINTS = (
        ("↑↓", "node"),
        ("Enter", "open"),
        ("W", "why"),
        ("w", "watch"),
        ("=", "set"),
        ("y", "copy"),
    )
    _has_turns = False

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
            heading = f"Node #{session.debugger.node_number(subject)} · {type_name(value)}"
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
        looked_at = [] if view.viewport.rank is None else [view.viewport.rank]
        anchors = list(dict.fromkeys([*looked_at, *view.ranks.values()]))
        label = len(f"#{max(node.number for node in view.nodes.values())}")
        layout = lay_out(
            view.size, anchors, inside.width, inside.height, label, self.state.is_presenting
        )
        has_selection = self.is_focused or self.state.chosen_rank is not None
        self._has_turns = any(slot.leftwards for slot in layout.slots) and inside.width > 44
        _wires(inside, layout)
        for slot in layout.slots:
            rank = slot.ranks.start % view.size
            node = view.nodes.get(rank) if len(slot.ranks) == 1 else None
            for y in slot.box.line_range:
                inside.put(slot.box.x, y, " " * slot.box.width)
            if node:
                self._node(inside, slot, node, has_selection and rank == self.state.rank)
            else:
                _fold(inside, slot)
            self._links(inside, slot, node)
            self._badges(inside, slot, node)
            inside.target(slot.box, rank)

    def annotate(self, canvas: Canvas) -> None:
        view = self.state.view
        if view.last and view.last.deleted:
            gone = fit(view.last.deleted, max(4, canvas.width - len(self.heading) - 20))
            canvas.caption([(f"✕ {gone} deleted", "change bold")], right=True)
        elif self._has_turns:
            canvas.caption([("N goes clockwise", "dim")], right=True)
        if view.phase:
            spans: list[Span] = []
            for phase in PHASES:
                is_now = phase == view.phase
                spans.append((f"[{phase.upper()}]", "label bold") if is_now else (phase, "dim"))
                spans.append((" › ", "border"))
            is_cramped = width_of(spans) > canvas.width - 3
            canvas.caption([(view.phase, "label bold")] if is_cramped else spans[:-1], bottom=True)

    def _node(self, canvas: Canvas, slot: Slot, node: NodeView, is_selected: bool) -> None:
        view, change, (x, y, width, height) = self.state.view, self._change, slot.box
        is_edited = node.number in view.edited_nodes
        is_written = is_edited or (change and change.number == node.number)
        reached_by = next((x for x in self._moved if view.nodes[view.ranks[x]] is node), "")
        is_reached = bool(reached_by)
        border = "change" if is_written else reached_by or frame_role(node.owner)
        style = "change bold" if is_written else "bold"
        if self.state.depth is not None:  # a selected frame's own nodes stand out instead
            is_reached = node.owner == self.state.depth
            is_written, border, style = False, frame_role(node.owner), "bold"
            border, style = (border, style) if is_reached else ("border", "dim")
        if height == 1:
            canvas.put(x, y, "[" + " " * (width - 2) + "]", border)
            value = brief(node.value, max(width - 6, 4))
            title = fit(_title(node, 0), max(2, width - 3 - len(value)))
            after = canvas.put(x + 1, y, title, "dim")
            room = x + width - after - 2
            canvas.put(after + 1, y, fit(brief(node.value, max(room, 4)), room), style)
        else:
            lines = ((ROUND, HEAVY), (DASHED, HEAVY_DASHED))[bool(node.owner)]
            canvas.box(slot.box, border, lines[bool(is_written or is_reached)])
            _value(canvas, slot, node.value, style)
            title = _title(node, width - 6)
            extra = [f"f{node.owner}"] * bool(node.owner) + [f"#{node.number}"] * (
                title[0] != "#" and width >= 12
            )
            _edge(canvas, slot, y, title, [" ".join(reversed(extra)), *extra[:1]], "bold", border)
            was = _was(change, width) if is_written and not is_edited and change else []
            pushed = [node.role, node.role[5:]] if node.role.startswith("from ") else []
            _edge(
                canvas, slot, y + height - 1, _kind(node, width - 6), was or pushed, "dim", border
            )
        if is_selected:
            for row in range(y + (height > 1), y + max(height - 1, 1)):
                canvas.restyle(x + 1, row, width - 2, "selection")

    def _links(self, canvas: Canvas, slot: Slot, node: NodeView | None) -> None:
        """Links lead in from both sides. One turns into a cross where a node has just gone."""
        box, last = slot.box, self.state.view.last
        y = box.y + box.height // 2
        canvas.put(box.x - 1, y, "▶", "wire")
        canvas.put(box.right, y, "◀", "wire")
        if last and last.deleted and node and node.number == last.after.p.number:
            canvas.put(box.right if slot.leftwards else box.x - 1, y, "✕", "change bold")

    def _badges(self, canvas: Canvas, slot: Slot, node: NodeView | None) -> None:
        """Side by side over the middle of their node, and never wider than it."""
        view, box, tall = self.state.view, slot.box, slot.box_size.marker
        y, tip = (box.bottom, "▲") if slot.markers_below else (box.y - tall, "▼")
        here = [
            x
            for x in POINTERS
            if view.ranks[x] in slot.ranks or view.ranks[x] + view.size in slot.ranks
        ]
        left = [
            x
            for x in self._moved
            if view.last
            and node
            and view.last.before.node(x).number == node.number
            and x not in here
        ]
        chip = large_digits.SIZE + 2 if tall > 1 else 4 if box.width >= 16 else 2
        pitch = chip + (3 * chip + 2 <= box.width - 2)
        ghost = f"({' '.join(left)})" if left else ""
        ghost = ghost if len(here) * pitch + len(ghost) <= box.width else ""
        width = len(here) * pitch + (len(ghost) or chip - pitch)
        x = box.x + (box.width - width + 1) // 2
        for pointer in here:
            style = f"{pointer} bold reverse"
            if tall == 1:
                canvas.put(x, y, f"{pointer + tip:^{chip}}", style)
            else:
                large_letters.put(canvas, x + 1, y, [(pointer, pointer)])
                canvas.put(x + 2, y + tall - 1, tip, pointer)
            x += pitch
        canvas.put(x, y + tall // 2, ghost, "dim")


def _title(node: NodeView, room: int) -> str:
    """Its name; or else what it is the address of, in the assembler's spelling if room is short."""
    if node.name or not node.role.startswith("address"):
        return node.handle
    return node.role if len(node.role) <= room else "@" + node.role.rpartition(" ")[2]


def _kind(node: NodeView, room: int) -> str:
    """A named node that is an address all the same is worth more of a look than its type."""
    if node.name and node.role.startswith("address"):
        return _title(node._replace(name=""), room)
    kind = type_name(node.value)
    return kind if len(kind) <= room + 4 else kind[:3]


def _wires(canvas: Canvas, layout: RingLayout) -> None:
    wires, right = layout.wires, layout.right
    outer = layout.left - 2 * (len(wires) > 2)
    for row, y in enumerate(wires):
        left = outer if row in (0, len(wires) - 1) else layout.left
        canvas.put(left, y, "─" * (right - left), "wire")
    bends = [(outer, wires[0], wires[-1], "╭╰")]
    for row in range(len(wires) - 1):
        x, corners = (layout.left, "╭╰") if row % 2 else (right, "╮╯")
        bends.append((x, wires[row], wires[row + 1], corners))
    for x, top, bottom, corners in bends:
        for y in range(top, bottom + 1):
            canvas.put(x, y, corners[0] if y == top else corners[1] if y == bottom else "│", "wire")


def _value(canvas: Canvas, slot: Slot, value: Value, style: str) -> None:
    x, y, width, height = slot.box
    blocks = large_digits.block_rows(brief(value)) if slot.box_size is HUGE else None
    if blocks and len(blocks[0]) <= width - 2:
        for row, line in enumerate(blocks, start=y + (height - len(blocks)) // 2):
            canvas.centre(x, row, width, line, style)
        return
    text = brief(value, max(width - 2 - 2 * (width >= 14), 4))
    if isinstance(value, float) and height > large_digits.SIZE + 1 and "e" not in text:
        shorter = brief(value, (width - 4) // large_digits.SIZE + 2)
        text = text if shorter.startswith("≈") else shorter
    large = (
        large_digits.large_width(text)
        if height > large_digits.SIZE + 1 and not isinstance(value, str)
        else None
    )
    if large and large <= width - 2:
        large_digits.put_large(
            canvas, x + (width - large) // 2, y + (height - large_digits.SIZE) // 2, text, style
        )
    else:
        canvas.centre(x + 1, y + height // 2, width - 2, text, style)


def _was(change: Change, width: int) -> list[str]:
    if change.old is None:
        return ["new"]
    return [f"was {brief(change.old, max(width - 16, 4))}"] if change.old != change.new else []


def _edge(
    canvas: Canvas, slot: Slot, y: int, text: str, extra: list[str], style: str, extra_style: str
) -> None:
    """Words in a box's border: `text` on the left, and on the right the first `extra` that fits."""
    box = slot.box
    pad = " " if box.width >= len(text) + 7 and box.width >= 12 else ""
    x = canvas.put(box.x + 1 + len(pad), y, fit(pad + text + pad, box.width - 2), style)
    for word in filter(None, extra):
        width = width_of([(pad + word + pad, "")])
        if x + width + (not pad) < box.right:
            canvas.put(box.right - 1 - width, y, pad + word + pad, f"{extra_style} bold")
            return


def _fold(canvas: Canvas, slot: Slot) -> None:
    x, y, width, height = slot.box
    count, middle = f"{len(slot.ranks):,}", y + height // 2
    if len(count) + 7 <= width:
        canvas.centre(x, middle, width, f"… {count} more", "dim")
    else:
        canvas.centre(x, middle, width, f"… {count}" if len(count) + 2 <= width else count, "dim")
        canvas.centre(x, middle + 1, width, "more" if height > 1 else "", "dim")
