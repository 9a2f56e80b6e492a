"""Errors that are the user's to mend. Anything else that is raised is a bug of ours."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from io import StringIO
from itertools import islice
from unicodedata import combining, east_asian_width

from isaldbg.core.text.display import visible

EXCERPT_REACH = 60  # characters shown either side of a fault, as a program may be one long line
MOST_CANDIDATES = 500  # of a suggestion: comparing two words takes tens of microseconds
LONGEST_SUGGESTION = 200


class IsalError(ValueError):
    """Bad input; the message names the cause and is safe to print."""


@dataclass(frozen=True)
class Problem:
    line: int
    column: int
    length: int
    message: str

    def excerpt(self, text: str) -> str:
        """The offending line with a caret under the fault."""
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
    """A few lines of a text that may have millions."""
    found, passed, lines = {}, 0, StringIO(source, newline="\n")
    for number in sorted(set(numbers)):
        found[number] = next(islice(lines, number - passed - 1, None), "").removesuffix("\n")
        passed = number
    return found


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """A suffix for a message, or nothing when no known word is close."""
    from difflib import get_close_matches

    if len(word) > LONGEST_SUGGESTION:
        return ""
    candidates = list(known)
    if len(candidates) > MOST_CANDIDATES:
        # One slip leaves a word's first half or its second as it was.
        head, tail = word[: len(word) // 2], word[(len(word) + 1) // 2 :]
        candidates = [each for each in candidates if each.startswith(head) or each.endswith(tail)]
    close = get_close_matches(word, candidates[:MOST_CANDIDATES], n=1)
    return f"; did you mean {visible(close[0])}?" if close else ""


def closest(word: str, keywords: Iterable[str]) -> str:
    """The keyword that the word is a mistyping of, if any. It is stricter than `did_you_mean`."""
    alike = [known for known in keywords if known[0] == word[0] and abs(len(known) - len(word)) < 3]
    if not alike:
        return ""
    from difflib import get_close_matches

    return "".join(get_close_matches(word, alike, n=1, cutoff=0.75))


def _width(text: str) -> int:
    return sum(0 if combining(c) else 2 if east_asian_width(c) in "WF" else 1 for c in text)
