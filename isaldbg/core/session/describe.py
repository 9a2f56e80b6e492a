"""Describes the nodes, frames and steps of a session's run as plain data, for clients to format."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from isaldbg.core.analysis.calls import CallPage, Phase, call_title, calls_from, phase_of
from isaldbg.core.analysis.quiz import Question, question_about, question_about_macro
from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.navigation import breakpoints_of
from isaldbg.core.errors import IsalError
from isaldbg.core.explain.macro_steps import explain_macro, stride_at
from isaldbg.core.explain.node_names import Titles, address_title, target_of, title_of
from isaldbg.core.explain.sentences import explain
from isaldbg.core.history.nearby import events_ahead, events_behind
from isaldbg.core.language.instructions import POINTERS, Action, Instruction
from isaldbg.core.language.program import Program, Signature
from isaldbg.core.machine.events import Change, Event, Focus, Node, node_at, nodes_at
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.run import budget_message, limit_message
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import BRIEF_WIDTH, brief_list
from isaldbg.core.values import Value

# An output is shown in a few lines at most.
OUTPUT_NODES = 40
OUTPUT_WIDTH = 200  # characters, shared among its values


class NodeView(NamedTuple):
    """One node of the ring."""

    number: int
    value: Value
    owner: int  # the depth of the call that inserted it; 0 for the main program
    name: str  # the author's; empty if it has none
    target: str | int | None  # the label or the position that it is the address of
    macro: str  # the one that inserted it, if it has no name and is no address: "push 2"
    title: str  # as sentences name it: "n", "caller's n", "n#3", "address of ack" or "#3"

    @property
    def role(self) -> str:
        """What it is for, if that is known: "address of ack" or "from push 2"."""
        if self.target is not None:
            return address_title(self.target)
        return f"from {self.macro}" if self.macro else ""


class FrameView(NamedTuple):
    """One call in progress."""

    title: str  # "fact(3)"
    call_step: int  # the step whose IP is on the K
    return_to: int  # a position
    signature: Signature | None  # from `@function`

    @property
    def call_site(self) -> int:
        """The position of the K."""
        return self.return_to - 1


class StepView(NamedTuple):
    """What one token, or one whole macro, did or will do."""

    step: int  # the step that it leads to
    positions: range
    token: str  # or the macro's text
    sentence: str
    is_no_op: bool
    halts: bool  # by an H
    sets_jp: bool
    change: Change | None  # the node that it writes, inserts or deletes
    deleted: str  # that node's title, if it deletes it
    moved: str  # the pointers that it aims elsewhere
    # The pointers that are on the nodes that it is about, before it and after it.
    subjects_before: str
    subjects_after: str
    before: Focus
    after: Focus

    @property
    def position(self) -> int:
        """The position of its last token."""
        return self.positions[-1]


class Registers(NamedTuple):
    """The machine's counters and pointers at one step."""

    step: int
    ip: int | None  # None once halted
    jp: int
    depth: int
    size: int
    ranks: Mapping[str, int]  # of p, s and t: how far each is from the ring's first node
    pointers: Mapping[str, NodeView]


class Unfinished(IsalError):
    """Raised when a whole run was asked for, and its budget or a limit stopped it."""


def registers(session: Session) -> Registers:
    """Describe the counters and pointers at the present step."""
    m = session.history.machine
    return Registers(
        step=m.step,
        ip=None if m.halted else m.ip,
        jp=m.jp,
        depth=len(m.stack),
        size=m.size,
        ranks={pointer: m.rank(pointer) for pointer in POINTERS},
        pointers={pointer: _node_view(m, node_at(m, m.slot(pointer))) for pointer in POINTERS},
    )


def nodes(session: Session, rank: int, count: int) -> list[NodeView]:
    """Describe `count` nodes, going round the ring from a rank."""
    m = session.history.machine
    return [_node_view(m, node) for node in nodes_at(m, m.walk(m.slot_at(rank % m.size), count))]


def rank_of(session: Session, subject: int | str) -> int:
    """Find the rank of a node that is given by its number, its name or a pointer."""
    m = session.history.machine
    return m.rank_of(m.find(session.debugger.node_number(subject)) or 0)


def frame(session: Session, depth: int) -> FrameView:
    """Describe the call at a depth, where 1 is the outermost."""
    called, program = session.history.machine.frame(depth), session.debugger.program
    return FrameView(
        title=call_title(called, program),
        call_step=called.call_step,
        return_to=called.return_to,
        signature=program.functions.get(called.entry),
    )


def calls(session: Session, depth: int, first_step: int) -> CallPage:
    """List the calls that the frame at a depth makes, from a step on."""
    return calls_from(session.history, depth, first_step)


def question(session: Session) -> Question | None:
    """Make predict mode's question on the next step; None at the end, or inside a macro."""
    program, event = session.debugger.program, session.history.peek()
    with _events_of_next_macro(session) as events:
        if events:
            return question_about_macro(events, program)
    if event is None or program.macro_at(event.position):
        return None
    return question_about(event, program)


def phase(session: Session) -> Phase | None:
    """Say which phase of the call protocol the run is in, if any."""
    history = session.history
    return phase_of(history.machine, session.debugger.program, history.last_event, history.peek())


def hits_here(session: Session) -> tuple[Breakpoint, ...]:
    """List the breakpoints that the present step hits.

    A client that starts by running asks this first, as `continue` looks only at later steps.
    """
    return breakpoints_of(session.debugger).hits(session.history)


def output(session: Session) -> list[Value]:
    """Give the values of the whole ring, from p onwards."""
    return session.history.machine.output()


