"""`isaldbg asm`: expands a program's labels and macros into plain tokens."""

from isaldbg.cli.console import ExitStatus
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.cli.output import Destination
from isaldbg.core.language.listing import listing


def parser() -> CommandLineParser:
    options = subcommand_parser("asm", "fibonacci.isasm -o fibonacci.isal")
    options.add_output()
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    opened = options.open(assembly=True)
    Destination(options.output, "program", options).write(listing(opened.program))
    return ExitStatus.DONE
