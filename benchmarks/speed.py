"""Times `continue` against `run` and the plain interpreter, as ratios of processor time."""

import gc
from statistics import median
from time import process_time

from benchmarks.workloads import GROWING_RING, LIMITS, STEADY
from isaldbg import Debugger, run
from tests.reference import Reference

ROUNDS = 15
STEPS = 2_000_000


def _rounds(jobs):
    """Yield each round's times. The jobs take turns, so that a busy spell hits them all."""
    for _ in range(ROUNDS):
        took = {}
        for name, job in jobs.items():
            gc.collect()
            started = process_time()
            job()
            took[name] = process_time() - started
        yield took


def _ratio(rounds, slower, faster):
    return median(took[slower] / took[faster] for took in rounds)


def _jobs(workload, steps):
    """Make the ways of running a workload that are compared, by name."""
    program, inputs = workload.program, workload.inputs

    def continuing(prepare):
        def job():
            debugger = Debugger(program, inputs, limits=LIMITS, max_steps=steps)
            prepare(debugger)
            assert debugger.continue_().step == steps

        return job

    def watch(debugger):
        if workload.watched:
            debugger.watch(workload.watched)
        else:  # the walk changes every node, so its watch has a condition that is never true
            debugger.watch("p", "p < 0")

    return {
        "plain": lambda: Reference(program.tokens, inputs).run(steps),
        "run": lambda: run(program, inputs, steps, limits=LIMITS),
        "history": continuing(lambda debugger: None),
        "break": continuing(lambda debugger: debugger.add_breakpoint(len(program))),
        "condition": continuing(lambda debugger: debugger.add_breakpoint(workload.hot, "size < 0")),
        "watch": continuing(watch),
    }


def table(scale):
    """Yield the heading, and a row for each workload."""
    yield (
        "Workload",
        "Million steps/s",
        "Speed against plain",
        "Time against `run`",
        "With a breakpoint",
        "With a condition",
        "With a watch",
    )
    for workload in [*STEADY, GROWING_RING]:
        steps = int(STEPS * scale)
        rounds = list(_rounds(_jobs(workload, steps)))
        yield (
            workload.name,
            f"{steps / median(took['history'] for took in rounds) / 1e6:.1f}",
            f"{_ratio(rounds, 'plain', 'history'):.1f}×",
            f"{_ratio(rounds, 'history', 'run'):.2f}×",
            *(f"{_ratio(rounds, job, 'history'):.2f}×" for job in ("break", "condition", "watch")),
        )
