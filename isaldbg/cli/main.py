"""Chooses the subcommand, and turns whatever goes wrong into a message and a status."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from isaldbg.cli.console import Status, say
from isaldbg.cli.subcommands import SUBCOMMANDS
from isaldbg.core.language.errors import IsalError, ParseError


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    _prepare_streams()
    name = arguments.pop(0) if arguments and arguments[0] in SUBCOMMANDS else "debug"
    try:
        subcommand = import_module(f"isaldbg.cli.{name}")  # only what is needed, to start fast
        status: int = subcommand.main(subcommand.parser().read(arguments))
        sys.stdout.flush()
    except ParseError as error:
        print(error, file=sys.stderr)
        return Status.BAD_INPUT
    except IsalError as error:
        say(str(error))
        return Status.BAD_INPUT
    except KeyboardInterrupt:
        print("isaldbg: interrupted", file=sys.stderr)
        return Status.INTERRUPTED
    except BrokenPipeError:
        _discard_output()
        return Status.DONE
    except OSError as error:  # files report their own errors, so this is stdout: a full disk
        _discard_output()
        say(f"cannot write the output: {error.strerror or error}")
        return Status.BAD_INPUT
    return int(status)


def _prepare_streams() -> None:
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")


def _discard_output() -> None:
    """Python flushes stdout once more on exit, and would complain."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
