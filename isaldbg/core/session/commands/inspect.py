"""The commands that report on the run."""

from isaldbg.core.analysis.calls import calls_from
from isaldbg.core.analysis.protocol.checker import CHECK_BUDGET
from isaldbg.core.cases.verdict import CASE_BUDGET
from isaldbg.core.debug.search import SEARCH_BUDGET
from isaldbg.core.errors import IsalError
from isaldbg.core.machine.expressions import Expression
from isaldbg.core.session import reports
from isaldbg.core.session.commands.table import Answer, define
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import visible
from isaldbg.core.text.inputs import read_count
from isaldbg.core.text.jsontext import dumps


@define("print p", "EXPR", "show the value of an expression, such as n + #3", True)
def _print(session: Session, text: str) -> str:
    return dumps(session.debugger.evaluate(text))


@define("display", "[EXPR]", "keep an expression on the screen, or list those that are", True)
def _display(session: Session, text: str) -> Answer:
    debugger = session.debugger
    added = text and debugger.displays.add(Expression(text, debugger.program.node_names))
    return _display_lines(session, added or None) or "there are no displays; try display p"


def _display_lines(session: Session, only: int | None = None) -> list[str]:
    return [
        f"display {number}: {text} = {value}"
        for number, text, value in session.displayed()
        if only in (None, number)
    ]


@define("undisplay", "[N…]", "remove these displays, or all", True)
def _undisplay(session: Session, text: str) -> Answer:
    held = session.debugger.displays.by_number
    numbers = [number for number, expression in held.items() if text in ("", expression.text)]
    if text and (not numbers or text.isdecimal()):
        numbers = list(dict.fromkeys(map(read_count, text.split())))
    for number in numbers:
        if number not in held:
            raise IsalError(f"there is no display {number}; `display` lists them")
    for number in numbers:
        del held[number]
    return [f"display {number} removed" for number in numbers] or "there are no displays"


@define("state", "", "show the whole state as one line of JSON")
def _state(session: Session, _: str) -> str:
    return session.debugger.snapshot().to_json()


define("ring", "", "list the nodes from p onwards", True)(lambda s, _: reports.ring_report(s))
define("where bt backtrace", "", "list the calls in progress", True)(
    lambda session, _: reports.stack_report(session)
)


@define("info i", "", "list the breakpoints, edits, bookmarks and displays", True)
def _info(session: Session, _: str) -> Answer:
    lost = (
        f"lost note {number}, once at step {note.step:,}: {visible(note.text)}"
        for number, note in enumerate(session.debugger.lost_notes, 1)
    )
    lines = [*reports.marks_report(session), *lost, *_display_lines(session)]
    return lines or "there are no breakpoints, edits or bookmarks"


@define("calls", "", "list the calls that this frame makes from here on")
def _calls(session: Session, _: str) -> Answer:
    m = session.history.machine
    page = calls_from(session.history, len(m.stack), m.step)
    more = [] if page.more_from is None else [f"… the list stops at step {page.more_from:,}"]
    return [*(f"{call}  {call.steps}" for call in page.calls), *more] or "there are no more calls"


@define("check", "", "list the breaches of the call protocol in the whole run")
def _check(session: Session, _: str) -> Answer:
    budget, frontier = session.debugger.max_steps, session.history.frontier
    if budget is not None and budget < SEARCH_BUDGET:  # the user's own
        checker = session.check(max(budget, frontier), is_thorough=True)
    else:
        usual = CASE_BUDGET if session.cases.case_for(session.debugger.inputs) else CHECK_BUDGET
        checker = session.check(max(usual, frontier), is_thorough=False)
    program, run = session.debugger.program, checker.run
    lines = [line for found in checker.findings for line in reports.finding_report(found, program)]
    lines = lines or [f"no findings in {checker.machine.step:,} steps"]
    if checker.endless:
        lines.append(checker.endless.describe())
    elif run and run.status == "limit":
        lines.append(run.message)
    elif run and not run.machine.halted:
        lines.append(f"it has not halted after {run.machine.step:,} steps")
    return lines
