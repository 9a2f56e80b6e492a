"""One step as an SVG figure: the strip, the ring with its pointers, and the stack."""

from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.session import describe
from isaldbg.core.session.describe import NodeView, Registers, StepView
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from isaldbg.core.text.display import brief, clip, plural
from isaldbg.core.values import type_name
from isaldbg.export.common import cell_text, name_of, ring_of
from isaldbg.export.svg import CELL, DIM, INK, PAPER, SvgDrawing, cells_in, fit, width_of, wrapped

# Nodes, and the width of a value. Each is tried in turn, as a slide shrinks a wide figure's text.
LAYOUTS = ((10, 18), (9, 18), (8, 18), (8, 12), (7, 12))
WIDE_RING = 1450
FRAMES = 6
CAPTION_CELLS = 24
LEAST_WIDTH, MARGIN = 960, 24
BOX_HEIGHT, LINK = 92, 40
LARGE, NORMAL, SMALL = 28, 20, 15
LABEL, WASH, CHANGE, GLOW = "#7436c4", "#f3f0fb", "#8a5300", "#fff3d1"
COLOURS = {"p": "#0b57c9", "s": "#c4221a", "t": "#12753a", "IP": "#0b57c9", "JP": "#c4221a"}


class _NodeBox(NamedTuple):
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
        return LARGE if self.node and cells_in(self.value) <= 8 else NORMAL


def figure_of(session: Session, step: int) -> str:
    if (reached := session.debugger.goto(step).step) < step:
        raise IsalError(f"there is no step {step:,}: the run has steps 0 to {reached:,}")
    now, last = describe.registers(session), describe.last_step(session, whole_macro=True)
    for capacity, value_cells in LAYOUTS:
        ring, pointers = ring_of(session, now, capacity)
        boxes = [_box(node, value_cells) for node in ring]
        if (ring_width := sum(box.width + LINK for box in boxes) - LINK) <= WIDE_RING:
            break
    width = round(max(LEAST_WIDTH, ring_width + 4 * MARGIN))
    title = f"{fit(name_of(session.debugger.program), 48)} · step {step:,}"

    drawing = SvgDrawing()
    drawing.text(MARGIN, 40, title, NORMAL, font_weight="bold")
    _draw_strip(drawing, session, now, last, width, 76)
    drawing.text(MARGIN, 176, f"Ring · {plural(now.size, 'node')}", SMALL, DIM)
    _draw_ring(drawing, boxes, pointers, last, (width - ring_width) / 2, 220)
    stack_x = width - MARGIN - 400
    bottoms = (
        _draw_stack(drawing, session, now.depth, stack_x, width - MARGIN, 376),
        _draw_story(drawing, session, now, last, stack_x - 2 * MARGIN, 376),
    )
    height = max(bottoms) + MARGIN
    values = (f"{box.node.handle} = {box.value}" if box.node else box.value for box in boxes)
    places = (f"{pointer} is on {node.handle}" for pointer, node in now.pointers.items())
    description = f"Ring: {', '.join(values)}; {', '.join(places)}."
    return drawing.document(width, height, title, description)


def _draw_strip(
    drawing: SvgDrawing, session: Session, now: Registers, last: StepView | None, width: int, y: int
) -> None:
    program = session.debugger.program
    ip, coming = now.ip or len(program) + 1, describe.next_step(session, whole_macro=True)
    is_mid_macro = program.span(ip).start < ip and not (coming and len(coming.positions) > 1)
    opened = program.span(ip) if is_mid_macro else range(0)

    def cell(at: int) -> tuple[range, str, str, float]:
        positions = range(at, at + 1) if at in opened else program.span(at)
        text = program.tokens[at - 1] if at in opened else cell_text(program, at)
        label = program.label_at.get(positions.start)
        under = f"{positions.start} {fit(label, 16)}:" if label else str(positions.start)
        least = 68 if ip in positions and now.jp in positions else 40
        return (
            positions,
            text,
            under,
            max(least, width_of(text, NORMAL), width_of(under, SMALL)) + 14,
        )

    cells = [cell(ip)]
    room, count = width - 4 * MARGIN - cells[0][3], 0
    while count < len(cells):  # outwards from IP, while either side grows
        count = len(cells)
        for index, at in ((count, cells[-1][0].stop), (0, cells[0][0].start - 1)):
            if 1 <= at <= len(program) + 1 and (one := cell(at))[3] <= room:
                cells.insert(index, one)
                room -= one[3]
    x = (width - sum(one[3] for one in cells)) / 2
    drawing.centred(x - 12, y + 30, "…" * (cells[0][0].start > 1), NORMAL, DIM)
    for positions, text, under, size in cells:
        is_last = last is not None and last.position in positions
        fill, ink = (GLOW, CHANGE) if is_last else ("#f1f3f5", INK)
        if ip in positions:
            fill, ink = COLOURS["IP"], PAPER
        drawing.box(x + 2, y + 8, size - 4, 32, fill)
        drawing.centred(x + size / 2, y + 31, text, NORMAL, ink, "bold")
        drawing.centred(x + size / 2, y + 58, under, SMALL, LABEL if ":" in under else DIM)
        here = [name for name, at in (("IP", ip), ("JP", now.jp)) if at in positions]
        for order, name in enumerate(here):
            middle = x + size / 2 + 36 * (order - (len(here) - 1) / 2)
            drawing.centred(middle, y, f"{name}▼", SMALL, COLOURS[name], "bold")
        x += size
    drawing.centred(x + 12, y + 30, "…" * (cells[-1][0].stop <= len(program) + 1), NORMAL, DIM)
    jp = f"JP = {fit(program.place(now.jp), 22)}"
    drawing.text(width - MARGIN, 40, jp, NORMAL, COLOURS["JP"], text_anchor="end")


