"""Makes the moves that the editor requests, and sends the events that say where they stopped."""

from collections.abc import Callable

from isaldbg import Debugger, Stop
from isaldbg.core.session import describe
from isaldbg.core.session.lines import line_at_ip
from isaldbg.core.session.session import Session
from isaldbg.core.text.jsontext import dumps
from isaldbg.dap.breakpoints import EditorBreakpoints
from isaldbg.dap.wire import MessageWriter

THREAD = 1  # the protocol wants a thread's id, and the machine is the only one

_Method = Callable[[Debugger], Stop]

# For each request: how to move by a token, and how by a line if granularity applies to it.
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
        self._line_sentence = ""

    def make(self) -> Stop:
        """Move by the requested granularity: an instruction, a statement or a line.

        A statement is a token or a whole macro, since the editor cannot show a part of a macro.
        """
        debugger = self._session.debugger
        if self._by_line and self._granularity == "line":
            return self._move_by_line(self._by_line)
        stop = self._by_token(debugger)
        if not self._by_line or self._granularity == "instruction":
            return stop
        while stop.reason == "arrived":
            ip = describe.registers(self._session).ip
            if ip is None or debugger.program.span(ip).start == ip:
                break
            stop = self._by_token(debugger)
        return stop

    def sentence(self) -> str:
        """Say what the move did, once it is made."""
        whole_macro = self._granularity != "instruction"
        return self._line_sentence or last_sentence(self._session, whole_macro)

    def _move_by_line(self, method: _Method) -> Stop:
        """Move over one line, and note what that pass through it does."""
        # The effect is looked up from the line's start. From its end, after a jump back to the
        # same line, we would get the next pass.
        debugger = self._session.debugger
        if self._is_backwards:
            stop = method(debugger)
            line, effect = line_at_ip(self._session)
            if effect and effect.start == stop.step:
                self._line_sentence = f"back before line {line}: {effect.text}"
        else:
            line, effect = line_at_ip(self._session)
            stop = method(debugger)
            if effect and effect.stop == stop.step:
                self._line_sentence = f"line {line}: {effect.text}"
        return stop


def last_sentence(session: Session, whole_macro: bool = True) -> str:
    """Describe the latest step or macro; empty at the start of the run."""
    last = describe.last_step(session, whole_macro)
    return last.sentence if last else ""


def _output_if_halted(session: Session) -> str | None:
    return dumps(describe.output(session)) if describe.registers(session).ip is None else None


class StopReporter:
    """Sends the events that tell the editor that the program runs, has stopped or has exited."""

    def __init__(self, writer: MessageWriter, breakpoints: EditorBreakpoints) -> None:
        self.has_stopped = False
        self.has_continued = False  # and the editor is yet to hear of a stop
        self._printed_output: str | None = None  # since the program last halted
        self._writer = writer
        self._breakpoints = breakpoints

    def continued(self) -> None:
        """Say, once, that the program is running.

        This is only for a move that no request implies, such as one typed in the console.
        """
        if not self.has_continued:
            self.has_continued = True
            self._writer.event("continued", threadId=THREAD, allThreadsContinued=True)

    def stopped(self, reason: str, **details: object) -> None:
        self.has_stopped, self.has_continued = True, False
        self._writer.event(
            "stopped", reason=reason, threadId=THREAD, allThreadsStopped=True, **details
        )

    def report(self, session: Session, stop: Stop, sentence: str = "") -> None:
        """Print a move's notes and sentence, and send the `stopped` event that fits its end."""
        for note in stop.notes:
            self._writer.output(note)
        if stop.reason in ("limit", "loop"):
            self._writer.output(stop.message)
        if sentence:
            self._writer.output(f"step {stop.step:,}: {sentence}")
        self.print_output(session)
        self._send_stop(stop)

    def report_command(self, session: Session, stop: Stop) -> None:
        """Report a console command's move. Its reply has given the message and the output."""
        for note in stop.notes:
            self._writer.output(note)
        self._printed_output = _output_if_halted(session)
        self._send_stop(stop)

    def _send_stop(self, stop: Stop) -> None:
        if stop.hits:
            reason, ids = self._breakpoints.explain(stop.hits)
            self.stopped(reason, hitBreakpointIds=ids, text=stop.message)
        elif stop.reason == "halted":
            self.stopped("step", description="Halted: step back, or continue to finish")
        elif stop.reason == "limit":
            self.stopped("exception", description="Stopped at a limit", text=stop.message)
        elif stop.reason == "loop":
            self.stopped("pause", description="Paused: this never halts", text=stop.message)
        elif stop.reason == "cancelled":
            self.stopped("pause")
        elif stop.reason == "start":
            self.stopped("entry")
        else:
            self.stopped("step")

    def print_output(self, session: Session) -> None:
        """Print the output if the program has halted, once for each time that it does."""
        output = _output_if_halted(session)
        if output and output != self._printed_output:
            self._writer.output(output, "stdout")
        self._printed_output = output

    def exited(self, status: int) -> None:
        self._writer.event("exited", exitCode=status)
        self._writer.event("terminated")
