"""The options that several subcommands share, and what they come to once parsed."""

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
    Found,
    Loader,
    Opened,
    exists,
    find,
    first_notes,
    is_assembly,
    is_program_name,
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

_STDIN_PATH = Path("/dev/stdin")  # it may lead to a file
_EDITS_LEFT_OUT = "the lesson's what-if edits are left out here"
_DEFAULTS = Limits()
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
    try:
        return read_count(text)
    except IsalError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _positive(text: str) -> int:
    if not (number := whole_number(text)):
        raise argparse.ArgumentTypeError("a limit must be at least 1")
    return number


class CommandLineParser(argparse.ArgumentParser):
    def __init__(self, command: str, files: str, description: str, epilog: str) -> None:
        """`files` names the positional arguments: "FILE", "A B", "[FILE]" or "PATH…"."""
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

    def error(self, message: str) -> NoReturn:
        raise IsalError(f"{visible(message)}\nSee `{self.prog} --help`.")

    def read(self, arguments: Sequence[str]) -> "Options":
        rest, groups = self._without_inputs(without_escapes(arguments))
        after_dashes = rest[rest.index("--") + 1 :] if "--" in rest else []
        rest = rest[: rest.index("--")] if "--" in rest else rest
        options, unknown = self.parse_known_intermixed_args(rest, Options())
        assert isinstance(options, Options)
        if unknown:
            hint = did_you_mean(unknown[0], self._option_string_actions)
            self.error(f"there is no option {clip(unknown[0])}{hint}")
        options.files += after_dashes
        wanted = len(self._files.split())
        most = len(arguments) if self._files.endswith("…") and not options.files else wanted
        for group in reversed(groups):  # in `--input 3 4 gcd.isal` the last is no value
            while len(options.files) < most and len(group) > 1 and _names_a_file(group[-1]):
                options.files.insert(0, group.pop())
        options.input = [value for group in groups for value in group] or None
        options.files = [name for word in options.files for name in expand(_unquoted(word))]
        self._check_count(options.files, wanted)
        return options

    def _check_count(self, files: list[str], wanted: int) -> None:
        if len(files) < wanted and not self._files.startswith("["):
            self.error(f"expected {self._files}")
        if len(files) > wanted and not self._files.endswith("…"):
            hint = "; input values go after --input" if self._takes_input else ""
            if self.prog == "isaldbg" and not _names_a_file(files[0]):
                hint = did_you_mean(files[0], SUBCOMMANDS) or hint
            self.error(f"'{clip(files[wanted])}' is one argument too many{hint}")

    def _without_inputs(self, arguments: Sequence[str]) -> tuple[list[str], list[list[str]]]:
        """Take the values out first, as argparse would read -1e3 or -x as options."""
        rest: list[str] = []
        groups: list[list[str]] = []
        taking = rest
        for argument in arguments:
            option, equals, value = argument.partition("=")
            if self._takes_input and option == "--input" and "--" not in rest:
                groups.append([value] if equals else [])
                taking = rest if equals else groups[-1]
                continue
            if re.match(r"--([a-z]|$)", argument) or argument in self._option_string_actions:
                taking = rest
            taking.append(argument)
        if not all(groups):
            self.error(
                "--input needs a value; write str:--x for a string that looks like an option"
            )
        return rest, groups


def subcommand_parser(name: str, *examples: str) -> CommandLineParser:
    files, job = SUBCOMMANDS[name]
    shown = "".join(f"\n  isaldbg {name} {example}".rstrip() for example in examples)
    return CommandLineParser(name, files, f"{job[0].upper()}{job[1:]}.", f"examples:{shown}")


def _unquoted(name: str) -> str:
    """cmd passes single quotes on, and PowerShell 5.1 turns the end of 'my work\\' into a quote."""
    plain = name[1:-1] if re.fullmatch("'.+'", name) else name.removesuffix('"')
    return plain if not os.path.lexists(name) and os.path.lexists(plain) else name


def _names_a_file(word: str) -> bool:
    is_named_so = word == STDIN or is_program_name(word) or word.lower().endswith(".json")
    return is_named_so or (exists(word) and not os.path.isdir(word))  # noqa: PTH112


class Options(argparse.Namespace):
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
            self.max_int_bits,
            self.max_string_length,
            self.max_nodes,
            self.max_frames,
            self.max_memory * MIB,
        )

    @property
    def loader(self) -> Loader:
        return Loader(self.max_tokens, min(self.max_file_size * MIB, 1 << 40))

    def budget(self, default: int) -> int:
        return default if self.max_steps is None else self.max_steps

    def open(self, index: int = 0, assembly: bool = False) -> Opened:
        opened = self._open(index, assembly)
        if opened.lesson and opened.lesson.edits and self._has_input:
            say_notes([_EDITS_LEFT_OUT])
        return opened

    @property
    def _has_input(self) -> bool:
        return bool(self.input or getattr(self, "input_file", None))

    def _open(self, index: int = 0, assembly: bool = False) -> Opened:
        opened = self.loader.open(self.files[index], assembly)
        self.paths_read.append(opened.path or _STDIN_PATH)
        say_notes(opened.named_notes)
        return opened

    def read(self, name: str) -> tuple[Found, Document]:
        """A file that is not opened as a program."""
        found = find(name)
        self.paths_read.append(found.path or _STDIN_PATH)
        return found, self.loader.read_found(found)

    def given_inputs(self) -> tuple[tuple[Value, ...] | None, tuple[str, ...]]:
        """The values, or None if none were given; and notes on any that look like slips."""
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

    def inputs(self, opened: Opened) -> tuple[Value, ...] | None:
        """For the subcommands that run a program as it is written."""
        values, notes = self.given_inputs()
        say_notes(notes)
        if opened.lesson and opened.lesson.edits and not self._has_input:
            say_notes([_EDITS_LEFT_OUT])
        return opened.lesson.inputs if values is None and opened.lesson else values

    def given_cases(self) -> tuple[Case, ...] | None:
        """Those of `--cases`, if it was given."""
        if self.cases == STDIN and STDIN in self.files:
            raise IsalError("the program and the cases cannot both come from stdin")
        return None if self.cases is None else self.read_cases(self.cases)

    def read_cases(self, name: str) -> tuple[Case, ...]:
        """A program's `@test` lines, or a plain list of lines such as [5] -> [120]."""
        from isaldbg.core.language.case_file import read_cases

        found, document = self.read(name)
        with document.blaming_encoding(found.name):
            cases, notes = read_cases(
                document.text, found.name, is_assembly(found.name), self.max_tokens
            )
        say_notes(found.notes + first_notes(notes) + document.notes_on_encoding(found.name))
        return cases

    def session(self, max_steps: int | None = None) -> Session:
        opened, (values, notes) = self._open(), self.given_inputs()
        session = Session.start(opened, values, self.limits, max_steps)
        say_notes(notes + session.notes)
        return session
