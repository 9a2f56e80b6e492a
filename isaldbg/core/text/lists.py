"""Lists of values: JSON, or as Python, a word processor or a chat tool spells it."""

import json
import re
import warnings
from ast import literal_eval
from math import isfinite

from isaldbg.core.errors import IsalError
from isaldbg.core.text import jsontext
from isaldbg.core.text.display import clip
from isaldbg.core.values import TYPE_NAMES, Value, convert

# What word processors and chat tools put in place of the characters that JSON needs.
TO_PLAIN_CHARACTERS = str.maketrans("“”„″−–\u00a0\u202f\u2009\u200b", '""""--    ')

_SINGLE_QUOTED = r"'(?:[^'\\]|\\.)*+'|[‘’‚][^‘\n]*?[‘’](?=\s*[,\]])"
# Word processors curl some quotes and not others, so first any double quote ends a string. If
# that makes no list, the quotes are taken in pairs, which lets one kind stand inside another.
_ANY_QUOTES = rf'["“”„″](?:[^"“”„″\\]|\\.)*+["“”„″]|{_SINGLE_QUOTED}'
_PAIRED_QUOTES = rf'"(?:[^"\\]|\\.)*+"|“(?:[^”\\]|\\.)*+”|{_SINGLE_QUOTED}'
_QUOTES = "\"“”„″'‘’‚"
_NOT_JSON = r"True|TRUE|False|FALSE|None|[−–]|[^\S \t\r\n]|[\u200b-\u200f\u2060\ufeff]"
_FAULT_EXCERPT = 50  # characters: more than `clip` shows, so that it marks the cut
_JSON_SPELLINGS = {"true": "true", "false": "false", "none": "null", "−": "-", "–": "-"}


def check_values(items: object) -> tuple[Value, ...]:
    """Return the items as values for the ring; IsalError names the first that cannot be one."""
    if not isinstance(items, list | tuple):
        raise IsalError('expected a list of values, such as [3, "four", true]')
    if set(map(type, items)) <= {bool, int, str}:
        return tuple(items)
    for index, item in enumerate(items, start=1):
        if type(item) not in TYPE_NAMES:
            found = "null" if item is None else f"a {type(item).__name__}"
            raise IsalError(f"item {index} is {found}; a node holds a bool, int, float or string")
        if type(item) is float and not isfinite(item):
            raise IsalError(f"item {index} is not a finite number")
    return tuple(convert(item, float) if type(item) is float else item for item in items)  # no -0.0


def read_list(text: str) -> tuple[Value, ...]:
    """Read a text that is one list of values."""
    values, rest = read_list_prefix(text)
    if rest.strip():
        raise IsalError(f"expected one JSON list, but '{clip(rest.strip())}' follows it")
    return values


def read_list_prefix(text: str) -> tuple[tuple[Value, ...], str]:
    """Read the list that a text starts with, and return it with the rest of the text."""
    try:
        data, rest = jsontext.loads_prefix(text)
    except ValueError:
        try:
            data, rest = _read_leniently(text)
        except ValueError as error:
            cause = _describe_fault(error) if isinstance(error, json.JSONDecodeError) else error
            raise IsalError(f'expected a JSON list, such as [3, "four", true]: {cause}') from None
    return check_values(data), rest


def _read_leniently(text: str) -> tuple[object, str]:
    """Read a list that is not strict JSON, and return it with the rest of the text."""
    try:
        return _rewrite_and_read(text, _ANY_QUOTES)
    except ValueError:
        if not re.search("[“”„″]", text):
            raise
    return _rewrite_and_read(text, _PAIRED_QUOTES)


def _rewrite_and_read(text: str, string_pattern: str) -> tuple[object, str]:
    """Rewrite the list as JSON, leaving what its strings say as it is, and read that."""
    pieces, done = [], 0
    for found in re.finditer(rf"({string_pattern}|{_NOT_JSON})|[\]{_QUOTES}]", text):
        pieces.append(text[done : found.start()])
        done = found.end()
        if not found[1]:  # the closing bracket, or a stray quote
            break
        pieces.append(_as_json(found[1]))
    else:
        return jsontext.loads("".join(pieces) + text[done:]), ""
    plain = "".join(pieces).rstrip()
    if found[0] != "]":  # a quote that is never closed; let JSON's reader report it
        return jsontext.loads(plain + '"'), ""
    if plain.strip(", \t\r\n") != "[":
        plain = plain.removesuffix(",")
    return jsontext.loads(plain + "]"), text[done:]


def _as_json(text: str) -> str:
    """Rewrite one string, word or odd character as JSON spells it."""
    if text[0] not in _QUOTES:
        return _JSON_SPELLINGS.get(text.lower(), " ")
    if text[0] == "'" and "\\" in text:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                return json.dumps(literal_eval(text), ensure_ascii=False)
            except (SyntaxError, ValueError):
                pass  # let JSON's reader report it
    inside = re.sub(r'\\.|["\t]', _escaped, text[1:-1])
    return f'"{inside}"'


def _escaped(part: re.Match[str]) -> str:
    # A word processor curls the quote of an escape too.
    return (
        part[0].translate(TO_PLAIN_CHARACTERS) if len(part[0]) == 2 else json.dumps(part[0])[1:-1]
    )


def _describe_fault(error: json.JSONDecodeError) -> str:
    """Explain a JSON error in the terms of someone who typed a list."""
    text, at = error.doc, error.pos
    word = clip(re.split(r"(?<=.)[,\]\r\n]", text[at : at + _FAULT_EXCERPT])[0].strip())
    where = f" (line {error.lineno})" if "\n" in text.strip() else ""
    if not text.strip():
        return "there is none"
    if not text.lstrip().startswith("["):
        return f"'{clip(text.strip())}' does not start with ["
    if "escape" in error.msg:
        slash = text.rfind("\\", 0, at + 1)
        # In Shift-JIS, GBK and Big5, the second byte of some letters is that of a backslash.
        if not text[slash - 1].isascii():
            return f"the file's encoding is the likely cause{where}; save it as UTF-8"
        return f"'{clip(text[slash : slash + 2])}' is no escape{where}; write a backslash as \\\\"
    if error.msg.startswith(("Unterminated", "Invalid control")):
        return f"a string has no closing quote, or holds a control character{where}"
    if not word:
        return "it has no closing ]"
    if "delimiter" in error.msg and not text[at - 1 : at + 1].isalnum():
        return f"expected a comma before '{word}'{where}"
    start = max(text.rfind(sign, 0, at) for sign in "[,") + 1
    word = clip((text[start:at] + word).strip())
    advice = "a string needs quotes" if word[0].isalpha() else "numbers look like 7, -0.5 or 1e3"
    return f"'{word}' is no value{where}; {advice}"
