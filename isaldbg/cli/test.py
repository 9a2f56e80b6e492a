"""`isaldbg test`: runs the `@test` cases of files, folders or zips, and reports the grades."""

import argparse
import os
from collections.abc import Iterator, Sequence
from contextlib import closing
from functools import partial
from math import inf, nan

from isaldbg.cli.console import ExitStatus, ProgressLine, say, say_notes
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser, whole_number
from isaldbg.cli.output import Destination
from isaldbg.core.cases.verdict import CaseRules
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import STDIN
from isaldbg.core.text.display import brief_list, clip, plural, visible
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.text.shell import command_line, debug_command, file_argument
from isaldbg.grading.grader import GradedProgram, GradingRules
from isaldbg.grading.roster import Roster, find_submissions
from isaldbg.grading.submissions import GradedSubmission, grade_submissions, most_failed

LONGEST_COMMAND = 1000  # characters; cmd takes 8,191, and nobody can select that many
MOST_FAILED_SHOWN = 5  # cases in the summary; --json lists them all
_DEFAULTS = CaseRules()
_INDENT = " " * 6


def parser() -> CommandLineParser:
    options = subcommand_parser(
        "test", "samples", "homework.zip --cases solution.isal --csv marks.csv"
    )
    about = "run the @test lines of F on every program, instead of their own"
    options.add_argument("--cases", metavar="F", help=about)
    about = "mark only the files whose names match, such as add.isal or 'ex1.*'"
    options.add_argument(
        "--file", dest="file_pattern", type=_file_pattern, metavar="PATTERN", help=about
    )
    about = "let a float be off by X, or by that share of its size if that is more"
    options.add_argument("--tolerance", type=_tolerance, metavar="X", help=about)
    options.add_budget(_DEFAULTS.steps, "fail a case after N steps")
    about = f"fail a case after N seconds of processor time (default {_DEFAULTS.seconds})"
    options.add_argument(
        "--max-seconds", type=whole_number, default=_DEFAULTS.seconds, metavar="N", help=about
    )
    options.add_argument(
        "--stats", action="store_true", help="add tokens, steps and peak ring size"
    )
    options.add_argument("--json", action="store_true", help="print the results as JSON")
    options.add_argument("--csv", metavar="F", help="write a row for each submission to F")
    options.add_argument("--junit", metavar="F", help="write a JUnit XML report to F")
    options.add_force()
    options.add_limits()
    return options


def _file_pattern(text: str) -> str:
    """Read the value of --file."""
    if not text or "/" in text or "\\" in text:
        raise argparse.ArgumentTypeError(
            f"'{clip(text)}' is not a file's name without its folder, such as add.isal or 'ex1.*'"
        )
    return text


def _tolerance(text: str) -> float:
    """Read the value of --tolerance."""
    try:
        number = float(text)
    except ValueError:
        number = nan
    if not 0 <= number < inf:
        raise argparse.ArgumentTypeError(
            f"'{clip(text)}' is not a tolerance, such as 0.001 or 1e-9"
        )
    return number


def main(options: Options) -> ExitStatus:
    rules = GradingRules(
        cases=options.given_cases(),
        loader=options.loader,
        for_each_case=CaseRules(
            limits=options.limits,
            steps=options.budget(_DEFAULTS.steps),
            seconds=options.max_seconds,
            tolerance=options.tolerance,
            stats=options.stats,
        ),
        wants_outputs=options.json,
    )
    roster = find_submissions(
        options.files,
        rules.loader.max_bytes,
        bool(rules.cases),
        options.paths_read,
        options.file_pattern,
    )
    csv_file, junit_file = _destinations(options, roster)
    say_notes(roster.notes)
    prints_text = not options.json and "-" not in (options.csv, options.junit)
    for name, reason in roster.skipped.items():
        if prints_text:
            print(f"skip  {visible(name)}: {reason}")
        elif not options.json:
            say(f"skipped {visible(name)}: {reason}")
    rows = _grade(roster, rules, options, prints_text)
    if csv_file or junit_file:
        _write_files(rows, rules, options, csv_file, junit_file)

    passed = sum(row.best.passed for row in rows)
    failed = sum(len(row.best.cases) for row in rows) - passed
    errors = sum(1 for row in rows if row.best.error)
    if options.json:
        counts = {"passed": passed, "failed": failed, "errors": errors}
        print(dumps(counts | _as_json(rows, roster, rules, options)))
    elif prints_text:
        print(*_class_found(rows, roster, rules), *_summary(rows, rules, passed, failed), sep="\n")
    else:
        say_notes(_class_found(rows, roster, rules))
    if passed or failed:
        return ExitStatus.FOUND if failed or errors else ExitStatus.DONE
    if errors:
        return ExitStatus.BAD_INPUT
    say("found no test to run; a test is a line such as ; @test [5] -> [120]")
    return ExitStatus.FOUND


