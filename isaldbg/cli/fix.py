"""`isaldbg fix`: searches for small edits that make a program pass its cases."""

from dataclasses import replace
from pathlib import Path

from isaldbg.cli.console import ExitStatus, ProgressLine, say, say_notes
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import OpenedProgram
from isaldbg.core.files.samples import is_bundled
from isaldbg.core.files.writing import save_document
from isaldbg.core.session.fixing import (
    FIX_SECONDS,
    FixReport,
    find_fixes,
    report_lines,
)
from isaldbg.core.text.display import clip, visible
from isaldbg.core.text.jsontext import dumps


def parser() -> CommandLineParser:
    options = subcommand_parser(
        "fix", "power.isasm --hint", "power.isasm --cases cases.txt --write"
    )
    options.add_argument("--cases", metavar="F", help="use the cases of F, instead of its own")
    options.add_argument("--hint", action="store_true", help="give only the line, not the edit")
    about = "save the best fix in FILE, if it passes every case"
    options.add_argument("--write", action="store_true", help=about)
    about = f"stop the search after N seconds (default {FIX_SECONDS})"
    options.add_argument("--max-seconds", default=str(FIX_SECONDS), metavar="N", help=about)
    options.add_argument("--json", action="store_true", help="print the fixes as JSON")
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    if options.hint and options.write:
        raise IsalError("give --hint or --write, not both: --hint keeps the edit back")
    seconds = _seconds(options.max_seconds)
    cases = options.given_cases()
    opened = replace(options.loader, lenient_tests=bool(cases)).open(options.files[0])
    say_notes(opened.named_notes)
    path = _file_to_change(opened) if options.write else None
    with ProgressLine() as progress:
        report = find_fixes(
            opened.program,
            cases,
            options.limits,
            seconds,
            on_progress=lambda reached: progress.show_unlabelled(reached.text),
        )
    if options.json:
        print(dumps(_as_json(report, options.hint)))
    else:
        print(*report_lines(report, options.hint), sep="\n")
    if path:
        _save_best_fix(path, opened, report)
    return ExitStatus.DONE if report.is_solved else ExitStatus.FOUND


def _seconds(text: str) -> float:
    """Read the value of --max-seconds."""
    try:
        seconds = float(text)
    except ValueError:
        seconds = 0
    if not seconds > 0:
        raise IsalError(f"--max-seconds needs a number above 0, not '{clip(text)}'")
    return seconds


def _file_to_change(opened: OpenedProgram) -> Path:
    """Return the file that --write may change, or raise an error that says why there is none."""
    name = visible(opened.program.name)
    if opened.lesson:
        raise IsalError("--write cannot change a lesson, whose notes belong to its steps")
    if not opened.path or not opened.path.is_file():
        raise IsalError(f"--write needs a file to change, and {name} is not one")
    if opened.is_sample or is_bundled(opened.path):
        raise IsalError(f"--write cannot change {name}, a bundled sample; make a copy of it first")
    return opened.path


def _save_best_fix(path: Path, opened: OpenedProgram, report: FixReport) -> None:
    name = visible(opened.program.name)
    if report.fixes and report.is_solved:
        save_document(path, opened.document, report.fixes[0].source)
        say(f"fix 1 is saved in {name}")
    elif report.fixes:
        say(f"{name} is left as it was: a partial fix is never saved")
    else:
        say(f"{name} is left as it was")


def _as_json(report: FixReport, only_lines: bool) -> dict[str, object]:
    fixes = [fix.to_dict() for fix in report.fixes]
    if only_lines:
        for fix in fixes:
            del fix["source"]
    question = None
    if report.question:
        question = {"input": report.question.inputs, "outputs": report.question.outputs}
    return {
        "tried": report.tried,
        "fixes": fixes,
        "complete": report.is_complete,
        "question": question,
        "cautions": [fix.caution or None for fix in report.fixes],
        "doubt": report.doubt or None,
    }
