"""Long runs: going back, and memory. Each run has a process of its own."""

import random
import resource
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import perf_counter

from benchmarks.workloads import BY_NAME, GROWING_RING, GROWING_STACK, LIMITS, STEADY
from isaldbg import Debugger

PLACES = 60  # random steps to go to
BACKS = 600  # at each place: enough to run off the end of the undo log twice


def peak_megabytes():
    unit = 1 if sys.platform == "darwin" else 1024
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def _milliseconds(move, *arguments):
    started = perf_counter()
    move(*arguments)
    return (perf_counter() - started) * 1000


def _measure(name, steps, places):
    """Run a workload to a step, then time `goto` and `back` at so many random places."""
    workload, idle = BY_NAME[name], peak_megabytes()
    debugger = Debugger(workload.program, workload.inputs, limits=LIMITS, max_steps=steps)
    seconds = _milliseconds(debugger.continue_) / 1000
    assert debugger.current_step == steps
    result = {"seconds": seconds, "memory": peak_megabytes(), "idle": idle, "goto": [], "back": []}
    rng = random.Random(1)
    for _ in range(places):
        result["goto"].append(_milliseconds(debugger.goto, rng.randint(min(BACKS, steps), steps)))
        result["back"] += [_milliseconds(debugger.back) for _ in range(BACKS)]
    return result


def _in_fresh_process(workload, steps, places=0):
    with ProcessPoolExecutor(1, mp_context=get_context("forkserver")) as pool:
        return pool.submit(_measure, workload.name, int(steps), places).result()


def table(scale):
    """Yield the times of moves, and the memory, after long runs whose state stays small."""
    yield (
        f"After {100 * scale:g} million steps",
        "`back`, median",
        "`back`, worst",
        "`goto`, worst",
        "Memory",
        "Against a tenth of the steps",
    )
    for workload in STEADY:
        short = _in_fresh_process(workload, 1e7 * scale)
        long = _in_fresh_process(workload, 1e8 * scale, PLACES)
        yield (
            workload.name,
            f"{statistics.median(long['back']):.3f} ms",
            f"{max(long['back']):.0f} ms",
            f"{max(long['goto']):.0f} ms",
            f"{long['memory']:.0f} MB",
            f"{long['memory'] / short['memory']:.2f}×",
        )


def growth_table(scale):
    """Yield how time and memory grow with the steps, where the ring or the stack grows."""
    yield (
        "Growth",
        "Steps",
        "Time",
        "Memory",
        "Time at 10×",
        "Memory at 10×",
        "Worst `back` at 10×",
    )
    for workload in (GROWING_RING, GROWING_STACK):
        small = _in_fresh_process(workload, 1e6 * scale)
        large = _in_fresh_process(workload, 1e7 * scale, PLACES)
        used = [run["memory"] - run["idle"] for run in (small, large)]
        yield (
            workload.name,
            f"{1e6 * scale:,.0f}",
            f"{small['seconds']:.2f} s",
            f"{used[0]:.0f} MB",
            f"{large['seconds'] / small['seconds']:.1f}×",
            f"{used[1] / max(used[0], 0.1):.1f}×",
            f"{max(large['back']):.0f} ms",
        )
