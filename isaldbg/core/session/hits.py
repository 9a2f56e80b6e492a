"""Finds the breakpoints that the present step hits."""

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.navigation import breakpoints_of
from isaldbg.core.session.session import Session


def hits_here(session: Session) -> tuple[Breakpoint, ...]:
    """List the breakpoints that the present step hits.

    A client that starts by running asks this first, as `continue` looks only at later steps.
    """
    return breakpoints_of(session.debugger).hits(session.history)
