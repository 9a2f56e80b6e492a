"""Tells that a long text has too many tokens, without the time and memory of reading it."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import islice
from operator import itemgetter

from isaldbg.core.language.scanner import SEPARATORS, TOKEN, split_word

BATCH = 20_000  # words that are tallied at once, so that each distinct one is weighed once
LONG_WORD = 10_000

_WORD = f"[^{SEPARATORS};#/]+"
_ITEM = rf"[{SEPARATORS}]*+(?:(%s{_WORD})|(?:(?:[;#]|//).*+\s*+){{1,500}}|/|)"
PLAIN_ITEM = re.compile(_ITEM % "")


def item_pattern(keywords: str) -> re.Pattern[str]:
    """Like PLAIN_ITEM, but a keyword takes the next word of its line with it."""
    return re.compile(_ITEM % f"(?:(?ai:{keywords})[ \t,]++)?")


def tokens_in(word: str, limit: int) -> int | None:
    """How many tokens a word spells, counted to just past the limit; None if it is no code."""
    if len(word) < LONG_WORD:
        return len(split_word(word)) or None
    rest, count = TOKEN.subn("", word, limit + 1)
    return count if count > limit or not rest else None


def min_tokens(
    code: str, items: re.Pattern[str], weigh: Callable[[str, int], int | None], limit: int
) -> int:
    """A lower bound on the tokens. It gives up at the limit, or if the text is mostly no code."""
    words = filter(None, map(itemgetter(1), items.finditer(code)))
    total = 0
    while tally := Counter(islice(words, BATCH)):
        faults = 0
        for word, times in tally.items():
            weight = weigh(word, limit)
            faults += times * (weight is None)
            total += times * (weight or 0)
            if total > limit or faults > BATCH // 2:
                return total
    return total
