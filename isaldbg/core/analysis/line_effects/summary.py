"""Writes the net effect of one pass through a source line in a few words: "tmp = n − d = 5".

A name in a formula stands for the node's value before the line. Where that would not be true, the
operand is written as its value.
"""

from typing import NamedTuple

from isaldbg.core.analysis.calls import call_title, results_of
from isaldbg.core.analysis.line_effects.clauses import MOST_CLAUSES, Clause
from isaldbg.core.explain.addresses import address_in
from isaldbg.core.explain.formulas import (
    Term,
    equation,
    formula_over,
    operand_nodes,
    result_text,
    value_text,
    was_converted,
)
from isaldbg.core.explain.macro_steps import pointer_places
from isaldbg.core.explain.node_names import Titles
from isaldbg.core.explain.sentences import why_nothing
from isaldbg.core.language.instructions import POINTERS, Action
from isaldbg.core.language.program import Macro, MacroKind, Program
from isaldbg.core.machine.events import Event, Node
from isaldbg.core.machine.state import Frame, Machine
from isaldbg.core.text.display import plural
from isaldbg.core.values import same

LONGEST_OPERAND = 24  # characters; a longer formula gives way to its value


class _NodeWrite(NamedTuple):
    """The latest value that the pass gave a node."""

    node: Node
    formula: Term | None = None  # over the nodes as they were before the pass; None for a constant
    conversion: str = ""  # "3.5 → 3", if the node does not hold what the formula gives


