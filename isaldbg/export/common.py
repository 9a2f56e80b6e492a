"""What the page, the figure and the worksheet all take from a session."""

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

WHOLE_CHARACTERS = 200_000  # of a source that is given whole
LINE_WIDTH = 400  # of a line in one that is not

FoldedRing = list[NodeView | int]  # a number stands for so many nodes that are left out


def asset(name: str) -> str:
    return files("isaldbg.export").joinpath(name).read_text("utf-8")


def name_of(program: Program) -> str:
    return visible(PurePath(program.name).name)


def reach(session: Session, first: int, last: int | None, most: int) -> int:
    """The range's last step, or one beyond `most` steps if it is longer than that."""
    if last is not None and last < first:
        raise IsalError(f"--to {last} comes before --from {first}")
    beyond = first + most + 1
    reached = session.debugger.goto(beyond if last is None else min(last, beyond)).step
    if reached < first:
        raise IsalError(f"the run ends at step {reached:,}, before step {first:,}")
    return reached


def ring_of(session: Session, now: Registers, capacity: int) -> tuple[FoldedRing, list[int]]:
    """Folded round the pointers if it is too large; and where p, s and t are in it."""
    runs = _fold(now.size, tuple(dict.fromkeys(now.ranks.values())), capacity)
    ring: FoldedRing = []
    for are_nodes, group in groupby(runs, key=lambda run: len(run) == 1):
        alike = list(group)
        ring += (
            describe.nodes(session, alike[0].start, len(alike)) if are_nodes else map(len, alike)
        )
    return ring, [runs.index(range(rank, rank + 1)) for rank in now.ranks.values()]


_fold = lru_cache(maxsize=256)(fold)


def listing(program: Program, most: int, needed: Iterable[int]) -> dict[int, tuple[str, str]]:
    """Code and comment by line: all of them, or of a larger source only those needed."""
    lines = program.source_lines
    if len(lines) <= most and len(program.source) <= WHOLE_CHARACTERS:
        return dict(enumerate(map(_code_and_comment, lines), start=1))
    cut = {n: lines[n - 1][: LINE_WIDTH + 1] for n in sorted(set(needed))}
    return {
        n: _code_and_comment(text[:LINE_WIDTH] + "…" * (len(text) > LINE_WIDTH))
        for n, text in cut.items()
    }


def _code_and_comment(line: str) -> tuple[str, str]:
    """The code keeps its length, so that a token's column still finds it."""
    marker = COMMENT.search(line)
    cut = marker.start() if marker else len(line)
    code = re.sub(r"[^\t -~]", lambda m: m[0] if m[0].isprintable() else " ", line[:cut])
    return code.rstrip(), visible(line[cut:].rstrip().expandtabs(4))


def cell_text(program: Program, position: int) -> str:
    """As on the strip: a token, a macro in brackets, or the end."""
    if macro := program.macro_at(position):
        return f"[{clip(macro.text, 32)}]"
    return program.tokens[position - 1] if position <= len(program) else "end"
