"""Answers each request. A handler gives the response's body, and defers what must follow it."""

from collections.abc import Callable, Iterable
from functools import partial
from time import monotonic

from isaldbg import Limits, Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import Loader
from isaldbg.core.session import describe
from isaldbg.core.session.execute import Reply, interpret
from isaldbg.core.session.hits import hits_here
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
from isaldbg.dap.inspection import complete, is_command
from isaldbg.dap.sources import Sources
from isaldbg.dap.wire import Json, MessageWriter, field

_SUPPORTED = (
    *("ConfigurationDoneRequest", "ConditionalBreakpoints", "FunctionBreakpoints"),
    *("DataBreakpoints", "BreakpointLocationsRequest", "StepBack", "SteppingGranularity"),
    *("SetVariable", "CompletionsRequest", "DelayedStackTraceLoading", "TerminateRequest"),
    "EvaluateForHovers",
)
_NEED_A_RUN = ("launch", "configurationDone", "setVariable", "pause", *motion.MOVES)
_ENDED = "the session has ended; start it again"
SLOW_SECONDS = 0.2  # a command that takes longer is shown as running, so that it can be paused


class Adapter:
    def __init__(
        self,
        writer: MessageWriter,
        loader: Loader,
        limits: Limits,
        on_progress: Callable[[int], None],
    ) -> None:
        self.is_finished = False
        self.is_moving = False
        self._writer = writer
        self._sources = Sources(loader)
        self._limits = limits
        self._on_progress = on_progress
        self._launched: Session | None = None
        self._launch: Json = {}
        self._is_configured = False
        self._command_began: float | None = None
        self._can_invalidate = False
        self._breakpoints = EditorBreakpoints(self._sources)
        self._reporter = motion.StopReporter(writer, self._breakpoints)
        self._afterwards: list[Callable[[], object]] = []
        # These leave the machine alone, so they are answered in the middle of a move too.
        self._anytime: dict[str, Callable[[Json], Json | None]] = {
            "threads": lambda _: {"threads": [{"id": motion.THREAD, "name": "machine"}]},
            "pause": self._pause,
            "terminate": self._terminate,
            "disconnect": lambda _: self.finish(),
            "setBreakpoints": self._set_source_breakpoints,
            "setFunctionBreakpoints": partial(self._set_group, FUNCTIONS, "breakpoints"),
            "setDataBreakpoints": partial(self._set_group, DATA, "breakpoints"),
            "setExceptionBreakpoints": partial(self._set_group, FILTERS, "filters"),
            "breakpointLocations": self._sources.locations,
            "source": lambda _: {"content": self._session.debugger.program.source},
            "completions": lambda given: complete(given, self._places, self._session),
        }
        self._when_stopped: dict[str, Callable[[Json], Json | None]] = {
            "initialize": self._initialize,
            "launch": self._start,
            "configurationDone": self._configuration_done,
            "stackTrace": self._stack_trace,
            "scopes": lambda _: inspection.scopes(self._session),
            "variables": lambda given: inspection.variables(self._session, given),
            "dataBreakpointInfo": lambda given: inspection.data_breakpoint_info(
                self._session, given
            ),
            "setVariable": self._set_variable,
            "evaluate": self._evaluate,
            **{name: partial(self._move, name) for name in motion.MOVES},
        }

    @property
    def _session(self) -> Session:
        if self._launched is None:
            raise IsalError("no program has been launched")
        return self._launched

    @property
    def _places(self) -> EditorConventions:
        return self._sources.places

    def handle(self, request: Json) -> None:
        outer, self._afterwards = self._afterwards, []
        try:
            body = self._handler(request)(field(request, "arguments", dict, {}))
        except ValueError as error:  # ours, or a path that the system cannot even spell
            self._writer.respond(request, error=str(error))
        else:
            self._writer.respond(request, body)
            for action in self._afterwards:
                action()
        if self._reporter.has_continued and not (self.is_moving or self.is_finished):
            self._reporter.stopped("pause")  # a slow command failed, or did not move after all
        self._afterwards = outer

    def finish(self) -> None:
        self.is_finished = True
        self._interrupt()

    def _handler(self, request: Json) -> Callable[[Json], Json | None]:
        if request.get("type") != "request":
            raise IsalError('"type" must be "request"')
        field(request, "seq", int)
        command = field(request, "command", str)
        if command in self._when_stopped and self.is_moving:
            raise IsalError("notStopped")  # a word that the protocol defines
        if command in _NEED_A_RUN and self._writer.has_terminated:
            raise IsalError(_ENDED)
        if handler := self._anytime.get(command) or self._when_stopped.get(command):
            return handler
        raise IsalError(f"the request '{clip(command)}' is not supported")

    def _initialize(self, given: Json) -> Json:
        line, column = (
            field(given, f"{what}StartAt1", bool, True) for what in ("lines", "columns")
        )
        self._sources.places = EditorConventions(
            line, column, uses_uris=given.get("pathFormat") == "uri"
        )
        self._can_invalidate = given.get("supportsInvalidatedEvent") is True
        self._afterwards.append(lambda: self._writer.event("initialized"))
        filters = [{"filter": NO_OP_FILTER, "label": "Any instruction that does nothing"}]
        return {f"supports{name}": True for name in _SUPPORTED} | {
            "exceptionBreakpointFilters": filters
        }

    def _start(self, given: Json) -> None:
        if self._launched:
            raise IsalError("a program has already been launched")
        name = self._places.path(field(given, "program", str))
        inputs = None if given.get("input") is None else check_values(field(given, "input", list))
        launch = {key: field(given, key, bool, False) for key in ("stopOnEntry", "noDebug")}
        opened = self._sources.open(name)
        session = Session.start(opened, inputs, self._limits, None)
        session.debugger.on_progress = self._progress
        self._launched, self._launch = session, launch
        for note in dict.fromkeys((*opened.notes, *opened.program.notes, *session.notes)):
            self._writer.output(note)
        self._sources.attach(opened)
        self._afterwards.append(partial(self._announce, self._breakpoints.attach(session.debugger)))
        if self._is_configured:
            self._afterwards.append(self._begin)

    def _announce(self, changes: Iterable[Json]) -> None:
        for change in changes:
            self._writer.event("breakpoint", **change)

    def _configuration_done(self, _: Json) -> None:
        if self._launched and not self._is_configured:
            self._afterwards.append(self._begin)
        self._is_configured = True

    def _begin(self) -> None:
        debugger = self._session.debugger
        if self._launch["noDebug"]:
            self._travel(lambda: debugger.goto("end"))
        elif self._launch["stopOnEntry"]:
            self._reporter.stopped("entry")
        else:
            here = hits_here(self._session)  # `continue` looks only later
            self._travel(lambda: Stop(0, "hit", hits=here) if here else debugger.continue_())

    def _move(self, request: str, given: Json) -> Json | None:
        session, granularity = self._session, field(given, "granularity", str, "statement")
        if request == "continue" and describe.registers(session).ip is None:
            self._afterwards.append(partial(self._reporter.exited, 0))
        else:
            move = motion.MoveRequest(session, request, granularity)
            self._afterwards.append(partial(self._travel, move.make, move.sentence))
        return {"allThreadsContinued": True} if request == "continue" else None

    def _travel(self, move: Callable[[], Stop], sentence: Callable[[], str] | None = None) -> None:
        self.is_moving = True
        stop = move()
        self.is_moving = False
        if self.is_finished:
            return
        # A run that nobody asked to stop ends as in any debugger; otherwise it can be reversed.
        is_plain_run = not (self._reporter.has_stopped or self._session.debugger.breakpoints)
        if stop.reason == "halted" and (is_plain_run or self._launch["noDebug"]):
            self._reporter.print_output(self._session)
            self._reporter.exited(0)
        elif self._launch["noDebug"] and stop.reason != "cancelled":
            self._writer.output(stop.message, "stderr")
            self._reporter.exited(3)
        else:
            said = sentence() if sentence else motion.last_sentence(self._session)
            self._reporter.report(self._session, stop, said)

    def _progress(self, step: int) -> None:
        if self._command_began is not None and monotonic() > self._command_began + SLOW_SECONDS:
            self._reporter.continued()
        self._on_progress(step)

    def _interrupt(self) -> None:
        if self.is_moving:
            self._session.debugger.cancel()

    def _pause(self, _: Json) -> None:
        if self._session and not self.is_moving:
            self._afterwards.append(partial(self._reporter.stopped, "pause"))
        self._interrupt()

    def _terminate(self, _: Json) -> None:
        self._interrupt()
        self._afterwards.append(lambda: self._writer.event("terminated"))

    def _set_source_breakpoints(self, given: Json) -> Json:
        key = self._places.key(field(given, "source", dict))
        by_line = [{"line": line} for line in field(given, "lines", list, [])]
        return self._breakpoints.replace((SOURCE, key), field(given, "breakpoints", list, by_line))

    def _set_group(self, group: BreakpointGroup, key: str, given: Json) -> Json:
        return self._breakpoints.replace(group, field(given, key, list))

    def _stack_trace(self, given: Json) -> Json:
        return inspection.stack_trace(self._session, self._sources.place, given)

    def _set_variable(self, given: Json) -> Json:
        name = inspection.subject(field(given, "name", str))
        text = field(given, "value", str).strip()
        debugger = self._session.debugger
        if name in ("on nodes", "depth", "size"):
            raise IsalError(f"{name} cannot be set; `move` in the console moves a pointer")
        line = f"goto {read_count(text)}" if name == "step" else f"set {name} {text}"
        stop = self._console(line).stop
        for note in stop.notes if stop else ():
            self._writer.output(note)
        if name in ("ip", "step"):
            self._reporter.continued()
            self._afterwards.append(partial(self._reporter.stopped, "goto"))
        elif self._can_invalidate:  # the same node is in both scopes
            self._afterwards.append(lambda: self._writer.event("invalidated", areas=["variables"]))
        return inspection.described(debugger.evaluate(name))

    def _evaluate(self, given: Json) -> Json:
        session, text = self._session, field(given, "expression", str).strip()
        context = field(given, "context", str, "")
        if context != "repl" or not is_command(text, session):
            return inspection.described(session.debugger.evaluate(text), "result")
        reply = self._console(text)
        if reply.quits:
            self._terminate(given)
        if reply.stop and not self.is_finished:
            self._reporter.continued()
            self._afterwards.append(partial(self._reporter.report, session, reply.stop))
        return {"result": reply.as_text(session), "variablesReference": 0}

    def _console(self, line: str) -> Reply:
        if self._writer.has_terminated:
            raise IsalError(_ENDED)
        self.is_moving, self._command_began = True, monotonic()
        try:
            return interpret(self._session, line)
        finally:
            self.is_moving, self._command_began = False, None
            self._announce(self._breakpoints.changes())
