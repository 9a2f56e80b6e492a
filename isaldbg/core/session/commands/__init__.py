"""The debugger's commands, each defined once.

The prompt, the keys, `--ex`, the editor console, the help and the reference all read this table.
To add a command, copy one in the module where it belongs: it is a function decorated with `define`.
A new module must be listed below.
"""

from importlib import import_module

from isaldbg.core.session.commands.table import COMMANDS, Command, define, find_command

__all__ = ["COMMANDS", "Command", "define", "find_command"]

# Importing a module adds its commands. The help lists them in this order.
for _module in (
    "navigation",
    "source",
    "breakpoints",
    "inspect",
    "why",
    "cases",
    "fix",
    "what_if",
    "lessons",
    "general",
):
    import_module(f"{__name__}.{_module}")
