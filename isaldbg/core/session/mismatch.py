"""An output beside the one that was expected, with the first difference marked."""

from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple

from isaldbg.core.cases.board import CaseView
from isaldbg.core.cases.verdict import first_difference
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief, plural
from isaldbg.core.values import Value, a_type

NEIGHBOURS = 3  # values shown either side of the difference
NEIGHBOUR_WIDTH, MARKED_WIDTH = 12, 24


class Marked(NamedTuple):
    """A list as text, in three parts."""

    before: str
    marked: str
    after: str


class Mismatch(NamedTuple):
    offset: int  # from p, of the first node that differs
    actual: Marked
    expected: Marked
    remark: str


def mismatch_at_end(session: Session, case: CaseView) -> Mismatch | None:
    """None if the output is right, or is yet to come."""
    m, expected = session.history.machine, case.case.expected
    return (
        mismatch_of(expected, m.output(len(expected) + 1 + NEIGHBOURS), m.size)
        if m.halted
        else None
    )


def subject_of_why(session: Session) -> tuple[str, str]:
    """The node to ask about when none is chosen, and a heading for the answer."""
    case, m = session.cases.case_for(session.debugger.inputs), session.history.machine
    wrong = mismatch_at_end(session, case) if case else None
    if wrong is None:
        return "p", "Why?"
    slot = m.slot_at((m.rank_p + wrong.offset) % m.size)
    return f"#{m.numbers[slot]}", f"Why {''.join(wrong.actual)}, and not {''.join(wrong.expected)}?"


def mismatch_of(expected: Sequence[Value], actual: Sequence[Value], size: int) -> Mismatch | None:
    """`actual` may be only the start of an output of `size` nodes, if longer than `expected`."""
    index = first_difference(expected, actual)
    if index is None:
        return None
    skipped = 0
    if index == len(expected):
        remark = f"{plural(size - index, 'node')} too many"
    elif index == size:
        remark = f"{plural(len(expected) - index, 'node')} too few"
    else:
        wanted, got = expected[index], actual[index]
        remark = f"node {index + 1:,} differs" if max(size, len(expected)) > 1 else "it differs"
        if type(wanted) is not type(got):
            remark = f"node {index + 1:,} is {a_type(got)}, not {a_type(wanted)}"
        elif isinstance(wanted, str) and isinstance(got, str):
            same_for = len(commonprefix([wanted, got]))  # noqa: RUF071 (of strings, not paths)
            remark += f" from character {same_for + 1:,}"
            skipped = same_for - 4 if same_for > MARKED_WIDTH - 8 else 0
    marked = _marked(actual, size, index, skipped), _marked(expected, len(expected), index, skipped)
    return Mismatch(index, *marked, remark)


def _marked(values: Sequence[Value], size: int, index: int, skipped: int) -> Marked:
    first, stop = max(0, index - NEIGHBOURS), index + 1 + NEIGHBOURS
    before = ["…"] * bool(first) + [brief(value, NEIGHBOUR_WIDTH) for value in values[first:index]]
    if index >= size:
        return Marked("[" + ", ".join(before), "]", "")
    after = [brief(value, NEIGHBOUR_WIDTH) for value in values[index + 1 : stop]]
    value = values[index]
    return Marked(
        "[" + "".join(f"{text}, " for text in before),
        brief(f"…{value[skipped:]}" if skipped and isinstance(value, str) else value, MARKED_WIDTH),
        "".join(f", {text}" for text in after + ["…"] * (size > stop)) + "]",
    )
