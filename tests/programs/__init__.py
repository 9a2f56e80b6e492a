"""Model-written programs, each with its `@test` cases.

homework/  right, and of the size of an exercise
held-out/  the same, but only for measuring: nothing is tuned on them
drafts/    first drafts, with the mistakes that were really made in them
correct/   right, with functions in styles other than the samples'
exercises/ for measuring `fix`: right/ has programs with an oracle each in oracles.py, and drafts/
           those of their first drafts, written without running them, that failed a case
tuning/    first drafts and their right versions, for tuning hints and `fix`: see corpus.py
unseen/    the same, but only for measuring
"""

from pathlib import Path

from isaldbg import Limits
from isaldbg.core.cases.verdict import CaseRules, run_case
from isaldbg.core.files.loading import Loader
from isaldbg.core.machine.fast.engine import Engine
from isaldbg.core.work import finish

FOLDER = Path(__file__).parent


def programs_in(*folders):
    paths = (path for folder in folders for path in sorted((FOLDER / folder).glob("*.isa*")))
    return [program_at(path) for path in paths]


def program_at(path):
    path = FOLDER / path
    return Loader().parse(path.read_text("utf-8"), path.name, path.suffix == ".isasm")


def passes(program, case, steps=100_000, limits=None):
    rules = CaseRules(limits or Limits(), steps)
    return finish(run_case(Engine(program), case, rules)).passed


def passes_all(program):
    return all(passes(program, case) for case in program.tests)


def failing_cases(program, steps, limits=None):
    return [case for case in program.tests if not passes(program, case, steps, limits)]
