"""A line's effect, drawn beside it, in the source pane and in the editor alike."""

from collections.abc import Iterable
from itertools import chain
from math import ceil

from rich.cells import cell_len

from isaldbg.core.analysis.line_effects.clauses import Clause, shorter_texts
from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.ui.drawing.canvas import Canvas
from isaldbg.ui.drawing.text import drawable, fit_end, with_names
from isaldbg.ui.screen.state import ScreenState

GAP = 2  # columns between code, comment and effect
BAR = 12  # columns for the count of the busiest line in sight

USUAL_EFFECT_WIDTH = 36  # enough for a formula with names and values
EFFECTS_FROM_WIDTH = 40  # a narrower pane keeps all its room for the code
COLUMN_STEP = 6  # the effects' column moves by this much, so that it seldom moves


def effect_width(pane_width: int) -> int:
    """The room that effects get while they are short. It is 0 if the pane shows none."""
    return min(USUAL_EFFECT_WIDTH, pane_width * 2 // 5) if pane_width >= EFFECTS_FROM_WIDTH else 0


def effect_column(width: int, code_end: int, text_end: int, effects: Iterable[LineView]) -> int:
    """Choose the one column at which a page's effects start.

    It is after the longest comment if they then fit. Otherwise comments give way, but code keeps
    what it needs, up to a third of the effects' usual room.
    """
    usual = effect_width(width)
    longest = max((cell_len(drawable(effect.text)) for effect in effects), default=0)
    least = usual * 2 // 3
    wanted = least + COLUMN_STEP * ceil(max(0, longest - least) / COLUMN_STEP)
    return max(min(text_end + GAP, width - wanted), min(code_end + GAP, width - least))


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
        return LineView((Clause("never ran"),), 0, 0, has_no_op=True)
    width, bar = len(f"{most:,}"), "■" * ceil(BAR * count / most)
    return LineView((Clause(f"{count:>{width},}× {bar}"),), 0, 0, has_no_op=False)


def draw_effect(canvas: Canvas, x: int, y: int, effect: LineView, step: int) -> bool:
    """Draw an effect from `x` to the canvas's edge. False if it had to be shortened."""
    style = "effect" if effect.is_over(step) else "dim italic"
    text = fitted(effect, canvas.width - x)
    canvas.spans(x, y, with_names(text, "change bold" if effect.has_no_op else style))
    return text == effect.text


def fitted(effect: LineView, width: int) -> str:
    """The fullest wording of an effect that fits. Failing any, the shortest loses its start."""
    for text in chain([effect.text], shorter_texts(effect.clauses)):
        if cell_len(drawable(text)) <= width:
            return text
    return fit_end(text, width)
