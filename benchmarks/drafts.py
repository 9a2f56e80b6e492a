"""How often `check` and `fix` point at the faulty lines of first drafts and miscounted addresses.

The programs are in tests/programs/tuning and tests/programs/unseen; nothing is tuned on the second.
They are model-written: each in one go from the manual, without running it and with no bug planted.
Those that failed a case are the drafts. They are model-labelled too: the faulty lines are those
that the model changed to make the draft agree with its oracle, and another repair may be as good.
Once anything is tuned on the unseen set, it joins the tuning set, and a new one is written.

A miscounted address is a right `.isal` program with one address constant off by 1 or 2.
"""

import argparse
import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import NamedTuple

from benchmarks.markdown import print_table
from isaldbg.core.language.assembler import read_program
from tests.programs.corpus import SETS, agrees, changed_lines, drafts, miscounts, right_programs


class Remark(NamedTuple):
    """A finding or a hint, as `check` prints it."""

    line: int
    kind: str
    is_hint: bool
    text: str


class Repair(NamedTuple):
    """The best fix: the lines that it changes, and whether it passes unseen inputs."""

    lines: frozenset
    passes_unseen: bool
    seconds: float


class Measurement(NamedTuple):
    """What the commands said of one program. `repair` is None if `fix` was not run."""

    title: str
    faulty: frozenset
    remarks: list
    repair: Repair | None

    @property
    def is_located(self):
        return bool(self.remarks) and self.remarks[0].line in self.faulty

    @property
    def is_repaired(self):
        return self.repair.passes_unseen and self.repair.lines <= self.faulty


def _output(subcommand, program, *options):
    with TemporaryDirectory() as folder:
        path = Path(folder, program.name)
        path.write_text(program.source, "utf-8")
        command = [sys.executable, "-m", "isaldbg", subcommand, str(path), *options]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if done.returncode == 2 or not done.stdout:
        raise RuntimeError(f"{subcommand} failed on {program.name}: {done.stderr}")
    return done.stdout


def _remarks(program):
    """Read the text of `check`, as its JSON does not say which remark a user sees first."""
    pattern = rf"^\S.*?{re.escape(program.name)}:(\d+): (hint: )?([a-z-]+)(.*)"
    found = re.findall(pattern, _output("check", program), re.MULTILINE)
    return [Remark(int(line), kind, bool(hint), text) for line, hint, kind, text in found]


def _repair(program, half, max_seconds):
    limit = ("--max-seconds", str(max_seconds)) if max_seconds else ()
    began = perf_counter()
    fixes = json.loads(_output("fix", program, "--json", *limit))["fixes"]
    seconds = perf_counter() - began
    if not fixes:
        return Repair(frozenset(), False, seconds)
    fixed = read_program(fixes[0]["source"], program.name, program.is_assembly)
    return Repair(changed_lines(program.source, fixed.source), agrees(fixed, half), seconds)


def _share(count, total):
    return f"{count} ({count / total:.0%})" if total else "–"


def _faulty_row(title, results):
    located = _share(sum(each.is_located for each in results), len(results))
    seconds = [each.repair.seconds for each in results if each.repair]
    if not seconds:
        return title, str(len(results)), located, "–", "–", "–"
    repaired = _share(sum(each.is_repaired for each in results), len(results))
    times = f"{median(seconds):.1f} s", f"{max(seconds):.1f} s"
    return title, str(len(results)), located, repaired, *times


def _hint_rows(results):
    given, located = Counter(), Counter()
    for result in results:
        for remark in result.remarks:
            if remark.is_hint:
                given[remark.kind] += 1
                located[remark.kind] += remark.line in result.faulty
    for kind, count in sorted(given.items()):
        yield f"Hint `{kind}`", str(count), _share(located[kind], count), "–", "–", "–"


def _print_misses(result):
    start = f"{result.title}, faulty lines {sorted(result.faulty)}:"
    if result.remarks and not result.is_located:
        first = result.remarks[0]
        print(start, f"check begins at line {first.line}, {first.kind}{first.text}", flush=True)
    elif result.faulty and not result.remarks:
        print(start, "check says nothing", flush=True)
    if result.repair and not result.is_repaired:
        verdict = "passes" if result.repair.passes_unseen else "fails"
        what = f"changes {sorted(result.repair.lines)} and {verdict} unseen inputs"
        print(start, "fix", what if result.repair.lines else "finds nothing", flush=True)


def table(scale, half="unseen", only=None, with_fix=True, max_seconds=None, verbose=False):
    def measure(examples):
        chosen = [each for each in examples if only in (None, Path(each.program.name).stem)]
        results = []
        for title, program, faulty in chosen[: max(1, round(len(chosen) * scale))]:
            repair = _repair(program, half, max_seconds) if with_fix and faulty else None
            results.append(Measurement(title, faulty, _remarks(program), repair))
            if verbose:
                _print_misses(results[-1])
        return results

    first, miscounted = measure(drafts(half)), measure(miscounts(half))
    right = measure(right_programs(half))
    yield (
        *(f"The {half} set", "Count", "First remark, or the hint, at a faulty line"),
        *("Best fix changes only faulty lines, and passes unseen inputs", "Median", "Longest"),
    )
    yield _faulty_row("First drafts", first)
    plain = [each for each in first if each.title.endswith(".isal")]
    yield _faulty_row("First drafts in plain `.isal`", plain)
    yield _faulty_row("One miscounted address", miscounted)
    accused = sum(bool(each.remarks) for each in right)
    yield "Right programs with any remark", f"{accused} of {len(right)}", "–", "–", "–", "–"
    yield from _hint_rows(first + miscounted + right)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--set", choices=SETS, default="tuning")
    parser.add_argument("--verbose", action="store_true", help="list each miss")
    parser.add_argument("--no-fix", action="store_true", help="run only `check`")
    parser.add_argument("--only", metavar="NAME", help="measure one exercise")
    parser.add_argument("--max-seconds", type=float, metavar="N", help="the limit for each `fix`")
    options = parser.parse_args()
    only = options.only and Path(options.only).stem
    if only and only not in {Path(each.title).stem for each in right_programs(options.set)}:
        parser.error(f"the {options.set} set has no exercise {only}")
    rows = table(1, options.set, only, not options.no_fix, options.max_seconds, options.verbose)
    print_table(rows)


if __name__ == "__main__":
    main()
