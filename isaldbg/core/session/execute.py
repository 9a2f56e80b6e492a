"""Runs and completes a typed command line."""

from typing import NamedTuple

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


class Reply(NamedTuple):
    text: str = ""
    stop: Stop | None = None  # if the command moved
    quits: bool = False

    def as_text(self, session: Session) -> str:
        return "\n".join(stop_report(session, self.stop)) if self.stop else self.text


def read_command(line: str) -> tuple[Command, str]:
    """The command that a line names, and its arguments."""
    word, *rest = line.strip().removeprefix(":").split(maxsplit=1) or [""]
    if not word:
        raise IsalError("the command is empty; `help` lists them")
    command, text = find_command(word), "".join(rest)
    if text and not command.arguments and command.name != "info":  # gdb has `info break`
        raise IsalError(f"{command.name} takes nothing after it, not '{clip(text)}'")
    if not text and command.arguments and not command.arguments.startswith("["):
        raise IsalError(f"{command.name} needs more: {command.usage}")
    return command, text


def interpret(session: Session, line: str) -> Reply:
    command, text = read_command(line)
    if not command.is_instant:  # one of those may run inside a move that is being cancelled
        session.token.reset()
    try:
        answer = command.handler(session, text)
    except Cancelled:
        return Reply(f"{command.name} was cancelled")
    if isinstance(answer, Stop):
        return Reply(stop=answer)
    return Reply(
        answer if isinstance(answer, str) else "\n".join(answer), None, command.name == "quit"
    )


def execute(debugger: Debugger, line: str) -> str:
    """Run one debugger command, and give what `--batch` would print for it."""
    session = Session(debugger)
    reply = interpret(session, line)
    return "\n".join([reply.as_text(session), *(reply.stop.notes if reply.stop else ())])


def completions(line: str, program: Program) -> list[str]:
    """The words that could finish the line's last word."""
    *before, partial = line.lstrip().split(" ")
    if not before:
        return [name for name in COMMANDS if name.startswith(partial.lower())]
    try:
        arguments = find_command(before[0]).arguments
    except IsalError:
        return []
    words: list[str] = []
    names = sorted(program.node_names)
    if "if" in before or "EXPR" in arguments:
        words += [*names, *VARIABLES]
    elif before[-1] == "any":
        words += [
            "no-op",
            "step",
            *dict.fromkeys(token[0] for token in sorted(set(program.tokens))),
        ]
    elif arguments.startswith("POINTER") and len(before) > 1:
        words += [*names, *POINTERS] if before[1] in POINTERS else program.labels
    elif len(before) > 1:
        words += ["if"] if "COND" in arguments else []
    elif arguments.startswith("POINTER"):
        words += MOVABLE
    else:
        words += [*program.labels, "line:"] if "LOC" in arguments else []
        words += [*names, *POINTERS] if "NODE" in arguments else []
        words += dict.fromkeys([*COMMANDS, *topics()]) if "WORD" in arguments else []
        words += [word for word in ("any", "jp", "start", "end") if word in arguments]
    return [word for word in words if word.startswith(partial)]
