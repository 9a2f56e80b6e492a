"""`run` against the plain interpreter, from a few steps to millions, as ratios of CPU time."""

import random
from statistics import median
from time import process_time

from isaldbg import Debugger, Limits, parse, run
from isaldbg.core.files.loading import Loader
from isaldbg.core.language.instructions import INSTRUCTIONS
from tests.programs.computing import ACKERMANN, BUBBLE_SORT, DIGIT_SUM, PRIMES
from tests.reference import Reference

ROUNDS = 7
STEPS = 2_000_000
PROGRAMS = 1000
SEED = 2718


def _compared(cases, steps, job=run):
    """Time a job against the plain interpreter: the mean steps of a case, and the speed-up."""
    ratios = []
    for _ in range(ROUNDS):
        began = process_time()
        taken = sum(Reference(program.tokens, inputs).run(steps).step for program, inputs in cases)
        between = process_time()
        for program, inputs in cases:
            job(program, inputs, steps)
        ratios.append((between - began) / max(process_time() - between, 1e-9))
    return f"{taken // len(cases):,}", f"{median(ratios):.1f}×"


def _random_cases(count):
    """Make programs of 5 to 30 tokens, with inputs.

    Those that meet a limit are left out, as the plain interpreter has none.
    """
    rng, small, cases = random.Random(SEED), Limits(int_bits=4000, string_length=4000), []
    while len(cases) < count:
        program = parse(" ".join(rng.choices(list(INSTRUCTIONS), k=rng.randint(5, 30))))
        inputs = [rng.randint(-5, 20) for _ in range(rng.randint(1, 3))]
        if run(program, inputs, 1000, limits=small).status != "limit":
            cases.append((program, inputs))
    return cases


def short_table(scale):
    """Yield the rows for runs so short that setting them up counts."""

    def stopping_on_loops(*arguments):
        return run(*arguments, stop_on_loop=True)

    def reading_the_message(*arguments):
        return run(*arguments).message

    cases = _random_cases(max(20, int(PROGRAMS * scale)))
    halting = [case for case in cases if run(*case, 1000).halted]
    yield "Short runs", "Steps each", "Speed against plain"
    yield "random programs, budget 1,000", *_compared(cases, 1000)
    yield "the same, budget 100", *_compared(cases, 100)
    yield "those that halt, alone", *_compared(halting, 1000)
    yield "budget 1,000, stopping on a loop", *_compared(cases, 1000, stopping_on_loops)
    yield "budget 1,000, reading each message", *_compared(cases, 1000, reading_the_message)
    yield "a case of digit sum", *_compared([(DIGIT_SUM, [90817263])] * 100, STEPS)
    yield "a case of Ackermann", *_compared([(ACKERMANN, [1, 3])] * 100, STEPS)


def real_table(scale):
    """Yield the rows for programs that compute something."""

    def in_a_debugger(program, inputs, steps):
        assert Debugger(program, inputs, max_steps=steps).continue_().reason == "halted"

    steps, numbers = int(STEPS * scale), random.Random(SEED).choices(range(1, 10_000), k=400)
    factorial = Loader().open("factorial").program
    yield "Program", "Steps", "Speed against plain"
    yield "counting primes", *_compared([(PRIMES, [100_000])], steps)
    yield "Ackermann", *_compared([(ACKERMANN, [3, 9])], steps)
    yield "bubble sort", *_compared([(BUBBLE_SORT, [len(numbers), *numbers])], steps)
    yield "factorial of 3000", *_compared([(factorial, [3000])], STEPS)
    yield (
        "the same, in a fresh `Debugger`",
        *_compared([(factorial, [3000])], STEPS, in_a_debugger),
    )
