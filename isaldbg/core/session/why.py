"""Answers `why`: finds the tree's root, opens as much of it as fits, and writes it as text."""

from collections.abc import Collection, Iterator, Sequence
from heapq import heappop, heappush
from itertools import count
from math import inf
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.analysis.why.backward_search import BackwardSearch
from isaldbg.core.analysis.why.entries import Entry
from isaldbg.core.analysis.why.values import Provenance
from isaldbg.core.explain.formulas import jp_node
from isaldbg.core.language.instructions import POINTERS
from isaldbg.core.machine.events import focus_of, node_at
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip, plural, visible

__all__ = ["Entry", "Outline", "below", "identity", "other_place", "report", "root"]

PRINTED_ROWS = 60  # a tall terminal's worth
SOURCE_COLUMNS = 96  # of each line that is quoted under the tree
TEXT_COLUMNS = 72  # a longer entry pushes its own line and step to the right


class Outline(NamedTuple):
    """An entry in a list that runs from the top of the tree to its bottom."""

    entry: Entry
    depth: int
    is_open: bool


def root(session: Session, subject: str) -> Entry:
    """Make the top entry for "jp", or for anything that names a node, at the present step."""
    m, word = session.history.machine, subject.strip().lower()
    if word == "jp":
        node = jp_node(m.jp)
    else:
        slot = m.find(session.debugger.node_number(subject))
        assert slot is not None
        node = node_at(m, slot)
    pointer = word if word in POINTERS else ""
    return Provenance(BackwardSearch(session.history)).root(node, focus_of(m), pointer)


def below(
    entry: Entry, rows: int = 0, opened: Collection[object] = (), seconds: float = inf
) -> list[Outline]:
    """List an entry's children, and open those too, shallowest first, while they fit in `rows`.

    An entry whose `identity` is open already stays shut, and no more is opened once the seconds
    have passed. It uses the debugger, so on the screen only the worker may call it.
    """
    children: dict[Entry, Sequence[Entry]] = {}
    keys, order, used = set(opened), count(), 0
    waiting = [(0, next(order), entry)]
    deadline = perf_counter() + seconds
    while waiting and (not children or (used < rows and perf_counter() < deadline)):
        level, _, parent = heappop(waiting)
        if parent.load is None or (children and identity(parent) in keys):
            continue
        found = parent.load()
        if children and used + len(found) > rows:
            break
        children[parent], used = found, used + len(found)
        keys.add(identity(parent))
        for child in found:
            if child.delay is not None:
                heappush(waiting, (level + 1 + child.delay, next(order), child))

    def flat(parent: Entry, depth: int) -> Iterator[Outline]:
        for child in children.get(parent, ()):
            yield Outline(child, depth, child in children)
            yield from flat(child, depth + 1)

    return list(flat(entry, 1))


def identity(entry: Entry) -> object:
    """Give a key that is equal for entries with the same tree below them."""
    return entry if entry.key is None else (entry.kind, entry.step, entry.key)


def other_place(entry: Entry, index: int, open_at: dict[object, int]) -> str:
    """Write "(see above)" or "(see below)" for a shut entry that is open on another row."""
    at = open_at.get(identity(entry), index)
    return "" if at == index else f" (see {'above' if at < index else 'below'})"


def report(session: Session, subject: str) -> Iterator[str]:
    """Write the tree as lines of text, followed by the source lines that it refers to."""
    top = root(session, subject)
    rows = [Outline(top, depth=0, is_open=True), *below(top, PRINTED_ROWS)]
    open_at = {identity(row.entry): index for index, row in enumerate(rows) if row.is_open}
    texts, cuts = [], 0
    for index, (entry, depth, is_open) in enumerate(rows):
        ending = other_place(entry, index, open_at)
        if _has_operands(entry) and not (is_open or ending):
            ending = " …"
            cuts += 1
        warning = "! " if entry.is_suspect else ""
        texts.append(visible(f"{'  ' * depth}{warning}{entry.text}{ending}"))
    width = min(max(map(len, texts)), TEXT_COLUMNS)
    for text, row in zip(texts, rows, strict=True):
        yield f"{text:<{width}}  {_when_and_where(row.entry)}"
    lines = sorted({row.entry.line for row in rows} - {0})
    for line in lines:
        source = session.debugger.program.source_lines[line - 1].strip().expandtabs(1)
        yield f"{line:>{len(str(lines[-1]))}} | {clip(source, SOURCE_COLUMNS)}"
    if cuts:
        yield f"… marks {plural(cuts, 'place')} where the tree is cut: goto its step, and ask again"


def _when_and_where(entry: Entry) -> str:
    parts = [f"step {entry.step:,}"]
    if entry.line:
        parts.append(f"line {entry.line}")
    if entry.call:
        parts.append(f"in {visible(entry.call)}")
    return ", ".join(parts)


def _has_operands(entry: Entry) -> bool:
    """Whether opening an entry would show more values."""
    return entry.kind == "rounds" or (entry.kind != "pointer" and entry.key is not None)
