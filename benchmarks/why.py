"""What `why` takes at the end of a long run, against the run itself."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from time import process_time

from benchmarks.history import peak_megabytes
from benchmarks.workloads import BY_NAME, LIMITS
from isaldbg import Debugger
from isaldbg.core.session import why
from isaldbg.core.session.session import Session

STEPS = 10_000_000
SCREEN_ROWS = 16  # at 80×24
# Each workload's question: the node that its loop keeps changing.
SUBJECTS = {"counting loop": "#1", "mixed arithmetic": "#1", "walk round 1,000 nodes": "#500"}
SUBJECTS |= {"recursion": "s", "growing ring": "s", "growing stack": "p"}


def timed(work):
    """Call a function, and give its result and the processor time that it took."""
    began = process_time()
    return work(), process_time() - began


def first_screen(session, subject):
    return why.below(why.root(session, subject), SCREEN_ROWS)


def measure(name, steps):
    """Make one workload's row of the table."""
    workload, subject = BY_NAME[name], SUBJECTS[name]
    session = Session(Debugger(workload.program, workload.inputs, limits=LIMITS))
    _, run = timed(lambda: session.debugger.goto(steps))
    before = peak_megabytes()
    rows, opening = timed(lambda: first_screen(session, subject))
    shut = [row.entry for row in rows if row.entry.load and not row.is_open]
    openings = [timed(lambda entry=entry: why.below(entry))[1] for entry in shut]
    memory = f"{peak_megabytes() - before:.0f} MB on {before:.0f} MB"
    ratio = f"{opening:.2f} s, {opening / max(run, 1e-6):.1f}× the run"
    return name, ratio, f"{max(openings, default=0):.2f} s", memory


def table(scale):
    steps = max(20_000, int(STEPS * scale))
    yield f"`why` after {steps:,} steps", "First screen", "Slowest entry to open", "Added memory"
    for name in SUBJECTS:
        # A process for each, since the peak of memory never falls.
        with ProcessPoolExecutor(1, mp_context=get_context("forkserver")) as pool:
            yield pool.submit(measure, name, steps).result()
