"""`isaldbg trace`"""

import csv
import sys
from collections.abc import Callable

from isaldbg.cli.console import Progress, Status, say
from isaldbg.cli.options import Options, Parser, subcommand_parser
from isaldbg.core.language.display import brief
from isaldbg.core.language.jsontext import dumps
from isaldbg.core.language.program import Program
from isaldbg.core.machine.events import Event
from isaldbg.core.machine.explain import explain
from isaldbg.core.machine.limits import LimitReached
from isaldbg.core.machine.runner import budget_message, limit_message

TRACE_BUDGET = 1_000_000  # about as many rows as a spreadsheet holds
VALUE_WIDTH = 10
COLUMNS = ("step", "position", "token", "ip", "jp", "depth", "size", "p", "s", "t", "no_op", "did")

Writer = Callable[[Event], object]


def parser() -> Parser:
    options = subcommand_parser("trace", "countdown --input 3", "gcd --format csv > gcd.csv")
    options.add_input()
    options.add_argument("--format", choices=list(_WRITERS), default="text", help="default: text")
    options.add_budget(TRACE_BUDGET)
    options.add_limits()
    return options


def main(options: Options) -> Status:
    timeline, budget = options.session().history.timeline, options.budget(TRACE_BUDGET)
    replay, write = timeline.start(), _WRITERS[options.format](timeline.program)
    m = replay.machine
    try:
        with Progress("tracing", wanted=not sys.stdout.isatty()) as progress:
            while not m.halted and m.step < budget:
                if event := replay.step().event:
                    write(event)
                progress(m.step)
    except LimitReached as limit:
        say(limit_message(m.step, limit))
        return Status.STOPPED
    if not m.halted:
        say(budget_message(budget))
    return Status.DONE if m.halted else Status.STOPPED


def _row(event: Event, program: Program) -> dict[str, object]:
    after = event.after
    fields = (
        *(event.step, event.position, event.instruction.token),
        *(after.ip if after.ip <= len(program) else None, after.jp, after.depth, after.size),
        *(after.p.value, after.s.value, after.t.value),
        *(event.no_op is not None, explain(event, program)),
    )
    return dict(zip(COLUMNS, fields, strict=True))


def _text(program: Program) -> Writer:
    layout = "{:>6} {:>4}  {:<11} {:<11} {:<11} {}"
    print(layout.format("step", "at", "p", "s", "t", "did"))

    def write(event: Event) -> None:
        values = (brief(event.after.node(x).value, VALUE_WIDTH) for x in "pst")
        print(layout.format(event.step, event.position, *values, explain(event, program)))

    return write


def _jsonl(program: Program) -> Writer:
    return lambda event: print(dumps(_row(event, program)))


def _csv(program: Program) -> Writer:
    """Values are written as JSON: a string then starts with a quote, and so is no formula."""
    rows = csv.writer(sys.stdout, lineterminator="\n")
    rows.writerow(COLUMNS)

    def write(event: Event) -> None:
        row = _row(event, program)
        rows.writerow(dumps(v) if key in ("p", "s", "t", "no_op") else v for key, v in row.items())

    return write


_WRITERS: dict[str, Callable[[Program], Writer]] = {"text": _text, "jsonl": _jsonl, "csv": _csv}
