"""Counts the tokens of an `.isal` text as it is typed, for those who build addresses by hand.

A word that is no token yet counts as one, so that the numbers hold still while it is typed.
"""

from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from isaldbg.core.language.scanner import WORD, significant_lines, split_word, without_fence

MAX_CHARACTERS = 50_000  # a longer text would delay a key, and nobody counts in it by hand


class _CountedWord(NamedTuple):
    """A token, or a word that is none. Its columns count from 0."""

    start: int
    text: str


class TextPositions(NamedTuple):
    """The positions in one text."""

    firsts: Mapping[int, int]  # of each line that has code, by its number
    code: Mapping[int, str]  # likewise
    total: int

    def describe_cursor(self, line: int, column: int) -> str:
        """Name the token at the cursor or just before it, or else say where a new one would go."""
        if line in self.firsts:
            position, words = self.firsts[line], _words(self.code[line])
            for offset, word in reversed(list(enumerate(words))):
                if word.start <= column <= word.start + len(word.text):
                    is_token = split_word(word.text)
                    return f"position {position + offset}" + (f": {word.text}" if is_token else "")
            position += sum(word.start < column for word in words)
        else:
            position = next((at for row, at in self.firsts.items() if row > line), self.total + 1)
        return f"next position {position}"


@lru_cache(maxsize=1)
def positions_in(text: str) -> TextPositions | None:
    """Count a text's tokens; None if it is too long."""
    if len(text) > MAX_CHARACTERS:
        return None
    firsts, code, total = {}, {}, 0
    for line in significant_lines(without_fence(text)):
        if count := len(_words(line.code)):
            firsts[line.number], code[line.number] = total + 1, line.code
            total += count
    return TextPositions(firsts, code, total)


@lru_cache(maxsize=4096)  # lines; a key changes only one
def _words(code: str) -> tuple[_CountedWord, ...]:
    return tuple(_split(code))


def _split(code: str) -> Iterator[_CountedWord]:
    for word in WORD.finditer(code):
        start = word.start()
        for text in split_word(word[0]) or (word[0],):
            yield _CountedWord(start, text)
            start += len(text)
