"""`isaldbg trace`: prints a run as a table, with a row for each step or each pass of a line."""

import csv
import sys
from collections.abc import Callable, Iterator
from typing import Any

from isaldbg.cli.console import ExitStatus, ProgressLine, say
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.cli.output import Destination, Writable
from isaldbg.core.session.describe import StepView, Unfinished, all_steps
from isaldbg.core.session.lines import PassView, all_passes
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import BRIEF_NODES, brief, brief_list
from isaldbg.core.text.jsontext import dumps

TRACE_BUDGET = 1_000_000  # about as many rows as a spreadsheet holds
ROW_NODES = 1000  # of the ring in one row: with all of a growing one, a trace would be quadratic
VALUE_WIDTH = 10  # fits the text table's columns
FORMATS = ("text", "jsonl", "csv")
COLUMNS = {  # for each value of --by
    "step": (
        "step",
        "position",
        "token",
        "ip",
        "jp",
        "depth",
        "size",
        "p",
        "s",
        "t",
        "no_op",
        "did",
    ),
    "line": ("line", "step", "depth", "size", "ring", "did"),
}
# These are written as JSON in a CSV file: a string then starts with a quote, and is no formula.
_JSON_COLUMNS = ("p", "s", "t", "no_op", "ring")
_STEP_TEXT = "{:>6} {:>4}  {:<11} {:<11} {:<11} {}"
_LINE_TEXT = "{:>6} {:>5}  {:<44}  {}"

TraceRow = dict[str, Any]


def parser() -> CommandLineParser:
    options = subcommand_parser("trace", "countdown --input 3", "gcd --by line", "gcd -o gcd.csv")
    options.add_input()
    about = "a row for each step (the default), or for each pass through a source line"
    options.add_argument("--by", choices=list(COLUMNS), default="step", help=about)
    about = "default: as the name after -o ends, or else text"
    options.add_argument("--format", choices=FORMATS, help=about)
    options.add_output()
    options.add_budget(TRACE_BUDGET)
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    session, budget = options.session(), options.budget(TRACE_BUDGET)
    destination = Destination(options.output, "table", options)
    suffix = destination.path.suffix[1:].lower() if destination.path else ""
    form = options.format or (suffix if suffix in FORMATS else "text")
    wants_progress = bool(destination.path) or not sys.stdout.isatty()  # or the rows show it
    problem = ""
    with (
        destination.open(is_csv=form == "csv") as out,
        ProgressLine("tracing", wants_progress) as progress,
    ):
        write = _start_table(form, options.by, out)
        try:
            for row in _rows(session, budget, options.by, form):
                write(row)
                progress(row["step"])
        except Unfinished as unfinished:
            problem = str(unfinished)
    if problem:
        say(problem)
    return ExitStatus.STOPPED if problem else ExitStatus.DONE


def _rows(session: Session, budget: int, by: str, form: str) -> Iterator[TraceRow]:
    """Yield the rows, whose keys are in the order of `COLUMNS`."""
    if by == "line":
        passes = all_passes(session, budget, BRIEF_NODES if form == "text" else ROW_NODES)
        return map(_line_row, passes)
    end = len(session.debugger.program) + 1
    return (_step_row(step, end) for step in all_steps(session, budget))


def _step_row(step: StepView, end: int) -> TraceRow:
    after = step.after
    return {
        "step": step.step,
        "position": step.position,
        "token": step.token,
        "ip": after.ip if after.ip < end else None,
        "jp": after.jp,
        "depth": after.depth,
        "size": after.size,
        "p": after.p.value,
        "s": after.s.value,
        "t": after.t.value,
        "no_op": step.is_no_op,
        "did": step.sentence,
    }


def _line_row(line_pass: PassView) -> TraceRow:
    return {
        "line": line_pass.line,
        "step": line_pass.step,
        "depth": line_pass.depth,
        "size": line_pass.size,
        "ring": line_pass.ring,
        "did": line_pass.text,
    }


def _start_table(form: str, by: str, out: Writable) -> Callable[[TraceRow], object]:
    """Write the heading, and return a function that writes one row."""
    if form == "jsonl":
        return lambda row: print(dumps(row), file=out)
    if form == "csv":
        rows = csv.writer(out, lineterminator="\n")
        rows.writerow(COLUMNS[by])
        return lambda row: rows.writerow(
            dumps(row[key]) if key in _JSON_COLUMNS else row[key] for key in COLUMNS[by]
        )
    if by == "line":
        print(_LINE_TEXT.format("step", "line", "did", "ring from p"), file=out)
        return lambda row: print(_line_text(row), file=out)
    print(_STEP_TEXT.format("step", "at", "p", "s", "t", "did"), file=out)
    return lambda row: print(_step_text(row), file=out)


def _step_text(row: TraceRow) -> str:
    values = (brief(row[x], VALUE_WIDTH) for x in "pst")
    return _STEP_TEXT.format(row["step"], row["position"], *values, row["did"])


def _line_text(row: TraceRow) -> str:
    ring = brief_list(row["ring"], row["size"], width=VALUE_WIDTH)
    return _LINE_TEXT.format(row["step"], row["line"], row["did"], ring)
