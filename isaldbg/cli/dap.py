"""`isaldbg dap`: serves the Debug Adapter Protocol to an editor, on stdin and stdout."""

import sys

from isaldbg.cli.console import ExitStatus
from isaldbg.cli.options import CommandLineParser, Options, subcommand_parser
from isaldbg.dap.server import Server


def parser() -> CommandLineParser:
    options = subcommand_parser("dap", "")
    options.add_limits()
    return options


def main(options: Options) -> ExitStatus:
    Server(sys.stdout.buffer, options.loader, options.limits).serve(sys.stdin.fileno())
    return ExitStatus.DONE
