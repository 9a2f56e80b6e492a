"""The commands for breakpoints and watchpoints."""

import re
from collections.abc import Callable
from functools import partial

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands.table import Answer, define
from isaldbg.core.session.session import Session
from isaldbg.core.text.inputs import read_count


@define(
    "break",
    "[LOC|any KIND] [if COND]",
    "stop at LOC, a token kind, a no-op or any step",
    aliases=["b"],
    instant=True,
)
def _break(session: Session, text: str) -> str:
    location, condition = _split_condition(text)
    m = session.history.machine
    if not location and m.halted:
        raise IsalError("the program has halted, so say where: a position, a label or line:N")
    return _announce(session, session.debugger.add_breakpoint(location or m.ip, condition))


@define(
    "watch",
    "NODE [if COND]",
    "stop when the node changes, appears or goes",
    aliases=["w"],
    instant=True,
)
def _watch(session: Session, text: str) -> str:
    node, condition = _split_condition(text)
    return _announce(session, session.debugger.watch(node, condition))


@define("delete", "[N…]", "delete these breakpoints, or all", aliases=["d"], instant=True)
def _delete(session: Session, text: str) -> Answer:
    return _change_breakpoints(session, text, session.debugger.remove_breakpoint, "deleted")


@define("disable", "[N…]", "disable these breakpoints, or all", instant=True)
def _disable(session: Session, text: str) -> Answer:
    disable = partial(session.debugger.enable_breakpoint, enabled=False)
    return _change_breakpoints(session, text, disable, "disabled")


@define("enable", "[N…]", "enable these breakpoints, or all", instant=True)
def _enable(session: Session, text: str) -> Answer:
    return _change_breakpoints(session, text, session.debugger.enable_breakpoint, "enabled")


def _split_condition(text: str) -> tuple[str, str | None]:
    """Split "SUBJECT if COND" in two. The condition is None if there is no `if`."""
    subject, *condition = re.split(r"(?:^|\s+)if\b", text, maxsplit=1)
    return subject, condition[0] if condition else None


def _announce(session: Session, added: Breakpoint) -> str:
    return f"{added.title}: {added.describe(session.debugger.program)}"


def _change_breakpoints(
    session: Session, text: str, change: Callable[[int], None], outcome: str
) -> Answer:
    """Apply `change` to the breakpoints whose numbers are in the text, or to all if it has none."""
    titles = {each.number: each.title for each in session.debugger.breakpoints}
    numbers = list(dict.fromkeys(map(read_count, text.split()))) or list(titles)
    if not numbers:
        return "there are no breakpoints"
    # An unknown number goes first, so that its error is raised before anything has changed.
    unknown = [number for number in numbers if number not in titles]
    for number in unknown + numbers:
        change(number)
    return [f"{titles[number]} {outcome}" for number in numbers]
