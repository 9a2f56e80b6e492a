"""Command lines that mean the same when pasted into bash, cmd or PowerShell 5.1.

The three agree on plain words and on double quotes, and on nothing else. A character that one of
them would act on even inside double quotes is written as \\uXXXX, and `--escaped` is added.
"""

import os
import re
from collections.abc import Iterable, Sequence

from isaldbg.core.errors import IsalError
from isaldbg.core.text.inputs import Inputs, read_arguments
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.values import Value

ESCAPED = "--escaped"

# PowerShell splits a word such as -a.b, so a dash may start only an option or a number.
_NEEDS_NO_QUOTES = re.compile(r"[\w./][\w./:+=-]*|--?[a-z][a-z-]*|-[0-9][0-9.e+-]*|-")
_SPECIAL_IN_QUOTES = '"$`!%“”„'
_ESCAPE = re.compile(r"\\u([0-9a-fA-F]{4})|\\U(000[0-9a-fA-F]{5}|0010[0-9a-fA-F]{4})")


def command_line(*arguments: str) -> str:
    """Write an `isaldbg` command. No argument may be empty, as PowerShell would drop it."""
    words = list(arguments)
    if not all(map(_survives_quotes, words)):
        words = ["".join(map(_escaped, word)) for word in words] + [ESCAPED]
    return " ".join(
        ["isaldbg", *(word if _NEEDS_NO_QUOTES.fullmatch(word) else f'"{word}"' for word in words)]
    )


def debug_command(name: str, inputs: Sequence[Value]) -> str:
    """Write the command that opens this file on these inputs."""
    return command_line(file_argument(name), "--input", *input_arguments(inputs))


def file_argument(name: str) -> str:
    """Write a file's name so that it cannot be taken for an option or a subcommand."""
    name = name.replace(os.sep, "/")
    could_be_subcommand = re.fullmatch("[a-z]+", name) and os.path.lexists(name)
    return f"./{name}" if could_be_subcommand or re.match("-.", name, re.DOTALL) else name


def input_arguments(values: Sequence[Value]) -> list[str]:
    """Write the arguments of `--input` that give exactly these values."""
    return [_argument(value) for value in values] or ["[]"]


def without_escapes(arguments: Iterable[str]) -> list[str]:
    """Undo the escapes of `command_line`, if `--escaped` is among the options."""
    words = list(arguments)
    options = words[: words.index("--")] if "--" in words else words
    if ESCAPED not in options:
        return words
    words.remove(ESCAPED)
    return [_ESCAPE.sub(lambda code: chr(int(code[1] or code[2], 16)), word) for word in words]


def _argument(value: Value) -> str:
    """Write a value as an argument, with `str:` unless it reads back as itself with no note."""
    if not isinstance(value, str):
        return dumps(value)
    try:
        is_itself = value[:1].isalnum() and read_arguments([value]) == Inputs((value,))
    except IsalError:
        is_itself = False
    return value if is_itself else f"str:{value}"


def _survives_quotes(word: str) -> bool:
    """Say whether all three shells pass a word on unchanged inside double quotes."""
    has_active_backslash = word.endswith("\\") or "\\\\" in word
    return (
        word.isprintable() and not has_active_backslash and set(word).isdisjoint(_SPECIAL_IN_QUOTES)
    )


def _escaped(character: str) -> str:
    if _survives_quotes(character):
        return character
    return f"\\u{ord(character):04x}" if character <= "\uffff" else f"\\U{ord(character):08x}"
