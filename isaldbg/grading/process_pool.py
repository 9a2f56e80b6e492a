"""Grades many programs on every core, in processes that can die without harm to the others.

A worker is a fresh interpreter that speaks pickle on its stdin and stdout. It is sent the rules,
and answers that it is ready. Then it is sent one file name at a time, and answers with the grade.

`multiprocessing` would run the caller's main module again in each worker, and its pools do not
say whose job killed one.
"""

import os
import pickle
import subprocess
import sys
from collections import deque
from collections.abc import Callable, Generator, Sequence
from contextlib import closing, suppress
from queue import Empty, SimpleQueue
from threading import Thread
from time import process_time
from typing import NamedTuple

from isaldbg.core.files.loading import STDIN
from isaldbg.core.work import Cancelled, CancelToken
from isaldbg.grading.grader import GradedProgram, Grader, GradingRules

SMALL_JOB_SECONDS = 0.25  # about what it takes to start the workers
POLL_SECONDS = 0.1  # the longest wait for an answer, so that progress is still shown
JOIN_SECONDS = 1  # a killed worker's thread ends at once; this only guards against a hang
DIED = "its run crashed or ran out of memory, and again when alone; try a lower --max-memory"

_WORKER_SCRIPT = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"
_READY = "ready"

# Is told the number of programs done, and the step of any run in this process.
ProgressCallback = Callable[[int, int], None]


def cores() -> int:
    """Count the cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def grade_programs(
    names: Sequence[str], rules: GradingRules, progress: ProgressCallback
) -> Generator[GradedProgram, None, None]:
    """Grade the files, and yield them in order. Close the generator to stop the workers.

    The work starts in this process, and moves to a pool only once it has proved slow.
    """
    with closing(Grader(rules, is_one_of_many=len(names) > 1)) as grader:
        done = 0
        for graded in _grade_while_quick(names, grader, progress):
            yield graded
            done += 1
        if done < len(names):
            with closing(_ProcessPool(names, done, rules, grader, progress)) as pool:
                for index in range(done, len(names)):
                    yield pool.wait_for(index)


def _grade_while_quick(
    names: Sequence[str], grader: Grader, progress: ProgressCallback
) -> Generator[GradedProgram, None, None]:
    """Grade files in this process, until they are done or workers would do better."""
    deadline = process_time() + SMALL_JOB_SECONDS
    done, worker_could_take_it = 0, False

    def on_step(step: int) -> None:
        if worker_could_take_it and process_time() > deadline:
            token.cancel()
        progress(done, step)

    token = CancelToken(on_step)
    for name in names:
        worker_could_take_it = len(names) > 1 and not _is_stream(name)
        try:
            token.check(0)
            graded = grader.grade(name, token)
        except (Cancelled, MemoryError):
            if worker_could_take_it:
                return
            raise
        yield graded
        done += 1


def _is_stream(name: str) -> bool:
    """Whether a file can be read only once, or only by this process: stdin, a pipe or a device."""
    is_special = os.path.exists(name) and not os.path.isfile(name)  # noqa: PTH110, PTH113
    return name == STDIN or is_special or name.startswith(("/dev/stdin", "/dev/fd/"))


class _WorkerAnswer(NamedTuple):
    """What a worker's thread tells the pool."""

    worker: "_WorkerProcess"
    graded: GradedProgram | None  # None if the worker has died


class _WorkerProcess:
    """The parent's handle on a worker: the process, and a thread that waits on its pipes."""

    def __init__(self, rules: GradingRules, answers: SimpleQueue[_WorkerAnswer]) -> None:
        self.has_started = False  # it has read the rules, and answered
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _WORKER_SCRIPT, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Ctrl-C is for the parent alone, which then ends the workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._jobs: SimpleQueue[str | None] = SimpleQueue()  # None ends the thread
        self._thread = Thread(target=self._relay, args=(rules, answers), daemon=True)
        self._thread.start()

    def submit(self, name: str) -> None:
        """Have a file graded. The answer comes on the pool's queue."""
        self._jobs.put(name)

    def close(self) -> None:
        """Kill the process, and wait for it and its thread."""
        self._process.kill()
        self._jobs.put(None)
        with suppress(OSError), self._process:
            self._thread.join(JOIN_SECONDS)

    def _relay(self, rules: GradingRules, answers: SimpleQueue[_WorkerAnswer]) -> None:
        """Pass jobs to the process and its answers to the pool. This is the thread's body."""
        try:
            self.has_started = self._ask(rules) == _READY
            while (name := self._jobs.get()) is not None:
                answer = self._ask(name)
                graded = answer if isinstance(answer, GradedProgram) else None
                answers.put(_WorkerAnswer(self, graded))
        except Exception:  # a dying process may leave any part of an answer
            answers.put(_WorkerAnswer(self, None))

    def _ask(self, message: object) -> object:
        assert self._process.stdin and self._process.stdout
        pickle.dump(message, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)


