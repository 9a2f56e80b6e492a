"""The commands that move through the run, or start a new one."""

from collections.abc import Callable

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session.commands.table import define, define_move
from isaldbg.core.session.session import Session
from isaldbg.core.text.inputs import read_count, read_line


def _counted(names: str, summary: str, method: Callable[[Debugger, int], Stop]) -> None:
    define(names, "[N]", summary)(
        lambda session, text: method(session.debugger, read_count(text or "1"))
    )


def _given(
    names: str, arguments: str, summary: str, method: Callable[[Debugger, str], Stop]
) -> None:
    define(names, arguments, summary)(lambda session, text: method(session.debugger, text))


def _goto(debugger: Debugger, text: str) -> Stop:
    return debugger.goto(text if text in ("start", "end") else read_count(text))


_counted("step s", "go N steps forwards, ignoring breakpoints", Debugger.step)
_counted("back rs reverse-step", "go N steps backwards, ignoring breakpoints", Debugger.back)
_given("goto g", "STEP|start|end", "go to a step, ignoring breakpoints", _goto)
_counted("continue c", "run to the Nth later hit, or to the end", Debugger.continue_)
_counted(
    "reverse-continue rc", "run to the Nth earlier hit, or to step 0", Debugger.reverse_continue
)
define_move("next n", "step forwards, over a call", Debugger.next)
define_move("reverse-next rn", "step backwards, over a call", Debugger.reverse_next)
define_move("finish fin", "run until this call has returned", Debugger.finish)
define_move("reverse-finish rfin", "run back to where this call was made", Debugger.reverse_finish)
_given("until u", "LOC", "run until IP is at LOC", Debugger.until)
_given("reverse-until ru", "LOC", "run back until IP is at LOC", Debugger.reverse_until)
define_move("line l", "run to the start of the next source line", Debugger.step_line)
define_move("reverse-line rl", "run back to the start of a source line", Debugger.back_line)
_given("origin o", "NODE|jp", "go to just after the last write to it", Debugger.origin)
define_move("restart r", "go to step 0", Debugger.restart)


@define("input", "VALUES", "start a new run on these values")
def _input(session: Session, text: str) -> Stop:
    values, notes = read_line(text)
    stop = session.debugger.restart(values)
    return Stop(stop.step, stop.reason, notes=notes + stop.notes)
