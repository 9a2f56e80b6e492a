"""Model-written programs, each with its `@test` cases.

homework/  right, and of the size of an exercise
held-out/  the same, but only for measuring: nothing is tuned on them
drafts/    first drafts, with the mistakes that were really made in them
correct/   right, with functions in styles other than the samples'
"""

from pathlib import Path

from isaldbg import run
from isaldbg.core.cases.verdict import passes as passes_case
from isaldbg.core.files.loading import Loader

FOLDER = Path(__file__).parent


def programs_in(*folders):
    paths = (path for folder in folders for path in sorted((FOLDER / folder).glob("*.isa*")))
    return [program_at(path) for path in paths]


def program_at(path):
    path = FOLDER / path
    return Loader().parse(path.read_text("utf-8"), path.name, path.suffix == ".isasm")


def failing_cases(program, steps, limits=None):
    def passes(case):
        outcome = run(program, case.inputs, steps, limits=limits)
        return outcome.halted and passes_case(case, outcome.ring)

    return [case for case in program.tests if not passes(case)]
