"""Gathers all that a client draws of one step into a frozen `View`.

Only the nodes and frames that could be in sight are described, so a large ring costs no more.
"""

from collections.abc import Mapping
from itertools import groupby
from types import MappingProxyType
from typing import NamedTuple, get_args

from isaldbg.core.analysis.calls import Phase
from isaldbg.core.analysis.findings import Finding, causes_first
from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.core.analysis.profile import PeakSample
from isaldbg.core.cases.board import CaseView
from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.errors import Problem
from isaldbg.core.history.replay import RunEnd
from isaldbg.core.history.what_if import SetValue, WhatIfEdit
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.session import describe
from isaldbg.core.session.describe import FrameView, NodeView, StepView
from isaldbg.core.session.frames import FrameDescriber, FrameState, Grouping
from isaldbg.core.session.live_preview import EditorText
from isaldbg.core.session.mismatch import Mismatch
from isaldbg.core.session.moved_addresses import MovedAddress
from isaldbg.core.session.session import Session
from isaldbg.core.values import Value

RING_REACH = 80  # nodes either side of each pointer: more than any screen draws
STACK_REACH = 60  # frames either side of the innermost call and the selected one, likewise
PHASES: tuple[Phase, ...] = get_args(Phase)


class Viewport(NamedTuple):
    """Where the user is looking, besides at the pointers and the innermost call."""

    rank: int | None = None  # of the selected node
    depth: int | None = None  # of the selected frame
    line: int | None = None  # the source line at the cursor; None follows IP
    rows: int = 0  # how many source lines are in sight round that one
    lines: range | None = None  # or else exactly which are, as in the editor
    whole_macros: bool = False  # whether a macro is described as one step
    counts: bool = False  # whether to count how often those lines ran
    preview: EditorText | None = None  # while the editor is open


class PreviewView(NamedTuple):
    """What the editor shows of the text that is being typed."""

    view: "View"  # of the last text that could be read
    line: int  # whose pass the view is just after, if any
    place: str  # "after line 9"
    problems: tuple[Problem, ...]
    error: str  # a fault that belongs to no line, such as an input past a limit
    moved_addresses: tuple[MovedAddress, ...]


class View(NamedTuple):
    """One step of a run, with what is known of the whole. Another thread may safely read it."""

    program: Program
    inputs: tuple[Value, ...]
    step: int
    ip: int | None  # None once halted
    jp: int
    size: int  # of the ring
    depth: int  # of the stack
    ranks: Mapping[str, int]  # of p, s and t
    nodes: Mapping[int, NodeView]  # by rank
    frames: Mapping[int, FrameView]  # by depth
    frame_states: Mapping[int, FrameState]  # of the same, and of the main program at 0
    grouping: Grouping | None  # None if the program makes no calls, or the ring is too large
    last: StepView | None  # the step that led here
    coming: StepView | None  # the next step
    question: str  # what predict mode asks about the coming step
    phase: Phase | None  # of the call protocol
    output: str  # empty until halted
    viewport: Viewport
    frontier: int  # the furthest step visited
    end: RunEnd | None
    endless: Endless | None
    breakpoints: tuple[Breakpoint, ...]
    edits: tuple[WhatIfEdit, ...]
    bookmarks: Mapping[int, str]
    findings: tuple[Finding, ...]
    has_unsaved_notes: bool
    displays: tuple[tuple[int, str, str], ...]  # each one's number, expression and value
    # These are worked out in the background; see `ViewBuilder`.
    effects: Mapping[int, LineView] = MappingProxyType({})  # by line
    cases: tuple[CaseView, ...] = ()
    case: CaseView | None = None  # the one that this run is
    mismatch: Mismatch | None = None  # once it has halted with another output
    hints: tuple[Finding, ...] = ()
    shape: tuple[PeakSample, ...] = ()  # the stack's depth and the ring's size along the run
    counts: Mapping[int, int] | None = None  # how often each line ran
    counted: int = 0  # how many steps those counts cover
    preview: PreviewView | None = None

    @property
    def remarks(self) -> tuple[Finding, ...]:
        """The findings and hints, the likeliest cause first."""
        return causes_first(self.findings, self.hints)

    @property
    def shown_ip(self) -> int:
        """The position to show as IP. Once halted, that of the H that did it, or else the end."""
        if self.ip is None and self.last and self.last.halts:
            return self.last.position
        return self.ip or len(self.program) + 1

    @property
    def at_end(self) -> bool:
        return self.end is not None and self.end.step == self.step

    @property
    def edits_here(self) -> list[WhatIfEdit]:
        """The what-if edits that were made at this step."""
        return [edit for edit in self.edits if edit.step == self.step]

    @property
    def edited_nodes(self) -> set[int]:
        """The numbers of the nodes whose values were set at this step."""
        return {edit.node for edit in self.edits_here if isinstance(edit, SetValue)}


