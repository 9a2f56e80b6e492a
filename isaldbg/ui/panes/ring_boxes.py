"""Draws one box of the ring: a node, or a fold of several."""

from typing import NamedTuple

from isaldbg.core.session.describe import NodeView
from isaldbg.core.text.display import brief, plural
from isaldbg.core.values import Value, type_name
from isaldbg.ui.drawing import large_digits
from isaldbg.ui.drawing.canvas import DASHED, HEAVY, HEAVY_DASHED, ROUND, Canvas
from isaldbg.ui.drawing.text import Span, fit, width_of
from isaldbg.ui.panes.ring_layout import HUGE, Slot

SHORTEST_VALUE = 4  # characters; `brief` cannot shorten a value further
TITLE_MARGIN = 6  # columns round a title: a corner, a dash and a space on each side
FLAT_PUNCTUATION = 3  # a flat node's brackets, and the space after its title
FLAT_MARGIN = FLAT_PUNCTUATION + 3  # and a short title
PADDED_TITLE_FROM = 12  # columns of a box, from which it has room for spaces and a node's number


class NodeStyle(NamedTuple):
    """How one node's box is drawn."""

    border: str
    value: str
    is_heavy: bool  # whether its border has thick lines


def box_width(node: NodeView) -> int:
    """The width of a box in which none of a node's text is cut."""
    texts = (_title(node, room=0), brief(node.value), _kind(node, room=0))
    return max(width_of([(text, "")]) for text in texts) + len("││")


def draw_flat_node(canvas: Canvas, slot: Slot, node: NodeView, style: NodeStyle) -> None:
    """Draw a node on one row, as [title value]."""
    x, y, width, _ = slot.box
    canvas.put(x, y, "[" + " " * (width - 2) + "]", style.border)
    value = brief(node.value, max(width - FLAT_MARGIN, SHORTEST_VALUE))
    title = fit(_title(node, room=0), max(2, width - FLAT_PUNCTUATION - len(value)))
    after = canvas.put(x + 1, y, title, "dim")
    room = x + width - after - 2
    canvas.put(after + 1, y, fit(brief(node.value, max(room, SHORTEST_VALUE)), room), style.value)


def draw_boxed_node(
    canvas: Canvas, slot: Slot, node: NodeView, style: NodeStyle, notes: list[str], frame: str
) -> None:
    """Draw a node as a box, with its title in the top border and its type in the bottom one.

    `notes` are ever shorter texts for the bottom border, and `frame` is a tag for the top one.
    """
    box = slot.box
    if node.owner:  # a temporary of some call
        lines = HEAVY_DASHED if style.is_heavy else DASHED
    else:
        lines = HEAVY if style.is_heavy else ROUND
    canvas.box(box, style.border, lines)
    _draw_value(canvas, slot, node.value, style.value)
    room = box.width - TITLE_MARGIN
    title = _title(node, room)
    has_number = not title.startswith("#") and box.width >= PADDED_TITLE_FROM
    number = f"#{node.number}" if has_number else ""
    tags = [f"{number} {frame}".strip(), frame]
    _draw_in_border(canvas, slot, box.y, (title, "bold"), tags, style.border)
    kind = (_kind(node, room), "dim")
    has_note = _draw_in_border(canvas, slot, box.bottom - 1, kind, notes, style.border)
    if style.is_heavy and notes and not has_note and len(notes[-1]) <= box.width - 2:
        # What has changed matters more than the type.
        *_, across, _ = list(lines)
        canvas.put(box.x + 1, box.bottom - 1, across * (box.width - 2), style.border)
        canvas.centre(box.x, box.bottom - 1, box.width, notes[-1], f"{style.border} bold")


def _title(node: NodeView, room: int) -> str:
    """A node's name; or else what it is the address of, as "@label" if room is short."""
    if node.name or node.target is None:
        return node.name or node.title
    return node.role if len(node.role) <= room else f"@{node.target}"


def _kind(node: NodeView, room: int) -> str:
    """A node's type; but for a named node that holds an address, what it is the address of."""
    if node.name and node.target is not None:
        return _title(node._replace(name=""), room)
    kind = type_name(node.value)
    return kind if len(kind) <= room + 4 else kind[:3]


def _draw_value(canvas: Canvas, slot: Slot, value: Value, style: str) -> None:
    """Draw a value in the middle of its box, in the largest digits that fit."""
    x, y, width, height = slot.box
    inner = width - 2
    blocks = large_digits.block_rows(brief(value)) if slot.box_size is HUGE else None
    if blocks and len(blocks[0]) <= inner:
        for row, line in enumerate(blocks, start=y + (height - len(blocks)) // 2):
            canvas.centre(x, row, width, line, style)
        return
    text = brief(value, max(inner, SHORTEST_VALUE))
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
) -> bool:
    """Set `left` into a box's border, and the first of `tags` that fits. False if none does."""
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
            return True
    return False


def draw_fold(canvas: Canvas, slot: Slot) -> None:
    """Draw a run of nodes as their count, on two rows if it must be."""
    x, y, width, height = slot.box
    count, middle = f"{len(slot.ranks):,}", y + height // 2
    if len(f"… {count} more") <= width:
        canvas.centre(x, middle, width, f"… {count} more", "dim")
    else:
        canvas.centre(x, middle, width, f"… {count}" if len(count) + 2 <= width else count, "dim")
        canvas.centre(x, middle + 1, width, "more" if height > 1 else "", "dim")


def fold_text(count: int) -> str:
    return plural(count, "node")


def draw_boxed_fold(canvas: Canvas, slot: Slot) -> None:
    """Draw a run of nodes as boxes that are pressed together, with their count."""
    x, y, width, height = slot.box
    canvas.put(x, y, "┌" + "┬" * (width - 2) + "┐", "dim")
    for row in range(y + 1, y + height - 1):
        canvas.put(x, row, "│" * width, "dim")
    text = fold_text(len(slot.ranks))
    canvas.put(x, y + height // 2, " " * width)
    canvas.centre(x, y + height // 2, width, text if len(text) <= width else f"…{len(slot.ranks)}")
    canvas.put(x, y + height - 1, "└" + "┴" * (width - 2) + "┘", "dim")
