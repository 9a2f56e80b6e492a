"""Runs and completes a typed command line."""

from typing import NamedTuple
from weakref import WeakKeyDictionary, proxy

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError
from isaldbg.core.history.what_if import MOVABLE
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.expressions import VARIABLES
from isaldbg.core.session.commands import COMMANDS, Command, find_command
from isaldbg.core.session.help_topics import topics
from isaldbg.core.session.reports import stop_report
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip
from isaldbg.core.work import Cancelled

# The sessions behind `execute`. Each holds only a weak proxy of its debugger, so that an entry
# goes when the caller lets go of the debugger.
_SESSIONS: WeakKeyDictionary[Debugger, Session] = WeakKeyDictionary()


class Reply(NamedTuple):
    """What a command gave: some text, or the place where it stopped."""

    text: str = ""
    stop: Stop | None = None  # if the command moved
    quits: bool = False

    def as_text(self, session: Session) -> str:
        """Give the reply as a client with no screen prints it."""
        return "\n".join(stop_report(session, self.stop)) if self.stop else self.text


def read_command(line: str) -> tuple[Command, str]:
    """Split a line into the command that it names and the text of its arguments."""
    words = line.strip().removeprefix(":").split(maxsplit=1)
    if not words:
        raise IsalError("the command is empty; `help` lists them")
    command = find_command(words[0])
    text = words[1] if len(words) > 1 else ""
    if text and not command.arguments and command.name != "info":  # gdb has `info break`
        raise IsalError(f"{command.name} takes nothing after it, not '{clip(text)}'")
    if not text and command.needs_arguments:
        raise IsalError(f"{command.name} needs more: {command.usage}")
    return command, text


def interpret(session: Session, line: str) -> Reply:
    """Run one command line in a session."""
    command, text = read_command(line)
    # Forget a cancel that came too late for the last command. An instant command must not, as it
    # may be running inside the very move that is being cancelled.
    if not command.is_instant:
        session.token.reset()
    try:
        answer = command.handler(session, text)
        if isinstance(answer, Stop):
            return Reply(stop=answer)
        if not isinstance(answer, str):
            answer = "\n".join(answer)  # a generator does its work here
    except Cancelled:
        return Reply(f"{command.name} was cancelled")
    return Reply(answer, quits=command.name == "quit")


def execute(debugger: Debugger, line: str) -> str:
    """Run one debugger command, and give what `--batch` would print for it.

    Calls on one debugger share a session, as the commands of one `--batch` run do.
    """
    if debugger not in _SESSIONS:
        _SESSIONS[debugger] = Session(proxy(debugger))
    session = _SESSIONS[debugger]
    reply = interpret(session, line)
    notes = reply.stop.notes if reply.stop else ()
    return "\n".join([reply.as_text(session), *notes])


def completions(line: str, program: Program) -> list[str]:
    """List the words that could finish the line's last word."""
    *before, partial = line.lstrip().split(" ")
    if not before:
        return [name for name in COMMANDS if name.startswith(partial.lower())]
    try:
        command = find_command(before[0])
    except IsalError:
        return []
    words = _next_words(command.arguments, before[1:], program)
    return [word for word in words if word.startswith(partial)]


def _next_words(syntax: str, typed: list[str], program: Program) -> list[str]:
    """List what may follow the `typed` arguments of a command whose arguments are `syntax`."""
    names = sorted(program.node_names)
    if "if" in typed or "EXPR" in syntax:
        return [*names, *VARIABLES]
    if typed and typed[-1] == "any":
        families = sorted({token[0] for token in program.tokens})
        return ["no-op", "step", *families]
    if syntax.startswith("POINTER"):
        if not typed:
            return list(MOVABLE)
        return [*names, *POINTERS] if typed[0] in POINTERS else list(program.labels)
    if typed:
        return ["if"] if "COND" in syntax else []
    words: list[str] = []
    if "LOC" in syntax:
        words += [*program.labels, "line:"]
    if "NODE" in syntax:
        words += [*names, *POINTERS]
    if "WORD" in syntax:
        words += dict.fromkeys([*COMMANDS, *topics()])
    return words + [word for word in ("any", "jp", "start", "end") if word in syntax]
