"""Which panes there are, and where each goes for a size of terminal.

The header, the explanation, the timeline and the footer are bars of the full width. The body
between them holds the program, the ring and the lists, or the editor and the ring.
"""

from math import ceil

from textual.geometry import Region, Size

from isaldbg.core.session.paging import ROOMY, code_lines
from isaldbg.ui.panes.base import FRAME, Pane, SelectablePane
from isaldbg.ui.panes.breakpoints import BreakpointsPane
from isaldbg.ui.panes.editor import EditorPane
from isaldbg.ui.panes.explanation import ExplanationPane, presentation_rows, rows_needed
from isaldbg.ui.panes.findings import FindingsPane
from isaldbg.ui.panes.footer import FooterPane
from isaldbg.ui.panes.header import HeaderPane
from isaldbg.ui.panes.list_pane import ListPane
from isaldbg.ui.panes.ring import RingPane
from isaldbg.ui.panes.ring_layout import height_for
from isaldbg.ui.panes.ring_row import FULL_HEIGHT, LEAST_HEIGHT
from isaldbg.ui.panes.source import SourcePane, whole_width
from isaldbg.ui.panes.stack import StackPane
from isaldbg.ui.panes.strip import (
    BAND,
    BARE_STRIP,
    LARGE_STRIP,
    MIN_ITEM_WIDTH,
    NUMBERED_STRIP,
    StripPane,
)
from isaldbg.ui.panes.timeline import TimelinePane
from isaldbg.ui.screen.state import PROGRAM_FOCUS, ScreenState

# A list needs only to be named here. The first takes the room that the others leave, and the
# last is the first to be hidden. Any other pane also needs a region from `arrange`.
LISTS: tuple[type[ListPane], ...] = (StackPane, BreakpointsPane, FindingsPane)
# In the order of Tab. Of two that share a focus, the first that is on the screen takes the keys.
SELECTABLE: tuple[type[SelectablePane], ...] = (SourcePane, StripPane, RingPane, *LISTS)
# `PaneManager` makes one of each of these, and the footer.
PANES: tuple[type[Pane], ...] = (HeaderPane, *SELECTABLE, EditorPane, ExplanationPane, TimelinePane)

Regions = dict[type[Pane], Region]

WIDE_TERMINAL = Size(130, 28)  # from this size, the source fits beside the ring
LISTS_BESIDE_FROM_WIDTH = 64  # in less, a list beside the ring would leave it too few nodes
ANY_LIST_BESIDE_FROM_WIDTH = 100  # in less, only a stack with calls is worth the ring's room
CALL_RING = FRAME + FULL_HEIGHT  # the ring pane's height for one row with its labels
STACK_WIDTH = 29  # for "f3 fact(n=1) line 24 less=0"
LONG_EFFECT_EXTRA = 16  # columns, for an effect that is longer than usual
EMPTY_LIST_WIDTH = 20  # for "Call stack: main" in a border
ROWS_PER_LIST = 4  # of a column, for each list that it is to hold
ONE_ROW_RING, TWO_ROW_RING = 7, 10  # the ring pane's height for so many rows of nodes
SMALLEST_PANE = FRAME + 1  # a border and one row
FRAMED_STRIP = FRAME + BAND
LIST_GROWTH = 4  # lists grow by this many rows at a time, so that the ring seldom moves
SOURCE_WIDTHS = (78, 110)  # beside the ring: enough for code and effect; more is seldom used
MAX_LIST_WIDTH = 48  # a call with its arguments, its line and its values fits in this
LARGE_NODE_EXTRA = 5  # rows kept for larger nodes before the explanation gets large letters

