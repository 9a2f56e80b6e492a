"""The commands that report on the run."""

from isaldbg.core.analysis.calls import calls_from
from isaldbg.core.analysis.findings import causes_first
from isaldbg.core.analysis.protocol.checker import CHECK_BUDGET, Checker
from isaldbg.core.cases.verdict import CASE_BUDGET
from isaldbg.core.debug.search import SEARCH_BUDGET
from isaldbg.core.errors import IsalError
from isaldbg.core.machine.expressions import Expression
from isaldbg.core.session import reports
from isaldbg.core.session.commands.table import Answer, define
from isaldbg.core.session.hints import RunHints
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import visible
from isaldbg.core.text.inputs import read_count
from isaldbg.core.text.jsontext import dumps


@define(
    "print", "EXPR", "show the value of an expression, such as n + #3", aliases=["p"], instant=True
)
def _print(session: Session, text: str) -> str:
    return dumps(session.debugger.evaluate(text))


@define(
    "display", "[EXPR]", "keep an expression on the screen, or list those that are", instant=True
)
def _display(session: Session, text: str) -> Answer:
    if not text:
        return _display_lines(session) or "there are no displays; try display p"
    debugger = session.debugger
    added = debugger.displays.add(Expression(text, debugger.program.node_names))
    return _display_lines(session, only=added)


def _display_lines(session: Session, only: int | None = None) -> list[str]:
    """Describe every display, or only the one with this number."""
    return [
        f"display {number}: {text} = {value}"
        for number, text, value in session.displayed()
        if only is None or number == only
    ]


@define("undisplay", "[N…]", "remove these displays, or all", instant=True)
def _undisplay(session: Session, text: str) -> Answer:
    displays = session.debugger.displays.by_number
    numbers = _displays_meant(displays, text)
    for number in numbers:
        if number not in displays:
            raise IsalError(f"there is no display {number}; `display` lists them")
    for number in numbers:
        del displays[number]
    return [f"display {number} removed" for number in numbers] or "there are no displays"


def _displays_meant(displays: dict[int, Expression], text: str) -> list[int]:
    """Read the argument of `undisplay`: nothing for all, an expression as shown, or numbers."""
    if not text:
        return list(displays)
    with_this_text = [number for number, shown in displays.items() if shown.text == text]
    if with_this_text and not text.isdecimal():
        return with_this_text
    return list(dict.fromkeys(map(read_count, text.split())))


@define("state", "", "show the whole state as one line of JSON")
def _state(session: Session, _: str) -> str:
    return session.debugger.snapshot().to_json()


@define("ring", "", "list the nodes from p onwards", instant=True)
def _ring(session: Session, _: str) -> Answer:
    return reports.ring_report(session)


@define("where", "", "list the calls in progress", aliases=["bt", "backtrace"], instant=True)
def _where(session: Session, _: str) -> Answer:
    return reports.stack_report(session)


@define(
    "info", "", "list the breakpoints, edits, bookmarks and displays", aliases=["i"], instant=True
)
def _info(session: Session, _: str) -> Answer:
    debugger, lines = session.debugger, []
    for each in debugger.breakpoints:
        state = "" if each.enabled else " (disabled)"
        lines.append(f"{each.title}: {each.describe(debugger.program)}{state}")
    for edit in session.history.timeline.edits.all:
        lines.append(f"edit at step {edit.step:,}: {edit.describe()}")
    for step, note in sorted(debugger.bookmarks.items()):
        lines.append(f"bookmark at step {step:,}: {visible(note)}")
    for number, lost in enumerate(debugger.lost_notes, start=1):
        lines.append(f"lost note {number}, once at step {lost.step:,}: {visible(lost.text)}")
    lines += _display_lines(session)
    return lines or "there are no breakpoints, edits or bookmarks"


@define("calls", "", "list the calls that this frame makes from here on")
def _calls(session: Session, _: str) -> Answer:
    m = session.history.machine
    page = calls_from(session.history, len(m.stack), m.step)
    lines = [f"{call}  {call.steps}" for call in page.calls]
    if page.more_from is not None:
        lines.append(f"… the list stops at step {page.more_from:,}")
    return lines or "there are no more calls"


@define("check", "", "list the findings and hints of the whole run")
def _check(session: Session, _: str) -> Answer:
    checker = _check_whole_run(session)
    program, run = session.debugger.program, checker.run
    remarks = causes_first(checker.findings, RunHints(session).finish())
    lines = [line for remark in remarks for line in reports.finding_report(remark, program)]
    if not checker.findings:
        lines.append(f"no findings in {checker.machine.step:,} steps")
    if checker.endless:
        lines.append(checker.endless.describe())
    elif run and run.status == "limit":
        lines.append(run.message)
    elif run and not run.machine.halted:
        lines.append(f"it has not halted after {run.machine.step:,} steps")
    return lines


def _check_whole_run(session: Session) -> Checker:
    """Check as far as `isaldbg check` would, and at least to the furthest step visited."""
    budget, furthest = session.debugger.max_steps, session.history.frontier
    if budget is not None and budget < SEARCH_BUDGET:  # below the default, so the user chose it
        return session.check(max(budget, furthest), is_thorough=True)
    usual = CASE_BUDGET if session.current_case else CHECK_BUDGET
    return session.check(max(usual, furthest), is_thorough=False)
