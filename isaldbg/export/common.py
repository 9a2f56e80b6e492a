"""What the page, the figure and the worksheet share: the range of steps, the ring, the source."""

import re
from collections.abc import Iterable
from functools import lru_cache
from importlib.resources import files
from itertools import groupby
from pathlib import PurePath

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import COMMENT
from isaldbg.core.session import describe
from isaldbg.core.session.describe import NodeView, Registers
from isaldbg.core.session.folding import fold
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip, visible

# These keep a generated program from swelling a handout. No program written by a person nears them.
WHOLE_CHARACTERS = 200_000  # a longer source is cut to the lines that are needed
LINE_WIDTH = 400  # and each of those to this many characters
MACRO_WIDTH = 32  # characters of a macro in one cell of the strip

FoldedRing = list[NodeView | int]  # a number stands for so many nodes that are left out


def asset(name: str) -> str:
    """Read a template, style sheet or script that is shipped beside this module."""
    return files("isaldbg.export").joinpath(name).read_text("utf-8")


def name_of(program: Program) -> str:
    """Give the program's file name, without its folder."""
    return visible(PurePath(program.name).name)


def run_to_range_end(session: Session, first: int, last: int | None, most: int) -> int:
    """Go to the last step of the range, or to the run's end, and return that step.

    It stops one step beyond `most` steps, so the caller can tell that the range is too long.
    """
    if last is not None and last < first:
        raise IsalError(f"--to {last} comes before --from {first}")
    beyond = first + most + 1
    reached = session.debugger.goto(beyond if last is None else min(last, beyond)).step
    if reached < first:
        raise IsalError(f"the run ends at step {reached:,}, before step {first:,}")
    return reached


def ring_of(session: Session, now: Registers, capacity: int) -> tuple[FoldedRing, list[int]]:
    """List the ring's nodes, and the indices in that list of p, s and t.

    If there are more than `capacity`, those far from the pointers are replaced by their counts.
    """
    runs = _fold(now.size, tuple(dict.fromkeys(now.ranks.values())), capacity)
    ring: FoldedRing = []
    for are_nodes, group in groupby(runs, key=lambda run: len(run) == 1):
        alike = list(group)
        if are_nodes:
            ring += describe.nodes(session, alike[0].start, len(alike))
        else:
            ring += map(len, alike)
    return ring, [runs.index(range(rank, rank + 1)) for rank in now.ranks.values()]


# The steps of a loop ask for the same few foldings again and again.
_fold = lru_cache(maxsize=256)(fold)


def listing(program: Program, most: int, needed: Iterable[int]) -> dict[int, tuple[str, str]]:
    """Map line numbers to their code and comment.

    A source of more than `most` lines, or a very long one, is cut to the `needed` lines.
    """
    lines = program.source_lines
    if len(lines) <= most and len(program.source) <= WHOLE_CHARACTERS:
        return dict(enumerate(map(_code_and_comment, lines), start=1))
    shown = {}
    for number in sorted(set(needed)):
        text = lines[number - 1]
        if len(text) > LINE_WIDTH:
            text = text[:LINE_WIDTH] + "…"
        shown[number] = _code_and_comment(text)
    return shown


def _code_and_comment(line: str) -> tuple[str, str]:
    """Split a line at its comment, and make both parts printable.

    An unprintable character in the code becomes one space, so that tokens keep their columns.
    """
    marker = COMMENT.search(line)
    cut = marker.start() if marker else len(line)
    code = re.sub(r"[^\t -~]", lambda m: m[0] if m[0].isprintable() else " ", line[:cut])
    return code.rstrip(), visible(line[cut:].rstrip().expandtabs(4))


def cell_text(program: Program, position: int) -> str:
    """Give the text of a position's cell on the strip: a token, a macro in brackets, or "end"."""
    if macro := program.macro_at(position):
        return f"[{clip(macro.text, MACRO_WIDTH)}]"
    return program.tokens[position - 1] if position <= len(program) else "end"
