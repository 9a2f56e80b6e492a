"""Writes an assembled program as a readable `.isal` file."""

from collections.abc import Iterator
from itertools import groupby

from isaldbg.core.language.assembler import LABEL
from isaldbg.core.language.parser import DIRECTIVE
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import WORD, Line, scan

COMMENT_COLUMN = 44


def listing(program: Program) -> str:
    """Plain IsalProgram with the same tokens, labels, directives and comments."""
    rows = (row for line in scan(program.source) for row in _rows(program, line))
    return "\n".join(rows).strip("\n") + "\n"


def _rows(program: Program, line: Line) -> Iterator[str]:
    positions = program.positions_on(line.number)
    labels = [found[1] for word in WORD.findall(line.code) if (found := LABEL.fullmatch(word))]
    rows: list[tuple[str, str]] = []  # code and comment

    def name(position: int) -> None:
        rows.extend(("", f"; @label {x}") for x in labels if program.labels[x] == position)

    def piece(position: int) -> tuple[object, int]:
        labelled = [program.labels[x] for x in labels if program.labels[x] <= position]
        return program.macro_at(position), len(labelled)

    for _, grouped in groupby(positions, key=piece):
        group = list(grouped)
        name(group[0])
        macro = program.macro_at(group[0])
        code = "    " + " ".join(program.tokens[position - 1] for position in group)
        rows.append((code, f"; {macro.text}" if macro else ""))
    name(positions.stop)

    # A directive must start its comment, so it never shares one.
    if rows and rows[-1][0] and not DIRECTIVE.match(line.comment):
        code, comment = rows.pop()
        rows.append((code, f"{comment}  {line.comment}".strip()))
    elif line.comment or not rows:
        rows.append(("", line.comment))
    for code, comment in rows:
        yield (f"{code:<{COMMENT_COLUMN - 1}} {comment}" if code else comment).rstrip()
