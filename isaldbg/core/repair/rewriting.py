"""Writes an edit into a program's text, keeping its layout, its comments and its `@names`."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.explain.addresses import Address
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.directives import names_in
from isaldbg.core.language.names_directive import SKIP
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import WORD, SourceLine
from isaldbg.core.repair.addresses import readdressed
from isaldbg.core.repair.editable import (
    Edit,
    EditableProgram,
    InsertionKind,
    InsertionPoint,
    WordChange,
    Words,
    text_of,
)

MAX_PLACEMENTS = 8  # of one edit; only a pair of insertions among empty lines has more


class PlacedChange(NamedTuple):
    change: WordChange
    spot: InsertionPoint | None = None  # only an insertion needs one


Placement = tuple[PlacedChange, ...]  # one way to write an edit


class _Splice(NamedTuple):
    """Replaces some columns of one line."""

    start: int
    stop: int
    text: str
    first_word: int  # its index
    old: Words
    new: Words


def placements(base: EditableProgram, edit: Edit) -> list[Placement]:
    """List the ways to write an edit, which all run alike."""
    ways: list[list[PlacedChange]] = []
    for change in edit.changes:
        if change.removed:
            ways.append([PlacedChange(change)])
            continue
        variants = [change]
        if edit.keeps_constants:  # a label is then only a comment, so either side will do
            counts = range(base.labels_at(change.start) + 1)
            variants = [change._replace(labels_before=count) for count in counts]
        by_spot = {spot: PlacedChange(each, spot) for each in variants for spot in base.spots(each)}
        ways.append(list(by_spot.values()))
    return list(islice(product(*ways), MAX_PLACEMENTS))


def edited_program(
    base: EditableProgram, addresses: Sequence[Address], edit: Edit, placement: Placement
) -> Program | None:
    """Write an edit, move the addresses with it, and parse the text. None if that fails."""
    further = [] if edit.keeps_constants else readdressed(addresses, edit.changes)
    if further is None:
        return None
    return reparsed(base.program, _rewritten(base, [*placement, *map(PlacedChange, further)]))


def edited_programs(
    base: EditableProgram, addresses: Sequence[Address], edit: Edit
) -> Iterator[Program]:
    """Yield the program for each way to write an edit."""
    for placement in placements(base, edit):
        if (program := edited_program(base, addresses, edit, placement)) is not None:
            yield program


def reparsed(program: Program, text: str) -> Program | None:
    """Parse a new text of a program. Gives None if it has an error."""
    try:
        return read_program(text, program.name, program.is_assembly, lenient_tests=True)
    except IsalError:
        return None


def _rewritten(base: EditableProgram, placed: Iterable[PlacedChange]) -> str:
    splices: dict[int, list[_Splice]] = defaultdict(list)  # by line
    new_lines: dict[int, list[str]] = defaultdict(list)  # by the line above
    for change, spot in placed:
        if not spot:
            for number, splice in _replacements(base, change):
                splices[number].append(splice)
        elif spot.kind is InsertionKind.NEW_LINE:
            new_lines[spot.line].append(_indentation(base, spot.line) + text_of(change.words))
        else:
            splices[spot.line].append(_insertion(base, change, spot))
    lines = base.program.source.split("\n")
    for number, on_line in splices.items():
        lines[number - 1] = _spliced(base, base.lines[number - 1], lines[number - 1], on_line)
    for number in sorted(new_lines, reverse=True):
        lines[number:number] = new_lines[number]
    if len(base.lines) in new_lines:
        lines.append("")
    return "\n".join(lines)


def _indentation(base: EditableProgram, line: int) -> str:
    """Copy the indentation of the code that is nearest to a line."""
    nearest = min(base.on_line, key=lambda number: abs(number - line), default=0)
    code = base.lines[nearest - 1].code if nearest else ""
    return code[: len(code) - len(code.lstrip())]


def _insertion(base: EditableProgram, change: WordChange, spot: InsertionPoint) -> _Splice:
    text = text_of(change.words)
    if spot.kind is InsertionKind.EMPTY_LINE:
        column, text = 0, _indentation(base, spot.line) + text
    elif spot.kind is InsertionKind.BEFORE_WORD:
        column, text = base.places[change.start].column, text + " "
    else:
        previous = base.places[change.start - 1]
        column, text = previous.column + previous.width, " " + text
        if _is_in_word(base.lines[spot.line - 1].code, column):  # as in NpDAa
            text += " "
    return _Splice(column, column, text, change.start, (), change.words)


def _is_in_word(code: str, column: int) -> bool:
    return code[column : column + 1].isalnum()


def _replacements(base: EditableProgram, change: WordChange) -> Iterator[tuple[int, _Splice]]:
    """Yield a splice for each line that loses words. The new words go on the first."""
    by_line = defaultdict(list)
    for index in range(change.start, change.stop):
        by_line[base.places[index].line].append(index)
    new = change.words
    for number, indexes in by_line.items():
        first, last = base.places[indexes[0]], base.places[indexes[-1]]
        start, stop = first.column, last.column + last.width
        code = base.lines[number - 1].code
        if not new:  # a separator goes too
            following = WORD.search(code, stop)
            if not following:
                start = len(code[:start].rstrip(" \t,"))
            elif not (start and _is_in_word(code, start - 1)):
                stop = following.start()
        old = tuple(base.words[index] for index in indexes)
        yield number, _Splice(start, stop, text_of(new), indexes[0], old, new)
        new = ()


def _spliced(base: EditableProgram, line: SourceLine, text: str, splices: list[_Splice]) -> str:
    """Apply splices to a line, keeping its comment in its column if there is room.

    `text` is the line as it was saved, which differs from `line` only by a Markdown fence.
    """
    code, rest = text[: len(line.code)], text[len(line.code) :]
    splices.sort(key=lambda splice: (splice.first_word, len(splice.old), splice.start))
    pieces, done = [], 0
    for splice in splices:
        pieces += [code[done : splice.start], splice.text]
        done = max(done, splice.stop)
    new = "".join([*pieces, code[done:]])
    if not line.comment:
        return new.rstrip(" \t") + rest
    padding = code[len(code.rstrip()) :]
    if "\t" in padding or (len(padding) < 2 and code.strip()):  # the comment was not aligned
        new = new.rstrip() + padding
    else:
        new = f"{new.rstrip()} ".ljust(len(code))
    return new + _comment_after(base, line, splices) + rest[len(line.comment) :]


def _comment_after(base: EditableProgram, line: SourceLine, splices: list[_Splice]) -> str:
    """Rewrite a line's `@names`, so that each name stays on its node."""
    directives = list(names_in(line))
    names = [name for _, _, text in directives for name in WORD.findall(text)]
    new_names = _names_after(base, line, names, splices)
    if new_names == names:
        return line.comment
    comment = line.comment
    for number, (start, stop, text) in reversed(list(enumerate(directives))):
        if new_names and number == 0:
            padding = text[len(text.rstrip()) :]
            comment = comment[: stop - len(text)] + " ".join(new_names) + padding + comment[stop:]
        else:
            comment = comment[:start] + comment[stop:]
    return comment


def _names_after(
    base: EditableProgram, line: SourceLine, names: list[str], splices: list[_Splice]
) -> list[str]:
    inserters = [at for at in base.on_line.get(line.number, ()) if base.words[at].inserts_node]
    if not names or len(names) > len(inserters):  # spare names wait for their nodes
        return names
    old = names + [SKIP] * (len(inserters) - len(names))
    new = old[:]
    for splice in reversed(splices):
        first = sum(index < splice.first_word for index in inserters)
        lost = sum(word.inserts_node for word in splice.old)
        gained = sum(word.inserts_node for word in splice.new)
        # Where a number is built in two nodes, the last survives.
        available = [SKIP] * gained + new[first : first + lost]
        new[first : first + lost] = available[len(available) - gained :]
    if new == old[: len(new)] and len(new) >= len(names):
        return names
    while new and new[-1] == SKIP:
        new.pop()
    return new