def output_text(session: Session) -> str:
    """Write the ring from p onwards as a list, abbreviated if a few lines cannot hold it."""
    m = session.history.machine
    values = m.output(OUTPUT_NODES)
    return brief_list(values, m.size, OUTPUT_NODES, max(BRIEF_WIDTH, OUTPUT_WIDTH // m.size))


def last_step(session: Session, whole_macro: bool = False) -> StepView | None:
    """Describe the step that led here; None at step 0.

    With `whole_macro`, a macro that has just run from start to end, unedited, is one step.
    """
    history, program = session.history, session.debugger.program
    event = history.last_event
    if event is None:
        return None
    stride = stride_at(program, event.position)
    if whole_macro and program.macro_at(event.position) and event.position == stride[-1]:
        events = events_behind(history, len(stride))
        was_edited = history.timeline.edits.next_after(event.step - len(stride)) < event.step
        if [each.position for each in events] == list(stride) and not was_edited:
            return _macro_step(session, events, future=False)
    return _step(event, program)


def next_step(session: Session, whole_macro: bool = False) -> StepView | None:
    """Describe the next step; None at the end. With `whole_macro`, a macro is one step."""
    if whole_macro:
        with _events_of_next_macro(session) as events:
            if events:
                return _macro_step(session, events, future=True)
    event = session.history.peek()
    return _step(event, session.debugger.program, future=True) if event else None


def starts_a_step(program: Program, position: int) -> bool:
    """Say whether a position is a token of its own or the first of a macro."""
    return stride_at(program, position).start == position


def all_steps(session: Session, budget: int) -> Iterator[StepView]:
    """Describe every step of the run, keeping no history. Raise `Unfinished` unless it halts."""
    program = session.debugger.program
    return (_step(event, program) for event, _ in all_events(session, budget))


def all_events(session: Session, budget: int) -> Iterator[tuple[Event, Machine]]:
    """Replay the run, giving each event and the machine just after it. It is not for clients."""
    replay = session.history.timeline.start()
    m = replay.machine
    try:
        while not m.halted and m.step < budget:
            if event := replay.step().event:
                yield event, m
    except LimitReached as limit:
        raise Unfinished(limit_message(m.step, limit)) from None
    if not m.halted:
        raise Unfinished(budget_message(budget))


def _node_view(m: Machine, node: Node) -> NodeView:
    target, macro = target_of(node, m.program), m.program.macro_at(node.birth)
    return NodeView(
        number=node.number,
        value=node.value,
        owner=m.owner(node.number),
        name=node.name,
        target=target,
        macro=macro.text if macro and not node.name and target is None else "",
        title=title_of(node, m.program),
    )


@contextmanager
def _events_of_next_macro(session: Session) -> Iterator[list[Event]]:
    """Run the macro that starts at IP and give its events, then take them back on leaving.

    There are none if no macro starts there, or if it would not run to its end.
    """
    program, ip = session.debugger.program, session.history.machine.ip
    stride = stride_at(program, ip)
    starts_macro = program.macro_at(ip) is not None and ip == stride.start
    with events_ahead(session.history, len(stride) if starts_macro else 0) as events:
        yield events if len(events) == len(stride) else []


def _step(event: Event, program: Program, future: bool = False) -> StepView:
    instruction = event.instruction
    return StepView(
        step=event.step,
        positions=range(event.position, event.position + 1),
        token=instruction.token,
        sentence=explain(event, program, future=future),
        is_no_op=event.no_op is not None,
        halts=instruction.action is Action.HALT,
        sets_jp=instruction.action is Action.SET_JP and not event.no_op,
        change=event.change,
        deleted=_title_of_deleted(event, program),
        moved=instruction.target if instruction.action is Action.MOVE else "",
        subjects_before=_subjects(instruction, is_after=False),
        subjects_after=_subjects(instruction, is_after=True),
        before=event.before,
        after=event.after,
    )


def _macro_step(session: Session, events: list[Event], future: bool) -> StepView:
    """Describe a macro's events as one step. The machine must be just after them."""
    program, last = session.debugger.program, events[-1]
    before, after, macro = events[0].before, last.after, program.macro_at(last.position)
    assert macro is not None
    called = frame(session, after.depth).title if after.depth > before.depth else ""
    change = last.change if after.size < before.size else None
    if after.size > before.size:
        new = after.t if called else after.p  # a call leaves t on the address that it pushed
        change = Change(new.number, None, new.value)
    return StepView(
        step=last.step,
        positions=range(events[0].position, last.position + 1),
        token=macro.text,
        sentence=explain_macro(events, program, called, future),
        is_no_op=False,
        halts=False,
        sets_jp=any(event.instruction.action is Action.SET_JP for event in events),
        change=change,
        deleted=_title_of_deleted(last, program) if after.size < before.size else "",
        moved="".join(x for x in "st" if before.node(x).number != after.node(x).number),
        subjects_before="p",  # a macro works there, and only disturbs the others
        subjects_after="p",
        before=before,
        after=after,
    )


def _subjects(instruction: Instruction, is_after: bool) -> str:
    """Name the pointers that are on the nodes that a step is about, before or after it."""
    if instruction.action is Action.MOVE:  # where the pointer goes, not where it was
        return instruction.target if is_after else instruction.source
    if instruction.action is Action.CALL and is_after:  # the address has done its job
        return ""
    used = (instruction.target, instruction.source, *instruction.reads)
    return "".join(pointer for pointer in POINTERS if pointer in used)


def _title_of_deleted(event: Event, program: Program) -> str:
    if event.after.size >= event.before.size:
        return ""
    return Titles(program, event.after.nodes).title(event.before.p)
