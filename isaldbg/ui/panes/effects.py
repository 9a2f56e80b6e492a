"""A line's effect, drawn beside it, in the source pane and in the editor alike."""

from isaldbg.core.session.lines import LineView
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import fit, width_of
from isaldbg.ui.screen.state import ScreenState

GAP = 2
BAR = 12  # columns for the count of the busiest line in sight


def effect_width(pane_width: int) -> int:
    """The room kept for effects, however long the lines are."""
    return min(36, pane_width * 2 // 5) if pane_width >= 40 else 0


def effect_on(state: ScreenState, line: int) -> LineView | None:
    """Predict mode shows only what is over, as the rest would give answers away."""
    if (counts := state.view.counts) is not None:
        return _count(counts[line], max(counts.values())) if line in counts else None
    effect = state.view.effects.get(line)
    return effect if effect and (state.score is None or effect.is_over(state.view.step)) else None


def _count(count: int, most: int) -> LineView:
    """It stands where the effect would, and one that never ran stands out as a no-op does."""
    text = (
        f"{count:>{len(f'{most:,}')},}× {'■' * -(-BAR * count // most)}" if count else "never ran"
    )
    return LineView(text, 0, 0, has_no_op=not count)


def draw_effect(
    canvas: Canvas, y: int, column: int, text_end: int, effect: LineView, step: int
) -> bool:
    """A long one starts left of its column if the line leaves room. False if it had to be cut."""
    style = "effect" if effect.is_over(step) else "dim italic"
    width = width_of([(effect.text, "")])
    x = max(text_end + GAP, min(column, canvas.width - width))
    canvas.put(
        x, y, fit(effect.text, canvas.width - x), "change bold" if effect.has_no_op else style
    )
    return x + width <= canvas.width
