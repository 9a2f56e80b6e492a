"""Where each token of a program went when its text was edited."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import groupby

from isaldbg.core.language.program import Program

# A token, or a whole macro, whose tokens change with every address: (text, positions).
_Piece = tuple[str, range]


def follow(old: Program, new: Program, positions: Iterable[int]) -> dict[int, int]:
    """The new position of each of these that survived.

    Lines are aligned first, comments and all, since few tokens are unique but most lines are.
    The tokens in each stretch of changed lines are aligned after that.
    """
    wanted = set(positions)
    if not wanted or old.tokens == new.tokens:
        return {position: position for position in wanted}
    from rapidfuzz.distance import Indel

    moved: dict[int, int] = {}
    ordered = sorted(wanted)
    for before, after in _corresponding_lines(old, new):
        if bisect_left(ordered, before.start) == bisect_left(ordered, before.stop):
            continue
        olds, news = _pieces(old, before), _pieces(new, after)
        alignment = Indel.opcodes([text for text, _ in olds], [text for text, _ in news])
        for block in alignment.as_matching_blocks():
            for offset in range(block.size):
                source, goal = olds[block.a + offset][1], news[block.b + offset][1]
                moved.update((at, _within(at, source, goal)) for at in source if at in wanted)
    return moved


def _corresponding_lines(old: Program, new: Program) -> Iterable[tuple[range, range]]:
    from rapidfuzz.distance import Indel

    texts = [[" ".join(line.split()) for line in each.source_lines] for each in (old, new)]
    for _, grouped in groupby(Indel.opcodes(*texts), key=lambda code: code.tag == "equal"):
        codes = list(grouped)
        yield (
            _positions(old, codes[0].src_start, codes[-1].src_end),
            _positions(new, codes[0].dest_start, codes[-1].dest_end),
        )


def _positions(program: Program, first: int, stop: int) -> range:
    """The positions on the lines with these indices."""
    return range(program.positions_on(first + 1).start, program.positions_on(stop + 1).start)


def _pieces(program: Program, positions: range) -> Sequence[_Piece]:
    pieces = []
    for position in positions:
        macro = program.macro_at(position)
        if not macro or macro.positions.start == position:
            text = macro.text if macro else program.tokens[position - 1]
            pieces.append((text, program.span(position)))
    return pieces


def _within(position: int, source: range, goal: range) -> int:
    """A macro's first token stays first; the others keep their distance from its fixed end."""
    if position == source.start:
        return goal.start
    return max(goal.start, goal.stop - (source.stop - position))
