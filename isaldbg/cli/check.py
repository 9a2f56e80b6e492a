"""`isaldbg check`: runs programs under the checker, and prints its findings and hints."""

import sys
from collections.abc import Sequence

from isaldbg.cli.console import ExitStatus, ProgressLine, say, say_notes
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.core.analysis.findings import Finding
from isaldbg.core.analysis.protocol.checker import CHECK_BUDGET
from isaldbg.core.errors import IsalError, ParseError
from isaldbg.core.language.program import Program
from isaldbg.core.session.check import CheckResult, ProgramCheck
from isaldbg.core.session.reports import finding_report
from isaldbg.core.text.display import brief_list, plural, visible
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.text.shell import command_line, file_argument
from isaldbg.core.values import Value
from isaldbg.core.work import CancelToken

# With several files, the first of these that any file earns is the exit status.
_WORST_FIRST = (ExitStatus.BAD_INPUT, ExitStatus.FOUND, ExitStatus.STOPPED, ExitStatus.DONE)


def parser() -> CommandLineParser:
    examples = ("factorial", "factorial --input 5", "bugs/leaked-node bugs/bad-call --json")
    options = subcommand_parser("check", *examples)
    options.add_input()
    options.add_budget(CHECK_BUDGET, "stop each run after N steps")
    options.add_argument("--json", action="store_true", help="print the findings and hints as JSON")
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    given, notes = options.given_inputs()
    say_notes(notes)
    results, statuses = [], set()
    for index in range(len(options.files)):
        try:
            program, checked = _check(options, index, given)
        except IsalError as error:
            if len(options.files) == 1:
                raise
            _print_error(error)
            statuses.add(ExitStatus.BAD_INPUT)
            continue
        results.append((program, checked))
        prefix = f"{visible(program.name)}: " if len(options.files) > 1 else ""
        if not options.json:
            _print_summary(checked, prefix)
            if checked.failing and not checked.findings and not checked.hints:
                command = command_line("fix", file_argument(options.files[index]), "--hint")
                say(f"to search for the faulty line, run: {command}")
        for inputs, why in checked.unfinished:
            on_input = f"on input {brief_list(inputs)}, " if checked.inputs > 1 else ""
            say(prefix + on_input + why)
        if checked.findings:
            statuses.add(ExitStatus.FOUND)
        elif checked.unfinished:
            statuses.add(ExitStatus.STOPPED)
    if options.json:
        print(dumps(_as_json(results)))
    return min(statuses, key=_WORST_FIRST.index, default=ExitStatus.DONE)


def _check(
    options: Options, index: int, given: Sequence[Value] | None
) -> tuple[Program, CheckResult]:
    """Check one file, printing its findings and hints as they are found."""
    opened = options.open(index)
    check = ProgramCheck(opened, given, options.limits, options.max_steps)
    with ProgressLine("checking") as progress:

        def on_finding(finding: Finding) -> None:
            if not options.json:
                progress.erase()
                _print_finding(opened.program, finding, check.inputs)

        return opened.program, check.run(CancelToken(progress), on_finding)


def _print_error(error: IsalError) -> None:
    """Report a file that cannot be checked, as `main.py` would, so that the rest can go on."""
    if isinstance(error, ParseError):
        sys.stdout.flush()
        print(error, file=sys.stderr)
    else:
        say(str(error))


def _print_finding(program: Program, finding: Finding, inputs: int) -> None:
    """Print a finding or a hint, and its input if the program was run on several."""
    print(*finding_report(finding, program), sep="\n")
    if inputs > 1:
        print(f"    The input was {brief_list(finding.input)}.")
    sys.stdout.flush()


def _print_summary(checked: CheckResult, prefix: str) -> None:
    count = plural(len(checked.findings), "finding") if checked.findings else "no findings"
    summary = f"{prefix}{count} in {plural(checked.steps, 'step')}"
    if checked.inputs > 1:
        summary += f", on {checked.inputs:,} inputs"
    if checked.failing:
        summary += f"; {plural(len(checked.failing), 'failing case')}"
        summary += f", {plural(len(checked.hints), 'hint') if checked.hints else 'no hints'}"
    elif checked.hints:
        summary += f"; {plural(len(checked.hints), 'hint')}"
    print(summary)


def _as_json(results: list[tuple[Program, CheckResult]]) -> dict[str, object]:
    findings, hints = [], []
    for program, checked in results:
        findings += [{**each.to_dict(), "file": program.name} for each in checked.findings]
        hints += [{**each.to_dict(), "file": program.name} for each in checked.hints]
    return {"findings": findings, "hints": hints}
