"""Chooses the subcommand, and turns whatever goes wrong into a message and a status."""

import gc
import sys
from collections.abc import Sequence
from importlib import import_module

from isaldbg.cli import SUBCOMMANDS, streams
from isaldbg.cli.console import ExitStatus
from isaldbg.core.errors import IsalError, ParseError

# With Python's own thresholds, collections take a tenth of the start-up, and a full one, which
# visits every node of every checkpoint, comes every few seconds and shows as a stutter.
GC_THRESHOLDS = (20_000, 20, 100)


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return the exit status."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    streams.prepare()
    try:
        return _run(arguments)
    except ParseError as error:
        return _end(ExitStatus.BAD_INPUT, str(error))
    except IsalError as error:
        return _end(ExitStatus.BAD_INPUT, f"isaldbg: {error}")
    except KeyboardInterrupt:
        return _end(ExitStatus.INTERRUPTED, "isaldbg: interrupted")
    except OSError as error:  # files report their own errors, so this is stdout
        if error.filename is not None:
            return _crash()
        streams.discard(sys.stdout)
        if streams.is_closed_pipe(error):
            return _end(ExitStatus.DONE, "")
        cause = error.strerror or error
        return _end(ExitStatus.BAD_INPUT, f"isaldbg: cannot write the output: {cause}")
    except MemoryError:
        return _end(
            ExitStatus.CRASHED, "isaldbg: the computer ran out of memory; lower --max-memory"
        )
    except Exception:
        return _crash()


def _run(arguments: list[str]) -> int:
    name = "debug"
    if arguments and arguments[0] in SUBCOMMANDS:
        name = arguments.pop(0)
    gc.set_threshold(*GC_THRESHOLDS)
    subcommand = import_module(f"isaldbg.cli.{name}")  # only what is needed, to start fast
    options = subcommand.parser().read(arguments)
    with streams.escaping_on_terminals():
        status = int(subcommand.main(options))
    sys.stdout.flush()
    return status


def _crash() -> int:
    """Report a bug in isaldbg, with a status of its own: Python's 1 would mean a failed test."""
    from traceback import format_exc

    return _end(ExitStatus.CRASHED, f"{format_exc()}isaldbg: this is a bug in isaldbg")


def _end(status: ExitStatus, message: str) -> int:
    """Flush stdout, print any last message, and return the status even if a stream is closed."""
    last_line = f"{message}\n" if message else ""
    with streams.escaping_on_terminals():
        for stream, text in ((sys.stdout, ""), (sys.stderr, last_line)):
            try:
                stream.write(text)
                stream.flush()
            except OSError:
                streams.discard(stream)
    return int(status)
