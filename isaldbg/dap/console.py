"""What is typed in the editor's console, which takes both commands and expressions."""

import re

from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands import COMMANDS
from isaldbg.core.session.execute import completions, read_command
from isaldbg.core.session.session import Session
from isaldbg.dap.layout import EDITOR_LINE_END, first_units, units
from isaldbg.dap.places import Places
from isaldbg.dap.wire import Json, field

# `p` and `s` are commands too, but not when an operator follows.
_EXPRESSION = re.compile(r"p$|\w+\s+([-+*/%]+\s|[<>=!]|and |or )")


def is_command(text: str, session: Session) -> bool:
    """What is neither gets the error of a command."""
    # Even with no such node alive, a name such as `d` must not delete every breakpoint.
    is_name = text in session.debugger.program.node_names and text not in COMMANDS
    if is_name or _EXPRESSION.match(text):
        return False
    try:
        read_command(text)
    except IsalError:
        return not _has_value(text, session)
    is_word = text.isidentifier() and text != "s" and text not in COMMANDS
    return not (is_word and _has_value(text, session))


def _has_value(text: str, session: Session) -> bool:
    try:
        session.debugger.evaluate(text)
    except IsalError:
        return False
    return True


def complete(given: Json, places: Places, session: Session) -> Json:
    lines = EDITOR_LINE_END.split(field(given, "text", str))
    index = field(given, "line", int, places.first_line) - places.first_line
    if not 0 <= index < len(lines):
        raise IsalError('"line" must be one of the lines of "text"')
    typed = first_units(lines[index], field(given, "column", int) - places.first_column)
    length = units(typed.rpartition(" ")[2])
    start = units(typed) - length + places.first_column
    words = completions(typed, session.debugger.program)
    return {"targets": [{"label": word, "start": start, "length": length} for word in words]}
