"""The clauses of a line's effect, and how they are shortened to fit without losing a result."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

MOST_CLAUSES = 8  # in one list; more would not fit beside a line, even on a wide screen


class Clause(NamedTuple):
    """One thing that a line did."""

    text: str  # "tmp = n − d = 5"
    short: str = ""  # "tmp = … = 5"; empty if there is no shorter way to say it
    separator: str = ", "  # from the clause before it
    is_aside: bool = False  # it only says where a pointer was left


def written(clauses: Sequence[Clause]) -> str:
    """Join clauses into the effect's text."""
    first, *others = clauses
    return first.text + "".join(clause.separator + clause.text for clause in others)


def shorter_texts(clauses: Sequence[Clause]) -> Iterator[str]:
    """Write an effect in ever fewer words. What is left out shows as "…".

    Asides go first, then the formulas from the last to the first, then whole clauses.
    """
    kept, ending = list(clauses), ""
    if len(kept) > 1 and kept[-1].is_aside:
        kept, ending = kept[:-1], "; …"
        yield written(kept) + ending
    for index, clause in reversed(list(enumerate(kept))):
        if clause.short and len(clause.short) < len(clause.text):
            kept[index] = clause._replace(text=clause.short)
            yield written(kept) + ending
    for count in range(len(kept) - 1, 0, -1):
        yield written(kept[:count]) + kept[count].separator + "…"
