"""The requests that move, and the events that report where they stopped."""

from collections.abc import Callable

from isaldbg import Debugger, Stop
from isaldbg.core.session import describe
from isaldbg.core.session.lines import line_at_ip
from isaldbg.core.session.session import Session
from isaldbg.core.text.jsontext import dumps
from isaldbg.dap.breakpoints import EditorBreakpoints
from isaldbg.dap.wire import MessageWriter

THREAD = 1

_Method = Callable[[Debugger], Stop]

# Each request by the token, and by the line.
MOVES: dict[str, tuple[_Method, _Method | None]] = {
    "stepIn": (lambda debugger: debugger.play(1), Debugger.step_line),
    "next": (Debugger.next, lambda debugger: debugger.step_line(over_calls=True)),
    "stepBack": (lambda debugger: debugger.play(-1), Debugger.back_line),
    "stepOut": (Debugger.finish, None),
    "continue": (Debugger.continue_, None),
    "reverseContinue": (Debugger.reverse_continue, None),
}


class MoveRequest:
    """One request's move, and the sentence that says what it did."""

    def __init__(self, session: Session, request: str, granularity: str) -> None:
        self._session = session
        self._by_token, self._by_line = MOVES[request]
        self._granularity = granularity
        self._is_backwards = request == "stepBack"
        self._line_said = ""

    def make(self) -> Stop:
        """A statement is a token or a whole macro, since the editor cannot show a part of one."""
        debugger = self._session.debugger
        if self._by_line and self._granularity == "line":
            return self._over_a_line(self._by_line)
        stop = self._by_token(debugger)
        while self._by_line and self._granularity != "instruction" and stop.reason == "arrived":
            ip = describe.registers(self._session).ip
            if ip is None or debugger.program.span(ip).start == ip:
                break
            stop = self._by_token(debugger)
        return stop

    def sentence(self) -> str:
        return self._line_said or last_sentence(self._session, self._granularity != "instruction")

    def _over_a_line(self, method: _Method) -> Stop:
        # A line is asked about from its start: after a jump back, it would tell of its next pass.
        debugger = self._session.debugger
        if self._is_backwards:
            stop = method(debugger)
            line, effect = line_at_ip(self._session)
            if effect and effect.start == stop.step:
                self._line_said = f"back before line {line}: {effect.text}"
        else:
            line, effect = line_at_ip(self._session)
            stop = method(debugger)
            if effect and effect.stop == stop.step:
                self._line_said = f"line {line}: {effect.text}"
        return stop


def last_sentence(session: Session, whole_macro: bool = True) -> str:
    last = describe.last_step(session, whole_macro)
    return last.sentence if last else ""


class StopReporter:
    def __init__(self, writer: MessageWriter, breakpoints: EditorBreakpoints) -> None:
        self.has_stopped = False
        self.has_continued = False  # and the editor is yet to hear of a stop
        self._writer = writer
        self._breakpoints = breakpoints

    def continued(self) -> None:
        """For a move that no request implies, such as one typed in the console."""
        if not self.has_continued:
            self.has_continued = True
            self._writer.event("continued", threadId=THREAD, allThreadsContinued=True)

    def stopped(self, reason: str, **details: object) -> None:
        self.has_stopped, self.has_continued = True, False
        self._writer.event(
            "stopped", reason=reason, threadId=THREAD, allThreadsStopped=True, **details
        )

    def report(self, session: Session, stop: Stop, sentence: str = "") -> None:
        for note in stop.notes:
            self._writer.output(note)
        if stop.reason in ("limit", "loop"):
            self._writer.output(stop.message)
        if sentence:
            self._writer.output(f"step {stop.step:,}: {sentence}")
        if stop.hits:
            reason, ids = self._breakpoints.explain(stop.hits)
            self.stopped(reason, hitBreakpointIds=ids, text=stop.message)
        elif stop.reason == "halted":
            self.print_output(session)
            self.stopped("step", description="Halted: step back, or continue to finish")
        elif stop.reason == "limit":
            self.stopped("exception", description="Stopped at a limit", text=stop.message)
        elif stop.reason == "loop":
            self.stopped("pause", description="Paused: this never halts", text=stop.message)
        else:
            self.stopped({"cancelled": "pause", "start": "entry"}.get(stop.reason, "step"))

    def print_output(self, session: Session) -> None:
        self._writer.output(dumps(describe.output(session)), "stdout")

    def exited(self, status: int) -> None:
        self._writer.event("exited", exitCode=status)
        self._writer.event("terminated")
