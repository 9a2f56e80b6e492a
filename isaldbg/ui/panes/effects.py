"""A line's effect, drawn beside it, in the source pane and in the editor alike."""

from math import ceil

from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import fit, width_of
from isaldbg.ui.screen.state import ScreenState

GAP = 2  # columns between code, comment and effect
BAR = 12  # columns for the count of the busiest line in sight


MAX_EFFECT_WIDTH = 36  # enough for a formula with names and values
EFFECTS_FROM_WIDTH = 40  # a narrower pane keeps all its room for the code


def effect_width(pane_width: int) -> int:
    """The room kept for effects, however long the lines are."""
    return min(MAX_EFFECT_WIDTH, pane_width * 2 // 5) if pane_width >= EFFECTS_FROM_WIDTH else 0


def effect_on(state: ScreenState, line: int) -> LineView | None:
    """What to show beside a line: its effect, or how often it ran if counts are on.

    Predict mode shows only effects that are over, as the rest would give answers away.
    """
    if (counts := state.view.counts) is not None:
        return _count(counts[line], max(counts.values())) if line in counts else None
    effect = state.view.effects.get(line)
    return effect if effect and (state.score is None or effect.is_over(state.view.step)) else None


def _count(count: int, most: int) -> LineView:
    """Present a count with its bar as an effect. A line that never ran stands out like a no-op."""
    if not count:
        return LineView("never ran", 0, 0, has_no_op=True)
    width, bar = len(f"{most:,}"), "■" * ceil(BAR * count / most)
    return LineView(f"{count:>{width},}× {bar}", 0, 0, has_no_op=False)


def draw_effect(
    canvas: Canvas, y: int, column: int, text_end: int, effect: LineView, step: int
) -> bool:
    """Draw an effect at `column`. False if it had to be cut.

    A long one starts further left, as far as `text_end` allows.
    """
    style = "effect" if effect.is_over(step) else "dim italic"
    width = width_of([(effect.text, "")])
    x = max(text_end + GAP, min(column, canvas.width - width))
    canvas.put(
        x, y, fit(effect.text, canvas.width - x), "change bold" if effect.has_no_op else style
    )
    return x + width <= canvas.width
