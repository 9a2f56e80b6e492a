"""Times the grading of a class.

The programs are model-written. No two have the same tokens, so none gains from another's run.
"""

import json
import os
import subprocess
import sys
import tempfile
from math import factorial
from pathlib import Path
from time import perf_counter

from isaldbg.grading.process_pool import cores

ROOT = Path(__file__).parent.parent
CASES = "".join(f"[{n}] -> [{factorial(n)}]\n" for n in range(1, 11))

RIGHT = "Msp Ii L1 Ii L1 Mji Pp Mtp Am Nt Pp As Pp Bs D D"
WRONG = RIGHT.replace("Am", "Aa")
# The tenth of the class that never halts. The second kind must be run to the end of the budget.
COUNTING = ["Ii L1 Mtp Pp Mji Aa J", RIGHT.replace("Am", "W").replace("As", "Aa")]
UNPROVED = ["Ii L1 Mtp Ii Msp Ii Mji Pp Aa Np Ad Bp"]
CLASSES = {"counts for ever": COUNTING, "counts for ever, testing a quotient": UNPROVED}


def _write_class(folder, count, endless):
    """Write a folder for each student. A tenth never halt, and a fifth are wrong."""
    for n in range(count):
        if n % 10 == 9:
            body = endless[n // 10 % len(endless)]
        elif n % 5 == 1:
            body = WRONG
        else:
            body = RIGHT
        # The student's number in binary, in tokens that change nothing at the start.
        unique = " ".join("Msp" if bit == "1" else "W" for bit in f"{n:b}")
        student = folder / f"student{n:03}"
        student.mkdir(parents=True)
        (student / "factorial.isal").write_text(f"{unique}\n{body}\n")


def _keep_to_one_core():
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})


def _grade(folder, on_one_core=False):
    """Grade the class, and return the seconds taken and every verdict."""
    command = [sys.executable, "-m", "isaldbg", "test", "class", "--cases", "cases.txt", "--json"]
    started = perf_counter()
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(ROOT)},
        capture_output=True,
        preexec_fn=_keep_to_one_core if on_one_core else None,
    )
    seconds, files = perf_counter() - started, json.loads(done.stdout)["files"]
    return seconds, [[(case["passed"], case["actual"]) for case in each["cases"]] for each in files]


def table(scale):
    """Yield the table's rows, timing the whole command by the clock."""
    count = max(20, round(30 * scale) * 10)
    yield f"{count} submissions, ten cases; a tenth of them…", "One core", f"{cores()} cores"
    with tempfile.TemporaryDirectory() as scratch:
        for number, (name, endless) in enumerate(CLASSES.items()):
            folder = Path(scratch, str(number))
            _write_class(folder / "class", count, endless)
            (folder / "cases.txt").write_text(CASES)
            seconds, verdicts = _grade(folder)
            assert all(passed for passed, _ in verdicts[0])
            on_one_core = ""
            if hasattr(os, "sched_setaffinity"):
                slower, again = _grade(folder, on_one_core=True)
                assert again == verdicts
                on_one_core = f"{slower:.1f} s"
            yield name, on_one_core, f"{seconds:.1f} s"
