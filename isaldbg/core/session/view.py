"""Gathers all that a client draws of one step into a frozen `View`.

Only the nodes and frames that could be in sight are described, so a large ring costs no more.
"""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple, get_args

from isaldbg.core.analysis.calls import Phase
from isaldbg.core.analysis.findings import Finding, causes_first
from isaldbg.core.analysis.line_effects.tracker import LineView
from isaldbg.core.analysis.profile import PeakSample
from isaldbg.core.cases.board import CaseView
from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.errors import Problem
from isaldbg.core.explain.node_names import quoted_title
from isaldbg.core.history.replay import RunEnd
from isaldbg.core.history.what_if import SetValue, WhatIfEdit
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.endless.detector import Endless
from isaldbg.core.machine.events import node_at, nodes_at
from isaldbg.core.machine.state import Machine
from isaldbg.core.session import describe
from isaldbg.core.session.describe import FrameView, NodeView, StepView
from isaldbg.core.session.live_preview import EditorText
from isaldbg.core.session.mismatch import Mismatch
from isaldbg.core.session.moved_addresses import MovedAddress
from isaldbg.core.session.session import Session
from isaldbg.core.values import Value

RING_REACH = 80  # nodes either side of each pointer: more than any screen draws
STACK_REACH = 80  # frames either side of the innermost call and the selected one, likewise
MAX_SEARCHED_RING = 100_000  # a walk round it takes about 10 ms
MAX_TITLES = 8  # of the nodes that a call owns; they share one line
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


class OwnedNodes(NamedTuple):
    """The nodes that one call has inserted and not yet deleted."""

    total: int
    titles: tuple[str, ...]  # of the first few
    rank: int | None  # of the first, or else of the node that p was on at the call
    primary: str  # the title of that node; empty if it has been deleted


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
    owned_nodes: OwnedNodes | None  # of the frame in the viewport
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
    owned_nodes = None if viewport.depth is None else _owned_nodes(m, viewport.depth)
    if owned_nodes and viewport.rank is None:
        viewport = viewport._replace(rank=owned_nodes.rank)
    selected_rank = m.rank_p if viewport.rank is None else viewport.rank
    return View(
        program=program,
        inputs=debugger.inputs,
        step=m.step,
        ip=None if m.halted else m.ip,
        jp=m.jp,
        size=m.size,
        depth=len(m.stack),
        ranks=ranks,
        nodes=_nodes_near(session, {*ranks.values(), selected_rank}),
        frames=_frames_near(session, {len(m.stack), viewport.depth or 0}),
        owned_nodes=owned_nodes,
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
    found = {}
    for centre in ranks:
        first = centre - RING_REACH
        for rank, node in enumerate(describe.nodes(session, first, 2 * RING_REACH + 1), first):
            found[rank % size] = node
    return found


def _frames_near(session: Session, depths: set[int]) -> dict[int, FrameView]:
    """Describe the frames within `STACK_REACH` of these depths, by depth."""
    deepest = len(session.history.machine.stack)
    near: set[int] = set()
    for centre in depths:
        near.update(range(max(1, centre - STACK_REACH), min(deepest, centre + STACK_REACH) + 1))
    return {depth: describe.frame(session, depth) for depth in near}


def _owned_nodes(m: Machine, depth: int) -> OwnedNodes | None:
    """Find the nodes that the call at a depth owns; None if the ring is too large to search."""
    if m.size > MAX_SEARCHED_RING:
        return None
    # Nodes are numbered as they are made, so a call's own lie between its start and the next's.
    made_before = m.frame(depth).created if depth else 0
    made_last = m.frame(depth + 1).created if depth < len(m.stack) else m.created
    ring = [m.numbers[slot] for slot in m.walk(m.slot_at(0), m.size)]
    own = [number for number in ring if made_before < number <= made_last]
    primary = m.find(m.frame(depth).primary) if depth else None
    rank = None
    if own:
        rank = ring.index(own[0])
    elif primary is not None:
        rank = ring.index(m.numbers[primary])
    first_few = nodes_at(m, (m.find(number) or 0 for number in own[:MAX_TITLES]))
    return OwnedNodes(
        total=len(own),
        titles=tuple(quoted_title(node, m.program) for node in first_few),
        rank=rank,
        primary="" if primary is None else quoted_title(node_at(m, primary), m.program),
    )
