"""What a lesson costs, against how many breakpoints, edits and bookmarks it holds."""

import json
import tempfile
import tracemalloc
from pathlib import Path
from time import process_time

from isaldbg import Limits, parse
from isaldbg.core.files.loading import Loader
from isaldbg.core.session.execute import interpret
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of

COUNT = 200
ROUNDS = 100  # of the program's loop, which is enough for all of it to be compiled


def _lesson(count, **contents):
    """Make a lesson whose program is a counting loop of `count` tokens."""
    source = ["Msp Mtp Nt Mji", *(f"W ; {line}" for line in range(count)), "As Bp"]
    return {
        "format": "isaldbg-lesson",
        "version": 1,
        "program": {"name": "loop.isal", "language": "isal", "source": source},
        "input": [ROUNDS, 1],
        **{"breakpoints": [], "edits": [], "bookmarks": [], **contents},
    }


def _breakpoints(count):
    contents = [
        {"kind": "position", "where": 5 + n, "condition": f"p < -{n}", "enabled": True}
        for n in range(count)
    ]
    return _lesson(count, breakpoints=contents)


def _watches(count):
    contents = [
        {"kind": "watch", "where": 3 + n, "condition": None, "enabled": True} for n in range(count)
    ]
    return _lesson(count, breakpoints=contents)


def _edits(count):
    return _lesson(count, edits=[{"step": 3 * n, "node": 2, "value": 1} for n in range(count)])


def _bookmarks(count):
    return _lesson(count, bookmarks=[{"step": 3 * n, "note": f"note {n}"} for n in range(count)])


def _typed(*lines):
    """Make a job that types these commands."""
    return lambda session, count: [interpret(session, line) for line in lines]


def _step(session, count):
    for _ in range(200):
        session.debugger.step()
        view_of(session)


def _undo_all(session, count):
    for _ in range(count):
        session.debugger.undo()


def _edit_each_step(session, count):
    for _ in range(count):
        session.debugger.step()
        session.debugger.set_value("#2", 1)


def _reload(session, count):
    session.debugger.reload(parse("W\n" + session.debugger.program.source))


# What the lesson holds, what builds it, the job's name, and the job; None is opening it.
JOBS = (
    ("breakpoints", _breakpoints, "open", None),
    ("breakpoints", _breakpoints, "save", _typed("save")),
    ("breakpoints", _breakpoints, "200 steps", _step),
    ("breakpoints", _breakpoints, "run past them all, 100 times", _typed("continue")),
    ("breakpoints", _breakpoints, "delete all", _typed("delete")),
    ("watchpoints", _watches, "run", _typed("continue")),
    ("edits", _edits, "open", None),
    ("edits", _edits, "save", _typed("save")),
    ("edits", _edits, "run", _typed("continue")),
    ("edits", _edits, "undo all", _undo_all),
    ("edits", _lesson, "make them", _edit_each_step),
    ("bookmarks", _bookmarks, "open", None),
    ("bookmarks", _bookmarks, "save", _typed("save")),
    ("bookmarks", _bookmarks, "200 steps", _step),
    ("bookmarks", _bookmarks, "follow a change of the program", _reload),
)


def _measure(build, job, count, traced):
    """Return a job's processor time in seconds, or, if `traced`, its peak in megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "lesson.json")
        path.write_text(json.dumps(build(count)))

        def start():
            return Session.start(Loader().open(str(path)), None, Limits(), None)

        session = start() if job else None
        if traced:
            tracemalloc.start()
        started = process_time()
        if job:
            job(session, count)
        else:
            start()
        seconds, peak = process_time() - started, tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e6 if traced else seconds


def table(scale):
    count = max(10, int(COUNT * scale))
    yield (f"A lesson with {count:,}", "Job", "Time", "Time at 10×", "Memory", "Memory at 10×")
    for contents, build, name, job in JOBS:
        _measure(build, job, 10, traced=False)  # imports and first compilations
        small, large = (_measure(build, job, n, traced=False) for n in (count, 10 * count))
        memory = ["", ""]
        if job in (None, _edit_each_step):  # tracing slows the others too much to be worth it
            least, most = (_measure(build, job, n, traced=True) for n in (count, 10 * count))
            memory = [f"{least:.1f} MB", f"{most / least:.1f}×"]
        yield (
            contents,
            name,
            f"{small * 1000:,.0f} ms",
            f"{large / max(small, 1e-6):.1f}×",
            *memory,
        )
