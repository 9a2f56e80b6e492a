"""The commands for breakpoints and watchpoints."""

import re
from collections.abc import Callable, Iterable

from isaldbg.core.debug.breakpoints import Breakpoint
from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.errors import IsalError
from isaldbg.core.session.commands.table import define
from isaldbg.core.session.session import Session
from isaldbg.core.text.inputs import read_count


def _with_condition(text: str) -> tuple[str, str | None]:
    subject, *condition = re.split(r"(?:^|\s+)if\b", text, maxsplit=1)
    return subject, condition[0] if condition else None


def _announce(session: Session, one: Breakpoint) -> str:
    return f"{one.title}: {one.describe(session.debugger.program)}"


@define(
    "break b", "[LOC|any KIND] [if COND]", "stop at LOC, a token kind, a no-op or any step", True
)
def _break(session: Session, text: str) -> str:
    location, condition = _with_condition(text)
    m = session.history.machine
    if not location and m.halted:
        raise IsalError("the program has halted, so say where: a position, a label or line:N")
    return _announce(session, session.debugger.add_breakpoint(location or m.ip, condition))


@define("watch w", "NODE [if COND]", "stop when the node changes, appears or goes", True)
def _watch(session: Session, text: str) -> str:
    return _announce(session, session.debugger.watch(*_with_condition(text)))


def _for_each_breakpoint(names: str, done: str, method: Callable[[Debugger, int], None]) -> None:
    @define(names, "[N…]", f"{names.split()[0]} these breakpoints, or all", True)
    def handler(session: Session, text: str) -> Iterable[str]:
        known = {one.number: one for one in session.debugger.breakpoints}
        numbers = list(dict.fromkeys(map(read_count, text.split()))) or list(known)
        for number in sorted(numbers, key=known.__contains__):  # an unknown one fails first
            method(session.debugger, number)
        return [f"{known[number].title} {done}" for number in numbers] or "there are no breakpoints"


_for_each_breakpoint("delete d", "deleted", Debugger.remove_breakpoint)
_for_each_breakpoint(
    "disable", "disabled", lambda debugger, n: debugger.enable_breakpoint(n, False)
)
_for_each_breakpoint("enable", "enabled", Debugger.enable_breakpoint)
