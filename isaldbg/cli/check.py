"""`isaldbg check`"""

from isaldbg.cli.console import Progress, Status, say
from isaldbg.cli.options import Options, Parser, subcommand_parser
from isaldbg.core.analysis.checker import Checker
from isaldbg.core.language.display import plural
from isaldbg.core.language.jsontext import dumps
from isaldbg.core.machine.runner import budget_message, limit_message
from isaldbg.core.session.reports import finding_report

CHECK_BUDGET = 10_000_000  # lower than for `run`, as every call and return is looked at


def parser() -> Parser:
    options = subcommand_parser("check", "factorial --input 5", "bugs/leaked-node --json")
    options.add_input()
    options.add_budget(CHECK_BUDGET)
    options.add_argument("--json", action="store_true", help="print the findings as JSON")
    options.add_limits()
    return options


def main(options: Options) -> Status:
    timeline, budget = options.session().history.timeline, options.budget(CHECK_BUDGET)
    with Progress("checking") as progress:
        checker: Checker = Checker(timeline, lambda: progress(checker.machine.step))
        checker.run_to(budget)
    findings, steps = checker.findings, checker.machine.step
    if options.json:
        print(dumps({"findings": [finding.to_dict() for finding in findings]}))
    else:
        for finding in findings:
            print(*finding_report(finding, timeline.program), sep="\n")
        count = plural(len(findings), "finding") if findings else "no findings"
        print(f"{count} in {plural(steps, 'step')}")
    if checker.loop:
        say(checker.loop.describe())
    elif not checker.end:
        say(budget_message(budget))
    elif checker.end.limit:
        say(limit_message(steps, checker.end.limit))
    if findings:
        return Status.FOUND
    return Status.DONE if checker.machine.halted else Status.STOPPED
