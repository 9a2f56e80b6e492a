"""`isaldbg dap`"""

import sys

from isaldbg.cli.console import Status
from isaldbg.cli.options import Options, Parser, subcommand_parser
from isaldbg.dap.server import serve


def parser() -> Parser:
    options = subcommand_parser("dap", "")
    options.add_limits()
    return options


def main(options: Options) -> Status:
    serve(sys.stdin.fileno(), sys.stdout.buffer, options.loader, options.limits)
    return Status.DONE
