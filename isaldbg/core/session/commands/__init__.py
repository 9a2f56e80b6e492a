"""The debugger's commands, each defined once.

The prompt, the keys, `--ex`, the editor console, the help and the reference all read this table.
A module adds to it with `define`, and is listed here.
"""

from importlib import import_module

from isaldbg.core.session.commands.table import COMMANDS, Command, define, find_command

__all__ = ["COMMANDS", "Command", "define", "find_command"]

# In the order of the help.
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
