"""`isaldbg export`: writes a replay page, a figure of one step, or a worksheet."""

import sys
from pathlib import PurePath

from isaldbg.cli.console import ExitStatus, ProgressLine, say, say_notes
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser, whole_number
from isaldbg.cli.output import Destination
from isaldbg.core.errors import IsalError
from isaldbg.core.session.session import Session
from isaldbg.core.session.stepping import lacks_input
from isaldbg.core.text.display import visible
from isaldbg.export.figure import figure_of
from isaldbg.export.page import MAX_STEPS, page_of, record
from isaldbg.export.worksheet import MAX_ROWS, worksheet_of

FORMATS = {
    ".html": "a page that replays the run, or a --worksheet",
    ".svg": "a figure of one --step",
}
# Output names with these suffixes are refused, as the file would not be in the format they promise.
_OTHER_FORMATS = (
    "png jpg jpeg gif bmp webp avif heic ico tif tiff svgz eps ps pdf mp4 webm mov avi zip gz "
    "doc docx odt rtf ppt pptx odp xls xlsx ods csv tsv json jsonl xml md tex isal isasm"
)


def parser() -> CommandLineParser:
    options = subcommand_parser(
        "export",
        "factorial -o factorial.html",
        "fibonacci --from 100 --to 400 -o part.html",
        "call --step 9 -o call.svg",
        "gcd --worksheet --to 20 -o sheet.html",
    )
    options.add_input()
    options.add_output("the .html page or .svg figure to write; - for stdout")
    for flag, name, about in (
        ("--from", "first", "the first step (default 0)"),
        ("--to", "last", f"the last step (default the end); a page holds {MAX_STEPS:,} steps"),
        ("--step", "step", "draw this step as an SVG figure"),
    ):
        options.add_argument(flag, dest=name, type=whole_number, metavar="STEP", help=about)
    about = f"write a trace table to print, of up to {MAX_ROWS} rows, and its key"
    options.add_argument("--worksheet", action="store_true", help=about)
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    is_figure = options.step is not None
    _check_options(options)
    if options.output is None and sys.stdout.isatty():
        kind, example = ("figure", "step.svg") if is_figure else ("page", "replay.html")
        raise IsalError(f"say where the {kind} goes, as in -o {example}")
    session = options.session()
    destination = Destination(options.output, "figure" if is_figure else "page", options)
    if lacks_input(session):
        say_notes(["this is the run on [0]; give --input for one of the program's cases"])
    with ProgressLine("recording") as progress:
        session.debugger.on_progress = progress
        text, what = _handout(session, options)
    destination.write(text)
    if destination.path:
        size = len(text.encode(errors="backslashreplace")) / 1000
        say(f"wrote {what} to {visible(options.output)} ({size:,.0f} kB)")
    return ExitStatus.DONE


def _handout(session: Session, options: Options) -> tuple[str, str]:
    """Make the page, figure or worksheet. Return its text, and a few words on what it holds."""
    if options.step is not None:
        return figure_of(session, options.step), f"step {options.step:,}"
    first = options.first or 0
    if options.worksheet:
        text, what = worksheet_of(session, first, options.last), "a worksheet of steps"
    else:
        text, what = page_of(record(session, first, options.last)), "steps"
    return text, f"{what} {first:,} to {session.debugger.current_step:,}"


def _check_options(options: Options) -> None:
    """Refuse options that contradict each other, or the output's suffix."""
    suffix = PurePath(options.output or "").suffix.lower()
    if suffix[1:] in _OTHER_FORMATS.split() and not options.force:
        formats = ", ".join(f"{known} ({what})" for known, what in FORMATS.items())
        raise IsalError(f"export cannot write {suffix}; its formats are: {formats}")
    if options.step is None:
        if suffix == ".svg" and options.worksheet:
            raise IsalError("a worksheet is a page; write it as in -o sheet.html")
        if suffix == ".svg":
            raise IsalError("a figure shows one step; say which, as in --step 9")
    elif options.worksheet:
        raise IsalError("--step draws a figure; choose a worksheet's steps with --from and --to")
    elif options.first is not None or options.last is not None:
        raise IsalError("a figure shows one step, so --step does not go with --from or --to")
    elif suffix in (".html", ".htm"):
        raise IsalError(
            "--step draws a figure, as in -o step.svg; "
            f"a page opens at that step if its address ends in #step={options.step}"
        )
