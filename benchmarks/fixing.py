"""How often the best fix is right, and how long `isaldbg fix` takes.

The programs are in tests/programs/exercises. A fix counts as right if it also agrees with a Python
oracle on 30 random inputs.
"""

import json
import subprocess
import sys
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.listing import listing
from tests.programs import programs_in
from tests.programs.oracles import agrees_with_oracle
from tests.programs.slips import slips

SLIPS = 8  # in each program


class FixMeasurement(NamedTuple):
    """How `fix` did on one program."""

    is_found: bool
    is_right: bool
    is_on_line: bool
    seconds: float


def measure(program, line=None):
    """Time the whole command, start-up included, and judge its best fix."""
    with TemporaryDirectory() as folder:
        path = Path(folder, program.name)
        path.write_text(program.source, "utf-8")
        began = perf_counter()
        command = [sys.executable, "-m", "isaldbg", "fix", str(path), "--json"]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
        seconds = perf_counter() - began
    fixes = json.loads(done.stdout)["fixes"]
    if done.returncode:
        return FixMeasurement(False, False, False, seconds)
    fixed = read_program(fixes[0]["source"], program.name, program.is_assembly)
    return FixMeasurement(True, agrees_with_oracle(fixed), line in fixes[0]["lines"], seconds)


def as_tokens(program):
    """Convert a program to the `.isal` that `isaldbg asm` writes."""
    return read_program(listing(program), Path(program.name).with_suffix(".isal").name, False)


def _slips_in(programs, count):
    seeded = (slip for each in programs for slip in slips(each, count, Random(each.name)))
    return [measure(*slip) for slip in seeded]


def _two_slips_in(programs, count):
    for each in programs:
        random = Random(f"two in {each.name}")
        for first in list(slips(each, count, random)):
            seconds = [one for one in slips(first.program, 8, random) if one.line != first.line]
            yield measure(random.choice(seconds).program)


def _row(title, results, has_line=True):
    def share(field):
        count = sum(getattr(result, field) for result in results)
        return f"{count} ({count / len(results):.0%})"

    seconds = sorted(result.seconds for result in results)
    shares = share("is_found"), share("is_right"), share("is_on_line") if has_line else "–"
    return title, str(len(results)), *shares, f"{median(seconds):.1f} s", f"{seconds[-1]:.1f} s"


def table(scale):
    right, drafts = programs_in("exercises/right"), programs_in("exercises/drafts")
    count = max(1, round(SLIPS * scale))
    if SLIPS * scale < 1:
        right = right[: max(1, round(len(right) * SLIPS * scale))]
    assembled = [as_tokens(program) for program in right if program.is_assembly]
    yield (
        *("`fix`", "Programs", "Passes the cases", "Also passes unseen inputs"),
        *("On the slip's line", "Median", "Longest"),
    )
    yield _row("One slip", _slips_in(right, count))
    yield _row("One slip, after `asm`", _slips_in(assembled, max(1, count // 2)))
    yield _row("Two slips", list(_two_slips_in(right, max(1, count // 4))), has_line=False)
    some = drafts[: max(1, round(len(drafts) * scale))]
    yield _row("First drafts", [measure(draft) for draft in some], has_line=False)
