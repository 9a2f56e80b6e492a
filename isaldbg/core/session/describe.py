"""The one description of a node, a frame and a step. Every client only formats these."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple

from isaldbg.core.analysis.calls import Call as Call
from isaldbg.core.analysis.calls import Page as Page
from isaldbg.core.analysis.calls import Phase, call_title, calls_from, phase_of
from isaldbg.core.analysis.quiz import Question as Question
from isaldbg.core.analysis.quiz import question_about, question_about_macro
from isaldbg.core.debug.breakpoints import Breakpoint as Breakpoint
from isaldbg.core.debug.navigation import Stop as Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.explain.macro_steps import explain_macro, stride_at
from isaldbg.core.explain.node_names import role_of, title_of
from isaldbg.core.explain.sentences import explain
from isaldbg.core.history.nearby import events_ahead, events_behind
from isaldbg.core.language.instructions import POINTERS, Action
from isaldbg.core.language.program import Program, Signature
from isaldbg.core.machine.events import Change as Change
from isaldbg.core.machine.events import Event, Focus, node_at
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.run import budget_message, limit_message
from isaldbg.core.machine.state import Machine
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import BRIEF_WIDTH, brief_list
from isaldbg.core.values import Value

OUTPUT_NODES, OUTPUT_WIDTH = 40, 200


class NodeView(NamedTuple):
    number: int
    value: Value
    owner: int  # the depth of the call that inserted it; 0 for the main program
    name: str  # the author's; empty if it has none
    role: str  # what it says of itself, if anything: "address of ack", "from push 2"

    @property
    def handle(self) -> str:
        """What to show first: its name, or else its number."""
        return self.name or f"#{self.number}"


class FrameView(NamedTuple):
    title: str  # "fact(3)"
    call_step: int  # the step whose IP is on the K
    return_to: int
    primary: str  # the title of p's node at the call
    signature: Signature | None

    @property
    def call_site(self) -> int:
        return self.return_to - 1


class StepView(NamedTuple):
    """One token, or a whole macro."""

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
    before: Focus
    after: Focus

    @property
    def position(self) -> int:
        return self.positions[-1]


class Registers(NamedTuple):
    step: int
    ip: int | None  # None once halted
    jp: int
    depth: int
    size: int
    ranks: Mapping[str, int]  # of p, s and t: how far each is from the ring's first node
    pointers: Mapping[str, NodeView]


class Unfinished(IsalError):
    """A run was stopped by its budget or a limit."""


def registers(session: Session) -> Registers:
    m = session.history.machine
    return Registers(
        m.step,
        None if m.halted else m.ip,
        m.jp,
        len(m.stack),
        m.size,
        {pointer: m.rank(pointer) for pointer in POINTERS},
        {pointer: _node(m, m.slot(pointer)) for pointer in POINTERS},
    )


def nodes(session: Session, rank: int, count: int) -> list[NodeView]:
    """So many nodes, round the ring from a rank."""
    m = session.history.machine
    return [_node(m, slot) for slot in m.walk(m.slot_at(rank % m.size), count)]


def rank_of(session: Session, subject: int | str) -> int:
    m = session.history.machine
    return m.rank_of(m.find(session.debugger.node_number(subject)) or 0)


def frame(session: Session, depth: int) -> FrameView:
    """The call at a depth, where 1 is the outermost."""
    called, program = session.history.machine.frame(depth), session.debugger.program
    return FrameView(
        call_title(called, program),
        called.call_step,
        called.return_to,
        "".join(program.argument_names.get(called.entry, ())[:1]) or f"#{called.primary}",
        program.functions.get(called.entry),
    )


def calls(session: Session, depth: int, first_step: int) -> Page:
    """The calls that the frame at a depth makes, from a step on."""
    return calls_from(session.history, depth, first_step)


def question(session: Session) -> Question | None:
    """What predict mode asks about the next step; nothing at the end, or inside a macro."""
    program, event = session.debugger.program, session.history.peek()
    with _coming_macro(session, True) as events:
        if events:
            return question_about_macro(events, program)
    is_quizzed = event and not program.macro_at(event.position)
    return question_about(event, program) if event and is_quizzed else None


def phase(session: Session) -> Phase | None:
    history = session.history
    return phase_of(history.machine, session.debugger.program, history.last_event, history.peek())


def output(session: Session) -> list[Value]:
    """The whole ring from p."""
    return session.history.machine.output()


def output_text(session: Session) -> str:
    """Whole if a few lines can hold it, and otherwise with each value in brief."""
    m = session.history.machine
    values = m.output(OUTPUT_NODES)
    return brief_list(values, m.size, OUTPUT_NODES, max(BRIEF_WIDTH, OUTPUT_WIDTH // m.size))


def last_step(session: Session, whole_macro: bool = False) -> StepView | None:
    """With `whole_macro`, the macro that has just run is one step; one half run never is."""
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
    with _coming_macro(session, whole_macro) as events:
        if events:
            return _macro_step(session, events, future=True)
    event = session.history.peek()
    return _step(event, session.debugger.program, future=True) if event else None


def starts_a_step(program: Program, position: int) -> bool:
    """False only inside a macro."""
    return stride_at(program, position).start == position


def all_steps(session: Session, budget: int) -> Iterator[StepView]:
    """The whole run, with no history kept; Unfinished if it does not halt."""
    program = session.debugger.program
    return (_step(event, program) for event, _ in all_events(session, budget))


def all_events(session: Session, budget: int) -> Iterator[tuple[Event, Machine]]:
    """For the rest of `core`: each event, with the machine just after it."""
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


def _node(m: Machine, slot: int) -> NodeView:
    node = node_at(m, slot)
    return NodeView(
        node.number, node.value, m.owner(node.number), node.name, role_of(node, m.program)
    )


@contextmanager
def _coming_macro(session: Session, is_wanted: bool) -> Iterator[list[Event]]:
    """The events of the macro that IP is at the start of, if it will run whole."""
    program, ip = session.debugger.program, session.history.machine.ip
    stride = stride_at(program, ip)
    is_wanted = is_wanted and program.macro_at(ip) is not None and ip == stride.start
    with events_ahead(session.history, len(stride) if is_wanted else 0) as events:
        yield events if len(events) == len(stride) else []


def _step(event: Event, program: Program, future: bool = False) -> StepView:
    instruction = event.instruction
    return StepView(
        event.step,
        range(event.position, event.position + 1),
        instruction.token,
        explain(event, program, future=future),
        event.no_op is not None,
        instruction.action is Action.HALT,
        instruction.action is Action.SET_JP and not event.no_op,
        event.change,
        _title_of_deleted(event, program),
        instruction.target if instruction.action is Action.MOVE else "",
        event.before,
        event.after,
    )


def _macro_step(session: Session, events: list[Event], future: bool) -> StepView:
    """The machine is just after the events."""
    program, last = session.debugger.program, events[-1]
    before, after, macro = events[0].before, last.after, program.macro_at(last.position)
    assert macro is not None
    called = frame(session, after.depth).title if after.depth > before.depth else ""
    change = last.change if after.size < before.size else None
    if after.size > before.size:
        new = after.t if called else after.p
        change = Change(new.number, None, new.value)
    return StepView(
        last.step,
        range(events[0].position, last.position + 1),
        macro.text,
        explain_macro(events, program, called, future),
        False,
        False,
        any(event.instruction.action is Action.SET_JP for event in events),
        change,
        _title_of_deleted(last, program) if after.size < before.size else "",
        "".join(x for x in "st" if before.node(x).number != after.node(x).number),
        before,
        after,
    )


def _title_of_deleted(event: Event, program: Program) -> str:
    return title_of(event.before.p, program) if event.after.size < event.before.size else ""
