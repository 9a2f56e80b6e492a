"""The `help` and `quit` commands."""

from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.session.commands.table import COMMANDS, Command, define, find_command
from isaldbg.core.session.help_topics import entries_on, topics
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip

USAGE_WIDTH = 31  # the help's first column, wide enough for the longest usage


@define(
    "help",
    "[WORD]",
    "list the commands, or explain one, a token, a macro or a directive",
    aliases=["h"],
    instant=True,
)
def _help(_: Session, text: str) -> list[str]:
    if not text:
        more = "help also explains tokens, families, macros, directives and arguments: try help Cxy"
        return [*map(_command_line, COMMANDS.values()), more]
    word, *rest = text.lstrip(";: ").split() or [text]
    command = _command_asked_about(word)
    # A word that means a command also means a token only if it is spelled exactly like one.
    entries = entries_on(text, any_case=command is None)
    if rest and not entries:
        entries = entries_on(word, any_case=command is None)
    lines = [f"{term:<{USAGE_WIDTH}} {meaning}" for term, meaning in entries]
    if command is None:
        if not lines:
            hint = did_you_mean(word, [*COMMANDS, *topics()]) or "; `help` lists what there is"
            raise IsalError(f"there is no command, token, macro or directive '{clip(word)}'{hint}")
        return lines
    if word.lower() == command.name:
        return [_command_line(command), *lines]
    return [*lines, _command_line(command)]


def _command_asked_about(word: str) -> Command | None:
    """Find the command that a word means. A prefix of several is an error, unless it is a topic."""
    try:
        return find_command(word)
    except IsalError:
        is_ambiguous = any(name.startswith(word.lower()) for name in COMMANDS)
        if is_ambiguous and not entries_on(word, any_case=False):
            raise
        return None


def _command_line(command: Command) -> str:
    aliases = f" ({', '.join(command.aliases)})" if command.aliases else ""
    return f"{command.usage:<{USAGE_WIDTH}} {command.summary}{aliases}"


@define("quit", "", "leave the debugger", aliases=["q", "exit"], instant=True)
def _quit(session: Session, _: str) -> str:
    return ""  # the client leaves when it sees `Reply.quits`