class PassSummary:
    """Summarises one pass through a line. Call `see` for each of its steps, then `clauses`.

    The steps inside a call are not the pass's own: call `see_return` when the call is over.
    """

    def __init__(self, program: Program, frame: Frame | None) -> None:
        """`frame` is the call that the pass runs in; None in the main program."""
        self._program = program
        self._frame = frame
        self._titles = Titles(program)
        self._has_unseen_changes = False  # by a call or a what-if edit, since the line began
        self._first: Event | None = None
        self._last: Event | None = None
        # Nodes, by their numbers.
        self._writes: dict[int, _NodeWrite] = {}  # since the last call, in the order last written
        self._inserted: set[int] = set()
        self._used: set[int] = set()  # read since they were last written
        # Pointers.
        self._left_by_macro: set[str] = set()
        self._moved_by_author: set[str] = set()
        self._callee: Frame | None = None  # until it returns
        # Finished parts of the text.
        self._clauses: list[Clause] = []  # up to the last return
        self._deleted: list[str] = []  # the names of nodes that were there before the pass
        self._no_op_clause: Clause | None = None
        self._jp_clause = ""
        self._jump_clause = ""

    @property
    def has_no_op(self) -> bool:
        return bool(self._no_op_clause)

    def see(self, event: Event, m: Machine) -> None:
        """Take the pass's next step, with the machine just after it."""
        self._first, self._last = self._first or event, event
        instruction, program = event.instruction, self._program
        action, macro = instruction.action, program.macro_at(event.position)
        if event.no_op:
            if not self._no_op_clause:
                fact = f"{instruction.token} did nothing"
                self._no_op_clause = Clause(f"{fact}: {why_nothing(event, program)}", f"{fact}: …")
        elif action is Action.INSERT:
            self._inserted.add(event.after.p.number)
            self._writes[event.after.p.number] = _NodeWrite(event.after.p)
        elif action is Action.STORE:
            self._see_store(event, macro)
        elif action is Action.DELETE:
            self._writes.pop(event.before.p.number, None)
            if event.before.p.number not in self._inserted:
                self._deleted.append(self._titles.quoted(event.before.p))
        elif action is Action.MOVE:
            self._see_move(instruction.target, macro)
        elif action is Action.SET_JP and not macro:
            self._jp_clause = f"JP = {self._target(event.after.jp)}"
        elif action is Action.CALL:
            self._clauses += self._node_clauses()
            self._writes, self._deleted = {}, []
            self._has_unseen_changes = True
            self._callee = m.frame(event.after.depth)
        elif instruction.may_jump:
            self._jump_clause = self._describe_jump(event, m, macro)

    def see_return(self, m: Machine) -> None:
        """Note the results of the call that the pass made, from the machine just after its R."""
        if callee := self._callee:
            program = self._program
            outcome = f"gave {results_of(m, callee, program)}"
            short = f"{program.function_name(callee.entry)}(…) {outcome}"
            self._clauses.append(Clause(f"{call_title(callee, program)} {outcome}", short))
            self._callee = None

    def see_edit(self) -> None:
        """Note that a what-if edit was made in the middle of the pass."""
        self._has_unseen_changes = True

    def clauses(self) -> tuple[Clause, ...]:
        """Summarise the steps seen so far."""
        clauses = [self._no_op_clause] if self._no_op_clause else []
        clauses += self._clauses + self._node_clauses()
        if self._jp_clause:
            clauses.append(Clause(self._jp_clause))
        if self._callee:
            clauses.append(Clause(f"called {call_title(self._callee, self._program)}"))
        if len(clauses) > MOST_CLAUSES:
            clauses[MOST_CLAUSES:] = [Clause(f"{len(clauses) - MOST_CLAUSES:,} more")]
        pointers = self._pointer_clause(did_nothing_else=not clauses)
        if self._jump_clause:
            clauses.append(Clause(self._jump_clause, separator="; "))
        if pointers:
            clauses.append(Clause(pointers, separator="; ", is_aside=True))
        return tuple(clauses) or (Clause("changed nothing"),)

    def _see_move(self, pointer: str, macro: Macro | None) -> None:
        if not macro:
            self._moved_by_author.add(pointer)
        if macro and pointer != "p" and macro.kind is not MacroKind.CALL:
            self._left_by_macro.add(pointer)
        else:
            self._left_by_macro.discard(pointer)

    def _see_store(self, event: Event, macro: Macro | None) -> None:
        node, formula = event.after.node(event.instruction.target), None
        if event.instruction.reads and not macro:  # a macro's arithmetic only builds a constant
            operands = operand_nodes(event)
            formula = formula_over(event, {x: self._term(each) for x, each in operands.items()})
            self._used.update(each.number for each in operands.values())
        self._used.discard(node.number)
        self._writes.pop(node.number, None)  # so that it goes to the end
        conversion = result_text(event) if formula and was_converted(event) else ""
        self._writes[node.number] = _NodeWrite(node, formula, conversion)

    def _term(self, operand: Node) -> Term:
        """Write an operand: by name, or if the pass has written it, by its formula or value."""
        write = self._writes.get(operand.number)
        if write is None and not self._has_unseen_changes:
            return Term(self._titles.title(operand))
        if write and write.formula and not write.conversion:
            is_unedited = same(write.node.value, operand.value)  # by a what-if edit
            if is_unedited and len(write.formula.text) <= LONGEST_OPERAND:
                return write.formula
        return Term(value_text(operand.value))

    def _node_clauses(self) -> list[Clause]:
        """Describe the nodes written and deleted. Results come before the nodes that fed them."""
        results = [write for number, write in self._writes.items() if number not in self._used]
        operands = [write for number, write in self._writes.items() if number in self._used]
        clauses = [clause for write in results + operands if (clause := self._write_clause(write))]
        if self._deleted:
            short = f"deleted {plural(len(self._deleted), 'node')}"
            clauses.append(Clause(f"deleted {_short_list(self._deleted)}", short))
        return clauses

    def _write_clause(self, write: _NodeWrite) -> Clause | None:
        """Describe one node's new value; nothing for an address that a macro made for itself."""
        node, program = write.node, self._program
        value = write.conversion or value_text(node.value)
        is_new_address = node.number in self._inserted and address_in(node, program) is not None
        if not is_new_address:
            formula = write.formula.text if write.formula else ""
            if value.startswith(f"{formula} → "):  # a copy of a constant
                formula = ""
            title = self._titles.title(node)
            return Clause(equation(title, formula, value), f"{title} = … = {value}")
        macro = program.macro_at(node.birth)
        if macro and macro.kind is not MacroKind.PUSH:
            return None
        name = self._titles.title(node)
        return Clause(f"{name} = {value}" if node.name else f"made {name}")

    def _describe_jump(self, event: Event, m: Machine, macro: Macro | None) -> str:
        program, action = self._program, event.instruction.action
        if action is Action.HALT:
            return "halted"
        if action is Action.RETURN:
            return f"returned {results_of(m, self._frame, program)}" if self._frame else "returned"
        if not event.jumped:
            return "did not jump"
        if macro:  # which names its target already
            return "jumped"
        return f"jumped to {self._target(event.after.ip)}"

    def _target(self, position: int) -> str:
        """Name an address briefly: by its label, or else with what is there."""
        return self._program.label_at.get(position) or self._program.describe_address(position)

    def _pointer_clause(self, did_nothing_else: bool) -> str:
        """Say where macros left pointers; and where any went, if that is all that happened."""
        if not (self._first and self._last) or self._callee:
            return ""
        if self._last.instruction.action in (Action.HALT, Action.RETURN) and not self._last.no_op:
            return ""
        before, after = self._first.before, self._last.after
        moved = {x for x in POINTERS if before.node(x).number != after.node(x).number}
        shown = set(self._left_by_macro)
        if did_nothing_else and moved:
            shown |= moved | self._moved_by_author
        return pointer_places([x for x in POINTERS if x in shown], after, self._titles)


def _short_list(items: list[str]) -> str:
    """Join the first few items with commas, and count the rest."""
    if len(items) > MOST_CLAUSES:
        items = [*items[:MOST_CLAUSES], f"{len(items) - MOST_CLAUSES:,} more"]
    return ", ".join(items)
