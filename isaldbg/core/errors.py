"""Errors in what the user gave, and suggestions for their messages.

Any other exception that reaches the user is a bug in isaldbg.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from io import StringIO
from itertools import islice
from unicodedata import combining, east_asian_width

from isaldbg.core.text.display import visible

EXCERPT_REACH = 60  # characters shown either side of a fault, as a program may be one long line
MAX_CANDIDATES = 500  # for one suggestion: comparing two words takes tens of microseconds
LONGEST_SUGGESTION = 200  # characters: comparing takes time quadratic in the length
# A word is taken for a mistyped keyword only if it is this close; two swapped letters in four are.
KEYWORD_SIMILARITY = 0.75
MAX_LENGTH_DIFFERENCE = 2


class IsalError(ValueError):
    """Bad input; the message names the cause and is safe to print."""


@dataclass(frozen=True)
class Problem:
    """One fault in a program's text. Lines and columns count from 1."""

    line: int
    column: int
    length: int
    message: str
    missing_label: str = ""  # if the fault is that this label is not defined

    def excerpt(self, text: str) -> str:
        """Show the line `text` with carets under the fault."""
        start = self.column - 1
        first = max(0, start - EXCERPT_REACH)
        text = text.replace("\t", " ")
        lead = ("…" if first else "") + visible(text[first:start])
        word = visible(text[start : start + min(self.length, EXCERPT_REACH)])
        rest = visible(text[start : start + EXCERPT_REACH])
        return f"  {lead}{rest}\n  {' ' * _width(lead)}{'^' * max(1, _width(word))}"


class ParseError(IsalError):
    """Every fault found in a program's text."""

    def __init__(self, name: str, source: str, problems: Sequence[Problem], more: bool) -> None:
        self.problems = tuple(problems)
        lines = lines_at(source, (problem.line for problem in problems))
        reports = [
            f"{visible(name)}:{problem.line}:{problem.column}: {problem.message}\n"
            + problem.excerpt(lines[problem.line])
            for problem in problems
        ]
        if more:
            reports.append(f"… and more: only the first {len(problems)} errors are listed")
        super().__init__("\n".join(reports))


def lines_at(source: str, numbers: Iterable[int]) -> dict[int, str]:
    """Return the lines with these numbers, without splitting a text that may have millions."""
    found, passed, lines = {}, 0, StringIO(source, newline="\n")
    for number in sorted(set(numbers)):
        found[number] = next(islice(lines, number - passed - 1, None), "").removesuffix("\n")
        passed = number
    return found


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return "; did you mean X?" for the closest known word, or "" if none is close."""
    from difflib import get_close_matches

    if len(word) > LONGEST_SUGGESTION:
        return ""
    candidates = list(known)
    if len(candidates) > MAX_CANDIDATES:
        # One slip leaves a word's first half or its second as it was.
        head, tail = word[: len(word) // 2], word[(len(word) + 1) // 2 :]
        candidates = [each for each in candidates if each.startswith(head) or each.endswith(tail)]
    close = get_close_matches(word, candidates[:MAX_CANDIDATES], n=1)
    return f"; did you mean {visible(close[0])}?" if close else ""


def closest(word: str, keywords: Iterable[str]) -> str:
    """Return the keyword that a word is a mistyping of, or "". Stricter than `did_you_mean`."""
    alike = [
        keyword
        for keyword in keywords
        if keyword[0] == word[0] and abs(len(keyword) - len(word)) <= MAX_LENGTH_DIFFERENCE
    ]
    if not alike:
        return ""
    from difflib import get_close_matches

    matches = get_close_matches(word, alike, n=1, cutoff=KEYWORD_SIMILARITY)
    return matches[0] if matches else ""


def _width(text: str) -> int:
    """Count the columns that a text takes on a terminal."""
    return sum(2 if east_asian_width(c) in "WF" else 1 for c in text if not combining(c))
