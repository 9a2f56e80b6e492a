"""Helpers that tests of several parts share."""

import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from isaldbg import Debugger, Limits, parse, run
from isaldbg.core.files.loading import Loader
from isaldbg.core.history.history import Tuning
from isaldbg.core.language.instructions import INSTRUCTIONS

ROOT = Path(__file__).parent.parent
SAMPLES = ROOT / "samples"
FIXTURES = ROOT / "tests" / "fixtures"
COMMAND = [sys.executable, "-m", "isaldbg"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(ROOT)}

# A checkpoint after every slice but few kept, almost no undo log, and everything compiled at once.
TINY = Tuning(spacing=0, checkpoints=7, undo_steps=3, hot=1)

ENDLESS = "Ii L1 Mtp Pp Mji Aa J"  # counts upwards, so no state recurs
# Counts down from 15 ** 16, slowly. It halts in theory, so it cannot be proved endless.
ASTRONOMICAL = "L15 Am Am Am Am Ii L1 Mtp Pp Mji If Aq Aq Aq D Pp As Bp"
TOKENS = list(INSTRUCTIONS)
VALUES = [0, 1, 2, 3, 5, 8, -1, -7, 2**70, 0.5, -2.5, 1e308, True, False, "", "a", "héllo"]


def seeds(count):
    """The seeds of a property test: the first third, and in CI all of them."""
    return range(count if os.getenv("ISALDBG_TEST_EVERYTHING") else -(-count // 3))


def sample(name):
    return Loader().open(name).program


def debugger_of(source, inputs=None, **options):
    return Debugger(parse(source), inputs, **options)


def random_case(seed, steps):
    """A program that stays small for so many steps. Most loop, and many call."""
    rng = random.Random(seed)
    while True:
        tokens = rng.choices(TOKENS, k=rng.randint(0, 24))
        if rng.random() < 0.8:
            tokens = [token for token in tokens if token != "H"]
            tokens.insert(rng.randint(0, len(tokens)), "Mji")
            tokens.append(rng.choice(["J", "J", "Bp", "Bs"]))
        for _ in range(rng.choice([0, 0, 1, 2])):
            at = rng.randint(0, len(tokens))
            tokens[at:at] = ["Ii", f"L{rng.randint(1, 15)}", "Kp", "D"]
            tokens.insert(rng.randint(0, len(tokens)), "R")
        program, inputs = parse(" ".join(tokens)), rng.choices(VALUES, k=rng.randint(1, 4))
        small = Limits(int_bits=2000, string_length=2000)
        if run(program, inputs, steps, limits=small).status != "limit":
            return rng, program, inputs


def isaldbg(*arguments, **options):
    """The real command, in a process of its own."""
    options = {"capture_output": True, "encoding": "utf-8", "env": ENVIRONMENT, **options}
    if "input" not in options:
        options.setdefault("stdin", subprocess.DEVNULL)
    return subprocess.run([*COMMAND, *map(str, arguments)], timeout=120, check=False, **options)


def need(found, reason):
    """Skip for want of an outside tool, except in CI, which installs them all."""
    if not found:
        (pytest.fail if os.getenv("ISALDBG_TEST_EVERYTHING") else pytest.skip)(reason)
    return found


def first_on_path(*names):
    return next(filter(None, map(shutil.which, names)), None)
