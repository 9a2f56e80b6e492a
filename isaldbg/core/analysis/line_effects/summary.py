"""The net effect of one pass through a source line, in a few words: "tmp = n − d = 5"."""

from typing import NamedTuple

from isaldbg.core.analysis.calls import call_title, results_of
from isaldbg.core.explain.formulas import Term, equation, formula_over, operand_nodes
from isaldbg.core.explain.macro_steps import pointer_places
from isaldbg.core.explain.node_names import address_in, title_of
from isaldbg.core.explain.sentences import show, why_nothing
from isaldbg.core.language.instructions import POINTERS, Action
from isaldbg.core.language.program import MacroKind
from isaldbg.core.machine.events import Event, Node
from isaldbg.core.machine.state import Frame, Machine
from isaldbg.core.values import same

LONGEST_OPERAND = 24  # characters; a longer formula gives way to its value
MOST_CLAUSES = 8


class _Written(NamedTuple):
    node: Node
    formula: Term | None = None  # over the nodes as they were before the pass; None for a constant


class PassSummary:
    """Is shown a pass's own events in order. A call that it makes counts as one thing."""

    def __init__(self, m: Machine) -> None:
        """`m` is the machine before the pass, or at any step of its frame."""
        self.has_no_op = False
        self._program = m.program
        self._frame = m.frame(len(m.stack)) if m.stack else None
        self._events: list[Event] = []  # the first and the last
        self._clauses: list[str] = []
        self._written: dict[int, _Written] = {}
        self._inserted: set[int] = set()
        self._deleted: list[str] = []
        self._used: set[int] = set()
        self._left_by_macro: set[str] = set()
        self._aimed: set[str] = set()
        self._calling: Frame | None = None
        self._no_op = self._jp = self._ending = ""

    def see(self, event: Event, m: Machine) -> None:
        """`m` is the machine just after the event."""
        self._events[1:] = [event]
        instruction, program = event.instruction, self._program
        action, macro = instruction.action, program.macro_at(event.position)
        if event.no_op:
            self.has_no_op = True
            self._no_op = (
                self._no_op or f"{instruction.token} did nothing: {why_nothing(event, program)}"
            )
        elif action is Action.INSERT:
            self._inserted.add(event.after.p.number)
            self._written[event.after.p.number] = _Written(event.after.p)
        elif action is Action.STORE:
            self._store(event, is_constant=macro is not None)
        elif action is Action.DELETE:
            self._written.pop(event.before.p.number, None)
            if event.before.p.number not in self._inserted:
                self._deleted.append(title_of(event.before.p, program))
        elif action is Action.MOVE:
            self._aimed.update(() if macro else instruction.target)
            self._left_by_macro.discard(instruction.target)
            if macro and instruction.target != "p" and macro.kind is not MacroKind.CALL:
                self._left_by_macro.add(instruction.target)
        elif action is Action.SET_JP and not macro:
            self._jp = f"JP = {program.label_at.get(event.after.jp, event.after.jp)}"
        elif action is Action.CALL:
            self._clauses += self._changes()
            self._written, self._deleted = {}, []
            self._calling = m.frame(event.after.depth)
        elif instruction.may_jump:
            self._ending = self._flow(event, m, is_macro=macro is not None)

    def see_return(self, m: Machine) -> None:
        """The call that the pass made is over; `m` is the machine just after its R."""
        if called := self._calling:
            title = call_title(called, self._program)
            self._clauses.append(f"{title} gave {results_of(m, called, self._program)}")
            self._calling = None

    def text(self) -> str:
        clauses = [self._no_op, *self._clauses, *self._changes(), self._jp]
        if self._calling:
            clauses.append(f"called {call_title(self._calling, self._program)}")
        clauses = [clause for clause in clauses if clause]
        if len(clauses) > MOST_CLAUSES:
            clauses[MOST_CLAUSES:] = [f"{len(clauses) - MOST_CLAUSES:,} more"]
        parts = (", ".join(clauses), self._ending, self._pointers(is_all=not clauses))
        return "; ".join(filter(None, parts)) or "changed nothing"

    def _store(self, event: Event, is_constant: bool) -> None:
        instruction = event.instruction
        node = event.after.node(instruction.target)
        written = _Written(node)
        if instruction.reads and not is_constant:
            read = operand_nodes(event)
            terms = {x: self._operand(source) for x, source in read.items()}
            written = _Written(node, formula_over(event, terms))
            self._used.update(source.number for source in read.values())
        self._used.discard(node.number)
        self._written.pop(node.number, None)  # so that they are listed in the order last written
        self._written[node.number] = written

    def _operand(self, node: Node) -> Term:
        known = self._written.get(node.number)
        if known is None:
            return Term(title_of(node, self._program))
        formula = known.formula
        if formula and len(formula.text) <= LONGEST_OPERAND and same(known.node.value, node.value):
            return formula
        return Term(show(node.value))

    def _changes(self) -> list[str]:
        """What was worked out comes before what only served it."""
        clauses = []
        for node, formula in sorted(
            self._written.values(), key=lambda one: one.node.number in self._used
        ):
            value, title = show(node.value), title_of(node, self._program)
            if address_in(node, self._program) is None or node.number not in self._inserted:
                clauses.append(equation(title, formula.text if formula else "", value))
            elif not self._program.macro_at(node.birth) or self._is_pushed(node):
                clauses.append(f"made {title}" if not node.name else f"{title} = {value}")
        if self._deleted:
            more = len(self._deleted) - MOST_CLAUSES
            listed = self._deleted[:MOST_CLAUSES] + [f"{more:,} more"] * (more > 0)
            clauses.append(f"deleted {', '.join(listed)}")
        return clauses

    def _is_pushed(self, node: Node) -> bool:
        macro = self._program.macro_at(node.birth)
        return bool(macro and macro.kind is MacroKind.PUSH)

    def _flow(self, event: Event, m: Machine, is_macro: bool) -> str:
        program, action = self._program, event.instruction.action
        if action is Action.HALT:
            return "halted"
        if action is Action.RETURN:
            return f"returned {results_of(m, self._frame, program)}" if self._frame else "returned"
        if not event.jumped:
            return "did not jump"
        return (
            "jumped"
            if is_macro
            else f"jumped to {program.label_at.get(event.after.ip, event.after.ip)}"
        )

    def _pointers(self, is_all: bool) -> str:
        """Those that a macro left somewhere; and any that moved, if nothing else happened."""
        if not self._events or self._ending.startswith(("halted", "returned")) or self._calling:
            return ""
        before, after = self._events[0].before, self._events[-1].after
        moved = {x for x in POINTERS if before.node(x).number != after.node(x).number}
        told = self._left_by_macro | (moved | self._aimed if is_all and moved else set())
        shown = "".join(x for x in POINTERS if x in told)
        return pointer_places(shown, after, self._program)


def ends_pass(event: Event, m: Machine) -> bool:
    """Whether a frame's own event, other than a call, is the last of its pass."""
    lines = m.program.lines
    if m.halted or event.jumped or m.ip != event.position + 1:
        return True
    return lines[m.ip - 1] != lines[event.position - 1]
