"""`isaldbg FILE`: opens the debugger on the screen, at a plain prompt, or for a batch."""

import gc
import os
import sys
from collections.abc import Sequence
from dataclasses import replace

from isaldbg import __version__
from isaldbg.cli import SUBCOMMANDS
from isaldbg.cli.console import ExitStatus, ProgressLine, say_notes
from isaldbg.cli.options import CommandLineParser, Options, whole_number
from isaldbg.core.debug.search import SEARCH_BUDGET
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import STDIN, Loader, OpenedProgram, split_off_line
from isaldbg.core.files.samples import all_samples
from isaldbg.core.session.execute import interpret, read_command
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip, plural, visible
from isaldbg.core.text.shell import command_line, file_argument
from isaldbg.core.values import Value

_DESCRIPTION = """\
A reversible step debugger for IsalProgram. FILE is a program (.isal, .isasm),
a lesson (.json) or the name of a sample; with no FILE, choose a sample.
A program that does not exist yet opens empty. FILE:LINE opens at the first
pass through that line.

other commands, each with its own --help:
"""
_EXAMPLES = """\
examples:
  isaldbg reverse --input hello
  isaldbg factorial --input 5 --break fact
  isaldbg gcd --batch --ex "step 20" --ex back --ex state
  isaldbg run gcd --input 48 18
"""


def parser() -> CommandLineParser:
    rows = []
    for name, subcommand in SUBCOMMANDS.items():
        usage = f"{name} {subcommand.files}"
        rows.append(f"  {usage:<13} {subcommand.summary}")
    options = CommandLineParser("", "[FILE]", _DESCRIPTION + "\n".join(rows), _EXAMPLES)
    options.add_argument("--version", action="version", version=f"isaldbg {__version__}")
    options.add_input()
    about = "take the input of the Nth @test line"
    options.add_argument("--case", type=whole_number, metavar="N", help=about)
    options.add_argument("--cases", metavar="F", help="with --case: find that line in F")
    for flag, name, metavar, about in (
        ("--break", "breaks", "LOC", "set a breakpoint at a position, a label or line:N"),
        ("--ex", "commands", "CMD", "run a debugger command first; `help` lists them"),
    ):
        options.add_argument(
            flag, dest=name, action="append", default=[], metavar=metavar, help=about
        )
    options.add_argument("--batch", action="store_true", help="run the commands with no screen")
    about = "a prompt with no screen, for screen readers; it reads commands from stdin"
    options.add_argument("--plain", action="store_true", help=about)
    options.add_argument("--light", action="store_true", help="start in the light theme")
    options.add_force()
    options.add_budget(SEARCH_BUDGET, "how far one command runs in a batch")
    options.add_limits()
    return options


def main(options: Options) -> int:
    for line in options.commands:
        read_command(line)  # a mistyped one is refused before any has run
    if options.batch and options.plain:
        raise IsalError("give --batch or --plain, not both")
    if options.cases is not None and options.case is None:
        raise IsalError("--cases needs --case N here; to run them all, use isaldbg test")
    if options.case is not None and (not options.files or options.input or options.input_file):
        raise IsalError("--case needs a FILE, and takes the place of --input")
    if options.batch:
        return _run_batch(options)
    if options.plain:
        return _run_plain(options)
    return _run_screen(options)


def _loader(options: Options) -> Loader:
    """Make a loader that, under `--cases`, tolerates malformed `@test` lines, as `test` does."""
    return replace(options.loader, lenient_tests=options.cases is not None)


def _inputs(
    options: Options, opened: OpenedProgram | None
) -> tuple[Sequence[Value] | None, tuple[str, ...]]:
    """Choose the input, from --case or else --input, and return it with any notes on it."""
    if options.case is None or opened is None:
        return options.given_inputs()
    cases = opened.program.tests if options.cases is None else options.read_cases(options.cases)
    if not 1 <= options.case <= len(cases):
        name = visible(options.cases or opened.program.name)
        raise IsalError(f"there is no case {options.case}: {name} has {plural(len(cases), 'case')}")
    return cases[options.case - 1].inputs, ()


def _start_session(
    options: Options, opened: OpenedProgram, inputs: Sequence[Value] | None, max_steps: int | None
) -> Session:
    """Start a session, and set the breakpoints of --break."""
    session = Session.start(opened, inputs, options.limits, max_steps)
    session.force, session.reads = options.force, tuple(options.paths_read)
    for location in options.breaks:
        interpret(session, f"break {location}")
    return session