def _box(node: NodeView | int, value_cells: int) -> _NodeBox:
    if isinstance(node, int):
        return _NodeBox("", f"… {node:,} more", "")
    number = f"#{node.number}" + f" f{node.owner}" * bool(node.owner)
    return _NodeBox(
        f"{fit(node.name, value_cells)} {number}".lstrip(),
        fit(brief(node.value, value_cells), 2 * value_cells),
        fit(node.role or type_name(node.value), CAPTION_CELLS),
        node,
    )


def _draw_ring(
    drawing: SvgDrawing,
    boxes: list[_NodeBox],
    pointers: list[int],
    last: StepView | None,
    left: float,
    y: int,
) -> None:
    x, level = left, y + BOX_HEIGHT // 2
    for index, box in enumerate(boxes):
        middle, right = x + box.width / 2, x + box.width
        if node := box.node:
            fill, stroke, weight = (WASH, LABEL, 2) if node.owner else (PAPER, INK, 2)
            if last and last.change and last.change.number == node.number:
                fill, stroke, weight = GLOW, CHANGE, 4
            dashes = {"stroke_dasharray": "7 5"} if node.owner else {}
            drawing.box(
                x, y, box.width, BOX_HEIGHT, fill, stroke=stroke, stroke_width=weight, **dashes
            )
        drawing.centred(middle, y + 21, box.top, SMALL, INK if node and node.name else DIM)
        drawing.centred(
            middle, level + box.size // 3, box.value, box.size, INK if node else DIM, "bold"
        )
        drawing.centred(middle, y + BOX_HEIGHT - 11, box.bottom, SMALL, DIM)
        here = [name for name, at in zip("pst", pointers, strict=True) if at == index]
        for order, name in enumerate(here):
            centre = middle + 31 * (order - (len(here) - 1) / 2)
            drawing.box(centre - 14, y - 37, 28, 28, COLOURS[name])
            drawing.add("path", d=f"M{centre:.1f} {y - 1}l-7 -9h14z", fill=COLOURS[name])
            drawing.centred(centre, y - 17, name, NORMAL, PAPER, "bold")
        drawing.arrowhead(x - 1, level, 1)
        drawing.arrowhead(right + 1, level, -1)
        if index < len(boxes) - 1:
            drawing.wire(f"M{right + 8:.1f} {level}h{LINK - 16}")
        x = right + LINK
    below = BOX_HEIGHT // 2 + 22
    drawing.wire(f"M{x - LINK + 8:.1f} {level}h16v{below}H{left - 24:.1f}v{-below}h16")


def _draw_stack(
    drawing: SvgDrawing, session: Session, depth: int, left: int, right: int, y: int
) -> int:
    """Gives the last row's baseline, as `_draw_story` does."""
    phase = describe.phase(session)
    drawing.text(left, y, f"Call stack · {phase}" if phase else "Call stack", SMALL, DIM)
    rows = []
    for at in range(depth, max(0, depth - FRAMES), -1):
        frame = describe.frame(session, at)
        rows.append((f"f{at} {frame.title}", f"returns to {frame.return_to}"))
    rows += [(f"… {depth - FRAMES:,} more", "")] * (depth > FRAMES)
    for title, back in [*rows, ("main", "")]:
        y += 28
        room = (right - left - width_of(back, SMALL)) / (NORMAL * CELL) - 1
        drawing.text(left, y, fit(title, int(room)), NORMAL)
        drawing.text(right, y, back, SMALL, DIM, text_anchor="end")
    return y


def _draw_story(
    drawing: SvgDrawing, session: Session, now: Registers, last: StepView | None, room: int, y: int
) -> int:
    """What the next step will do is left for the class to say."""
    edits = [edit.describe() for edit in view_of(session).edits_here]
    told = {
        "Did": last.sentence if last else "nothing yet: this is the start",
        "What if": ", ".join(edits),
        "Output": "" if now.ip else describe.output_text(session),
    }
    for heading, text in told.items():
        if text:
            drawing.text(MARGIN, y, heading, SMALL, DIM)
            for row in wrapped(clip(text, 240), int(room / (NORMAL * CELL))):
                y += 28
                drawing.text(MARGIN, y, row, NORMAL)
            y += 36
    return y - 36
