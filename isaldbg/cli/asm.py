"""`isaldbg asm`"""

from isaldbg.cli.console import Status
from isaldbg.cli.options import Options, Parser, subcommand_parser
from isaldbg.cli.output import write_result
from isaldbg.core.language.listing import listing


def parser() -> Parser:
    options = subcommand_parser("asm", "fibonacci.isasm -o fibonacci.isal")
    options.add_argument("-o", "--output", metavar="OUT", help="write here instead of to stdout")
    options.add_limits()
    return options


def main(options: Options) -> Status:
    opened = options.open(assembly=True)
    write_result(listing(opened.program), options.output, opened)
    return Status.DONE
