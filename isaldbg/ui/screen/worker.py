"""The worker, which alone touches the debugger. It takes jobs, and answers with frozen views.

How it shares the processor with the screen is up to the host: see `thread_worker.py`.
"""

import gc
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from time import monotonic
from typing import Any, NamedTuple

from isaldbg.core.errors import IsalError
from isaldbg.core.session.background import ViewBuilder
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import View, Viewport
from isaldbg.core.work import Cancelled

PROGRESS_SECONDS = 0.15  # between views of a move that is still running
LONG_MOVE_SECONDS = 0.25  # a move that has run this long gives way to the next key's
PAINT_SECONDS = 0.05  # the longest that the worker pauses for one paint
RESULTS_SECONDS = 0.05  # between views that bring new results of the background work
QUIET_PROGRESS_SECONDS = 0.6  # between views while that work has no new result
LARGE_STATE = 100_000  # nodes and frames; from here, collecting garbage can stall a paint
IDLE_SECONDS = 0.05  # of quiet before background work starts, so that it never delays a paint


@dataclass(eq=False, repr=False)
class Job:
    """Something to do with the session, on the worker, and what to do with the result."""

    work: Callable[[Session], Any]
    then: Callable[[Any], None] = lambda result: None  # run by the screen, if no error
    label: str = ""  # shown while it runs
    is_instant: bool = False  # it may run in the middle of a move
    waits: bool = False  # it never cuts short the move before it
    is_quiet: bool = False  # it changes nothing, so no key waits for it and no view follows it
    is_cancelled: bool = False  # set by the screen, to stop it early
    why_cancelled: str = ""  # if it was not the user who did that


class WorkerUpdate(NamedTuple):
    """What the worker sends to the screen: a new view, and perhaps the outcome of a job."""

    view: View | None  # None after a quiet job; or after a bug of ours, which `error` then is
    activity: str = ""  # the label of a move that is still running
    job: Job | None = None  # if one has ended
    result: Any = None
    error: Exception | None = None


class DebuggerWorker(ABC):
    """Runs jobs in order, and the view's background work when there are none."""

    def __init__(self, session: Session, deliver: Callable[[WorkerUpdate], object]) -> None:
        self.viewport = Viewport()
        self.view_builder = ViewBuilder(session)
        self._session = session
        self._deliver = deliver
        self._jobs: deque[Job] = deque()
        self._is_stopping = False
        self._current: Job | None = None  # None during background work
        self._started = self._published = monotonic()
        session.debugger.on_progress = self._on_progress

    def submit(self, job: Job) -> None:
        self._jobs.append(job)
        self._wake()

    def stop(self) -> None:
        self._is_stopping = True
        self._wake()

    @abstractmethod
    def start(self) -> None:
        """Start serving: `_perform_next` for each job, and `_background_slices` between them."""

    @abstractmethod
    def pause_for_paint(self) -> None:
        """Ask the worker to hold still until `resume_after_paint`, or for PAINT_SECONDS."""

    @abstractmethod
    def resume_after_paint(self) -> None: ...

    @abstractmethod
    def _wake(self) -> None:
        """End the worker's wait for a job."""

    @abstractmethod
    def _give_way(self, seconds: float) -> None:
        """Let the screen run, in the middle of work that has taken so long."""

    def _background_slices(self) -> Iterator[None]:
        """Advance the analyses, yielding after each slice, until they are done or a job comes."""
        has_worked = False
        with suppress(Cancelled):
            while not (self._jobs or self._is_stopping):
                self._started = monotonic()
                if not self.view_builder.work():
                    break
                has_worked = True
                yield
                due = RESULTS_SECONDS if self.view_builder.has_news else QUIET_PROGRESS_SECONDS
                if monotonic() > self._published + due:
                    self._publish()
        if has_worked and not self._jobs:
            self._publish()

    def _perform_next(self) -> None:
        self._current, self._started = self._jobs.popleft(), monotonic()
        self._perform(self._current, "")
        self._current = None

    def _perform(self, job: Job, activity: str) -> None:
        """Run a job and send its outcome. `activity` names the move that it interrupts, if any."""
        if job.is_quiet:
            self._deliver(WorkerUpdate(None, activity, job, job.work(self._session)))
            return
        try:
            self._publish(activity, job, result=job.work(self._session))
        except IsalError as error:
            self._publish(activity, job, error=error)
        except Cancelled:
            self._publish(activity, job, error=IsalError(f"{job.label} was cancelled"))

    def _on_progress(self, step: int) -> None:
        """Called by the debugger as it runs: take instant jobs, cancel, or send progress."""
        current, elapsed = self._current, monotonic() - self._started
        self._give_way(elapsed)
        # Until a move is long, keys that were typed ahead keep their order.
        is_long = elapsed > LONG_MOVE_SECONDS
        while current and is_long and self._jobs and self._jobs[0].is_instant:
            self._perform(self._jobs.popleft(), current.label)
        if current is None:
            is_unwanted = bool(self._jobs)
        else:
            is_superseded = any(not (job.waits or job.is_instant) for job in list(self._jobs))
            is_unwanted = current.is_cancelled or (is_long and is_superseded)
        if is_unwanted or self._is_stopping:
            self._session.debugger.cancel()
        elif current and min(elapsed, monotonic() - self._published) > PROGRESS_SECONDS:
            self._publish(current.label)

    def _publish(
        self,
        activity: str = "",
        job: Job | None = None,
        result: Any = None,
        error: Exception | None = None,
    ) -> None:
        """Build a view, and send it to the screen."""
        view = self.view_builder.view(self.viewport, is_moving=bool(activity))
        if view.size + view.depth > LARGE_STATE:
            # Move the new checkpoints to the oldest generation, which minor collections skip.
            gc.freeze()
            gc.unfreeze()
        self._deliver(WorkerUpdate(view, activity, job, result, error))
        self._published = monotonic()
