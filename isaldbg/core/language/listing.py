"""Writes an assembled program as a readable `.isal` file."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from isaldbg.core.language.assembler import LABEL
from isaldbg.core.language.directives import DIRECTIVE, names_in
from isaldbg.core.language.names_directive import INSERTS, SKIP
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import WORD, SourceLine, significant_lines, without_fence

COMMENT_COLUMN = 44  # leaves room for the tokens of most macros


class _ListingRow(NamedTuple):
    """One line of a listing, before its comment is aligned."""

    code: str
    comment: str


def listing(program: Program) -> str:
    """Write a program as plain IsalProgram, with its labels, names, directives and comments."""
    text = without_fence(program.source)
    rows = list(map(str.strip, text.split("\n")))
    for line in significant_lines(text):
        rows[line.number - 1] = "\n".join(_rows(program, line))
    return "\n".join(rows).strip("\n") + "\n"


def _rows(program: Program, line: SourceLine) -> Iterator[str]:
    """Yield the rows for one line of source: one for each label, macro and run of tokens."""
    if not line.code.strip():
        yield line.comment.rstrip()
        return
    positions = program.positions_on(line.number)
    labels = defaultdict(list)
    for word in WORD.findall(line.code):
        if found := LABEL.fullmatch(word):
            labels[program.labels[found[1]]].append(_ListingRow("", f"; @label {found[1]}"))

    rows: list[_ListingRow] = []
    # A macro's scratch nodes become insertions like any other, so each row is named afresh.
    remark = _without_names(line) if positions else line.comment
    cuts = {positions.start, positions.stop, *labels}
    for macro in filter(None, map(program.macro_at, positions)):
        cuts.update((macro.positions.start, macro.positions.stop))
    for start, stop in pairwise(sorted(cuts)):
        rows += labels[start]
        if start == positions.start and remark != line.comment:
            rows += _argument_row(program, positions)
        rows.append(_code_row(program, range(start, stop)))
    rows += labels[positions.stop]

    # A directive must start its comment, so it never shares one.
    if rows and rows[-1].code and not DIRECTIVE.match(remark):
        code, comment = rows.pop()
        rows.append(_ListingRow(code, f"{comment}  {remark}".strip()))
    elif remark or not rows:
        rows.append(_ListingRow("", remark))
    for code, comment in rows:
        yield (f"{code:<{COMMENT_COLUMN - 1}} {comment}" if code else comment).rstrip()


def _code_row(program: Program, positions: range) -> _ListingRow:
    tokens = program.tokens[positions.start - 1 : positions.stop - 1]
    inserts = (at for at, token in zip(positions, tokens, strict=True) if token in INSERTS)
    names = _names_directive(program.inserted_names.get(at, "") for at in inserts)
    macro = program.macro_at(positions.start)
    comment = f"{names} ; {macro.text}".lstrip() if macro else names
    return _ListingRow("    " + " ".join(tokens), comment)


def _argument_row(program: Program, positions: range) -> list[_ListingRow]:
    """Make a row for arguments' names that stood after the function's first code."""
    if any(at in program.inserted_names for at in positions):
        return []
    names = _names_directive(program.argument_names.get(positions.start, ()))
    return [_ListingRow("", names)] if names else []


def _names_directive(names: Iterable[str]) -> str:
    """Write a `; @names` for these names, where "" skips a node; or "" if none is named."""
    words = [name or SKIP for name in names]
    while words and words[-1] == SKIP:
        words.pop()
    return f"; @names {' '.join(words)}" if words else ""


def _without_names(line: SourceLine) -> str:
    """Return a line's comment with every `@names` cut out."""
    kept, done = [], 0
    for start, stop, _ in names_in(line):
        kept.append(line.comment[done:start])
        done = stop
    remark = "".join([*kept, line.comment[done:]])
    # What was not read behind the names must not be read now that it comes first.
    return f"; {remark}" if kept and not kept[0] and DIRECTIVE.match(remark) else remark
