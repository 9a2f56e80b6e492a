"""Inputs as users type them, on the command line, at the prompt and in JSON lists."""

import re
from collections.abc import Iterable, Iterator, Sequence
from math import isfinite
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.text import jsontext
from isaldbg.core.text.display import brief, clip
from isaldbg.core.text.lists import TO_PLAIN_CHARACTERS, check_values, read_list
from isaldbg.core.values import Value, convert

__all__ = [
    "Inputs",
    "check_values",
    "read_arguments",
    "read_count",
    "read_line",
    "read_list",
    "read_value",
]

_INT = re.compile(r"[+-]?(0|[1-9][0-9]*)")  # with a leading zero, as in 007, it stays a string
_BOOLS = {"true": True, "false": False}
_WORD = re.compile(
    r'\s*(?:"(?P<double>(?:[^"\\]|\\.)*)"'
    r"|'(?P<single>[^']*)'|“(?P<curly>[^”]*)”|(?P<bare>\S+))"
)
_ANY_INT = re.compile(r"[+-]?[0-9]+")
_NUMBER = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"
_FLOAT = re.compile(_NUMBER)
LONGEST_SLIP = 200  # characters; a longer string is no mistyped number

_SEVERAL_NUMBERS = re.compile(rf"{_NUMBER}([,;\s]+{_NUMBER})+,?|{_NUMBER},")
_USE_PLAIN_VALUES = "give plain values, as in 3 four str:42"


class Inputs(NamedTuple):
    """The values that were read, and notes on any that were probably meant as something else."""

    values: tuple[Value, ...]
    notes: tuple[str, ...] = ()


def read_arguments(arguments: Iterable[str]) -> Inputs:
    """Read command-line arguments: one value from each, or several from a JSON list."""
    values: list[Value] = []
    arguments, strings = list(arguments), set()
    for index, argument in enumerate(arguments):
        if _is_list(argument):
            try:
                values += read_list(argument)
            except IsalError as error:
                raise IsalError(f"input {clip(argument)}: {error}") from None
            continue
        values.append(read_value(argument))
        if values[-1] == argument:
            strings.add(index)
    return Inputs(tuple(values), tuple(_notes_on(arguments, strings)))


def read_line(line: str) -> Inputs:
    """Read inputs typed at a prompt: a JSON list, or words, where quotes make a string."""
    line = line.strip()
    if line.startswith("["):
        return read_arguments([line])
    words = []
    for match in _WORD.finditer(line):
        if match["bare"]:
            words.append(match["bare"])
        elif match["double"]:  # as a list of one, so that JSON's escapes are read
            words.append(f"[{match[0]}]")
        else:
            words.append(f"str:{match['single'] or match['curly'] or ''}")
    return read_arguments(words)


def read_count(text: str) -> int:
    """Read a count or a step, also as people write large ones: 1,000,000, 1_000_000 or 1e6."""
    if power := re.fullmatch(r"([0-9]{1,3})e([0-9]|1[0-5])", text):
        return int(power[1] + "0" * int(power[2]))
    if not re.fullmatch(r"[0-9]{1,18}|[0-9]{1,3}([,_][0-9]{3}){1,5}", text):
        raise IsalError(f"expected a whole number, not '{clip(text)}'")
    return int(re.sub("[,_]", "", text))


def read_value(text: str) -> Value:
    """Read one word as a bool, an int or a float, or else a string. `int:` and the like choose."""
    prefix, colon, rest = text.partition(":")
    if colon and prefix in ("str", "int", "float", "bool"):
        return _read_as(prefix, rest)
    if text.lower() in _BOOLS:
        return _BOOLS[text.lower()]
    if _INT.fullmatch(text):
        return _read_as("int", text)
    if _FLOAT.fullmatch(text) and not _ANY_INT.fullmatch(text):
        return _read_as("float", text)
    return text


def _read_as(kind: str, text: str) -> Value:
    """Read a text as the named type; IsalError if it is no such value."""
    if kind == "str":
        return text
    if kind == "bool" and text.lower() in ("0", "1", *_BOOLS):
        return text.lower() in ("1", "true")
    if kind == "int" and _ANY_INT.fullmatch(text):
        try:
            return jsontext.read_int(text)
        except ValueError as error:
            raise IsalError(str(error)) from None
    if kind == "float" and _FLOAT.fullmatch(text):
        if not isfinite(float(text)):
            raise IsalError(f"{clip(text)} is too large for a float; str:… makes it a string")
        return convert(float(text), float)
    example = {"bool": "bool:1 or bool:false", "int": "int:7", "float": "float:2.5"}[kind]
    raise IsalError(f"'{clip(text)}' is no {kind}: write something like {example}")


def _is_list(text: str) -> bool:
    if not text.lstrip().startswith("["):
        return False
    for candidate in (text, text.translate(TO_PLAIN_CHARACTERS)):
        try:
            jsontext.loads(candidate)
        except ValueError:
            continue
        return True
    return False


def _notes_on(arguments: Sequence[str], strings: set[int]) -> Iterator[str]:
    """Yield a note on each argument that became a string, but was probably meant otherwise.

    `strings` has the indexes of the arguments that were kept as they came.
    """
    quoted: set[int] = set()
    for span in _quoted_by_cmd(arguments):
        quoted.update(span)
        shown = clip(" ".join(arguments[span.start : span.stop]))
        what = "one string" if len(span) == 1 else "split at its spaces"
        yield (
            f"input {shown} is {what}, quotes included, as cmd passes single quotes on; "
            f"use double quotes, or {_USE_PLAIN_VALUES}"
        )
    for index in sorted(strings - quoted):
        if advice := _advice(arguments[index]):
            yield f"input '{clip(arguments[index])}' is one string; {advice}"


def _quoted_by_cmd(arguments: Sequence[str]) -> Iterator[range]:
    """Find each run of arguments in single quotes, which cmd passes on and does not group by."""
    start = None
    for index, argument in enumerate(arguments):
        if argument.startswith("'") and (start is None or len(argument) > 1):
            start, argument = index, argument[1:]
        if start is not None and argument.endswith("'"):
            yield range(start, index + 1)
            start = None


def _advice(text: str) -> str:
    """Say how to write what a string was probably meant to be; "" if it looks intended."""
    if text.lstrip().startswith("[") or (text.endswith("]") and "[" not in text):
        return _advice_on_list(text)
    if len(text) > LONGEST_SLIP:
        return ""
    if _ANY_INT.fullmatch(text):
        return f"for the number write int:{text}"
    plain = text.translate(TO_PLAIN_CHARACTERS).strip()
    if _FLOAT.fullmatch(plain):
        return f"for the number write {plain}"
    if not _SEVERAL_NUMBERS.fullmatch(plain):
        return ""
    advice = "for separate nodes write " + re.sub(r"[,;\s]+", " ", plain).strip()
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", plain):
        advice += f", and for a float {plain.replace(',', '.')}"
    return advice


def _advice_on_list(text: str) -> str:
    """Say why a text that looks like a list was not read as one."""
    try:
        shown = ", ".join(map(brief, read_list(text)[:LONGEST_SLIP]))
    except IsalError:
        cause = "a list must be valid JSON and one argument"
        if '"' not in text and re.search(r"(?<!\w)(?!true\b|false\b)[^\W\d]", text):
            cause += ", and PowerShell 5.1 and cmd strip the quotes inside one"
        return f"{cause}; {_USE_PLAIN_VALUES}"
    return f"here a list must be JSON, as in [{clip(shown, 60)}]; or {_USE_PLAIN_VALUES}"
