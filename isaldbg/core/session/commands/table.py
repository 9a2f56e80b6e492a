"""The table of commands, and the search for the one that a word means."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from isaldbg.core.debug.debugger import Debugger
from isaldbg.core.debug.navigation import Stop
from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip

Answer = Stop | str | Iterable[str]
Handler = Callable[[Session, str], Answer]


class Command(NamedTuple):
    name: str
    aliases: tuple[str, ...]
    arguments: str
    summary: str
    handler: Handler
    is_instant: bool  # it leaves the machine alone, so it may run in the middle of a move

    @property
    def usage(self) -> str:
        return f"{self.name} {self.arguments}".strip()


COMMANDS: dict[str, Command] = {}

# A prefix that means one of these keeps that meaning, whatever commands are added.
FIRST_COMMANDS = (
    *("step", "back", "goto", "continue", "reverse-continue", "next", "reverse-next", "finish"),
    *("reverse-finish", "until", "reverse-until", "line", "reverse-line", "origin", "restart"),
    *("input", "break", "watch", "delete", "disable", "enable", "print", "state", "ring", "where"),
    *("info", "calls", "check", "set", "move", "undo", "bookmark", "unmark", "next-bookmark"),
    *("previous-bookmark", "save", "save!", "help", "quit"),
)


def define(
    names: str, arguments: str, summary: str, instant: bool = False
) -> Callable[[Handler], Handler]:
    """Add a command. `names` is its name and then its short forms."""

    def register(handler: Handler) -> Handler:
        name, *aliases = names.split()
        COMMANDS[name] = Command(name, tuple(aliases), arguments, summary, handler, instant)
        return handler

    return register


def define_move(names: str, summary: str, method: Callable[[Debugger], Stop]) -> None:
    define(names, "", summary)(lambda session, _: method(session.debugger))


def _matching(word: str, commands: Iterable[Command]) -> list[Command]:
    among = list(commands)
    exact = [each for each in among if word == each.name or word in each.aliases]
    return exact or [each for each in among if each.name.startswith(word)]


def find_command(word: str) -> Command:
    """By its name, a short form, or a prefix that only one has. The first commands go first."""
    word = word.lower()
    found = _matching(word, (COMMANDS[name] for name in FIRST_COMMANDS))
    if len(found) != 1:
        found = _matching(word, COMMANDS.values())
    if len(found) == 1:
        return found[0]
    if found:
        raise IsalError(f"'{clip(word)}' could be {' or '.join(each.name for each in found)}")
    hint = did_you_mean(word, COMMANDS) or "; `help` lists them"
    raise IsalError(f"there is no command '{clip(word)}'{hint}")
