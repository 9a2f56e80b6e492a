"""Draws one step as an SVG figure: the strip of tokens, the ring, the stack, and what happened.

Lengths are in pixels, but for those named "cells", which count monospaced letters. A bare number in
the drawing functions is an offset or a padding that only sets the look.
"""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.session import describe
from isaldbg.core.session.describe import NodeView, Registers, StepView
from isaldbg.core.session.frames import FrameDescriber, frame_label
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from isaldbg.core.text.display import brief, clip, plural
from isaldbg.core.values import type_name
from isaldbg.export.common import FoldedRing, cell_text, innermost_depths, name_of, ring_of
from isaldbg.export.svg import (
    CELL_EMS,
    DIM,
    INK,
    WHITE,
    SvgDrawing,
    cells_in,
    fit,
    width_of,
    wrapped,
)

# Pairs of the nodes to show and the cells for each value. The first with which the ring is at most
# WIDE_RING across is used, because a slide shrinks a wider figure until its text is hard to read.
LAYOUTS = ((10, 18), (9, 18), (8, 18), (8, 12), (7, 12))
WIDE_RING = 1450
FRAMES = 6  # of the stack; more would make the figure too tall for a slide
CAPTION_CELLS = 24  # under a node's value
SHORT_VALUE_CELLS = 8  # a value up to this long is set in large type

LEAST_WIDTH, MARGIN = 960, 24
TITLE_Y, STRIP_Y, RING_HEADING_Y, RING_Y, BOTTOM_Y = 40, 76, 176, 220, 376
STACK_WIDTH = 500
ROW_HEIGHT = 28  # of the stack and the captions
BOX_HEIGHT = 92
LABELS_HEIGHT = 46  # under the boxes, for their parts and frames
LINK = 40  # the gap between two nodes
LARGE, NORMAL, SMALL = 28, 20, 15  # font sizes

LABEL_INK = "#7436c4"  # also outlines the nodes that belong to a call
CALL_FILL, CELL_FILL = "#f3f0fb", "#f1f3f5"
CHANGE_INK, CHANGE_FILL = "#8a5300", "#fff3d1"  # for the last step's token and node
COLOURS = {"p": "#0b57c9", "s": "#c4221a", "t": "#12753a", "IP": "#0b57c9", "JP": "#c4221a"}


class _NodeBox(NamedTuple):
    """The three lines of text for a node, or for a run of nodes that are left out."""

    top: str
    value: str
    bottom: str
    node: NodeView | None = None

    @property
    def width(self) -> float:
        small = max(width_of(self.top, SMALL), width_of(self.bottom, SMALL))
        return max(80, small, width_of(self.value, self.size)) + 24

    @property
    def size(self) -> int:
        """The font size of the value."""
        return LARGE if self.node and cells_in(self.value) <= SHORT_VALUE_CELLS else NORMAL


class _StripCell(NamedTuple):
    """A token, a whole macro or the program's end, as it is drawn on the strip."""

    positions: range
    text: str
    caption: str  # its position, and any label
    width: float


def figure_of(session: Session, step: int) -> str:
    """Go to a step, and return its figure as the text of an SVG file."""
    if (reached := session.debugger.goto(step).step) < step:
        raise IsalError(f"there is no step {step:,}: the run has steps 0 to {reached:,}")
    now, last = describe.registers(session), describe.last_step(session, whole_macro=True)
    describer = FrameDescriber(session)
    grouping = describer.grouping()
    for capacity, value_cells in LAYOUTS:
        ring = ring_of(session, now, capacity, grouping, last)
        boxes = [_node_box(piece, value_cells, bool(grouping)) for piece in ring.pieces]
        if (ring_width := sum(box.width + LINK for box in boxes) - LINK) <= WIDE_RING:
            break
    width = round(max(LEAST_WIDTH, ring_width + 4 * MARGIN))
    title = f"{fit(name_of(session.debugger.program), 48)} · step {step:,}"

    drawing = SvgDrawing()
    drawing.text(MARGIN, TITLE_Y, title, NORMAL, font_weight="bold")
    _draw_strip(drawing, session, now, last, width, STRIP_Y)
    drawing.text(MARGIN, RING_HEADING_Y, f"Ring · {plural(now.size, 'node')}", SMALL, DIM)
    _draw_ring(drawing, boxes, ring, last, (width - ring_width) / 2, RING_Y)
    stack_x, y = width - MARGIN - STACK_WIDTH, BOTTOM_Y + (LABELS_HEIGHT if grouping else 0)
    bottoms = (
        _draw_stack(drawing, session, describer, stack_x, width - MARGIN, y),
        _draw_captions(drawing, session, now, last, stack_x - 2 * MARGIN, y),
    )
    height = max(bottoms) + MARGIN
    values = (f"{box.node.title} = {box.value}" if box.node else box.value for box in boxes)
    places = (f"{pointer} is on {node.title}" for pointer, node in now.pointers.items())
    description = f"Ring: {', '.join(values)}; {', '.join(places)}."
    return drawing.document(width, height, title, description)


