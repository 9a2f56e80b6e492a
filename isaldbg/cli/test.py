"""`isaldbg test`"""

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
from isaldbg.grading.grader import GradingRules
from isaldbg.grading.roster import Roster, find_submissions
from isaldbg.grading.submissions import GradedSubmission, grade_submissions, most_failed

LONGEST_COMMAND = 1000  # characters; cmd takes 8,191, and nobody can select that many
MOST_WEAK_CASES = 5
_DEFAULTS = CaseRules()
_INDENT = " " * 6


def parser() -> CommandLineParser:
    options = subcommand_parser(
        "test", "samples", "homework.zip --cases solution.isal --csv marks.csv"
    )
    about = "run the @test lines of F on every program, instead of their own"
    options.add_argument("--cases", metavar="F", help=about)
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


def _tolerance(text: str) -> float:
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
            options.limits,
            options.budget(_DEFAULTS.steps),
            options.max_seconds,
            options.tolerance,
            options.stats,
        ),
        wants_outputs=options.json,
    )
    roster = find_submissions(
        options.files, rules.loader.max_bytes, bool(rules.cases), options.paths_read
    )
    table, report = _destinations(options, roster)
    say_notes(roster.notes)
    is_text = not options.json and "-" not in (options.csv, options.junit)
    for name, reason in roster.skipped.items() if not options.json else ():
        if is_text:
            print(f"skip  {visible(name)}: {reason}")
        else:
            say(f"skipped {visible(name)}: {reason}")
    rows = _grade(roster, rules, options, is_text)
    if table or report:
        _write(rows, rules, options, table, report)

    passed = sum(row.report.passed for row in rows)
    failed = sum(len(row.report.results) for row in rows) - passed
    errors = sum(bool(row.report.error) for row in rows)
    if options.json:
        counts = {"passed": passed, "failed": failed, "errors": errors}
        print(dumps(counts | _as_json(rows, roster, rules, options)))
    elif is_text:
        print(*_summary(rows, rules, passed, failed), sep="\n")
    if not passed and not failed:
        if not errors:
            say("found no test to run; a test is a line such as ; @test [5] -> [120]")
        return ExitStatus.BAD_INPUT if errors else ExitStatus.FOUND
    return ExitStatus.FOUND if failed or errors else ExitStatus.DONE


def _destinations(options: Options, roster: Roster) -> list[Destination | None]:
    names = (options.csv, options.junit)
    if names.count("-") + options.json > 1:
        raise IsalError("only one of --csv, --junit and --json can go to stdout")
    made = [
        None if name is None else Destination(name, kind, options, roster.paths)
        for name, kind in zip(names, ("table", "report"), strict=True)
    ]
    if all(names) and len({os.path.normcase(os.path.realpath(name)) for name in names}) == 1:
        raise IsalError("--csv and --junit name the same file")
    return made


def _grade(
    roster: Roster, rules: GradingRules, options: Options, is_text: bool
) -> list[GradedSubmission]:
    rows, count = [], sum(len(submission.programs) for submission in roster.submissions)

    def show(done: int, step: int) -> None:
        progress.tell(f"{done:,} of {count:,} programs" if count > 1 else f"step {step:,}")

    with (
        ProgressLine("testing") as progress,
        closing(grade_submissions(roster.submissions, rules, show)) as each,
    ):
        for row in each:
            progress.wipe()
            say_notes(row.report.named_notes)
            if is_text:
                print(*_as_text(row, options), sep="\n")
            rows.append(row)
    return rows


def _write(
    rows: Sequence[GradedSubmission],
    rules: GradingRules,
    options: Options,
    table: Destination | None,
    report: Destination | None,
) -> None:
    from isaldbg.grading.report_files import as_csv, as_junit

    if table:
        with table.open(is_csv=True) as stream:
            stream.write(as_csv(rows, rules, "\r\n" if table.path else "\n"))
    if report:
        report.write(as_junit(rows, rules, partial(_failure, options)))


