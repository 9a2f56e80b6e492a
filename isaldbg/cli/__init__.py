"""The command line: one module for each subcommand."""

SUBCOMMANDS = {
    "run": ("FILE", "print the program's output as a JSON list"),
    "trace": ("FILE", "print a row for each step, or each pass through a line"),
    "check": ("FILE…", "report breaches of the call protocol and other likely bugs"),
    "test": ("PATH…", "run the @test lines of files, folders or zips"),
    "fix": ("FILE", "search for small edits that make the @test lines pass"),
    "asm": ("FILE", "expand the labels and macros of an .isasm file"),
    "diff": ("A B", "show the edit distance, and where the two runs part"),
    "export": ("FILE", "write a replay page, a figure or a worksheet"),
    "dap": ("", "serve an editor: the Debug Adapter Protocol on stdio"),
}