def _strip_cells(session: Session, ip: int, jp: int, room: float) -> list[_StripCell]:
    """Choose the cells around IP, as many as fit in `room`."""
    program = session.debugger.program
    # A macro that is half run is shown token by token, unless its rest is taken as one move.
    coming = describe.next_step(session, whole_macro=True)
    is_mid_macro = program.span(ip).start < ip and not (coming and len(coming.positions) > 1)
    expanded = program.span(ip) if is_mid_macro else range(0)

    def cell_at(position: int) -> _StripCell:
        if position in expanded:
            positions, text = range(position, position + 1), program.tokens[position - 1]
        else:
            positions, text = program.span(position), cell_text(program, position)
        caption = str(positions.start)
        if label := program.label_at.get(positions.start):
            caption += f" {fit(label, 16)}:"
        markers_width = 68 if ip in positions and jp in positions else 40
        width = max(markers_width, width_of(text, NORMAL), width_of(caption, SMALL)) + 14
        return _StripCell(positions, text, caption, width)

    cells = [cell_at(ip)]
    room -= cells[0].width
    has_grown = True
    while has_grown:  # a cell on the right and one on the left, in turn
        has_grown = False
        after, before = cells[-1].positions.stop, cells[0].positions.start - 1
        if after <= len(program) + 1 and (cell := cell_at(after)).width <= room:
            cells.append(cell)
            room -= cell.width
            has_grown = True
        if before >= 1 and (cell := cell_at(before)).width <= room:
            cells.insert(0, cell)
            room -= cell.width
            has_grown = True
    return cells


def _draw_strip(
    drawing: SvgDrawing, session: Session, now: Registers, last: StepView | None, width: int, y: int
) -> None:
    """Draw the tokens around IP, with markers over those at IP and JP."""
    program = session.debugger.program
    ip = now.ip or len(program) + 1
    cells = _strip_cells(session, ip, now.jp, room=width - 4 * MARGIN)
    x = (width - sum(cell.width for cell in cells)) / 2
    if cells[0].positions.start > 1:
        drawing.centred(x - 12, y + 30, "…", NORMAL, DIM)
    for cell in cells:
        if ip in cell.positions:
            fill, ink = COLOURS["IP"], WHITE
        elif last and last.position in cell.positions:
            fill, ink = CHANGE_FILL, CHANGE_INK
        else:
            fill, ink = CELL_FILL, INK
        middle = x + cell.width / 2
        drawing.box(x + 2, y + 8, cell.width - 4, 32, fill)
        drawing.centred(middle, y + 31, cell.text, NORMAL, ink, "bold")
        caption_ink = LABEL_INK if ":" in cell.caption else DIM
        drawing.centred(middle, y + 58, cell.caption, SMALL, caption_ink)
        markers = [name for name, at in (("IP", ip), ("JP", now.jp)) if at in cell.positions]
        for name, centre in _side_by_side(markers, middle, spacing=36):
            drawing.centred(centre, y, f"{name}▼", SMALL, COLOURS[name], "bold")
        x += cell.width
    if cells[-1].positions.stop <= len(program) + 1:
        drawing.centred(x + 12, y + 30, "…", NORMAL, DIM)
    jp = f"JP = {fit(program.place(now.jp), 22)}"
    drawing.text(width - MARGIN, TITLE_Y, jp, NORMAL, COLOURS["JP"], text_anchor="end")


def _side_by_side(names: list[str], middle: float, spacing: int) -> Iterator[tuple[str, float]]:
    """Yield each name with its x, spaced evenly about `middle`."""
    for index, name in enumerate(names):
        yield name, middle + spacing * (index - (len(names) - 1) / 2)


def _node_box(node: NodeView | int, value_cells: int, is_grouped: bool) -> _NodeBox:
    if isinstance(node, int):
        return _NodeBox("", plural(node, "node") if is_grouped else f"… {node:,} more", "")
    number = f"#{node.number}"
    if node.owner and not is_grouped:
        number += f" f{node.owner}"
    return _NodeBox(
        f"{fit(node.name, value_cells)} {number}".lstrip(),
        fit(brief(node.value, value_cells), 2 * value_cells),
        fit(node.role or type_name(node.value), CAPTION_CELLS),
        node,
    )


