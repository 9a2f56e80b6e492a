"""Counts a long text's tokens roughly, so that one with too many is refused without parsing."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from operator import itemgetter

from isaldbg.core.language.scanner import SEPARATORS, TOKEN, split_word

BATCH = 20_000  # words that are tallied at once, so that each distinct one is counted once
LONG_WORD = 10_000  # characters; a longer word's tokens are counted without being listed

_WORD = f"[^{SEPARATORS};#/]+"
# One word, in group 1, or a run of comments. The %s is for what may come in front of the word.
_ITEM = rf"[{SEPARATORS}]*+(?:(%s{_WORD})|(?:(?:[;#]|//).*+\s*+){{1,500}}|/|)"
PLAIN_ITEM = re.compile(_ITEM % "")


def item_pattern(keywords: str) -> re.Pattern[str]:
    """Make a pattern like PLAIN_ITEM, in which a keyword takes the next word of its line too."""
    return re.compile(_ITEM % f"(?:(?ai:{keywords})[ \t,]++)?")


def tokens_in(word: str, limit: int) -> int | None:
    """Count the tokens that a word spells, up to just past the limit; None if it is not code."""
    if len(word) < LONG_WORD:
        return len(split_word(word)) or None
    rest, count = TOKEN.subn("", word, limit + 1)
    return count if count > limit or not rest else None


def min_tokens(
    code: str, items: re.Pattern[str], size_of: Callable[[str, int], int | None], limit: int
) -> int:
    """Return a lower bound on a text's tokens, by adding up `size_of` each of its `items`.

    It stops once past the limit, or if the text is mostly not code.
    """
    words = filter(None, map(itemgetter(1), items.finditer(code)))
    total = 0
    while tally := Counter(islice(words, BATCH)):
        faults = 0
        for word, times in tally.items():
            size = size_of(word, limit)
            if size is None:
                faults += times
            else:
                total += times * size
            if total > limit or faults > BATCH // 2:
                return total
    return total
