"""`isaldbg run`: runs a program, and prints its output."""

from isaldbg.cli.console import ExitStatus, ProgressLine, say
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.core.machine.run import DEFAULT_BUDGET, run
from isaldbg.core.text.display import brief_list
from isaldbg.core.text.jsontext import dumps


def parser() -> CommandLineParser:
    options = subcommand_parser("run", "reverse --input hello", "gcd --input 48 18 --json --stats")
    options.add_input()
    options.add_budget(DEFAULT_BUDGET)
    options.add_argument("--json", action="store_true", help="print the whole final state")
    options.add_argument("--stats", action="store_true", help="add the measures of time and space")
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    opened = options.open()
    inputs = options.inputs(opened)
    with ProgressLine() as progress:
        outcome = run(
            opened.program,
            inputs,
            options.max_steps,
            limits=options.limits,
            stats=options.stats,
            on_progress=progress,
        )
    stats = outcome.stats._asdict() if outcome.stats else {}
    if options.json:
        state = outcome.to_dict()
        if stats:
            state["stats"] = stats
        print(dumps(state))
    else:
        print(dumps(outcome.ring) if outcome.halted else brief_list(outcome.ring))
        for name, count in stats.items():
            print(f"{name.replace('_', ' ')}: {count}")
    if outcome.halted:
        return ExitStatus.DONE
    say(outcome.message)
    return ExitStatus.STOPPED
