"""The command line, which starts in `main.py`.

Each subcommand has a module of its name, with two functions: `parser()` declares its options, and
`main(options)` does the work and returns the exit status. With no subcommand, `debug.py` runs.
"""

from typing import NamedTuple


class Subcommand(NamedTuple):
    """What the help says of a subcommand, known without importing its module."""

    files: str  # its positional arguments, as in the usage line
    summary: str


SUBCOMMANDS = {
    "run": Subcommand("FILE", "print the program's output as a JSON list"),
    "trace": Subcommand("FILE", "print a row for each step, or each pass through a line"),
    "check": Subcommand("FILE…", "report breaches of the call protocol and other likely bugs"),
    "test": Subcommand("PATH…", "run the @test lines of files, folders or zips"),
    "fix": Subcommand("FILE", "search for small edits that make the @test lines pass"),
    "asm": Subcommand("FILE", "expand the labels and macros of an .isasm file"),
    "diff": Subcommand("A B", "show the edit distance, and where the two runs part"),
    "export": Subcommand("FILE", "write a replay page, a figure or a worksheet"),
    "web": Subcommand("[FILE]", "build the debugger as a site for browsers, or link to one"),
    "dap": Subcommand("", "serve an editor: the Debug Adapter Protocol on stdio"),
}
