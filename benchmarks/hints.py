"""How often a hint points at a seeded slip: a token dropped, or swapped for a look-alike.

The hints were tuned on tests/programs/homework, and are measured on tests/programs/held-out.
"""

import random
import re
from collections import defaultdict
from statistics import median
from time import process_time

from isaldbg import IsalError, Limits
from isaldbg.core.analysis.hints import hints_for
from isaldbg.core.analysis.hints.record import StoppedRun
from isaldbg.core.cases.verdict import CaseRules, run_case
from isaldbg.core.language.assembler import read_program
from isaldbg.core.language.instructions import INSTRUCTIONS
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.work import finish
from tests.programs import failing_cases, programs_in

SLIPS = 60  # in each program
STEPS, LIMITS = 10_000, Limits(int_bits=10_000, string_length=10_000)
# These stand on a loop's jump or test, wherever in the loop the slip is.
ABOUT_LOOPS = ("drift", "runaway")


def look_alikes(token):
    """List the tokens in which one letter differs, or the two pointers change places."""
    if token[0] == "L" and token[1:].isdigit():
        return [f"L{k}" for k in (int(token[1:]) - 1, int(token[1:]) + 1) if 1 <= k <= 15]
    if token[0] in "NP":
        kin = [family + x for family in "NP" for x in "pst"]
    else:
        kin = [other for other in INSTRUCTIONS if other[0] == token[0] and "j" not in other]
    return [
        other
        for other in kin
        if len(other) == len(token)
        and other != token
        and (sum(a != b for a, b in zip(token, other, strict=True)) == 1 or {*other} == {*token})
    ]


def slips_in(program, count):
    """Yield the line of each slip, the program that has it, and the cases that it fails."""
    rng = random.Random(program.name)
    places = [at for at in range(len(program)) if not program.macro_at(at + 1)]
    edits = [(at, "") for at in places]
    edits += [
        (at, rng.choice(others)) for at in places if (others := look_alikes(program.tokens[at]))
    ]
    rng.shuffle(edits)
    for at, token in edits:
        lines, line, start = list(program.source_lines), program.lines[at], program.columns[at] - 1
        text = lines[line - 1]
        lines[line - 1] = text[:start] + token + text[start + len(program.tokens[at]) :]
        try:
            broken = read_program("\n".join(lines), program.name, program.is_assembly)
        except IsalError:
            continue
        if failing := failing_cases(broken, STEPS, LIMITS):
            yield line, broken, failing
            count -= 1
            if not count:
                return


def unfinished_runs(program, cases):
    engine, rules = Engine(program), CaseRules(LIMITS, STEPS)
    verdicts = (finish(run_case(engine, case, rules)) for case in cases)
    return [
        StoppedRun(each.case.start, each.position, each.endless is not None, fails_case=True)
        for each in verdicts
        if each.position
    ]


def without_comments(program):
    """Strip a program's names and formulas, keeping its cases and declarations."""
    source = re.sub(r";(?! @(test|function)).*", "", program.source)
    return read_program(source, program.name, program.is_assembly)


def aim(hint, line):
    """Whether a hint is on the slip's line, and whether it is on it or names it."""
    return hint.line == line, hint.line == line or bool(re.search(rf"line {line}\b", hint.message))


def row(title, aims, slips):
    rates = (f"{sum(column) / len(aims):.0%}" for column in zip(*aims, strict=True))
    return title, f"{len(aims):,} of {slips:,}", *(rates if aims else ("", ""))


def table(scale, folder="held-out"):
    yield "Hint", "Given for slips", "On the slip's line", "On it, or naming it"
    kinds, seconds = defaultdict(list), []
    for title, prepare in (("", lambda each: each), (", with no comments", without_comments)):
        first, best, first_of_lines, slips = [], [], [], 0
        for program in programs_in(folder):
            for line, broken, failing in slips_in(prepare(program), max(1, round(SLIPS * scale))):
                unfinished = unfinished_runs(broken, failing)
                start = process_time()
                hints = hints_for(broken, failing, Limits(), unfinished=unfinished)
                seconds.append(process_time() - start)
                slips += 1
                if hints:
                    aims = [aim(hint, line) for hint in hints]
                    first.append(aims[0])
                    best.append(max(aims))
                of_lines = [hint for hint in hints if hint.kind not in ABOUT_LOOPS]
                first_of_lines += [aim(hint, line) for hint in of_lines[:1]]
                for hint in hints if not title else ():
                    kinds[hint.kind].append(aim(hint, line))
        if not title:
            yield from (row(f"`{kind}`", kinds[kind], slips) for kind in sorted(kinds))
        yield row(f"the first hint{title}", first, slips)
        yield row("the same, without `drift` and `runaway`", first_of_lines, slips)
        yield row(f"any hint{title}", best, slips)
    yield (
        "time, median and worst",
        f"{median(seconds) * 1e3:.0f} ms, {max(seconds) * 1e3:.0f} ms",
        "",
        "",
    )
