"""Times the grading of a class, beside version 1.0.

    python -m benchmarks.marking [--scale 0.1] [--release DIR]

The programs are model-written. No two have the same tokens, so none gains from another's run.
"""

import argparse
import io
import json
import os
import subprocess
import sys
import tempfile
import zipfile
from math import factorial
from pathlib import Path
from time import perf_counter

from isaldbg.grading.process_pool import cores

ROOT = Path(__file__).parent.parent
RELEASE = "fb2a045"  # version 1.0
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


def _grade(code, folder, on_one_core=False):
    """Grade the class with the isaldbg in `code`; return the seconds taken and every verdict."""
    command = [sys.executable, "-m", "isaldbg", "test", "class", "--cases", "cases.txt", "--json"]
    started = perf_counter()
    done = subprocess.run(
        command,
        cwd=folder,
        env={**os.environ, "PYTHONPATH": str(code)},
        capture_output=True,
        preexec_fn=_keep_to_one_core if on_one_core else None,
    )
    seconds, files = perf_counter() - started, json.loads(done.stdout)["files"]
    return seconds, [[(case["passed"], case["actual"]) for case in each["cases"]] for each in files]


def _release_from_git(folder):
    """Unpack the release into a folder, and return the folder."""
    done = subprocess.run(
        ["git", "archive", "--format=zip", RELEASE], cwd=ROOT, capture_output=True
    )
    if done.returncode:
        sys.exit(f"git has no {RELEASE} here: use python -m benchmarks.marking --release DIR")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)
    return folder


def table(scale, release=None):
    """Yield the table's rows, timing the whole command by the clock.

    The verdicts must equal the release's.
    """
    count = max(20, round(30 * scale) * 10)
    can_pin = hasattr(os, "sched_setaffinity")
    title = f"{count} submissions, ten cases; a tenth of them…"
    yield title, "Release", "One core", f"{cores()} cores", "Times as fast"
    with tempfile.TemporaryDirectory() as scratch:
        release = Path(release).resolve() if release else _release_from_git(Path(scratch, "old"))
        for number, (name, endless) in enumerate(CLASSES.items()):
            folder = Path(scratch, str(number))
            _write_class(folder / "class", count, endless)
            (folder / "cases.txt").write_text(CASES)
            (old, verdicts), (new, again) = _grade(release, folder), _grade(ROOT, folder)
            assert again == verdicts and all(passed for passed, _ in verdicts[0])
            one = ""
            if can_pin:
                seconds, _ = _grade(ROOT, folder, on_one_core=True)
                one = f"{seconds:.1f} s"
            yield name, f"{old:.1f} s", one, f"{new:.1f} s", f"{old / new:.1f}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="mark this share of the class")
    parser.add_argument("--release", metavar="DIR", help="the release, instead of git's copy")
    options = parser.parse_args()
    for row in table(options.scale, options.release):
        print(f"| {' | '.join(row)} |", flush=True)
