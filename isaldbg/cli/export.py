"""`isaldbg export`"""

import sys

from isaldbg.cli.console import Progress, Status, say
from isaldbg.cli.options import Options, Parser, subcommand_parser, whole_number
from isaldbg.cli.output import write_result
from isaldbg.core.language.display import visible
from isaldbg.core.language.errors import IsalError
from isaldbg.export.page import page_of
from isaldbg.export.recording import MAX_STEPS, record


def parser() -> Parser:
    options = subcommand_parser(
        "export", "factorial -o factorial.html", "fibonacci --from 100 --to 400 -o part.html"
    )
    options.add_input()
    options.add_argument("-o", "--output", metavar="OUT", help="the page to write; - for stdout")
    for flag, name, about in (
        ("--from", "first", "the first step (default 0)"),
        ("--to", "last", f"the last step (default the end); a page holds {MAX_STEPS:,} steps"),
    ):
        options.add_argument(flag, dest=name, type=whole_number, metavar="STEP", help=about)
    options.add_limits()
    return options


def main(options: Options) -> Status:
    if options.output is None and sys.stdout.isatty():
        raise IsalError("say where the page goes, as in -o replay.html")
    session = options.session()
    with Progress("recording") as session.debugger.on_progress:
        recording = record(session, options.first or 0, options.last)
    page = page_of(recording)
    write_result(page, options.output, session.opened)
    if options.output not in (None, "-"):
        steps = f"steps {recording['first']:,} to {session.debugger.current_step:,}"
        say(f"wrote {steps} to {visible(options.output)} ({len(page.encode()) / 1000:,.0f} kB)")
    return Status.DONE
