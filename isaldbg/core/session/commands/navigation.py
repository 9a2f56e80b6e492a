"""The commands that move through the run, or start a new one."""

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.session.commands.table import define
from isaldbg.core.session.session import Session
from isaldbg.core.text.inputs import read_count, read_line


@define("step", "[N]", "go N steps forwards, ignoring breakpoints", aliases=["s"])
def _step(session: Session, text: str) -> Stop:
    return session.debugger.step(read_count(text or "1"))


@define("back", "[N]", "go N steps backwards, ignoring breakpoints", aliases=["rs", "reverse-step"])
def _back(session: Session, text: str) -> Stop:
    return session.debugger.back(read_count(text or "1"))


@define("goto", "STEP|start|end", "go to a step, ignoring breakpoints", aliases=["g"])
def _goto(session: Session, text: str) -> Stop:
    return session.debugger.goto(text if text in ("start", "end") else read_count(text))


@define("continue", "[N]", "run to the Nth later hit, or to the end", aliases=["c"])
def _continue(session: Session, text: str) -> Stop:
    return session.debugger.continue_(read_count(text or "1"))


@define("reverse-continue", "[N]", "run to the Nth earlier hit, or to step 0", aliases=["rc"])
def _reverse_continue(session: Session, text: str) -> Stop:
    return session.debugger.reverse_continue(read_count(text or "1"))


@define("next", "", "step forwards, over a call", aliases=["n"])
def _next(session: Session, _: str) -> Stop:
    return session.debugger.next()


@define("reverse-next", "", "step backwards, over a call", aliases=["rn"])
def _reverse_next(session: Session, _: str) -> Stop:
    return session.debugger.reverse_next()


@define("finish", "", "run until this call has returned", aliases=["fin"])
def _finish(session: Session, _: str) -> Stop:
    return session.debugger.finish()


@define("reverse-finish", "", "run back to where this call was made", aliases=["rfin"])
def _reverse_finish(session: Session, _: str) -> Stop:
    return session.debugger.reverse_finish()


@define("until", "LOC", "run until IP is at LOC", aliases=["u"])
def _until(session: Session, text: str) -> Stop:
    return session.debugger.until(text)


@define("reverse-until", "LOC", "run back until IP is at LOC", aliases=["ru"])
def _reverse_until(session: Session, text: str) -> Stop:
    return session.debugger.reverse_until(text)


@define("line", "", "run to the start of the next source line", aliases=["l"])
def _line(session: Session, _: str) -> Stop:
    return session.debugger.step_line()


@define("reverse-line", "", "run back to the start of a source line", aliases=["rl"])
def _reverse_line(session: Session, _: str) -> Stop:
    return session.debugger.back_line()


@define("origin", "NODE|jp", "go to just after the last write to it", aliases=["o"])
def _origin(session: Session, text: str) -> Stop:
    return session.debugger.origin(text)


@define("restart", "", "go to step 0", aliases=["r"])
def _restart(session: Session, _: str) -> Stop:
    return session.debugger.restart()


@define("input", "VALUES", "start a new run on these values")
def _input(session: Session, text: str) -> Stop:
    values, notes = read_line(text)
    stop = session.debugger.restart(values)
    return Stop(stop.step, stop.reason, notes=notes + stop.notes)