def _as_text(row: GradedSubmission, options: Options) -> Iterator[str]:
    report, name = row.report, visible(row.name)
    tail = " (a bundled sample)" * report.is_sample + " (late)" * row.submission.is_late
    if report.error:
        yield f"ERROR {name}{tail}"
        yield from (_INDENT + line for line in report.error.split("\n"))
    elif not row.total:
        yield f"-     {name}: no tests{tail}"
    else:
        mark = "ok   " if report.passed == row.total else "FAIL "
        yield f"{mark} {name}: {report.passed} of {row.total}{tail}"
    yield from (_INDENT + remark for remark in row.remarks)
    if options.stats and not report.error:
        known = ((name, count) for name, count in row.stats.items() if count is not None)
        yield _INDENT + ", ".join(f"{name.replace('_', ' ')}: {count:,}" for name, count in known)
    for number, result in enumerate(report.results, start=1):
        if not result.passed:
            yield from (_INDENT + line for line in _failure(options, row, number))


def _failure(options: Options, row: GradedSubmission, number: int) -> list[str]:
    result = row.report.results[number - 1]
    return [
        f"input     {brief_list(result.case.inputs)} (line {result.case.line})",
        f"expected  {brief_list(result.case.expected)}",
        f"actual    {result.got}",
        f"debug it  {_debug_command(row, number, options)}",
    ]


def _summary(
    rows: Sequence[GradedSubmission], rules: GradingRules, passed: int, failed: int
) -> Iterator[str]:
    ran = sum(bool(row.report.results) for row in rows)
    if ran > 1 and (weak := most_failed(rows, rules.cases or ())):
        yield f"failed most, of the {ran:,} programs that ran:"
        for number, case, failures in weak[:MOST_WEAK_CASES]:
            shown = f"{brief_list(case.inputs)} -> {brief_list(case.expected)}"
            yield f"{failures:>5,} failed case {number} (line {case.line}): {shown}"
    lacking = [row.submission for row in rows if not row.submission.programs]
    unread = sum(bool(row.report.error) for row in rows) - len(lacking)
    noun = "folder" if all(each.is_folder for each in lacking) else "submission"
    parts = [f"{passed:,} passed", f"{failed:,} failed"]
    parts += [f"{plural(unread, 'file')} could not be read"] * bool(unread)
    yield ", ".join(parts + [f"{plural(len(lacking), noun)} with no program"] * bool(lacking))


def _debug_command(row: GradedSubmission, number: int, options: Options) -> str:
    """The input is spelled out unless it is long, or the program opens only under `--cases`."""
    report = row.report
    command = debug_command(report.file, report.results[number - 1].case.inputs)
    if (len(command) <= LONGEST_COMMAND and not report.needs_cases) or options.cases == STDIN:
        return command
    cases = ("--cases", file_argument(options.cases)) if options.cases else ()
    return command_line(file_argument(report.file), "--case", str(number), *cases)


def _as_json(
    rows: Sequence[GradedSubmission], roster: Roster, rules: GradingRules, options: Options
) -> dict[str, object]:
    skipped = dict(roster.skipped)
    for row in rows:
        for other in row.others:
            skipped[other.file] = f"{row.outcome_of(other)}, and {row.report.file} is marked"
    return {
        "files": [_row_as_json(row, options) for row in rows],
        "skipped": [{"file": name, "reason": reason} for name, reason in skipped.items()],
        "most_failed": [
            {"case": number, "line": case.line, "input": case.inputs, "failed": failures}
            for number, case, failures in most_failed(rows, rules.cases or ())
        ],
    }


def _row_as_json(row: GradedSubmission, options: Options) -> dict[str, object]:
    cases = []
    for number, result in enumerate(row.report.results, start=1):
        case: dict[str, object] = {
            "line": result.case.line,
            "input": result.case.inputs,
            "expected": result.case.expected,
            "actual": result.actual,
            "passed": result.passed,
            "problem": result.problem or None,
            "command": _debug_command(row, number, options),
        }
        if options.stats:
            case["stats"] = {"steps": result.steps, "peak_ring_size": result.peak_ring_size}
        cases.append(case)
    return {
        "file": row.report.file,
        "error": row.report.error or None,
        "cases": cases,
        "notes": [*row.remarks, *row.report.notes],
        "submission": row.name,
        "late": row.submission.is_late,
        **({"stats": row.stats} if options.stats else {}),
    }