def _destinations(
    options: Options, roster: Roster
) -> tuple[Destination | None, Destination | None]:
    """Check where --csv and --junit will go, before any grading is done."""
    if [options.csv == "-", options.junit == "-", options.json].count(True) > 1:
        raise IsalError("only one of --csv, --junit and --json can go to stdout")
    csv_file = junit_file = None
    if options.csv is not None:
        csv_file = Destination(options.csv, "table", options, roster.paths)
    if options.junit is not None:
        junit_file = Destination(options.junit, "report", options, roster.paths)
    if csv_file and junit_file and _canonical(options.csv) == _canonical(options.junit):
        raise IsalError("--csv and --junit name the same file")
    return csv_file, junit_file


def _canonical(path: str) -> str:
    return os.path.normcase(os.path.realpath(path))


def _grade(
    roster: Roster, rules: GradingRules, options: Options, prints_text: bool
) -> list[GradedSubmission]:
    """Grade every submission, printing each as it is done if `prints_text` is set."""
    rows, count = [], sum(len(submission.programs) for submission in roster.submissions)

    def on_progress(done: int, step: int) -> None:
        progress.show(f"{done:,} of {count:,} programs" if count > 1 else f"step {step:,}")

    with (
        ProgressLine("testing") as progress,
        closing(grade_submissions(roster.submissions, rules, on_progress)) as each,
    ):
        for row in each:
            progress.erase()
            say_notes(row.best.named_notes)
            if prints_text:
                print(*_row_as_text(row, options), sep="\n")
            rows.append(row)
    return rows


def _write_files(
    rows: Sequence[GradedSubmission],
    rules: GradingRules,
    options: Options,
    csv_file: Destination | None,
    junit_file: Destination | None,
) -> None:
    from isaldbg.grading.report_files import as_csv, as_junit

    if csv_file:
        with csv_file.open(is_csv=True) as stream:
            stream.write(as_csv(rows, rules, "\r\n" if csv_file.path else "\n"))
    if junit_file:
        junit_file.write(as_junit(rows, rules, partial(_describe_failure, options)))


def _row_as_text(row: GradedSubmission, options: Options) -> Iterator[str]:
    """Yield a submission's headline, and its details indented below."""
    program, name = row.best, visible(row.name)
    suffix = ""
    if program.is_sample:
        suffix += " (a bundled sample)"
    if row.submission.is_late:
        suffix += " (late)"
    if program.error:
        yield f"ERROR {name}{suffix}"
        yield from (_INDENT + line for line in program.error.split("\n"))
    elif not row.total:
        yield f"-     {name}: no tests{suffix}"
    else:
        outcome = "ok   " if program.passed == row.total else "FAIL "
        yield f"{outcome} {name}: {program.passed} of {row.total}{suffix}"
    yield from (_INDENT + remark for remark in row.remarks)
    if options.stats and not program.error:
        known = ((key, count) for key, count in row.stats.items() if count is not None)
        yield _INDENT + ", ".join(f"{key.replace('_', ' ')}: {count:,}" for key, count in known)
    for number, verdict in enumerate(program.verdicts, start=1):
        if not verdict.passed:
            yield from (_INDENT + line for line in _describe_failure(options, program, number))


def _describe_failure(options: Options, program: GradedProgram, number: int) -> list[str]:
    verdict, summary = program.cases[number - 1]
    return [
        f"input     {brief_list(verdict.case.inputs)} (line {verdict.case.line})",
        f"expected  {brief_list(verdict.case.expected)}",
        f"actual    {summary}",
        f"debug it  {_debug_command(program, number, options)}",
    ]