def _draw_ring(
    drawing: SvgDrawing,
    boxes: list[_NodeBox],
    ring: FoldedRing,
    last: StepView | None,
    left: float,
    y: int,
) -> None:
    """Draw the nodes in a row, with their pointers above and a line from the last to the first."""
    x, level = left, y + BOX_HEIGHT // 2
    edges = []  # of each box
    for index, box in enumerate(boxes):
        middle, right = x + box.width / 2, x + box.width
        edges.append((x, right))
        if not box.node and ring.frames:
            drawing.box(x, y, box.width, BOX_HEIGHT, CELL_FILL)
        if node := box.node:
            fill, stroke, weight = (CALL_FILL, LABEL_INK, 2) if node.owner else (WHITE, INK, 2)
            if last and last.change and last.change.number == node.number:
                fill, stroke, weight = CHANGE_FILL, CHANGE_INK, 4
            dashes = {"stroke_dasharray": "7 5"} if node.owner else {}
            drawing.box(
                x, y, box.width, BOX_HEIGHT, fill, stroke=stroke, stroke_width=weight, **dashes
            )
        drawing.centred(middle, y + 21, box.top, SMALL, INK if node and node.name else DIM)
        drawing.centred(
            middle, level + box.size // 3, box.value, box.size, INK if node else DIM, "bold"
        )
        drawing.centred(middle, y + BOX_HEIGHT - 11, box.bottom, SMALL, DIM)
        here = [name for name, at in zip("pst", ring.pointers, strict=True) if at == index]
        for name, centre in _side_by_side(here, middle, spacing=31):
            drawing.box(centre - 14, y - 37, 28, 28, COLOURS[name])
            drawing.add("path", d=f"M{centre:.1f} {y - 1}l-7 -9h14z", fill=COLOURS[name])
            drawing.centred(centre, y - 17, name, NORMAL, WHITE, "bold")
        drawing.arrowhead(x - 1, level, 1)
        drawing.arrowhead(right + 1, level, -1)
        if index < len(boxes) - 1:
            drawing.line(f"M{right + 8:.1f} {level}h{LINK - 16}")
        x = right + LINK
    below = BOX_HEIGHT // 2 + 22
    if ring.frames:
        _draw_labels(drawing, ring, edges, y + BOX_HEIGHT)
        below += LABELS_HEIGHT
    drawing.line(f"M{x - LINK + 8:.1f} {level}h16v{below}H{left - 24:.1f}v{-below}h16")


def _draw_labels(
    drawing: SvgDrawing, ring: FoldedRing, edges: list[tuple[float, float]], y: int
) -> None:
    """Draw each node's part in the call under it, and a bracket under the nodes of each frame."""
    for part, (left, right) in zip(ring.parts, edges, strict=True):
        drawing.centred((left + right) / 2, y + 20, part, SMALL, LABEL_INK, "bold")
    for frame, indices in groupby(range(len(edges)), ring.frames.__getitem__):
        own = list(indices)
        (left, _), (_, right) = edges[own[0]], edges[own[-1]]
        drawing.line(f"M{left:.1f} {y + 26}v8H{right:.1f}v-8")
        drawing.centred((left + right) / 2, y + 53, frame, SMALL, INK, "bold")


def _draw_stack(
    drawing: SvgDrawing, session: Session, describer: FrameDescriber, left: int, right: int, y: int
) -> int:
    """Draw the innermost frames, each with its values and its line. Return the last baseline."""
    phase, top = describe.phase(session), describe.registers(session).depth
    drawing.text(left, y, f"Call stack · {phase}" if phase else "Call stack", SMALL, DIM)
    rows = []
    for depth, state in describer.states([*innermost_depths(top, FRAMES), 0]).items():
        title, line = frame_label(depth), f"line {state.line}"
        if depth:
            frame = describe.frame(session, depth)
            title += f" {frame.title}"
            line += f", returns to {frame.return_to}"
        elif top > FRAMES:
            rows.append((f"… {top - FRAMES:,} more", ""))
        rows.append((" ".join([title, *state.values]), line))
    for title, line in rows:
        y += ROW_HEIGHT
        room = (right - left - width_of(line, SMALL)) / (NORMAL * CELL_EMS) - 1
        drawing.text(left, y, fit(title, int(room)), NORMAL)
        drawing.text(right, y, line, SMALL, DIM, text_anchor="end")
    return y


def _draw_captions(
    drawing: SvgDrawing, session: Session, now: Registers, last: StepView | None, room: int, y: int
) -> int:
    """Write what the last step did, any edits and the output; return the last row's baseline.

    What the next step will do is left out, for the class to predict.
    """
    edits = [edit.describe() for edit in view_of(session).edits_here]
    captions = {
        "Did": last.sentence if last else "nothing yet: this is the start",
        "What if": ", ".join(edits),
        "Output": "" if now.ip else describe.output_text(session),
    }
    for heading, text in captions.items():
        if text:
            drawing.text(MARGIN, y, heading, SMALL, DIM)
            for row in wrapped(clip(text, 240), int(room / (NORMAL * CELL_EMS))):
                y += ROW_HEIGHT
                drawing.text(MARGIN, y, row, NORMAL)
            y += 36
    return y - 36
