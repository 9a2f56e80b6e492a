"""The table of commands, and the search for the one that a word means."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip

# A handler gets the session and the text after the command's name. It answers with the `Stop` of
# a move, with some text, or with lines of text, and raises `IsalError` for bad input.
Answer = Stop | str | Iterable[str]
Handler = Callable[[Session, str], Answer]


class Command(NamedTuple):
    """One entry of the table. `define` explains the fields."""

    name: str
    aliases: tuple[str, ...]
    arguments: str
    summary: str
    handler: Handler
    is_instant: bool

    @property
    def usage(self) -> str:
        return f"{self.name} {self.arguments}".strip()

    @property
    def needs_arguments(self) -> bool:
        return bool(self.arguments) and not self.arguments.startswith("[")


COMMANDS: dict[str, Command] = {}

# A prefix that meant one of these in the first release keeps that meaning, whatever is added.
FIRST_RELEASE_COMMANDS = (
    *("step", "back", "goto", "continue", "reverse-continue", "next", "reverse-next", "finish"),
    *("reverse-finish", "until", "reverse-until", "line", "reverse-line", "origin", "restart"),
    *("input", "break", "watch", "delete", "disable", "enable", "print", "state", "ring", "where"),
    *("info", "calls", "check", "set", "move", "undo", "bookmark", "unmark", "next-bookmark"),
    *("previous-bookmark", "save", "save!", "help", "quit"),
)


def define(
    name: str, arguments: str, summary: str, *, aliases: Iterable[str] = (), instant: bool = False
) -> Callable[[Handler], Handler]:
    """Make a decorator that adds its function to the table as a command.

    `arguments` is the syntax as the help shows it, with optional parts in brackets; completion
    goes by its words, such as LOC and NODE. `summary` is the rest of the command's line in the
    help. An `instant` command leaves the machine alone, so it may run in the middle of a move.
    """

    def register(handler: Handler) -> Handler:
        COMMANDS[name] = Command(name, tuple(aliases), arguments, summary, handler, instant)
        return handler

    return register


def find_command(word: str) -> Command:
    """Find the command that has this name or alias, or is the only one with this prefix."""
    word = word.lower()
    found = _matching(word, [COMMANDS[name] for name in FIRST_RELEASE_COMMANDS])
    if len(found) != 1:
        found = _matching(word, list(COMMANDS.values()))
    if len(found) == 1:
        return found[0]
    if found:
        raise IsalError(f"'{clip(word)}' could be {' or '.join(each.name for each in found)}")
    hint = did_you_mean(word, COMMANDS) or "; `help` lists them"
    raise IsalError(f"there is no command '{clip(word)}'{hint}")


def _matching(word: str, commands: list[Command]) -> list[Command]:
    """List the commands with this name or alias; failing that, those with this prefix."""
    exact = [each for each in commands if word == each.name or word in each.aliases]
    return exact or [each for each in commands if each.name.startswith(word)]
