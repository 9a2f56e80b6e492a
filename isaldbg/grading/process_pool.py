"""Marks many programs on every core, in processes that can die without harm to the others.

A worker is a fresh interpreter that reads names and writes reports. `multiprocessing` would run
the caller's main module again in each, and its pools do not say whose job killed a worker.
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

from isaldbg.core.files.loading import STDIN
from isaldbg.core.work import Cancelled, CancelToken
from isaldbg.grading.grader import GradedProgram, Grader, GradingRules

SMALL_JOB_SECONDS = 0.25  # about what it takes to start the workers
TICK_SECONDS = 0.1
DIED = "its run crashed or ran out of memory, and again when alone; try a lower --max-memory"

_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"

ProgressCallback = Callable[
    [int, int], None
]  # the programs done, and the step of a run in this process


def cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def grade_programs(
    names: Sequence[str], rules: GradingRules, progress: ProgressCallback
) -> Generator[GradedProgram, None, None]:
    """In the order of the names. Close the iterator to stop the workers."""
    deadline, done, may_hand_over = process_time() + SMALL_JOB_SECONDS, 0, False

    def watch(step: int) -> None:
        if may_hand_over and process_time() > deadline:
            token.cancel()
        progress(done, step)

    token = CancelToken(watch)

    with closing(Grader(rules, len(names) > 1)) as grader:
        for name in names:
            may_hand_over = len(names) > 1 and not _is_stream(name)
            try:
                token.check(0)
                report = grader.grade(name, token)
            except (Cancelled, MemoryError):
                if not may_hand_over:
                    raise
                break
            yield report
            done += 1
        else:
            return
        may_hand_over = False
        with closing(
            _ProcessPool(names, done, rules, lambda name: grader.grade(name, token))
        ) as pool:
            for index in range(done, len(names)):
                while index not in pool.reports:
                    pool.advance()
                    done = pool.done
                    progress(done, 0)
                yield pool.reports.pop(index)


def _is_stream(name: str) -> bool:
    """It can be read only once, or only by this process."""
    is_special = os.path.exists(name) and not os.path.isfile(name)  # noqa: PTH110, PTH113
    return name == STDIN or is_special or name.startswith(("/dev/stdin", "/dev/fd/"))


class _WorkerProcess:
    def __init__(
        self,
        rules: GradingRules,
        answers: "SimpleQueue[tuple[_WorkerProcess, GradedProgram | None]]",
    ) -> None:
        self.is_ready = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            # Ctrl-C is for the parent alone, which then ends the workers.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._jobs: SimpleQueue[str | None] = SimpleQueue()
        self.give = self._jobs.put
        self._thread = Thread(target=self._converse, args=(rules, answers), daemon=True)
        self._thread.start()

    def _converse(
        self,
        rules: GradingRules,
        answers: "SimpleQueue[tuple[_WorkerProcess, GradedProgram | None]]",
    ) -> None:
        try:
            self.is_ready = bool(self._ask(rules))
            while (name := self._jobs.get()) is not None:
                report = self._ask(name)
                answers.put((self, report if isinstance(report, GradedProgram) else None))
        except Exception:  # a dying process may leave any part of an answer
            answers.put((self, None))

    def _ask(self, question: object) -> object:
        assert self._process.stdin and self._process.stdout
        pickle.dump(question, self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def close(self) -> None:
        self._process.kill()
        self.give(None)
        with suppress(OSError), self._process:
            self._thread.join(1)


class _ProcessPool:
    def __init__(
        self,
        names: Sequence[str],
        first: int,
        rules: GradingRules,
        grade_here: Callable[[str], GradedProgram],
    ) -> None:
        self.reports: dict[int, GradedProgram] = {}
        self.done = first
        self._names, self._rules, self._grade_here = names, rules, grade_here
        self._waiting = deque(range(first, len(names)))
        # A worker may be killed for memory that another took, so its job is run again alone.
        self._again: deque[int] = deque()
        self._alone: int | None = None
        self._busy: dict[_WorkerProcess, int] = {}
        self._idle: list[_WorkerProcess] = []
        self._size = cores()
        self._answers: SimpleQueue[tuple[_WorkerProcess, GradedProgram | None]] = SimpleQueue()

    def advance(self) -> None:
        while self._waiting and len(self._busy) < max(1, self._size):
            self._hand_out(self._waiting.popleft())
            if not self._busy:
                return
        if self._again and not self._busy:
            self.close()
            self._alone = self._again.popleft()
            self._hand_out(self._alone)
        with suppress(Empty):
            self._take(*self._answers.get(timeout=TICK_SECONDS))

    def close(self) -> None:
        for worker in (*self._busy, *self._idle):
            worker.close()
        self._idle.clear()

    def _hand_out(self, index: int) -> None:
        name = self._names[index]
        if not self._idle and self._size:
            with suppress(OSError):
                self._idle.append(_WorkerProcess(self._rules, self._answers))
        if self._idle and not _is_stream(name):
            self._busy[worker := self._idle.pop()] = index
            worker.give(name)
        else:
            self._finish(index, self._grade_here(name))

    def _take(self, worker: _WorkerProcess, report: GradedProgram | None) -> None:
        index = self._busy.pop(worker, None)
        if index is not None and report:
            self._idle.append(worker)
            self._finish(index, report)
            return
        worker.close()
        self._idle = [each for each in self._idle if each is not worker]
        if index is None:
            return
        if not worker.is_ready:  # so not this job's fault; with none left, this process works
            self._size = max(0, self._size - 1)
            self._waiting.appendleft(index)
        elif index == self._alone:
            self._finish(index, GradedProgram(self._names[index], error=DIED))
        else:
            self._again.append(index)

    def _finish(self, index: int, report: GradedProgram) -> None:
        self.reports[index] = report
        self.done += 1


def serve() -> None:
    """The whole life of a worker."""
    names: SimpleQueue[str] = SimpleQueue()
    grader = Grader(pickle.load(sys.stdin.buffer), is_one_of_many=True)

    def listen() -> None:
        try:
            while True:
                names.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # the parent is gone, even if in the middle of a run

    Thread(target=listen, daemon=True).start()
    answer: object = True
    try:
        while True:
            pickle.dump(answer, sys.stdout.buffer)
            sys.stdout.buffer.flush()
            answer = grader.grade(names.get(), CancelToken())
    finally:
        os._exit(1)
