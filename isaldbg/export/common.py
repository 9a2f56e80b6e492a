"""What the page, the figure and the worksheet share: the range of steps, the ring, the source."""

import re
from collections.abc import Iterable
from functools import lru_cache
from importlib.resources import files
from itertools import groupby
from pathlib import PurePath
from typing import NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.language.program import Program
from isaldbg.core.language.scanner import COMMENT
from isaldbg.core.session import describe
from isaldbg.core.session.describe import NodeView, Registers, StepView
from isaldbg.core.session.folding import fold, fold_by_frame, ranks_in_step
from isaldbg.core.session.frames import Grouping
from isaldbg.core.session.session import Session
from isaldbg.core.text.display import clip, visible

# These keep a generated program from swelling a handout. No program written by a person nears them.
WHOLE_CHARACTERS = 200_000  # a longer source is cut to the lines that are needed
LINE_WIDTH = 400  # and each of those to this many characters
MACRO_WIDTH = 32  # characters of a macro in one cell of the strip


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


class FoldedRing(NamedTuple):
    """The ring as a handout draws it: a row of pieces, each a node or a count of folded ones."""

    pieces: list[NodeView | int]
    pointers: list[int]  # the indices of the pieces that hold p, s and t
    # By index. These are empty if the program makes no calls.
    frames: list[str]  # whose each piece is: "f2" or "f1–f3"
    parts: list[str]  # "argument → result", or nothing


def ring_of(
    session: Session,
    now: Registers,
    capacity: int,
    grouping: Grouping | None = None,
    last: StepView | None = None,
    coming: StepView | None = None,
) -> FoldedRing:
    """Fold the ring to at most `capacity` pieces; by frame, as on the screen, given a grouping.

    The nodes that the two steps are about are not folded; without a grouping, nor is any pointer's.
    """
    runs = None
    if grouping:
        runs = fold_by_frame(grouping, ranks_in_step(now.ranks, last, coming), capacity)
    runs = runs or _fold(now.size, tuple(dict.fromkeys(now.ranks.values())), capacity)
    pieces: list[NodeView | int] = []
    for are_nodes, group in groupby(runs, key=lambda run: len(run) == 1):
        alike = list(group)
        if are_nodes:
            pieces += describe.nodes(session, alike[0].start, len(alike))
        else:
            pieces += map(len, alike)
    pointers = [
        next(index for index, run in enumerate(runs) if rank in run or rank + now.size in run)
        for rank in now.ranks.values()
    ]
    if not grouping:
        return FoldedRing(pieces, pointers, [], [])
    parts = [grouping.parts.get(run.start) if len(run) == 1 else None for run in runs]
    frames = [grouping.label(run) for run in runs]
    return FoldedRing(
        pieces, pointers, frames, [part.wordings[0] if part else "" for part in parts]
    )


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


def innermost_depths(top: int, most: int) -> range:
    """List the depths of at most so many calls, from the innermost, which is `top`, outwards."""
    return range(top, max(0, top - most), -1)