# Extras that a small terminal cannot afford, and the height from which each is shown.
TIMELINE_FROM, TALL_TIMELINE_FROM = 12, 36
THREE_SENTENCES_FROM, FOUR_SENTENCES_FROM = 18, 30
TWO_EDITOR_MESSAGES_FROM = 16
# The same, by the height of the body.
EDITOR_RING_FROM, EDITOR_TWO_ROW_RING_FROM = 14, 28
TALL_BODY = 24  # for a second row of nodes under the source, or a blank row over large tokens
FULL_STRIP_FROM = 15
ROWS_PER_BAND = 10  # the strip gets a band for each so many rows beyond the ring's
SOURCE_SHARE_AT_LEAST = 9  # rows, where half of the body would be too few to read a loop


def arrange(size: Size, state: ScreenState) -> Regions:
    """Give a region to each pane that is to be shown."""
    width, height = size
    bottom_bars: dict[type[Pane], int] = {
        ExplanationPane: _explanation_height(size, state),
        TimelinePane: _timeline_height(height, state),
        FooterPane: 1,
    }
    body = Region(0, 1, width, max(0, height - 1 - sum(bottom_bars.values())))
    regions: Regions = {HeaderPane: Region(0, 0, width, 1)}
    y = body.bottom
    for bar, rows in bottom_bars.items():
        regions[bar] = Region(0, y, width, rows)
        y += rows
    is_wide = width >= WIDE_TERMINAL.width and height >= WIDE_TERMINAL.height
    regions |= _editing(body, is_wide) if state.editor else _debugging(body, is_wide, state)
    return {pane: region for pane, region in regions.items() if region.area > 0}


def _timeline_height(height: int, state: ScreenState) -> int:
    if state.editor or height < TIMELINE_FROM:
        return 0
    return 2 if height >= TALL_TIMELINE_FROM else 1


