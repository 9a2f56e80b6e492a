"""Answers each request of the editor.

A handler returns the body of the response. Whatever must come after the response, such as a move
and its events, it appends to `_after_response`.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from time import monotonic

from isaldbg import Limits, Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import Loader
from isaldbg.core.session import describe
from isaldbg.core.session.execute import Reply, interpret
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip
from isaldbg.core.text.inputs import check_values, read_count
from isaldbg.dap import inspection, motion
from isaldbg.dap.breakpoints import (
    DATA,
    FILTERS,
    FUNCTIONS,
    NO_OP_FILTER,
    SOURCE,
    BreakpointGroup,
    EditorBreakpoints,
)
from isaldbg.dap.conventions import EditorConventions
from isaldbg.dap.sources import Sources
from isaldbg.dap.wire import Json, MessageWriter, field

_SUPPORTED = (
    *("ConfigurationDoneRequest", "ConditionalBreakpoints", "FunctionBreakpoints"),
    *("DataBreakpoints", "BreakpointLocationsRequest", "StepBack", "SteppingGranularity"),
    *("SetVariable", "CompletionsRequest", "DelayedStackTraceLoading", "TerminateRequest"),
    "EvaluateForHovers",
)
_REFUSED_AFTER_THE_END = ("launch", "configurationDone", "setVariable", "pause", *motion.MOVES)
_ENDED = "the session has ended; start it again"
EXIT_STOPPED = 3  # as `isaldbg run` exits when the program does not halt
# After this long, a console command is shown as running, so that it can be paused; and any move
# says so if it is in an endless loop. For a quicker one, either would only be noise.
SLOW_SECONDS = 0.2

_Handler = Callable[[Json], Json | None]  # takes a request's arguments


@dataclass
class _MoveUnderWay:
    """A move or a console command that has not yet ended."""

    is_command: bool
    first_step: int
    slow_from: float  # the time
    has_sent_proof: bool = False


class Adapter:
    """Holds one debugging session, and maps the editor's requests onto it."""

    def __init__(
        self,
        writer: MessageWriter,
        loader: Loader,
        limits: Limits,
        on_progress: Callable[[int], None],
    ) -> None:
        self.is_finished = False
        self._writer = writer
        self._sources = Sources(loader)
        self._limits = limits
        self._on_progress = on_progress
        self._launched: Session | None = None
        self._stop_on_entry = False
        self._no_debug = False
        self._is_configured = False
        self._under_way: _MoveUnderWay | None = None
        self._can_invalidate = False
        self._breakpoints = EditorBreakpoints(self._sources)
        self._reporter = motion.StopReporter(writer, self._breakpoints)
        self._after_response: list[Callable[[], object]] = []
        self._handlers_any_time = self._list_handlers_any_time()
        self._handlers_when_stopped = self._list_handlers_when_stopped()

    def _list_handlers_any_time(self) -> dict[str, _Handler]:
        """List those that leave the machine alone, and so answer in the middle of a move too."""
        return {
            "threads": lambda _: {"threads": [{"id": motion.THREAD, "name": "machine"}]},
            "pause": self._pause,
            "terminate": self._terminate,
            "disconnect": lambda _: self.finish(),
            "setBreakpoints": self._set_source_breakpoints,
            "setFunctionBreakpoints": partial(self._set_group, FUNCTIONS, "breakpoints"),
            "setDataBreakpoints": partial(self._set_group, DATA, "breakpoints"),
            "setExceptionBreakpoints": partial(self._set_group, FILTERS, "filters"),
            "breakpointLocations": self._sources.breakpoint_locations,
            "source": lambda _: {"content": self._session.debugger.program.source},
            "completions": lambda arguments: inspection.complete(
                arguments, self._conventions, self._session
            ),
        }

    def _list_handlers_when_stopped(self) -> dict[str, _Handler]:
        return {
            "initialize": self._initialize,
            "launch": self._launch_program,
            "configurationDone": self._configuration_done,
            "stackTrace": self._stack_trace,
            "scopes": lambda _: inspection.scopes(self._session),
            "variables": lambda arguments: inspection.variables(self._session, arguments),
            "dataBreakpointInfo": lambda arguments: inspection.data_breakpoint_info(
                self._session, arguments
            ),
            "setVariable": self._set_variable,
            "evaluate": self._evaluate,
            **{name: partial(self._move, name) for name in motion.MOVES},
        }

    @property
    def is_moving(self) -> bool:
        return self._under_way is not None

    @property
    def _session(self) -> Session:
        if self._launched is None:
            raise IsalError("no program has been launched")
        return self._launched

    @property
    def _conventions(self) -> EditorConventions:
        return self._sources.conventions

    def handle(self, request: Json) -> None:
        """Answer one request. This is re-entered for requests that arrive during a move."""
        outer, self._after_response = self._after_response, []
        try:
            body = self._handler(request)(field(request, "arguments", dict, {}))
        except ValueError as error:  # ours, or a path that the system cannot even spell
            self._writer.respond(request, error=str(error))
        else:
            self._writer.respond(request, body)
            for action in self._after_response:
                action()
        if self._reporter.has_continued and not (self.is_moving or self.is_finished):
            self._reporter.stopped("pause")  # a slow command failed, or did not move after all
        self._after_response = outer

    def finish(self) -> None:
        """Stop any move, and tell the server to exit."""
        self.is_finished = True
        self._interrupt()

    def _handler(self, request: Json) -> _Handler:
        """Find the handler for a request, or raise an error that says why it is refused."""
        if request.get("type") != "request":
            raise IsalError('"type" must be "request"')
        field(request, "seq", int)
        command = field(request, "command", str)
        if command in self._handlers_when_stopped and self.is_moving:
            raise IsalError("notStopped")  # a word that the protocol defines
        if command in _REFUSED_AFTER_THE_END and self._writer.has_terminated:
            raise IsalError(_ENDED)
        for handlers in (self._handlers_any_time, self._handlers_when_stopped):
            if command in handlers:
                return handlers[command]
        raise IsalError(f"the request '{clip(command)}' is not supported")

    def _initialize(self, arguments: Json) -> Json:
        lines_from_1 = field(arguments, "linesStartAt1", bool, default=True)
        columns_from_1 = field(arguments, "columnsStartAt1", bool, default=True)
        self._sources.conventions = EditorConventions(
            first_line=1 if lines_from_1 else 0,
            first_column=1 if columns_from_1 else 0,
            uses_uris=arguments.get("pathFormat") == "uri",
            # Some releases of nvim-dap misspell the key.
            is_neovim="neovim" in (arguments.get("clientID"), arguments.get("clientId")),
        )
        self._can_invalidate = arguments.get("supportsInvalidatedEvent") is True
        self._after_response.append(lambda: self._writer.event("initialized"))
        filters = [{"filter": NO_OP_FILTER, "label": "Any instruction that does nothing"}]
        return {f"supports{name}": True for name in _SUPPORTED} | {
            "exceptionBreakpointFilters": filters
        }

    def _launch_program(self, arguments: Json) -> None:
        if self._launched:
            raise IsalError("a program has already been launched")
        name = self._conventions.path(field(arguments, "program", str))
        inputs = None
        if arguments.get("input") is not None:
            inputs = check_values(field(arguments, "input", list))
        stop_on_entry = field(arguments, "stopOnEntry", bool, default=False)
        no_debug = field(arguments, "noDebug", bool, default=False)
        opened = self._sources.open(name)
        session = Session.start(opened, inputs, self._limits, max_steps=None)
        session.debugger.on_progress = self._during_move
        self._launched, self._stop_on_entry, self._no_debug = session, stop_on_entry, no_debug
        for note in dict.fromkeys((*opened.notes, *opened.program.notes, *session.notes)):
            self._writer.output(note)
        self._sources.attach(opened)
        changes = self._breakpoints.attach(session.debugger)
        self._after_response.append(partial(self._send_breakpoint_events, changes))
        if self._is_configured:
            self._after_response.append(self._begin_run)

    def _send_breakpoint_events(self, changes: Iterable[Json]) -> None:
        for change in changes:
            self._writer.event("breakpoint", **change)

    def _configuration_done(self, _: Json) -> None:
        if self._launched and not self._is_configured:
            self._after_response.append(self._begin_run)
        self._is_configured = True

    def _begin_run(self) -> None:
        """Start the run, once the editor has both launched and finished configuring."""
        debugger = self._session.debugger
        if self._no_debug:
            self._run_move(lambda: debugger.goto("end"))
        elif self._stop_on_entry:
            self._reporter.stopped("entry")
        elif hits := describe.hits_here(self._session):  # `continue` would miss those at step 0
            self._run_move(lambda: Stop(0, "hit", hits=hits))
        else:
            self._run_move(debugger.continue_)

    def _move(self, request: str, arguments: Json) -> Json | None:
        """Accept a request that moves. The protocol wants the response before the move."""
        session, granularity = self._session, field(arguments, "granularity", str, "statement")
        if request == "continue" and describe.registers(session).ip is None:
            self._after_response.append(partial(self._reporter.print_output, session))
            self._after_response.append(partial(self._reporter.exited, 0))
        else:
            move = motion.MoveRequest(session, request, granularity)
            self._after_response.append(partial(self._run_move, move.make, move.sentence))
        return {"allThreadsContinued": True} if request == "continue" else None

    def _run_move(
        self, move: Callable[[], Stop], sentence: Callable[[], str] | None = None
    ) -> None:
        """Make a move, and tell the editor how it ended: by a stop, or by the program's exit."""
        self._start_moving(is_command=False)
        stop = move()
        self._under_way = None
        if self.is_finished:
            return
        # A run that nobody asked to stop ends as in any debugger; otherwise it can be reversed.
        is_plain_run = not (self._reporter.has_stopped or self._session.debugger.breakpoints)
        if stop.reason == "halted" and (is_plain_run or self._no_debug):
            self._reporter.print_output(self._session)
            self._reporter.exited(0)
        elif self._no_debug and stop.reason != "cancelled":
            self._writer.output(stop.message, "stderr")
            self._reporter.exited(EXIT_STOPPED)
        else:
            said = sentence() if sentence else motion.last_sentence(self._session)
            self._reporter.report(self._session, stop, said)

    def _start_moving(self, is_command: bool) -> None:
        step = self._session.debugger.current_step
        self._under_way = _MoveUnderWay(is_command, step, monotonic() + SLOW_SECONDS)

    def _during_move(self, step: int) -> None:
        """Keep the editor informed of a slow move, and let the server take a waiting request."""
        if (move := self._under_way) and monotonic() > move.slow_from:
            if move.is_command:
                self._reporter.continued()
            self._warn_of_endless_loop(move, step)
        self._on_progress(step)

    def _warn_of_endless_loop(self, move: _MoveUnderWay, step: int) -> None:
        """Print the proof, once in a move, if it is running on in a loop that never ends."""
        warning = self._session.endless_warning(move.first_step, step)
        if warning and not move.has_sent_proof:
            move.has_sent_proof = True
            self._writer.output(f"{warning}. Pause stops it.")

    def _interrupt(self) -> None:
        if self.is_moving:
            self._session.debugger.cancel()

    def _pause(self, _: Json) -> None:
        debugger = self._session.debugger  # refuses the request if nothing is launched
        if self.is_moving:
            debugger.cancel()
        else:
            self._after_response.append(partial(self._reporter.stopped, "pause"))

    def _terminate(self, _: Json) -> None:
        self._interrupt()
        self._after_response.append(lambda: self._writer.event("terminated"))

    def _set_source_breakpoints(self, arguments: Json) -> Json:
        key = self._conventions.key(field(arguments, "source", dict))
        by_line = [{"line": line} for line in field(arguments, "lines", list, [])]
        return self._breakpoints.replace(
            BreakpointGroup(SOURCE, key), field(arguments, "breakpoints", list, by_line)
        )

    def _set_group(self, group: BreakpointGroup, key: str, arguments: Json) -> Json:
        return self._breakpoints.replace(group, field(arguments, key, list))

    def _stack_trace(self, arguments: Json) -> Json:
        return inspection.stack_trace(self._session, self._sources.location, arguments)

    def _set_variable(self, arguments: Json) -> Json:
        """Make a what-if edit, or go to a step, by the console command that does the same."""
        name = inspection.expression_for(field(arguments, "name", str))
        text = field(arguments, "value", str).strip()
        debugger = self._session.debugger
        if name in ("on nodes", "depth", "size"):
            raise IsalError(f"{name} cannot be set; `move` in the console moves a pointer")
        line = f"goto {read_count(text)}" if name == "step" else f"set {name} {text}"
        stop = self._run_command(line).stop
        for note in stop.notes if stop else ():
            self._writer.output(note)
        if name in ("ip", "step"):
            self._reporter.continued()
            self._after_response.append(partial(self._reporter.print_output, self._session))
            self._after_response.append(partial(self._reporter.stopped, "goto"))
        elif self._can_invalidate:  # the same node is in both scopes
            self._after_response.append(
                lambda: self._writer.event("invalidated", areas=["variables"])
            )
        return inspection.value_fields(debugger.evaluate(name))

    def _evaluate(self, arguments: Json) -> Json:
        """Evaluate an expression. In the console, and only there, the text may be a command."""
        session, text = self._session, field(arguments, "expression", str).strip()
        context = field(arguments, "context", str, "")
        if context != "repl" or not inspection.is_command(text, session):
            return inspection.value_fields(session.debugger.evaluate(text), "result")
        reply = self._run_command(text)
        if reply.quits:
            self._terminate(arguments)
        if reply.stop and not self.is_finished:
            self._reporter.continued()
            self._after_response.append(partial(self._reporter.report_command, session, reply.stop))
        return {"result": reply.as_text(session), "variablesReference": 0}

    def _run_command(self, line: str) -> Reply:
        """Run a debugger command, and report any breakpoints that it changed."""
        if self._writer.has_terminated:
            raise IsalError(_ENDED)
        self._start_moving(is_command=True)
        try:
            return interpret(self._session, line)
        finally:
            self._under_way = None
            self._send_breakpoint_events(self._breakpoints.changes())
