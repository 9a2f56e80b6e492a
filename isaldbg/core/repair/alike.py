"""Finds the lines that are alike, since a line that was copied has the mistakes of the original."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from isaldbg.core.repair.editable import (
    EditableProgram,
    InsertionKind,
    InsertionPoint,
    WordChange,
    Words,
)
from isaldbg.core.repair.ngram_model import symbol_of
from isaldbg.core.repair.rewriting import PlacedChange

# Two places are alike if so much round them is the same, but for numbers and labels.
LEAST_WORDS = 2
LEAST_MATCHES = 3  # the start and the end of a line count too
COPIED_WORDS = 4  # so many are no coincidence, whatever else is on the lines
MAX_COMPARED = 6  # words on each side; a program may be all on one line
MAX_ALIKE = 4  # places for one edit; the most alike are taken


class Stretch(NamedTuple):
    """Some words of a line, or with no length the gap in front of one."""

    line: int
    offset: int  # in words, from the start of the line
    length: int


class AlikeStretch(NamedTuple):
    stretch: Stretch
    matches: int
    is_copy: bool  # the likeness is too great for chance


def stretches_of(base: EditableProgram, change: WordChange) -> Iterator[Stretch]:
    """Yield where a change is. An insertion between two lines may belong to either."""
    if change.removed:
        lines = [base.places[change.start].line]
    else:
        beside = (InsertionKind.AFTER_WORD, InsertionKind.BEFORE_WORD)
        lines = [spot.line for spot in base.spots(change) if spot.kind in beside]
    for line in lines:
        yield Stretch(line, change.start - base.on_line[line][0], change.removed)


def alike_stretches(
    base: EditableProgram, stretch: Stretch, lines: Collection[int]
) -> list[AlikeStretch]:
    """Find the place that is most like a stretch on each of some other lines, the best first."""
    words = _words_on(base, stretch.line)
    lost = words[stretch.offset : stretch.offset + stretch.length]
    before, after = _surroundings(words, stretch)
    found = []
    for line in lines:
        others, on_line = _words_on(base, line), []
        for offset in range(len(others) - stretch.length + 1):
            other = Stretch(line, offset, stretch.length)
            if others[offset : offset + stretch.length] != lost:
                continue
            other_before, other_after = _surroundings(others, other)
            shared = _shared(before, other_before) + _shared(after, other_after)
            matches, line_ends = len(shared) + len(lost), shared.count("")
            if matches >= LEAST_MATCHES and matches - line_ends >= LEAST_WORDS:
                is_copy = line_ends == 2 or matches - line_ends >= COPIED_WORDS
                on_line.append(AlikeStretch(other, matches, is_copy))
        if on_line:
            found.append(max(on_line, key=lambda each: each.matches))
    return sorted(found, key=lambda each: -each.matches)[:MAX_ALIKE]


def change_at(base: EditableProgram, stretch: Stretch, words: Words) -> PlacedChange:
    """Make the change that puts some words in the place of a stretch."""
    index = base.on_line[stretch.line][0] + stretch.offset
    if stretch.length:
        return PlacedChange(WordChange(index, stretch.length, words))
    if stretch.offset:
        spot = InsertionPoint(stretch.line, InsertionKind.AFTER_WORD)
        return PlacedChange(WordChange(index, 0, words), spot)
    spot = InsertionPoint(stretch.line, InsertionKind.BEFORE_WORD)
    return PlacedChange(WordChange(index, 0, words, base.labels_at(index)), spot)


def _words_on(base: EditableProgram, line: int) -> Words:
    indexes = base.on_line[line]
    return tuple(base.words[indexes[0] : indexes[-1] + 1])


def _surroundings(words: Words, stretch: Stretch) -> tuple[list[str], list[str]]:
    """List the symbols on each side of a stretch, the nearest first. "" is a line's end."""
    start, stop = stretch.offset, stretch.offset + stretch.length
    sides = words[max(0, start - MAX_COMPARED) : start][::-1], words[stop : stop + MAX_COMPARED]
    before, after = ([*map(symbol_of, side), ""][:MAX_COMPARED] for side in sides)
    return before, after


def _shared(first: Sequence[str], second: Sequence[str]) -> list[str]:
    shared = []
    for one, other in zip(first, second, strict=False):
        if one != other:
            break
        shared.append(one)
    return shared
