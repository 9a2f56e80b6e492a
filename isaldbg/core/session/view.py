"""Everything that is drawn of one step, frozen. Its cost does not depend on the ring's size."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from isaldbg.core.analysis.calls import Phase, call_title, phase_of
from isaldbg.core.analysis.findings import Finding
from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.edits import Edit
from isaldbg.core.debug.replay import End
from isaldbg.core.language.display import BRIEF_WIDTH, brief_list
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program, Signature
from isaldbg.core.language.values import Value
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.loops import Loop
from isaldbg.core.machine.state import Frame, Machine
from isaldbg.core.session.session import Session

RING_REACH = 80  # nodes either side of each pointer: more than any screen draws
STACK_REACH = 80
MAX_SEARCHED_RING = 100_000  # a walk round it takes about 10 ms
NAMED_NODES = 8
OUTPUT_NODES, OUTPUT_WIDTH = 40, 200


class Lens(NamedTuple):
    """Where the user is looking, besides at the pointers and the innermost call."""

    rank: int | None = None
    depth: int | None = None


class NodeView(NamedTuple):
    number: int
    value: Value
    owner: int  # the depth of the call that inserted it; 0 for the main program


class FrameView(NamedTuple):
    title: str
    frame: Frame
    signature: Signature | None


class Holdings(NamedTuple):
    """The nodes that one call has inserted and not yet deleted."""

    total: int
    numbers: tuple[int, ...]  # the first few
    rank: int | None  # of the first, or else of the node that p was on at the call


@dataclass(frozen=True, eq=False)
class View:
    program: Program
    inputs: tuple[Value, ...]
    step: int
    ip: int | None  # None once halted
    jp: int
    size: int
    depth: int
    ranks: Mapping[str, int]  # of p, s and t
    nodes: Mapping[int, NodeView]  # by rank
    frames: Mapping[int, FrameView]  # by depth
    holdings: Holdings | None  # of the frame in the lens
    last: Event | None
    coming: Event | None
    phase: Phase | None
    output: str  # empty until halted
    lens: Lens
    frontier: int
    end: End | None
    loop: Loop | None
    breakpoints: tuple[Breakpoint, ...]
    edits: tuple[Edit, ...]
    bookmarks: Mapping[int, str]
    findings: tuple[Finding, ...]
    checked: int  # the step up to which `findings` is complete
    has_unsaved_notes: bool

    @property
    def at_end(self) -> bool:
        return self.end is not None and self.end.step == self.step

    @property
    def edits_here(self) -> list[Edit]:
        return [edit for edit in self.edits if edit.step == self.step]


def view_of(session: Session, lens: Lens = Lens()) -> View:  # noqa: B008
    history, debugger = session.history, session.debugger
    m, program = history.machine, debugger.program
    last, coming = history.last_event, history.peek()
    ranks = {pointer: m.rank(pointer) for pointer in POINTERS}
    lens = Lens(
        None if lens.rank is None else min(lens.rank, m.size - 1),
        None if lens.depth is None else min(lens.depth, len(m.stack)),
    )
    holdings = None if lens.depth is None else _holdings(m, lens.depth)
    if holdings and lens.rank is None:
        lens = lens._replace(rank=holdings.rank)
    return View(
        program=program,
        inputs=debugger.inputs,
        step=m.step,
        ip=None if m.halted else m.ip,
        jp=m.jp,
        size=m.size,
        depth=len(m.stack),
        ranks=ranks,
        nodes=_nodes_near(m, {*ranks.values(), m.rank_p if lens.rank is None else lens.rank}),
        frames=_frames_near(m, program, {len(m.stack), lens.depth or 0}),
        holdings=holdings,
        last=last,
        coming=coming,
        phase=phase_of(m, program, last, coming),
        output=output_text(m) if m.halted else "",
        lens=lens,
        frontier=history.frontier,
        end=session.end,
        loop=session.loop,
        breakpoints=debugger.breakpoints,
        edits=history.timeline.edits.all,
        bookmarks=dict(debugger.bookmarks),
        findings=session.checker.findings,
        checked=session.checker.machine.step,
        has_unsaved_notes=session.has_unsaved_notes,
    )


def output_text(m: Machine) -> str:
    """Whole if a few lines can hold it, and otherwise with each value in brief."""
    values = m.output(OUTPUT_NODES)
    return brief_list(values, m.size, OUTPUT_NODES, max(BRIEF_WIDTH, OUTPUT_WIDTH // m.size))


def _nodes_near(m: Machine, centres: set[int]) -> dict[int, NodeView]:
    nodes: dict[int, NodeView] = {}
    for centre in centres:
        first = (centre - RING_REACH) % m.size
        for offset, slot in enumerate(m.walk(m.slot_at(first), 2 * RING_REACH + 1)):
            rank = (first + offset) % m.size
            if rank not in nodes:
                nodes[rank] = NodeView(m.numbers[slot], m.values[slot], m.owner(m.numbers[slot]))
    return nodes


def _holdings(m: Machine, depth: int) -> Holdings | None:
    if m.size > MAX_SEARCHED_RING:
        return None
    after = m.frame(depth).created if depth else 0
    up_to = m.frame(depth + 1).created if depth < len(m.stack) else m.created
    ring = [m.numbers[slot] for slot in m.walk(m.slot_at(0), m.size)]
    own = [number for number in ring if after < number <= up_to]
    landmark = own[0] if own else m.frame(depth).primary if depth else 0
    return Holdings(
        len(own), tuple(own[:NAMED_NODES]), ring.index(landmark) if landmark in ring else None
    )


def frame_view(m: Machine, program: Program, depth: int) -> FrameView:
    frame = m.frame(depth)
    return FrameView(call_title(frame, program), frame, program.functions.get(frame.entry))


def _frames_near(m: Machine, program: Program, centres: set[int]) -> dict[int, FrameView]:
    depths = {
        depth
        for centre in centres
        for depth in range(
            max(1, centre - STACK_REACH), min(len(m.stack), centre + STACK_REACH) + 1
        )
    }
    return {depth: frame_view(m, program, depth) for depth in depths}
