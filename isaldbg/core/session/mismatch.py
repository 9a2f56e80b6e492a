"""Compares an output with the expected one, and highlights the first difference."""

from collections.abc import Sequence
from os.path import commonprefix
from typing import NamedTuple

from isaldbg.core.cases.board import CaseView
from isaldbg.core.cases.verdict import first_difference
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import brief, plural
from isaldbg.core.values import Value, a_type

# These keep an output and its remark within one line of 80 columns, in the usual case.
NEIGHBOURS = 3  # values shown either side of the difference
NEIGHBOUR_WIDTH = 12
HIGHLIGHT_WIDTH = 24
# Two strings that agree for longer than this would be cut off before they differ, so they are
# shown from a few characters before the difference.
MAX_COMMON_PREFIX = HIGHLIGHT_WIDTH - 8
PREFIX_CONTEXT = 4


class HighlightedList(NamedTuple):
    """A list as text, split round the value to highlight. Joined, the parts are the whole."""

    before: str
    highlighted: str
    after: str


class Mismatch(NamedTuple):
    """How an output differs from the expected one."""

    offset: int  # from p, of the first node that differs
    actual: HighlightedList
    expected: HighlightedList
    remark: str  # "node 2 differs"


def mismatch_at_end(session: Session, case: CaseView) -> Mismatch | None:
    """Compare the run's output with a case's. None if it is right, or the run has not halted."""
    m, expected = session.history.machine, case.case.expected
    if not m.halted:
        return None
    return mismatch_of(expected, m.output(len(expected) + 1 + NEIGHBOURS), m.size)


def subject_of_why(session: Session) -> tuple[str, str]:
    """Choose the node that `why` asks about by default, and a heading for the answer.

    That is the first wrong node of a case's output, or else p's node.
    """
    case, m = session.current_case, session.history.machine
    wrong = mismatch_at_end(session, case) if case else None
    if wrong is None:
        return "p", "Why?"
    slot = m.slot_at((m.rank_p + wrong.offset) % m.size)
    return f"#{m.numbers[slot]}", f"Why {''.join(wrong.actual)}, and not {''.join(wrong.expected)}?"


def mismatch_of(expected: Sequence[Value], actual: Sequence[Value], size: int) -> Mismatch | None:
    """Describe the first difference between two outputs; None if there is none.

    The actual output has `size` nodes. `actual` may be just its start, if longer than `expected`.
    """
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
            common = len(commonprefix([wanted, got]))  # noqa: RUF071 (of strings, not paths)
            remark += f" from character {common + 1:,}"
            if common > MAX_COMMON_PREFIX:
                skipped = common - PREFIX_CONTEXT
    return Mismatch(
        offset=index,
        actual=_highlight(actual, size, index, skipped),
        expected=_highlight(expected, len(expected), index, skipped),
        remark=remark,
    )


def _highlight(values: Sequence[Value], size: int, index: int, skipped: int) -> HighlightedList:
    """Show the value at `index` among its neighbours, without its first `skipped` characters.

    If the list ends before `index`, its closing bracket is highlighted.
    """
    first, stop = max(0, index - NEIGHBOURS), index + 1 + NEIGHBOURS
    before = [brief(value, NEIGHBOUR_WIDTH) for value in values[first:index]]
    if first > 0:
        before.insert(0, "…")
    if index >= size:
        return HighlightedList(before="[" + ", ".join(before), highlighted="]", after="")
    after = [brief(value, NEIGHBOUR_WIDTH) for value in values[index + 1 : stop]]
    if size > stop:
        after.append("…")
    value = values[index]
    if skipped and isinstance(value, str):
        value = f"…{value[skipped:]}"
    return HighlightedList(
        before="[" + "".join(f"{text}, " for text in before),
        highlighted=brief(value, HIGHLIGHT_WIDTH),
        after="".join(f", {text}" for text in after) + "]",
    )
