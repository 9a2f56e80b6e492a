"""The exercises of tuning/ and unseen/, with their faulty lines. See benchmarks/drafts.py.

In each, right/ has every exercise, and drafts/ the first drafts that failed, line for line in step.
exercises.py has the oracles, and the lines of the right `.isal` programs that build an address.
"""

import re
from difflib import SequenceMatcher
from pathlib import Path
from random import Random
from typing import NamedTuple

from isaldbg import run
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.program import Program
from tests.programs import failing_cases, program_at, programs_in
from tests.programs.oracles import STEPS, UNSEEN_INPUTS
from tests.programs.tuning import exercises as tuning
from tests.programs.unseen import exercises as unseen

SETS = {"tuning": tuning, "unseen": unseen}
CASE_STEPS = 10_000  # more than any case of a right program needs


class Example(NamedTuple):
    """A program, and the lines that are wrong in it."""

    title: str
    program: Program
    faulty: frozenset


def changed_lines(before, after):
    """Return the lines of `before` whose code differs; for an added line, its two neighbours."""
    old, new = ([line.split(";")[0].split() for line in s.splitlines()] for s in (before, after))
    if len(old) == len(new):
        return frozenset(i + 1 for i in range(len(old)) if old[i] != new[i])
    matcher = SequenceMatcher(None, [*map(tuple, old)], [*map(tuple, new)], autojunk=False)
    lines = set()
    for tag, start, end, _, _ in matcher.get_opcodes():
        if tag == "insert":
            lines.update((start, start + 1))
        elif tag != "equal":
            lines.update(range(start + 1, end + 1))
    return frozenset(lines)


def right_programs(half):
    return [Example(each.name, each, frozenset()) for each in programs_in(f"{half}/right")]


def drafts(half):
    for draft in programs_in(f"{half}/drafts"):
        right = program_at(f"{half}/right/{draft.name}")
        yield Example(draft.name, draft, changed_lines(draft.source, right.source))


def miscounts(half):
    """Yield, for each address, one seeded miscount that fails a case, if there is one."""
    for name, numbers in SETS[half].ADDRESS_LINES.items():
        lines = program_at(f"{half}/right/{name}").source.splitlines(keepends=True)
        for number in numbers:
            line = lines[number - 1]
            (constant,) = re.finditer(r"L(\d+)", line)
            for offset in Random(f"{name}:{number}").sample([-2, -1, 1, 2], 4):
                value = int(constant[1]) + offset
                if not 1 <= value <= 15:
                    continue
                edited = line.replace(constant[0], f"L{value}")
                source = "".join([*lines[: number - 1], edited, *lines[number:]])
                program = read_program(source, name, False)
                if failing_cases(program, CASE_STEPS):
                    title = f"{name} with L{value} for {constant[0]}"
                    yield Example(title, program, frozenset([number]))
                    break


def agrees(program, half):
    """Whether a program gives what its exercise's oracle does, on random inputs."""
    oracle, choose = SETS[half].ORACLES[Path(program.name).stem]
    random = Random(0)
    for inputs in (choose(random) for _ in range(UNSEEN_INPUTS)):
        outcome, wanted = run(program, inputs, STEPS, stop_on_loop=True), oracle(*inputs)
        if not outcome.halted or [(type(v), v) for v in outcome.ring] != [(type(wanted), wanted)]:
            return False
    return True
