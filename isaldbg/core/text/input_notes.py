"""Notes on inputs that are strings, but were probably meant as something else."""

import re
from collections.abc import Iterator, Sequence

from isaldbg.core.errors import IsalError
from isaldbg.core.text.display import brief, clip
from isaldbg.core.text.lists import PLAIN, read_list

ANY_INT = re.compile(r"[+-]?[0-9]+")
_NUMBER = r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?"
FLOAT = re.compile(_NUMBER)
LONGEST = 200  # characters; a longer string is no mistyped number

_SEVERAL_NUMBERS = re.compile(rf"{_NUMBER}([,;\s]+{_NUMBER})+,?|{_NUMBER},")
_PLAIN_VALUES = "give plain values, as in 3 four str:42"


def notes_on(arguments: Sequence[str], strings: set[int]) -> Iterator[str]:
    """`strings` are the indexes of the arguments that were kept as they came."""
    quoted: set[int] = set()
    for span in _quoted_by_cmd(arguments):
        quoted.update(span)
        shown = clip(" ".join(arguments[span.start : span.stop]))
        what = "one string" if len(span) == 1 else "split at its spaces"
        yield (
            f"input {shown} is {what}, quotes included, as cmd passes single quotes on; "
            f"use double quotes, or {_PLAIN_VALUES}"
        )
    for index in sorted(strings - quoted):
        if advice := _advice(arguments[index]):
            yield f"input '{clip(arguments[index])}' is one string; {advice}"


def _quoted_by_cmd(arguments: Sequence[str]) -> Iterator[range]:
    start = None
    for index, argument in enumerate(arguments):
        if argument.startswith("'") and (start is None or len(argument) > 1):
            start, argument = index, argument[1:]
        if start is not None and argument.endswith("'"):
            yield range(start, index + 1)
            start = None


def _advice(text: str) -> str:
    if text.lstrip().startswith("[") or (text.endswith("]") and "[" not in text):
        return _about_list(text)
    if len(text) > LONGEST:
        return ""
    if ANY_INT.fullmatch(text):
        return f"for the number write int:{text}"
    plain = text.translate(PLAIN).strip()
    if FLOAT.fullmatch(plain):
        return f"for the number write {plain}"
    if not _SEVERAL_NUMBERS.fullmatch(plain):
        return ""
    advice = "for separate nodes write " + re.sub(r"[,;\s]+", " ", plain).strip()
    if re.fullmatch(r"[+-]?[0-9]+,[0-9]+", plain):
        advice += f", and for a float {plain.replace(',', '.')}"
    return advice


def _about_list(text: str) -> str:
    try:
        shown = ", ".join(map(brief, read_list(text)[:LONGEST]))
    except IsalError:
        cause = "a list must be valid JSON and one argument"
        if '"' not in text and re.search(r"(?<!\w)(?!true\b|false\b)[^\W\d]", text):
            cause += ", and PowerShell 5.1 and cmd strip the quotes inside one"
        return f"{cause}; {_PLAIN_VALUES}"
    return f"here a list must be JSON, as in [{clip(shown, 60)}]; or {_PLAIN_VALUES}"