def _class_found(
    rows: Sequence[GradedSubmission], roster: Roster, rules: GradingRules
) -> list[str]:
    """Say what was taken for the class, unless it is a single file or there are no common cases."""
    if not rules.cases or (len(rows) < 2 and roster.layout == "files"):
        return []
    students = ("up to " if roster.is_in_doubt else "") + plural(roster.students, "student")
    choices = _count_choices(rows)
    line = f"layout: {roster.layout}; {students}; {plural(choices, 'row')} chose among programs"
    return [f"{line} (--file names the one to mark)" if choices else line]


def _count_choices(rows: Sequence[GradedSubmission]) -> int:
    return sum(1 for row in rows if row.others)


def _summary(
    rows: Sequence[GradedSubmission], rules: GradingRules, passed: int, failed: int
) -> Iterator[str]:
    """Yield the closing lines: the cases that the class failed most, and the totals."""
    ran = sum(1 for row in rows if row.best.cases)
    if ran > 1 and (hardest := most_failed(rows, rules.cases or ())):
        yield f"failed most, of the {ran:,} programs that ran:"
        for number, case, failures in hardest[:MOST_FAILED_SHOWN]:
            shown = f"{brief_list(case.inputs)} -> {brief_list(case.expected)}"
            yield f"{failures:>5,} failed case {number} (line {case.line}): {shown}"
    empty = [row.submission for row in rows if not row.submission.programs]
    unreadable = sum(1 for row in rows if row.best.error) - len(empty)
    totals = [f"{passed:,} passed", f"{failed:,} failed"]
    if unreadable:
        totals.append(f"{plural(unreadable, 'file')} could not be read")
    if empty:
        noun = "folder" if all(each.is_folder for each in empty) else "submission"
        totals.append(f"{plural(len(empty), noun)} with no program")
    yield ", ".join(totals)


def _debug_command(program: GradedProgram, number: int, options: Options) -> str:
    """Make the shell command that opens the debugger on a case.

    It spells out the input, unless that is long or the program opens only under `--cases`.
    """
    command = debug_command(program.file, program.cases[number - 1].verdict.case.inputs)
    if options.cases == STDIN:  # those cannot be read a second time
        return command
    if len(command) <= LONGEST_COMMAND and not program.needs_cases:
        return command
    cases = ("--cases", file_argument(options.cases)) if options.cases else ()
    return command_line(file_argument(program.file), "--case", str(number), *cases)


def _as_json(
    rows: Sequence[GradedSubmission], roster: Roster, rules: GradingRules, options: Options
) -> dict[str, object]:
    skipped = dict(roster.skipped)
    for row in rows:
        for other in row.others:
            skipped[other.file] = f"{row.outcome_of(other)}, and {row.best.file} is marked"
    return {
        "files": [_row_as_json(row, options) for row in rows],
        "skipped": [{"file": name, "reason": reason} for name, reason in skipped.items()],
        "most_failed": [
            {"case": number, "line": case.line, "input": case.inputs, "failed": failures}
            for number, case, failures in most_failed(rows, rules.cases or ())
        ],
        "layout": roster.layout if rules.cases else None,
        "students": roster.students if rules.cases else None,
        "chose_among_programs": _count_choices(rows),
        "notes": roster.notes,
    }


def _row_as_json(row: GradedSubmission, options: Options) -> dict[str, object]:
    cases = []
    for number, verdict in enumerate(row.best.verdicts, start=1):
        case: dict[str, object] = {
            "line": verdict.case.line,
            "input": verdict.case.inputs,
            "expected": verdict.case.expected,
            "actual": verdict.actual,
            "passed": verdict.passed,
            "problem": verdict.problem or None,
            "command": _debug_command(row.best, number, options),
        }
        if options.stats:
            stats = verdict.stats
            case["stats"] = {
                "steps": stats.steps if stats else None,
                "peak_ring_size": stats.peak_ring_size if stats else None,
            }
        cases.append(case)
    result: dict[str, object] = {
        "file": row.best.file,
        "error": row.best.error or None,
        "cases": cases,
        "notes": row.notes,
        "submission": row.name,
        "late": row.submission.is_late,
    }
    if options.stats:
        result["stats"] = row.stats
    result["id"] = row.submission.id
    return result
