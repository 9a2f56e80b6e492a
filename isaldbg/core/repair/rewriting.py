"""Writes changes into the text, keeping its layout, its comments and what `@names` name."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from isaldbg.core.language.directives import names_in
from isaldbg.core.language.names_directive import INSERTS, SKIP
from isaldbg.core.language.scanner import WORD, Line
from isaldbg.core.repair.editable import Change, Draft, Spot

Placed = tuple[Change, Spot | None]  # only an insertion needs a spot


class _Splice(NamedTuple):
    start: int
    stop: int
    text: str
    index: int  # type: ignore[assignment]
    old: tuple[str, ...]
    new: tuple[str, ...]


def inserts_node(text: str) -> bool:
    return text in INSERTS or text.startswith("push")


def rewritten(draft: Draft, placed: Iterable[Placed]) -> str:
    by_line: dict[int, list[_Splice]] = defaultdict(list)
    added: dict[int, list[str]] = defaultdict(list)
    for change, spot in placed:
        if spot and spot.kind == "new":
            added[spot.line].append(_margin(draft, spot.line) + " ".join(change.words))
        elif spot:
            by_line[spot.line].append(_insertion(draft, change, spot))
        else:
            for line, splice in _replacements(draft, change):
                by_line[line].append(splice)
    lines = draft.program.source.split("\n")
    for number, splices in by_line.items():
        lines[number - 1] = _spliced(draft, draft.lines[number - 1], lines[number - 1], splices)
    for number in sorted(added, reverse=True):
        lines[number:number] = added[number]
    if len(draft.lines) in added:
        lines.append("")
    return "\n".join(lines)


def _margin(draft: Draft, line: int) -> str:
    """That of the nearest code."""
    nearest = min(draft.on_line, key=lambda number: abs(number - line), default=0)
    code = draft.lines[nearest - 1].code if nearest else ""
    return code[: len(code) - len(code.lstrip())]


def _insertion(draft: Draft, change: Change, spot: Spot) -> _Splice:
    text = " ".join(change.words)
    if spot.kind == "alone":
        start, text = 0, _margin(draft, spot.line) + text
    elif spot.kind == "before":
        start, text = draft.words[change.index].column, text + " "
    else:
        word = draft.words[change.index - 1]
        start, text = word.column + word.width, " " + text
        text += " " * _is_glued(draft.lines[spot.line - 1].code, start)
    return _Splice(start, start, text, change.index, (), change.words)


def _is_glued(code: str, column: int) -> bool:
    return code[column : column + 1].isalnum()


def _replacements(draft: Draft, change: Change) -> Iterable[tuple[int, _Splice]]:
    """The new words go on the first line that loses some."""
    by_line = defaultdict(list)
    for index in range(change.index, change.index + change.removed):
        by_line[draft.words[index].line].append(index)
    new = change.words
    for number, indexes in by_line.items():
        first, last = draft.words[indexes[0]], draft.words[indexes[-1]]
        start, stop = first.column, last.column + last.width
        code = draft.lines[number - 1].code
        if not new:
            following = WORD.search(code, stop)
            if not following:
                start = len(code[:start].rstrip(" \t,"))
            elif not (start and _is_glued(code, start - 1)):
                stop = following.start()
        old = tuple(draft.texts[index] for index in indexes)
        yield number, _Splice(start, stop, " ".join(new), indexes[0], old, new)
        new = ()


def _spliced(draft: Draft, line: Line, text: str, splices: list[_Splice]) -> str:
    """`text` is the line as it was saved, which differs from `line` only by a Markdown fence."""
    code, rest = text[: len(line.code)], text[len(line.code) :]
    splices.sort(key=lambda splice: (splice.index, len(splice.old), splice.start))
    pieces, done = [], 0
    for splice in splices:
        pieces += [code[done : splice.start], splice.text]
        done = max(done, splice.stop)
    new = "".join([*pieces, code[done:]])
    if not line.comment:
        return new.rstrip(" \t") + rest
    padding = code[len(code.rstrip()) :]
    if "\t" in padding or (len(padding) < 2 and code.strip()):
        new = new.rstrip() + padding
    else:
        new = f"{new.rstrip()} ".ljust(len(code))
    return new + _renamed(draft, line, splices) + rest[len(line.comment) :]


def _renamed(draft: Draft, line: Line, splices: list[_Splice]) -> str:
    """The comment, with each name still on its node."""
    directives = list(names_in(line))
    indexes = [at for at in draft.on_line.get(line.number, ()) if inserts_node(draft.texts[at])]
    names = [name for _, _, text in directives for name in WORD.findall(text)]
    if not indexes or not names or len(names) > len(indexes):  # spare names wait for their nodes
        return line.comment
    old = names + [SKIP] * (len(indexes) - len(names))
    new = old[:]
    for splice in reversed(splices):
        first = sum(index < splice.index for index in indexes)
        lost, gained = (sum(map(inserts_node, words)) for words in (splice.old, splice.new))
        # Where a number is built in two nodes, the last survives.
        mine = [SKIP] * gained + new[first : first + lost]
        new[first : first + lost] = mine[len(mine) - gained :]
    if new == old[: len(new)] and len(new) >= len(names):
        return line.comment
    while new and new[-1] == SKIP:
        new.pop()
    if new == names:
        return line.comment
    comment = line.comment
    for number, (start, stop, text) in reversed(list(enumerate(directives))):
        if new and not number:
            padding = text[len(text.rstrip()) :]
            comment = comment[: stop - len(text)] + " ".join(new) + padding + comment[stop:]
        else:
            comment = comment[:start] + comment[stop:]
    return comment