def _start_without_screen(options: Options, max_steps: int | None) -> Session:
    """Open the file and start a session, printing any notes on stderr."""
    name, line = split_off_line(options.files[0])
    opened = _loader(options).open(name)
    say_notes(opened.named_notes)
    inputs, notes = _inputs(options, opened)
    session = _start_session(options, opened, inputs, max_steps)
    say_notes(notes + session.notes)
    if line is not None:
        from isaldbg.core.session.first_pass import go_to_first_pass

        with ProgressLine(f"looking for line {line}") as progress:
            session.debugger.on_progress = progress
            stop = go_to_first_pass(session, line)
        session.debugger.on_progress = None
        say_notes(stop.notes)
    return session


def _run_plain(options: Options) -> ExitStatus:
    from isaldbg.cli.plain import PlainPrompt

    if not options.files:
        raise IsalError(f"--plain needs a FILE. {_list_samples()}")
    _keep_stdin_free(options, "--plain needs stdin for the commands")
    # Someone who is typing can press Ctrl-C; a script needs a budget.
    budget = options.max_steps if sys.stdin.isatty() else options.budget(SEARCH_BUDGET)
    session = _start_without_screen(options, budget)
    return PlainPrompt(session, options.loader.max_bytes).run(options.commands)


def _run_batch(options: Options) -> ExitStatus:
    """Run the commands of --ex in turn. The last move decides the exit status."""
    if not options.files or not options.commands:
        raise IsalError("--batch needs a FILE and at least one --ex COMMAND")
    session = _start_without_screen(options, options.budget(SEARCH_BUDGET))
    status = ExitStatus.DONE
    for line in options.commands:
        with ProgressLine(clip(line)) as progress:
            session.debugger.on_progress = progress
            reply = interpret(session, line)
        if reply.quits:
            break
        print(reply.as_text(session))
        if reply.stop:
            say_notes(reply.stop.notes)
            status = (
                ExitStatus.STOPPED if reply.stop.reason in ("budget", "limit") else ExitStatus.DONE
            )
    return status


def _run_screen(options: Options) -> int:
    """Open the full screen. A fault in the file or the input is reported before it is drawn."""
    _keep_stdin_free(options, "the screen needs stdin for the keys")
    loader = _loader(options)
    name, line = split_off_line(options.files[0]) if options.files else (None, None)
    open_ = loader.open_or_new if _has_terminal() and line is None else loader.open
    first = None if name is None else open_(name)
    if first and line is not None:
        from isaldbg.core.session.first_pass import line_with_code

        line_with_code(first.program, line)  # refuses a line that cannot be gone to
    inputs, notes = _inputs(options, first)

    def start(opened: OpenedProgram) -> Session:
        return _start_session(options, opened, inputs, options.max_steps)

    session = start(first) if first else None
    if not _has_terminal():
        raise IsalError(_no_terminal_advice(options.files))
    gc.disable()  # starting makes little garbage; the screen turns it on again once it is drawn
    from isaldbg.ui.terminal.textual_version import explaining_textual_errors

    if first and first.is_sample and first.sample_note not in first.notes:
        notes = (first.sample_note, *notes)
    with explaining_textual_errors():
        from isaldbg.ui.app import DebuggerApp, Launch

        launch = Launch(loader, start, tuple(options.commands), notes, options.light, line)
        return DebuggerApp(launch, session).run_to_end()


def _keep_stdin_free(options: Options, why: str) -> None:
    """Refuse to read any file from stdin, giving `why` as the reason."""
    if STDIN in (*options.files, options.input_file, options.cases):
        raise IsalError(f"{why}; name a file, or use --batch or run")


def _has_terminal() -> bool:
    streams = (sys.stdin, sys.stdout, sys.stderr)  # Textual draws on stderr
    return all(stream.isatty() for stream in streams) and os.getenv("TERM") != "dumb"


def _no_terminal_advice(files: list[str]) -> str:
    name = file_argument(files[0]) if files else "FILE"
    batch = ("--batch", "--ex", "step", "--ex", "state")
    lines = ["the screen needs a terminal, and there is none here. Use one of these instead:"]
    file = file_argument(split_off_line(files[0])[0]) if files else name
    for words in ((name, "--plain"), ("run", file), ("trace", file), (name, *batch)):
        lines.append(f"  {command_line(*words)}")
    if not files:
        lines.append(_list_samples())
    return "\n".join(lines)


def _list_samples() -> str:
    return f"FILE may be a sample: {', '.join(each.name for each in all_samples())}"
