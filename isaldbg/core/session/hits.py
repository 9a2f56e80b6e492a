"""For a client that starts by running, as `continue` looks only at later steps."""

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.navigation import breakpoints_of
from isaldbg.core.session.session import Session


def hits_here(session: Session) -> tuple[Breakpoint, ...]:
    return breakpoints_of(session.debugger).hits(session.history)
