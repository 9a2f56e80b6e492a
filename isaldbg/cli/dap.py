"""`isaldbg dap`"""

import sys

from isaldbg.cli.console import Status
from isaldbg.cli.options import Options, Parser, subcommand_parser
from isaldbg.dap.server import Server


def parser() -> Parser:
    options = subcommand_parser("dap", "")
    options.add_limits()
    return options


def main(options: Options) -> Status:
    Server(sys.stdout.buffer, options.loader, options.limits).serve(sys.stdin.fileno())
    return Status.DONE
