"""Tells a command from an expression, as the editor's console takes both."""

import re

from isaldbg.core.language.errors import IsalError
from isaldbg.core.machine.expressions import VARIABLES
from isaldbg.core.session.interpreter import read_command
from isaldbg.core.session.session import Session

# `p` and `s` are commands too, but not when an operator follows.
_EXPRESSION = re.compile(r"p$|\w+\s+([-+*/%]+\s|[<>=!]|and |or )")


def is_command(text: str, session: Session) -> bool:
    """What is neither gets the error of a command."""
    if _EXPRESSION.match(text):
        return False
    try:
        read_command(text)
    except IsalError:
        try:
            session.debugger.evaluate(text)
        except IsalError:
            return True
        return False
    return text not in VARIABLES or text in ("s", "step")