def _explanation_height(size: Size, state: ScreenState) -> int:
    """A usual height, which long sentences may stretch to a quarter of the terminal."""
    width, height = size
    if state.editor:
        return 2 if height >= TWO_EDITOR_MESSAGES_FROM else 1
    if state.is_presenting:  # a note is shown whole, even if the tokens must be small for it
        header_and_footer = 2
        spare = height - header_and_footer - _timeline_height(height, state) - _least_ring(state)
        most_large = spare - LARGE_STRIP - LARGE_NODE_EXTRA
        return presentation_rows(state, width, spare - _bare_strip(state), most_large)
    if height >= FOUR_SENTENCES_FROM:
        usual = 4
    elif height >= THREE_SENTENCES_FROM:
        usual = 3
    else:
        usual = 2
    return max(usual, min(rows_needed(state, width), height // 4))


def _editing(body: Region, is_wide: bool) -> Regions:
    """The editor, with the ring beside it or, if there is room, below it."""
    if is_wide:
        editor, ring = body.split_vertical(_source_width(body))
    elif body.height >= EDITOR_TWO_ROW_RING_FROM:
        editor, ring = body.split_horizontal(-TWO_ROW_RING)
    elif body.height >= EDITOR_RING_FROM:
        editor, ring = body.split_horizontal(-ONE_ROW_RING)
    else:
        return {EditorPane: body}
    return {EditorPane: editor, RingPane: ring}


def _debugging(body: Region, is_wide: bool, state: ScreenState) -> Regions:
    """The program, the ring and the lists."""
    program = state.view.program
    has_source = not (state.is_source_hidden or state.is_presenting)
    if state.is_maximised:
        if state.focus == PROGRAM_FOCUS:
            return {SourcePane if has_source else StripPane: body}
        return {pane: body for pane in SELECTABLE if state.focus == pane.FOCUS}
    # No comment is cut to make room beside the source.
    spare = body.width - whole_width(program) if has_source and is_wide else 0
    if program.makes_calls and spare >= MAX_LIST_WIDTH + LONG_EFFECT_EXTRA:
        # Calls need a long row of nodes, so it is the stack that goes beside the rest.
        body, side = body.split_vertical(-MAX_LIST_WIDTH)
        regions, ring = _program_on_top(body, has_source, state)
        regions |= _lists_in_a_column(side, _full_lists(state), state)
        return regions | {RingPane: ring} | _lists_in_a_border(side, _empty_lists(state))
    if not program.makes_calls and spare >= LISTS_BESIDE_FROM_WIDTH:
        return _side_by_side(body, max(body.width - spare, _source_width(body)), state)
    regions, below = _program_on_top(body, has_source, state)
    return regions | _ring_and_lists(below, state)


def _program_on_top(body: Region, has_source: bool, state: ScreenState) -> tuple[Regions, Region]:
    """Place the source and the strip, and give the room that is left under them."""
    regions: Regions = {}
    if has_source and body.height >= SMALLEST_PANE + _bare_strip(state) + ONE_ROW_RING:
        regions[SourcePane], body = body.split_horizontal(_source_height(body, state))
        is_framed = body.height >= FRAMED_STRIP + TWO_ROW_RING
        strip_height = FRAMED_STRIP if is_framed else _bare_strip(state)
    else:
        strip_height = _lone_strip_height(body, state)
    regions[StripPane], below = body.split_horizontal(strip_height)
    return regions, below


def _least_ring(state: ScreenState) -> int:
    """The ring pane's height for one row of nodes."""
    return CALL_RING if state.view.program.makes_calls else ONE_ROW_RING


def _bare_strip(state: ScreenState) -> int:
    """The strip's least height. It has positions if the program's author must count them."""
    return BARE_STRIP if state.view.program.is_assembly else NUMBERED_STRIP


def _side_by_side(body: Region, source_width: int, state: ScreenState) -> Regions:
    """The strip on top; under it the source on the left, and the ring over the lists."""
    strip, below = body.split_horizontal(FRAMED_STRIP)
    source, ring = below.split_vertical(source_width)
    regions: Regions = {StripPane: strip, SourcePane: source}
    if lists := _full_lists(state):
        ring, row = ring.split_horizontal(-_list_row_height(ring, lists, state))
        regions |= _lists_in_a_row(row, lists)
    return regions | {RingPane: ring} | _lists_in_a_border(ring, _empty_lists(state))


def _ring_and_lists(area: Region, state: ScreenState) -> Regions:
    """The ring, with a column of lists on its right if there is room and they have something."""
    focused_list, makes_calls = _focused_list(state), state.view.program.makes_calls
    if area.width < LISTS_BESIDE_FROM_WIDTH:  # a list with the focus takes the ring's place
        return {focused_list or RingPane: area}
    list_width = _list_width(area)
    if state.is_presenting and not focused_list:
        if not makes_calls:
            return {RingPane: area}
        ring, side = area.split_vertical(-list_width)
        return {RingPane: ring, StackPane: side}
    lists, empty = _full_lists(state), _empty_lists(state)
    is_cramped = area.width < ANY_LIST_BESIDE_FROM_WIDTH and not (makes_calls or focused_list)
    if is_cramped or not lists:
        return {RingPane: area} | _lists_in_a_border(area, [StackPane, BreakpointsPane])
    ring, side = area.split_vertical(-list_width)
    border = side if makes_calls else ring  # with calls, the ring's own has the call's phase
    return (
        _lists_in_a_column(side, lists, state)
        | {RingPane: ring}
        | _lists_in_a_border(border, empty)
    )


def _list_width(area: Region) -> int:
    """About three tenths of the area; up to three eighths, if a frame's row needs that."""
    share = max(area.width * 3 // 10 - FRAME, min(STACK_WIDTH, area.width * 3 // 8))
    return min(MAX_LIST_WIDTH, share)


def _source_width(body: Region) -> int:
    """A little over half of the body."""
    least, most = SOURCE_WIDTHS
    return min(most, max(least, body.width * 11 // 20))


def _source_height(body: Region, state: ScreenState) -> int:
    """What the text needs, up to about half of the body. Cramped, it shows only lines of code."""
    program = state.view.program
    ring = TWO_ROW_RING if body.height >= TALL_BODY else _least_ring(state)
    rest = min(_bare_strip(state) + ring, body.height - SMALLEST_PANE)
    most = min(body.height - rest, max(SOURCE_SHARE_AT_LEAST, body.height // 2)) - FRAME
    is_condensed = len(program.source_lines) > most and most < ROOMY and program.tokens
    return FRAME + min(most, len(code_lines(program) if is_condensed else program.source_lines))


def _lone_strip_height(body: Region, state: ScreenState) -> int:
    """The strip's height when no source is shown."""
    ring = _least_ring(state)
    if state.is_presenting and body.height >= LARGE_STRIP + min(ring, FRAME + LEAST_HEIGHT):
        return LARGE_STRIP + 1 if body.height >= TALL_BODY else LARGE_STRIP
    if body.height < FRAMED_STRIP - 1 + ring:
        return min(body.height, _bare_strip(state))
    if body.height < FULL_STRIP_FROM:
        return FRAMED_STRIP - 1  # without the row of labels
    band_width = max(body.width - FRAME - 2, 1)  # less the arrows at its ends
    needed = ceil((len(state.view.program) + 1) * MIN_ITEM_WIDTH / band_width)
    affordable = (body.height - TWO_ROW_RING) // ROWS_PER_BAND
    return FRAME + BAND * max(1, min(needed, affordable))


def _focused_list(state: ScreenState) -> type[ListPane] | None:
    return next((pane for pane in LISTS if state.focus == pane.FOCUS), None)


def _full_lists(state: ScreenState) -> list[type[ListPane]]:
    """The lists that want a pane: those with something to list, and the one with the focus."""
    return [pane for pane in LISTS if not pane.has_nothing(state) or state.focus == pane.FOCUS]


def _empty_lists(state: ScreenState) -> list[type[ListPane]]:
    full = _full_lists(state)
    return [pane for pane in LISTS if pane not in full and pane.is_available(state)]


def _list_row_height(right: Region, lists: list[type[ListPane]], state: ScreenState) -> int:
    """All that the longest list needs, as far as the ring can spare it."""
    longest = max(pane.row_count(state) for pane in lists)
    wanted = FRAME + LIST_GROWTH * ceil(longest / LIST_GROWTH)
    ring = min(FRAME + height_for(state.view.size, right.width - FRAME), right.height // 2)
    return max(min(wanted, right.height - ring), FRAME + LIST_GROWTH)


def _lists_in_a_row(row: Region, lists: list[type[ListPane]]) -> Regions:
    first, *others = lists
    width = row.width // len(lists)
    regions: Regions = {}
    for pane in reversed(others):
        row, regions[pane] = row.split_vertical(-width)
    return regions | {first: row}


def _lists_in_a_column(column: Region, wanted: list[type[ListPane]], state: ScreenState) -> Regions:
    """As many lists as fit. If the one with the focus is not among them, it is shown alone.

    Each list's top border lies over the bottom border of the one above.
    """
    lists = wanted[: max(1, column.height // ROWS_PER_LIST)]
    focused = _focused_list(state)
    if focused and focused not in lists:
        return {focused: column}
    first, *others = lists
    most_rows = max(1, column.height // len(lists) - FRAME)
    regions: Regions = {}
    for pane in reversed(others):
        rows = max(1, min(pane.row_count(state), most_rows))
        above, regions[pane] = column.split_horizontal(-(FRAME + rows))
        column = above.grow((0, 0, 1, 0))
    return regions | {first: column}


def _lists_in_a_border(framed: Region, lists: list[type[ListPane]]) -> Regions:
    """Give each list one line in another pane's bottom border. The last gets what is left."""
    line = Region(framed.x + 1, framed.bottom - 1, framed.width - FRAME, 1)
    regions: Regions = {}
    for pane in lists[:-1]:
        regions[pane], line = line.split_vertical(EMPTY_LIST_WIDTH)
    return regions | dict.fromkeys(lists[-1:], line)