def view_of(session: Session, viewport: Viewport = Viewport()) -> View:  # noqa: B008
    """Describe the present step, without the parts that are worked out in the background."""
    history, debugger = session.history, session.debugger
    m, program = history.machine, debugger.program
    question = describe.question(session)
    ranks = {pointer: m.rank(pointer) for pointer in POINTERS}
    viewport = viewport._replace(
        rank=None if viewport.rank is None else min(viewport.rank, m.size - 1),
        depth=None if viewport.depth is None else min(viewport.depth, len(m.stack)),
    )
    describer = FrameDescriber(session)
    depths = _depths_near(len(m.stack), {len(m.stack), viewport.depth or 0})
    grouping = describer.grouping(viewport.depth)
    open_ranks = sorted(grouping.open_ranks) if grouping else []
    if open_ranks and viewport.rank is None and viewport.depth is not None:
        viewport = viewport._replace(rank=open_ranks[0])
    selected = [] if viewport.rank is None else [viewport.rank]
    centres = {*ranks.values(), *selected, *open_ranks[:1], *open_ranks[-1:]}
    return View(
        program=program,
        inputs=debugger.inputs,
        step=m.step,
        ip=None if m.halted else m.ip,
        jp=m.jp,
        size=m.size,
        depth=len(m.stack),
        ranks=ranks,
        nodes=_nodes_near(session, centres),
        frames={depth: describe.frame(session, depth) for depth in depths if depth},
        frame_states=describer.states(depths),
        grouping=grouping,
        last=describe.last_step(session, viewport.whole_macros),
        coming=describe.next_step(session, viewport.whole_macros),
        question=question.text if question else "",
        phase=describe.phase(session),
        output=describe.output_text(session) if m.halted else "",
        viewport=viewport,
        frontier=history.frontier,
        end=session.end,
        endless=session.endless,
        breakpoints=debugger.breakpoints,
        edits=history.timeline.edits.all,
        bookmarks=dict(debugger.bookmarks),
        findings=session.checker.findings,
        has_unsaved_notes=session.has_unsaved_notes,
        displays=session.displayed(),
    )


def _nodes_near(session: Session, ranks: set[int]) -> dict[int, NodeView]:
    """Describe the nodes within `RING_REACH` of these ranks, by rank."""
    size = session.history.machine.size
    if size <= 2 * RING_REACH:
        return dict(enumerate(describe.nodes(session, 0, size)))
    near = {(rank + by) % size for rank in ranks for by in range(-RING_REACH, RING_REACH + 1)}
    found: dict[int, NodeView] = {}
    # Pointers are often close together, so each run of ranks is described once.
    for _, run in groupby(enumerate(sorted(near)), key=lambda pair: pair[1] - pair[0]):
        first, *others = (rank for _, rank in run)
        found.update(enumerate(describe.nodes(session, first, 1 + len(others)), first))
    return found


def _depths_near(deepest: int, centres: set[int]) -> set[int]:
    """List the depths within `STACK_REACH` of some others."""
    near: set[int] = set()
    for centre in centres:
        near.update(range(max(0, centre - STACK_REACH), min(deepest, centre + STACK_REACH) + 1))
    return near