class _ProcessPool:
    """Shares out the files from index `first` on. A job is an index into `names`.

    A worker may be killed for memory that another took. So its job is run again at the end, with
    no other worker alive, and only a second death is blamed on the program.
    """

    def __init__(
        self,
        names: Sequence[str],
        first: int,
        rules: GradingRules,
        grader: Grader,
        progress: ProgressCallback,
    ) -> None:
        self._names = names
        self._rules = rules
        self._grader = grader  # for the jobs that no worker can take
        self._progress = progress
        self._done = first
        self._results: dict[int, GradedProgram] = {}
        self._waiting = deque(range(first, len(names)))
        self._to_retry: deque[int] = deque()
        self._retried_job: int | None = None
        self._busy: dict[_WorkerProcess, int] = {}  # each with its job
        self._idle: list[_WorkerProcess] = []
        self._max_workers = cores()
        self._answers: SimpleQueue[_WorkerAnswer] = SimpleQueue()

    def wait_for(self, job: int) -> GradedProgram:
        """Keep the workers busy until a job is done, and return its result."""
        while job not in self._results:
            self.advance()
            self._progress(self._done, 0)
        return self._results.pop(job)

    def advance(self) -> None:
        """Start as many jobs as there is room for, and wait a moment for one answer."""
        while self._waiting and len(self._busy) < max(1, self._max_workers):
            self._start_job(self._waiting.popleft())
            if not self._busy:  # it was graded in this process, so no answer will come
                return
        if self._to_retry and not self._busy:
            self.close()  # idle workers hold memory too
            self._retried_job = self._to_retry.popleft()
            self._start_job(self._retried_job)
        try:
            worker, graded = self._answers.get(timeout=POLL_SECONDS)
        except Empty:
            return
        if graded and worker in self._busy:
            self._finish_job(self._busy.pop(worker), graded)
            self._idle.append(worker)
        else:
            self._handle_death(worker)

    def close(self) -> None:
        """Kill every worker."""
        for worker in (*self._busy, *self._idle):
            worker.close()
        self._idle.clear()

    def _start_job(self, job: int) -> None:
        """Give a job to a worker, or do it in this process if none can take it."""
        name = self._names[job]
        if not self._idle and self._max_workers:
            with suppress(OSError):
                self._idle.append(_WorkerProcess(self._rules, self._answers))
        if self._idle and not _is_stream(name):
            worker = self._idle.pop()
            self._busy[worker] = job
            worker.submit(name)
        else:
            token = CancelToken(lambda step: self._progress(self._done, step))
            self._finish_job(job, self._grader.grade(name, token))

    def _finish_job(self, job: int, graded: GradedProgram) -> None:
        self._results[job] = graded
        self._done += 1

    def _handle_death(self, worker: _WorkerProcess) -> None:
        """Forget a dead worker, and decide what becomes of its job."""
        job = self._busy.pop(worker, None)
        worker.close()
        if worker in self._idle:
            self._idle.remove(worker)
        if job is None:
            return
        if not worker.has_started:  # not the job's fault; with no workers left, this process works
            self._max_workers = max(0, self._max_workers - 1)
            self._waiting.appendleft(job)
        elif job == self._retried_job:
            self._finish_job(job, GradedProgram(self._names[job], error=DIED))
        else:
            self._to_retry.append(job)


def serve() -> None:
    """Run as a worker: grade each file that the parent names, until the parent goes away."""
    names: SimpleQueue[str] = SimpleQueue()
    grader = Grader(pickle.load(sys.stdin.buffer), is_one_of_many=True)

    def read_names() -> None:
        try:
            while True:
                names.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the parent is gone, so stop even in the middle of a run

    def answer(message: object) -> None:
        pickle.dump(message, sys.stdout.buffer)
        sys.stdout.buffer.flush()

    Thread(target=read_names, daemon=True).start()
    try:
        answer(_READY)
        while True:
            answer(grader.grade(names.get(), CancelToken()))
    finally:
        os._exit(1)  # an ordinary exit would trip over the thread that is reading stdin
