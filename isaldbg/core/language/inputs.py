"""Inputs as users type them, on the command line, at the prompt and in JSON lists."""

import re
from collections.abc import Iterable
from math import isfinite
from typing import NamedTuple

from isaldbg.core.language import jsontext
from isaldbg.core.language.display import clip
from isaldbg.core.language.errors import IsalError
from isaldbg.core.language.values import TYPE_NAMES, Value, convert

_INT = re.compile(r"[+-]?(0|[1-9][0-9]*)")
_ANY_INT = re.compile(r"[+-]?[0-9]+")
_NUMBER = r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"
_FLOAT = re.compile(_NUMBER)
_SEVERAL_NUMBERS = re.compile(rf"{_NUMBER}([,;\s]+{_NUMBER})+,?|{_NUMBER},")
_BOOLS = {"true": True, "false": False}
# What word processors and chat tools put in place of the characters that JSON needs.
_PLAIN = str.maketrans("“”„″−–\u00a0\u202f\u2009\u200b", '""""--    ')
_WORD = re.compile(r"""\s*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|“([^”]*)”|(\S+))""")


class Inputs(NamedTuple):
    values: tuple[Value, ...]
    notes: tuple[str, ...] = ()


def check_values(items: object) -> tuple[Value, ...]:
    """The items as ring values, or an error that names the one that is not."""
    if not isinstance(items, list | tuple):
        raise IsalError('expected a list of values, such as [3, "four", true]')
    values = []
    for index, item in enumerate(items, start=1):
        if type(item) not in TYPE_NAMES:
            found = "null" if item is None else f"a {type(item).__name__}"
            raise IsalError(f"item {index} is {found}; a node holds a bool, int, float or string")
        if isinstance(item, float) and not isfinite(item):
            raise IsalError(f"item {index} is not a finite number")
        values.append(convert(item, type(item)))
    return tuple(values)


def read_list_prefix(text: str) -> tuple[tuple[Value, ...], str]:
    """The JSON list that the text starts with, and the rest of the text."""
    try:
        data, rest = jsontext.loads_prefix(text)
    except ValueError as error:
        try:
            data, rest = jsontext.loads_prefix(text.translate(_PLAIN))
        except ValueError:
            raise IsalError(f'expected a JSON list, such as [3, "four", true]: {error}') from None
        rest = text[len(text) - len(rest) :]
    return check_values(data), rest


def read_list(text: str) -> tuple[Value, ...]:
    values, rest = read_list_prefix(text)
    if rest.strip():
        raise IsalError(f"expected one JSON list, but '{clip(rest.strip())}' follows it")
    return values


def read_arguments(arguments: Iterable[str]) -> Inputs:
    """One node for each argument, or several for a JSON list."""
    values: list[Value] = []
    notes = []
    for argument in arguments:
        if _is_list(argument):
            try:
                values += read_list(argument)
            except IsalError as error:
                raise IsalError(f"input {clip(argument)}: {error}") from None
            continue
        values.append(read_value(argument))
        if values[-1] == argument and (advice := _advice(argument)):
            notes.append(f"input '{clip(argument)}' is one string; {advice}")
    return Inputs(tuple(values), tuple(notes))


def read_line(line: str) -> Inputs:
    """Inputs typed at a prompt: a JSON list, or words, where quotes make a string."""
    line = line.strip()
    if line.startswith("["):
        return read_arguments([line])
    words = []
    for match in _WORD.finditer(line):
        if match[4]:
            words.append(match[4])
        elif match[1]:
            words.append(f"[{match[0]}]")
        else:
            words.append(f"str:{match[2] or match[3] or ''}")
    return read_arguments(words)


def read_count(text: str) -> int:
    """A count or a step, also as people write large ones: 1,000,000, 1_000_000 or 1e6."""
    if power := re.fullmatch(r"([0-9]{1,3})e([0-9]|1[0-5])", text):
        return int(power[1] + "0" * int(power[2]))
    if not re.fullmatch(r"[0-9]{1,18}|[0-9]{1,3}([,_][0-9]{3}){1,5}", text):
        raise IsalError(f"expected a whole number, not '{clip(text)}'")
    return int(re.sub("[,_]", "", text))


def read_value(text: str) -> Value:
    prefix, colon, rest = text.partition(":")
    if colon and prefix in ("str", "int", "float", "bool"):
        return _forced(prefix, rest)
    if text.lower() in _BOOLS:
        return _BOOLS[text.lower()]
    if _INT.fullmatch(text):
        return _forced("int", text)
    if _FLOAT.fullmatch(text) and not _ANY_INT.fullmatch(text):
        return _forced("float", text)
    return text


def _forced(kind: str, text: str) -> Value:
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
    for candidate in (text, text.translate(_PLAIN)):
        try:
            jsontext.loads(candidate)
        except ValueError:
            continue
        return True
    return False


def _advice(text: str) -> str:
    """How to write what a string that looks like a slip was probably meant to be."""
    if len(text) > 200 and not text.startswith("["):
        return ""
    if text.lstrip().startswith("[") or (text.endswith("]") and "[" not in text):
        return """a list must be valid JSON and one argument, as in '[3, "four", true]'"""
    if _ANY_INT.fullmatch(text):
        return f"for the number write int:{text}"
    plain = text.translate(_PLAIN).strip()
    if _FLOAT.fullmatch(plain):
        return f"for the number write {plain}"
    if not _SEVERAL_NUMBERS.fullmatch(plain):
        return ""
    advice = "for separate nodes write " + re.sub(r"[,;\s]+", " ", plain).strip()
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", plain):
        advice += f", and for a float {plain.replace(',', '.')}"
    return advice
