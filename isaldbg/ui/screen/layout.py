"""Where each pane goes, for a size of terminal."""

from functools import lru_cache

from textual.geometry import Region, Size

from isaldbg.core.language.instructions import Action, tokens_that
from isaldbg.core.language.program import Program
from isaldbg.core.session.paging import ROOMY, code_lines
from isaldbg.ui.panes.explanation import presentation_rows, rows_needed
from isaldbg.ui.panes.ring_layout import height_for
from isaldbg.ui.screen.state import ScreenState

SOURCE_BESIDE_RING = Size(130, 28)
SIDE_FROM_WIDTH = 64
BAND = 4  # rows for one line of tokens
LARGE_STRIP = 6  # the markers, the tokens and their positions
BARE_STRIP = 2  # the markers and the tokens, with no frame
ONE_ROW_RING, TWO_ROW_RING = 7, 10
LIST_STEP = 4  # lists grow by this many rows at a time, so that the ring seldom moves


def arrange(size: Size, state: ScreenState) -> dict[str, Region]:
    width, height = size
    usual = 2 if height < 18 else 3 if height < 30 else 4
    explanation = max(usual, min(rows_needed(state, width), height // 4))
    timeline = (height >= 12) + (height >= 36)
    if state.is_presenting:  # a note is shown whole, even if the tokens must be small for it
        spare = height - 2 - timeline - ONE_ROW_RING
        explanation = presentation_rows(state, width, spare - BARE_STRIP, spare - LARGE_STRIP - 5)
    bars = {"header": 1, "explanation": explanation, "timeline": timeline, "footer": 1}
    if state.editor:
        bars |= {"explanation": 1 + (height >= 16), "timeline": 0}
    body = Region(0, 1, width, max(0, height - sum(bars.values())))
    regions, y = {"header": Region(0, 0, width, 1)}, body.bottom
    for name in ("explanation", "timeline", "footer"):
        regions[name] = Region(0, y, width, bars[name])
        y += bars[name]
    is_wide = width >= SOURCE_BESIDE_RING.width and height >= SOURCE_BESIDE_RING.height
    regions |= _editing(body, is_wide) if state.editor else _debugging(body, is_wide, state)
    return {name: region for name, region in regions.items() if region.area > 0}


def _editing(body: Region, is_wide: bool) -> dict[str, Region]:
    if is_wide:
        editor, ring = body.split_vertical(_source_width(body))
    else:
        rows = TWO_ROW_RING if body.height >= 28 else ONE_ROW_RING if body.height >= 14 else 0
        editor, ring = body.split_horizontal(body.height - rows)
    return {"editor": editor, "ring": ring}


def _debugging(body: Region, is_wide: bool, state: ScreenState) -> dict[str, Region]:
    has_source = not (state.is_source_hidden or state.is_presenting)
    if state.is_maximised:
        program = "source" if has_source else "strip"
        return {program if state.focus == "program" else state.focus: body}
    if has_source and is_wide:
        strip, middle = body.split_horizontal(2 + BAND)
        source, right = middle.split_vertical(_source_width(body))
        ring, lists = right.split_horizontal(-_lists_height(right, state))
        return {"strip": strip, "source": source, "ring": ring} | _in_a_row(lists, state)
    regions = {}
    if has_source and body.height >= ONE_ROW_RING + BARE_STRIP + 3:
        regions["source"], body = body.split_horizontal(_source_height(body, state))
        is_roomy = body.height >= 2 + BAND + TWO_ROW_RING
        regions["strip"], middle = body.split_horizontal(2 + BAND if is_roomy else BARE_STRIP)
    else:
        regions["strip"], middle = body.split_horizontal(_strip_height(body, state))
    is_list = state.focus not in ("program", "ring")
    if body.width < SIDE_FROM_WIDTH:  # no room beside the ring, so a list takes its place
        return regions | {state.focus if is_list else "ring": middle}
    if is_list or not state.is_presenting:
        middle, side = middle.split_vertical(-min(38, body.width * 3 // 10 - 2))
        regions |= _in_a_column(side, state)
    elif _makes_calls(state.view.program):
        middle, regions["stack"] = middle.split_vertical(-min(60, body.width * 3 // 10 - 2))
    return regions | {"ring": middle}


@lru_cache(maxsize=1)
def _makes_calls(program: Program) -> bool:
    return not tokens_that(Action.CALL).isdisjoint(program.tokens)


def _source_width(body: Region) -> int:
    return min(110, max(78, body.width * 11 // 20))


def _source_height(body: Region, state: ScreenState) -> int:
    program = state.view.program
    rest = BARE_STRIP + (TWO_ROW_RING if body.height >= 24 else ONE_ROW_RING)
    most = min(body.height - rest, max(9, body.height // 2)) - 2
    is_condensed = len(program.source_lines) > most and most < ROOMY and program.tokens
    return 2 + min(most, len(code_lines(program) if is_condensed else program.source_lines))


def _strip_height(body: Region, state: ScreenState) -> int:
    if state.is_presenting and body.height >= LARGE_STRIP + ONE_ROW_RING:
        return LARGE_STRIP + (body.height >= 24)
    if body.height < 15:
        return 5 if body.height >= 12 else min(body.height, BARE_STRIP)
    needed = -(-(len(state.view.program) + 1) * 6 // max(body.width - 4, 1))
    return 2 + BAND * max(1, min(needed, (body.height - 10) // 10))


def _lists(state: ScreenState) -> dict[str, int]:
    """The length of each list but the stack. Findings appear only once there are some."""
    has_findings = state.findings or state.focus == "findings"
    lists = {"findings": len(state.findings)} if has_findings else {}
    return lists | {"breakpoints": len(state.view.breakpoints)}


def _lists_height(right: Region, state: ScreenState) -> int:
    """All that the longest list needs, as far as the ring can spare it."""
    longest = max(state.view.depth + 1, *_lists(state).values())
    wanted = 2 + LIST_STEP * -(-longest // LIST_STEP)
    ring = min(2 + height_for(state.view.size, right.width - 2), right.height // 2)
    return max(min(wanted, right.height - ring), 2 + LIST_STEP)


def _in_a_row(row: Region, state: ScreenState) -> dict[str, Region]:
    lists, regions = _lists(state), {}
    width = row.width // (len(lists) + 1)
    for name in lists:
        row, regions[name] = row.split_vertical(-width)
    return regions | {"stack": row}


def _in_a_column(side: Region, state: ScreenState) -> dict[str, Region]:
    lists = _lists(state)
    if side.height < 3 * (len(lists) + 1):  # the source's frame announces the findings instead
        if state.focus == "findings" or side.height < 6:
            return {state.focus if state.focus in lists else "stack": side}
        del lists["findings"]
    regions, most = {}, side.height // (len(lists) + 1)
    for name, count in lists.items():
        side, regions[name] = side.split_horizontal(-min(most, max(count, side.height // 8, 1) + 2))
    return regions | {"stack": side}
