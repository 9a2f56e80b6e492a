"""A reversible step debugger for IsalProgram. The names here are the public interface.

Each is imported on first use, so that the command line loads only what it needs.
This file keeps to the syntax of Python 3.6, so that it can tell an old Python so.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

if sys.version_info < (3, 11):  # noqa: UP036
    from pathlib import Path

    _found = ".".join(map(str, sys.version_info[:3]))
    _message = f"isaldbg needs Python 3.11 or later, and this is Python {_found}"
    # Both commands import this file first. Under `python -m`, the program's name is still "-m".
    if sys.argv and Path(sys.argv[0]).stem in ("-m", "isaldbg"):
        print(_message, file=sys.stderr)
        raise SystemExit(2)
    raise ImportError(_message)

if TYPE_CHECKING:
    from isaldbg.core.debug.breakpoints import Breakpoint
    from isaldbg.core.debug.debugger import Debugger
    from isaldbg.core.debug.navigation import Stop
    from isaldbg.core.errors import IsalError, ParseError
    from isaldbg.core.language.assembler import assemble
    from isaldbg.core.language.parser import parse
    from isaldbg.core.language.program import Program
    from isaldbg.core.machine.limits import Limits
    from isaldbg.core.machine.run import Outcome, run
    from isaldbg.core.machine.snapshot import Snapshot
    from isaldbg.core.session.execute import execute
    from isaldbg.core.session.fixing import repair

__version__ = "1.2.0"

__all__ = [
    "Breakpoint",
    "Debugger",
    "IsalError",
    "Limits",
    "Outcome",
    "ParseError",
    "Program",
    "Snapshot",
    "Stop",
    "assemble",
    "execute",
    "parse",
    "repair",
    "run",
]

_MODULES = {
    "Breakpoint": "debug.breakpoints",
    "Debugger": "debug.debugger",
    "IsalError": "errors",
    "Limits": "machine.limits",
    "Outcome": "machine.run",
    "ParseError": "errors",
    "Program": "language.program",
    "Snapshot": "machine.snapshot",
    "Stop": "debug.navigation",
    "assemble": "language.assembler",
    "execute": "session.execute",
    "parse": "language.parser",
    "repair": "session.fixing",
    "run": "machine.run",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'isaldbg' has no attribute {name!r}")
    return getattr(import_module(f"isaldbg.core.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
