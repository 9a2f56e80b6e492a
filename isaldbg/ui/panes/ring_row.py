"""The ring of a program that makes calls: one row, grouped by frame.

The row starts at the left and each box's width follows from its own text, so a node moves only if
something to its left has changed. Under the boxes stand their parts in the call, and their frames.
"""

from itertools import groupby

from textual.geometry import Region

from isaldbg.core.session.folding import USUAL_FRAME, fold, fold_by_frame, ranks_in_step
from isaldbg.core.session.frames import Grouping
from isaldbg.core.session.view import View
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.palette import frame_role
from isaldbg.ui.panes.ring_boxes import box_width, fold_text
from isaldbg.ui.panes.ring_layout import HUGE, MARGIN, BoxSize, RingLayout, Slot

LABEL_ROWS = 2  # under the boxes: their parts, and then their frames
FULL_HEIGHT = 7  # pointers, a box, its labels and the wire back
LEAST_HEIGHT = 6  # with the frames set into that wire
FOLD_WIDTH = len("9 nodes")

_SMALL, _MEDIUM, _WIDE = BoxSize(3, 7, 16, 2), BoxSize(3, 9, 20, 2), BoxSize(3, 12, 24, 2)
_TALL, _LARGE = BoxSize(5, 12, 29, 2), BoxSize(5, 16, 29, 4)
# A row takes the first size of which it holds so many boxes. A desk's screen wants more of them
# than a projector, to show more frames.
_DESK_SIZES = ((_TALL, 9), (_WIDE, 9), (_MEDIUM, 5))
_PROJECTOR_SIZES = tuple((size, USUAL_FRAME) for size in (HUGE, _LARGE, _TALL, _MEDIUM))
MAX_WANTED = 8  # boxes; a longer input is folded rather than drawn small


def lay_out_row(
    view: View, grouping: Grouping, width: int, height: int, is_presenting: bool
) -> RingLayout:
    """Fold the ring to one row, and place its boxes."""
    room = width - 2 * MARGIN
    size = _box_size(room, height, len(view.inputs), is_presenting)
    runs, widths = _runs_and_widths(view, grouping, size, room + size.gap)
    used = size.marker + size.height + LABEL_ROWS + 1
    y = max(0, height - used) // 2 + size.marker
    slots, x = [], MARGIN
    for ranks, its_width in zip(runs, widths, strict=True):
        box = Region(x, y, its_width, size.height)
        slots.append(Slot(ranks, box, leftwards=False, markers_below=False, box_size=size))
        x = box.right + size.gap
    wire_back = min(y + size.height + LABEL_ROWS, height - 1)
    return RingLayout(slots, [y + size.height // 2, wire_back], 0, x - size.gap + MARGIN - 1)


def _box_size(room: int, height: int, inputs: int, is_presenting: bool) -> BoxSize:
    """Choose the boxes' size from the room and the input, so that it is the same at every step."""
    for_input = min(inputs + USUAL_FRAME - 1, MAX_WANTED)
    for size, count in _PROJECTOR_SIZES if is_presenting else _DESK_SIZES:
        least_room = FOLD_WIDTH + max(count, for_input) * (size.narrowest + size.gap)
        if room >= least_room and height > size.marker + size.height + LABEL_ROWS:
            return size
    return _SMALL


def _runs_and_widths(
    view: View, grouping: Grouping, size: BoxSize, room: int
) -> tuple[list[range], list[int]]:
    """Choose the ranks of each box and its width. `room` includes a gap after each.

    Outer frames fold first, then the open frame's far nodes. Only then are boxes narrowed.
    """
    needed = [] if view.viewport.rank is None else [view.viewport.rank]
    if grouping.opened == view.depth or not needed:  # an outer frame takes no part in the step
        needed = list(dict.fromkeys(needed + ranks_in_step(view.ranks, view.last, view.coming)))

    def width_of(ranks: range) -> int:
        if node := view.nodes.get(ranks.start % view.size) if len(ranks) == 1 else None:
            return max(size.narrowest, min(box_width(node), size.widest))
        return max(FOLD_WIDTH, len(fold_text(len(ranks))))

    def pitch_of(ranks: range) -> int:
        return width_of(ranks) + size.gap

    usual = size.narrowest + size.gap
    if runs := fold_by_frame(grouping, needed, room, pitch_of, usual):
        return runs, [width_of(ranks) for ranks in runs]
    most = max(1, room // usual)
    for capacity in range(most, 0, -1):
        runs = fold(view.size, needed, capacity)
        has_needed = all(range(rank, rank + 1) in runs for rank in needed)
        if has_needed and sum(map(pitch_of, runs)) <= room:
            return runs, [width_of(ranks) for ranks in runs]
    runs = fold(view.size, needed, most)
    return runs, [max(room // len(runs) - size.gap, 3)] * len(runs)  # two sides and a cell


def draw_labels(canvas: Canvas, layout: RingLayout, view: View, grouping: Grouping) -> None:
    """Draw each node's part in the call, and a bracket under the nodes of each frame."""
    _draw_parts(canvas, layout, grouping)
    y = layout.slots[0].box.bottom + 1
    ends = "┴┴" if y == layout.wires[-1] else "└┘"
    for label, group in groupby(layout.slots, lambda slot: grouping.label(slot.ranks)):
        first, *others = group
        left, right = first.box.x, (others[-1] if others else first).box.right
        depths = grouping.depths_in(first.ranks)
        style, labels = "dim", [label]
        if len(depths) == 1:
            (depth,) = depths
            style = frame_role(depth) + (" bold" if depth == grouping.opened else "")
            if frame := view.frames.get(depth):
                labels.insert(0, f"{label} {frame.title}")
        _draw_bracket(canvas, Region(left, y, right - left, 1), ends, labels, style)


def _draw_bracket(canvas: Canvas, area: Region, ends: str, labels: list[str], style: str) -> None:
    """Draw a bracket with the first of its labels that fits. The last may cover its ends."""
    x, y, width, _ = area
    canvas.put(x, y, ends[0] + "─" * (width - 2) + ends[1], style)
    padded = (f" {label} " for label in labels if len(label) + len("└  ┘") <= width)
    canvas.centre(x - 1, y, width + 2, next(padded, labels[-1]), style)


def _draw_parts(canvas: Canvas, layout: RingLayout, grouping: Grouping) -> None:
    """Write under the arguments and results what they are, in the room between each other."""
    labelled = [
        (slot.box, part)
        for slot in layout.slots
        if len(slot.ranks) == 1 and (part := grouping.parts.get(slot.ranks.start))
    ]
    free = layout.left + 1  # the first column that nothing has taken
    for index, (box, part) in enumerate(labelled):
        stop = labelled[index + 1][0].x - 1 if index + 1 < len(labelled) else layout.right
        text = next((text for text in part.wordings if len(text) <= stop - free), part.wordings[-1])
        x = max(free, min(box.x + (box.width - len(text)) // 2, stop - len(text)))
        free = canvas.put(x, box.bottom, text, "label bold") + 1
