"""Detects a line that does not do what its comment says, such as `tmp = n / d`."""

from dataclasses import dataclass

from isaldbg.core.analysis.hints.record import CaseTrace
from isaldbg.core.analysis.hints.trace import TraceStep, detects
from isaldbg.core.analysis.hints.words import origin_of_p
from isaldbg.core.explain.formulas import stores_phrase, value_text
from isaldbg.core.language.comment_formulas import Formula, agrees, formulas_in
from isaldbg.core.language.instructions import Action
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import scan
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.naming import name_of, slot_named
from isaldbg.core.machine.state import Machine
from isaldbg.core.values import Value

MAX_NODES = 200  # a name is looked up along the whole ring


@dataclass
class _PendingFormula:
    """A formula whose line has begun, and whose node has yet to take its value."""

    formula: Formula
    values: list[Value]  # any of which would do
    position: int  # the first on its line
    first_step: int
    last_store: int | None = None  # the step of the latest store on its line


@detects("comment-differs")
def comment_differs(trace: CaseTrace) -> None:
    """Find a comment whose node never takes the comment's value.

    It has until the next line with a comment, or the next label, jump or call.
    """
    program = trace.program
    formulas = _formulas_by_position(trace)
    if not any(formulas.values()):
        return
    pending: _PendingFormula | None = None
    for index, m in enumerate(trace.replay(len(trace.steps))):
        if pending:
            step = trace.steps[index - 1]
            is_over = m.ip in formulas or m.ip in program.label_at or m.halted
            if _settles(step, pending, m):
                pending = None
            elif is_over or m.ip != step.position + 1:
                _report(pending, trace)
                pending = None
        if (formula := formulas.get(m.ip)) and m.size <= MAX_NODES:
            pending = _begin(formula, m)


def _formulas_by_position(trace: CaseTrace) -> dict[int, Formula | None]:
    """Map the start of each commented line that was run to its formula of named nodes, if any."""
    program = trace.program
    formulas: dict[int, Formula | None] = {}
    if not program.node_names:
        return formulas
    for line in {program.lines[step.position - 1] for step in trace.steps}:
        if comment := next(scan(program.source_lines[line - 1])).comment:
            formula = next((each for each in formulas_in(comment) if each.target), None)
            if formula and not {formula.target, *formula.names} <= program.node_names:
                formula = None
            formulas[program.positions_on(line).start] = formula
    return formulas


def _begin(formula: Formula, m: Machine) -> _PendingFormula | None:
    """Start to wait for a formula, unless it has no value or its node has that already."""
    slots = {name: slot_named(m, name) for name in (formula.target, *formula.names)}
    known = {name: m.values[slot] for name, slot in slots.items() if slot is not None}
    values = formula.possible_values(known)
    if not values or (formula.target in known and agrees(known[formula.target], values)):
        return None
    return _PendingFormula(formula, values, m.ip, m.step)


def _settles(step: TraceStep, pending: _PendingFormula, m: Machine) -> bool:
    """Whether a step stores the formula's value, or calls a function that might."""
    instruction, lines = step.instruction, m.program.lines
    if instruction.action is not Action.STORE or step.macro or step.no_op:
        return instruction.action is Action.CALL
    if lines[step.position - 1] == lines[pending.position - 1]:
        pending.last_store = step.index
    slot = m.slot(instruction.target)
    return name_of(m, slot) == pending.formula.target and agrees(m.values[slot], pending.values)


def _report(pending: _PendingFormula, trace: CaseTrace) -> None:
    site, formula = ("comment-differs", pending.position), pending.formula
    if pending.last_store is not None:
        trace.suspect(site, pending.last_store, _describe_difference, formula, pending.values[0])
    elif _only_moves(trace.program, pending.position):
        trace.suspect(site, pending.first_step, _describe_no_store, formula)


def _only_moves(program: Program, start: int) -> bool:
    """Whether a line only moves and inserts. Beside a jump or a D, `n = 0` is just a remark."""
    positions = program.positions_on(program.lines[start - 1])
    actions = {program.instruction_at(position).action for position in positions}
    return actions <= {Action.MOVE, Action.INSERT}


def _describe_no_store(event: Event, trace: CaseTrace, formula: Formula) -> str:
    return f"the line stores nothing, but its comment says {formula.text}"


def _describe_difference(event: Event, trace: CaseTrace, formula: Formula, wanted: Value) -> str:
    text = f"{stores_phrase(event, trace.program)}, but the comment says {formula.text}"
    if event.after.node(event.instruction.target).name == formula.target:
        return f"{text}, which is {value_text(wanted)}"
    return text + origin_of_p(event, trace)
