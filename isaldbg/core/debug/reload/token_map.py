"""Where each token of a program went when its text was edited."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from isaldbg.core.language.program import Program


class _Piece(NamedTuple):
    """The unit of alignment: a token, or a whole macro, as its tokens change with any address."""

    text: str
    positions: range


def map_positions(old: Program, new: Program, positions: Iterable[int]) -> dict[int, int]:
    """Map each of these positions to its token's new one. A token that is gone is left out.

    Lines are aligned first, comments and all, since few tokens are unique but most lines are. The
    tokens in each stretch of changed lines are aligned after that.
    """
    wanted = set(positions)
    if not wanted or old.tokens == new.tokens:
        return {position: position for position in wanted}
    from rapidfuzz.distance import Indel

    moved: dict[int, int] = {}
    ordered = sorted(wanted)
    for before, after in _corresponding_lines(old, new):
        if bisect_left(ordered, before.start) == bisect_left(ordered, before.stop):
            continue  # no wanted position is on these lines
        olds, news = _pieces(old, before), _pieces(new, after)
        alignment = Indel.opcodes([piece.text for piece in olds], [piece.text for piece in news])
        for block in alignment.as_matching_blocks():
            for offset in range(block.size):
                source = olds[block.a + offset].positions
                goal = news[block.b + offset].positions
                moved.update(
                    (at, _map_within_piece(at, source, goal)) for at in source if at in wanted
                )
    return moved


def _corresponding_lines(old: Program, new: Program) -> Iterable[tuple[range, range]]:
    """Yield the old and new positions of each stretch of equal lines, or of changed ones."""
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
            pieces.append(_Piece(text, program.span(position)))
    return pieces


def _map_within_piece(position: int, source: range, goal: range) -> int:
    """Map a position from a piece's old positions to its new ones.

    The first token stays first. The others keep their distance from the end, which is the part of a
    macro that does not change with its address.
    """
    if position == source.start:
        return goal.start
    return max(goal.start, goal.stop - (source.stop - position))
