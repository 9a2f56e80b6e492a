"""Help, and leaving."""

from isaldbg.core.errors import IsalError, did_you_mean
from isaldbg.core.session.commands.table import COMMANDS, Command, define, find_command
from isaldbg.core.session.help_topics import entries_on, topics
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip


@define(
    "help h", "[WORD]", "list the commands, or explain one, a token, a macro or a directive", True
)
def _help(_: Session, text: str) -> list[str]:
    if not text:
        more = "help also explains tokens, families, macros, directives and arguments: try help Cxy"
        return [*map(_command_line, COMMANDS.values()), more]
    word, *rest = text.lstrip(";: ").split() or [text]
    try:
        commands = [_command_line(find_command(word))]
    except IsalError:
        if any(name.startswith(word.lower()) for name in COMMANDS) and not entries_on(word, False):
            raise
        commands = []
    entries = entries_on(text, not commands) or (entries_on(word, not commands) if rest else [])
    if not (commands or entries):
        hint = did_you_mean(word, [*COMMANDS, *topics()]) or "; `help` lists what there is"
        raise IsalError(f"there is no command, token, macro or directive '{clip(word)}'{hint}")
    lines = [f"{term:<31} {meaning}" for term, meaning in entries]
    return [*commands, *lines] if word.lower() in COMMANDS else [*lines, *commands]


def _command_line(command: Command) -> str:
    short = f" ({', '.join(command.aliases)})" if command.aliases else ""
    return f"{command.usage:<31} {command.summary}{short}"


define("quit q exit", "", "leave the debugger", True)(lambda session, text: ())
