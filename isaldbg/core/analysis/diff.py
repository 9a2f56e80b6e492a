"""Compares two programs: their tokens, and what their runs do to the data."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from rapidfuzz.distance import Levenshtein

from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.language.program import Program
from isaldbg.core.machine.endless.repeated_state import same_data
from isaldbg.core.machine.limits import LimitReached, Limits
from isaldbg.core.machine.state import Machine
from isaldbg.core.machine.step import execute_instruction
from isaldbg.core.values import Value

PROGRESS_STEPS = 4096  # between reports: about ten milliseconds

# One character for each token, as the distance is fastest between strings.
_LETTERS = {token: chr(ord("0") + index) for index, token in enumerate(INSTRUCTIONS)}


class TokenEdit(NamedTuple):
    """One edit on the way from program a to program b."""

    operation: str  # insert, delete or replace
    position_a: int  # an insertion goes in front of it
    position_b: int
    old: str | None
    new: str | None


class SideBySideResult(NamedTuple):
    """The result of running two programs side by side, with the machines where that ended."""

    step: int  # the last that was compared; if `differ`, the first whose data differ
    differ: bool
    a: Machine
    b: Machine


def token_edits(a: Program, b: Program) -> list[TokenEdit]:
    """Find a shortest list of edits from a to b; its length is the Levenshtein distance."""
    spelled = ["".join(map(_LETTERS.__getitem__, each.tokens)) for each in (a, b)]
    return [
        TokenEdit(
            edit.tag,
            edit.src_pos + 1,
            edit.dest_pos + 1,
            None if edit.tag == "insert" else a.tokens[edit.src_pos],
            None if edit.tag == "delete" else b.tokens[edit.dest_pos],
        )
        for edit in Levenshtein.editops(*spelled)
    ]


def programs_between(a: Program, edits: Sequence[TokenEdit]) -> Iterator[tuple[str, ...]]:
    """List the tokens of a, then of each program one edit nearer to the other."""
    tokens = list(a.tokens)
    yield tuple(tokens)
    for edit in edits:
        at = edit.position_b - 1  # everything before it already matches b
        if edit.old:
            del tokens[at]
        if edit.new:
            tokens.insert(at, edit.new)
        yield tuple(tokens)


def first_parting(
    programs: tuple[Program, Program],
    inputs: Sequence[Value],
    budget: int,
    limits: Limits,
    on_progress: Callable[[int], None],
) -> SideBySideResult:
    """Run two programs side by side until their data differ.

    A program that has halted keeps its data while the other goes on.
    """
    a, b = (Machine(program, inputs, limits) for program in programs)
    step = 0
    try:
        while step < budget and not (a.halted and b.halted):
            if _advance(a) != _advance(b) and not same_data(a, b):
                return SideBySideResult(step + 1, differ=True, a=a, b=b)
            step += 1
            if step % PROGRESS_STEPS == 0 or a.large_value_bytes:
                on_progress(step)
    except LimitReached:
        pass
    return SideBySideResult(step, differ=False, a=a, b=b)


def _advance(m: Machine) -> tuple[object, ...]:
    """Take a step, and sum up its effect on the data.

    Equal data stay equal under equal effects, so the whole rings seldom need comparing.
    """
    rank, values = m.rank_p, m.values
    if not m.halted:
        execute_instruction(m)
    size, p = m.size, m.rank_p
    places = (size, (p - rank) % size, (m.rank_s - p) % size, (m.rank_t - p) % size)
    return (*places, type(values[m.p]), values[m.p], values[m.s], values[m.t])
