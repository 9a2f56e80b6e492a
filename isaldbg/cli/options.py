"""Parses the options that subcommands share, and opens the files and inputs that they name."""

import argparse
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import NoReturn

from isaldbg.cli import SUBCOMMANDS
from isaldbg.cli.console import say_notes
from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.files.documents import MAX_BYTES, Document
from isaldbg.core.files.loading import (
    STDIN,
    FoundFile,
    Loader,
    OpenedProgram,
    exists,
    find,
    first_notes,
    is_assembly,
    is_program_name,
    split_off_line,
)
from isaldbg.core.files.wildcards import expand
from isaldbg.core.language.parser import MAX_TOKENS
from isaldbg.core.language.program import Case
from isaldbg.core.language.scanner import unwrapped
from isaldbg.core.machine.limits import MIB, Limits
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip, visible
from isaldbg.core.text.inputs import read_arguments, read_count, read_list
from isaldbg.core.text.shell import without_escapes
from isaldbg.core.values import Value

_STDIN_PATH = Path("/dev/stdin")  # stdin may be redirected from a file, which -o must not replace
_LARGEST_READ = 1 << 40  # bytes; a larger --max-file-size could overflow the size of a read
_EDITS_LEFT_OUT = "the lesson's what-if edits are left out here"
_DEFAULTS = Limits()
# Each option, with what it limits and its default.
LIMIT_OPTIONS = {
    "--max-int-bits": ("bits in an int", _DEFAULTS.int_bits),
    "--max-string-length": ("characters in a string", _DEFAULTS.string_length),
    "--max-nodes": ("nodes in the ring", _DEFAULTS.nodes),
    "--max-frames": ("frames on the call stack", _DEFAULTS.frames),
    "--max-memory": ("MiB for data and history", _DEFAULTS.memory // MIB),
    "--max-tokens": ("tokens in a program", MAX_TOKENS),
    "--max-file-size": ("MiB in a file", MAX_BYTES // MIB),
}


def whole_number(text: str) -> int:
    """Read a count, as an argparse `type`."""
    try:
        return read_count(text)
    except IsalError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _positive(text: str) -> int:
    if not (number := whole_number(text)):
        raise argparse.ArgumentTypeError("a limit must be at least 1")
    return number


class CommandLineParser(argparse.ArgumentParser):
    """An argument parser with the shared options, which raises `IsalError` instead of exiting."""

    def __init__(self, command: str, files: str, description: str, epilog: str) -> None:
        """`files` names the positional arguments, as in "FILE", "A B", "[FILE]" or "PATH…"."""
        name = f"isaldbg {command}".strip()
        super().__init__(
            prog=name,
            usage=f"{name} {files} [options]" if files else name,
            description=description,
            epilog=epilog,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )
        self._files = files
        self._takes_input = False
        self.add_argument("files", nargs="*", help=argparse.SUPPRESS)

    def add_input(self) -> None:
        self._takes_input = True
        about = "one node for each value: 5, 2.5, true, hello, str:42, or a JSON list"
        self.add_argument("--input", nargs="+", metavar="VALUE", help=about)
        self.add_argument("--input-file", metavar="F", help="read the input from a JSON list in F")

    def add_budget(self, default: int, what: str = "stop after N steps") -> None:
        about = f"{what} (default {default:,})"
        self.add_argument("--max-steps", type=whole_number, metavar="N", help=about)

    def add_output(self, about: str = "write here instead of to stdout") -> None:
        self.add_argument("-o", "--output", metavar="OUT", help=about)
        self.add_force()

    def add_force(self) -> None:
        about = "replace a file even if it is read here, or is of another kind"
        self.add_argument("--force", action="store_true", help=about)

    def add_limits(self) -> None:
        group = self.add_argument_group("limits")
        for option, (what, default) in LIMIT_OPTIONS.items():
            about = f"{what} (default {default:,})"
            group.add_argument(option, type=_positive, default=default, metavar="N", help=about)

    def fix_limits(self) -> None:
        """Use the default limits, with no options for them."""
        defaults = {option[2:].replace("-", "_"): n for option, (_, n) in LIMIT_OPTIONS.items()}
        self.set_defaults(**defaults)

    def error(self, message: str) -> NoReturn:
        raise IsalError(f"{visible(message)}\nSee `{self.prog} --help`.")

    def read(self, arguments: Sequence[str]) -> "Options":
        """Parse the arguments. Files may come before, between or after the options."""
        rest, input_groups = self._split_off_inputs(without_escapes(arguments))
        after_dashes: list[str] = []
        if "--" in rest:
            dashes = rest.index("--")
            rest, after_dashes = rest[:dashes], rest[dashes + 1 :]
        options, unknown = self.parse_known_intermixed_args(rest, Options())
        assert isinstance(options, Options)
        if unknown:
            hint = did_you_mean(unknown[0], self._option_string_actions)
            self.error(f"there is no option {clip(unknown[0])}{hint}")
        options.files += after_dashes
        self._take_files_from_inputs(options.files, input_groups)
        options.input = [value for group in input_groups for value in group] or None
        options.files = [name for word in options.files for name in expand(_unquoted(word))]
        self._check_count(options.files)
        return options

    def _take_files_from_inputs(self, files: list[str], input_groups: list[list[str]]) -> None:
        """Move missing files over from the ends of the inputs, as in `--input 3 4 gcd.isal`."""
        takes_any_number = self._files.endswith("…") and not files
        wanted = len(self._files.split())
        for group in reversed(input_groups):
            while len(group) > 1 and (takes_any_number or len(files) < wanted):
                name = split_off_line(group[-1])[0] if self.prog == "isaldbg" else group[-1]
                if not _names_a_file(name):
                    break
                files.insert(0, group.pop())

    def _check_count(self, files: list[str]) -> None:
        """Refuse too few files, or too many."""
        wanted = len(self._files.split())
        if len(files) < wanted and not self._files.startswith("["):
            self.error(f"expected {self._files}")
        if len(files) > wanted and not self._files.endswith("…"):
            hint = "; input values go after --input" if self._takes_input else ""
            if self.prog == "isaldbg" and not _names_a_file(files[0]):
                hint = did_you_mean(files[0], SUBCOMMANDS) or hint
            self.error(f"'{clip(files[wanted])}' is one argument too many{hint}")

    def _split_off_inputs(self, arguments: Sequence[str]) -> tuple[list[str], list[list[str]]]:
        """Separate the other arguments from the values of each --input.

        This comes before argparse, which would read a value such as -1e3 or -x as an option.
        """
        rest: list[str] = []
        groups: list[list[str]] = []
        current = rest  # the list that the next argument joins
        for argument in arguments:
            option, equals, value = argument.partition("=")
            if self._takes_input and option == "--input" and "--" not in rest:
                groups.append([value] if equals else [])
                current = rest if equals else groups[-1]
                continue
            if re.match(r"--([a-z]|$)", argument) or argument in self._option_string_actions:
                current = rest
            current.append(argument)
        if not all(groups):
            self.error(
                "--input needs a value; write str:--x for a string that looks like an option"
            )
        return rest, groups


def subcommand_parser(name: str, *examples: str) -> CommandLineParser:
    """Make a subcommand's parser, with examples of its arguments for the help."""
    files, summary = SUBCOMMANDS[name]
    shown = "".join(f"\n  isaldbg {name} {example}".rstrip() for example in examples)
    return CommandLineParser(
        name, files, f"{summary[0].upper()}{summary[1:]}.", f"examples:{shown}"
    )


def _unquoted(name: str) -> str:
    """Remove quotes that a Windows shell left on a name, if only the name without them exists.

    cmd passes single quotes on, and PowerShell 5.1 turns a backslash at the end of a quoted name
    into a double quote.
    """
    plain = name[1:-1] if re.fullmatch("'.+'", name) else name.removesuffix('"')
    return plain if not os.path.lexists(name) and os.path.lexists(plain) else name


def _names_a_file(word: str) -> bool:
    """Whether an argument looks like a program or a lesson, or is a file that exists."""
    is_named_so = word == STDIN or is_program_name(word) or word.lower().endswith(".json")
    return is_named_so or (exists(word) and not os.path.isdir(word))  # noqa: PTH112


class Options(argparse.Namespace):
    """The parsed options. It records every file that it reads, so that no output replaces one."""

    files: list[str]
    input: list[str] | None
    max_steps: int | None
    force: bool

    def __init__(self) -> None:
        super().__init__()
        self.paths_read: list[Path] = []

    @property
    def limits(self) -> Limits:
        return Limits(
            int_bits=self.max_int_bits,
            string_length=self.max_string_length,
            nodes=self.max_nodes,
            frames=self.max_frames,
            memory=self.max_memory * MIB,
        )

    @property
    def loader(self) -> Loader:
        return Loader(self.max_tokens, min(self.max_file_size * MIB, _LARGEST_READ))

    def budget(self, default: int) -> int:
        """Return --max-steps, or the default if it was not given."""
        return default if self.max_steps is None else self.max_steps

    def open(self, index: int = 0, assembly: bool = False) -> OpenedProgram:
        """Open one of the files as a program, and print any notes on it."""
        opened = self._open(index, assembly)
        if opened.lesson and opened.lesson.edits and self._has_input:
            say_notes([_EDITS_LEFT_OUT])
        return opened

    @property
    def _has_input(self) -> bool:
        return bool(self.input or getattr(self, "input_file", None))

    def _open(self, index: int = 0, assembly: bool = False) -> OpenedProgram:
        opened = self.loader.open(self.files[index], assembly)
        self.paths_read.append(opened.path or _STDIN_PATH)
        say_notes(opened.named_notes)
        return opened

    def read(self, name: str) -> tuple[FoundFile, Document]:
        """Read a file that is not opened as a program, such as an input or a list of cases."""
        found = find(name)
        self.paths_read.append(found.path or _STDIN_PATH)
        return found, self.loader.read_found(found)

    def given_inputs(self) -> tuple[tuple[Value, ...] | None, tuple[str, ...]]:
        """Read --input or --input-file.

        Return the values, or None if none were given; and notes on any that look like mistakes.
        """
        if self.input_file is None:
            return read_arguments(self.input) if self.input else (None, ())
        if self.input:
            raise IsalError("give --input or --input-file, not both")
        if self.input_file == STDIN and STDIN in self.files:
            raise IsalError("the program and the input cannot both come from stdin")
        found, document = self.read(self.input_file)
        with document.blaming_encoding(found.name):
            try:
                values = read_list(unwrapped(document.text))
            except IsalError as error:
                raise IsalError(f"{visible(found.name)}: {error}") from None
        return values, found.notes + document.notes_on_encoding(found.name)

    def inputs(self, opened: OpenedProgram) -> tuple[Value, ...] | None:
        """Return the given input, or else a lesson's, for a run without what-if edits."""
        values, notes = self.given_inputs()
        say_notes(notes)
        if opened.lesson and opened.lesson.edits and not self._has_input:
            say_notes([_EDITS_LEFT_OUT])
        return opened.lesson.inputs if values is None and opened.lesson else values

    def given_cases(self) -> tuple[Case, ...] | None:
        """Read the cases of `--cases`; None if it was not given."""
        if self.cases == STDIN and STDIN in self.files:
            raise IsalError("the program and the cases cannot both come from stdin")
        return None if self.cases is None else self.read_cases(self.cases)

    def read_cases(self, name: str) -> tuple[Case, ...]:
        """Read a program's `@test` lines, or a plain list of lines such as [5] -> [120]."""
        from isaldbg.core.language.case_file import read_cases

        found, document = self.read(name)
        with document.blaming_encoding(found.name):
            cases, notes = read_cases(
                document.text, found.name, is_assembly(found.name), self.max_tokens
            )
        say_notes(found.notes + first_notes(notes) + document.notes_on_encoding(found.name))
        return cases

    def session(self, max_steps: int | None = None) -> Session:
        """Start a session on the first file and the given input, and print any notes."""
        opened, (values, notes) = self._open(), self.given_inputs()
        session = Session.start(opened, values, self.limits, max_steps)
        say_notes(notes + session.notes)
        return session
