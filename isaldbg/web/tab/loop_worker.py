"""The worker of a browser, which has no threads: it shares the screen's event loop.

In the middle of a job it lets the loop run by suspending Python's stack, which takes JavaScript
Promise Integration (JSPI). Without that, no key can be read until the job ends, so it ends early.
"""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from time import monotonic

from isaldbg.core.session.session import Session
from isaldbg.ui.screen.worker import IDLE_SECONDS, PAINT_SECONDS, DebuggerWorker, WorkerUpdate

TURN_SECONDS = 0.04  # of work, after which keys are looked for
BACKGROUND_TURN_SECONDS = 0.012  # the same while the user is not waiting for it
# Long enough for Pyodide to use a timer, so that the loop runs dry. A shorter sleep puts the worker
# back in the queue at once, and Chromium then holds the page's messages back for up to 400 ms.
REST_SECONDS = 0.003
UNPAUSABLE_SECONDS = 3  # for a job that cannot be paused; most searches for a fix take less

# Runs the event loop until something is done, from inside ordinary code.
Suspend = Callable[[Awaitable[None]], None]


class LoopWorker(DebuggerWorker):
    """Serves as a task of the event loop, and takes turns with the screen."""

    def __init__(
        self,
        session: Session,
        deliver: Callable[[WorkerUpdate], object],
        get_suspend: Callable[[], Suspend | None],
        note_unpausable: Callable[[], None],
    ) -> None:
        """`note_unpausable` is called when a job starts to keep the screen waiting."""
        super().__init__(session, deliver)
        self._get_suspend = get_suspend
        self._note_unpausable = note_unpausable
        self._has_news = asyncio.Event()
        self._turn_started = monotonic()
        self._screen_busy_until = 0.0
        self._noted: float | None = None  # the start of the job that was last noted so

    def start(self) -> None:
        self._task = asyncio.create_task(self._serve())

    def pause_for_paint(self) -> None:
        self._screen_busy_until = monotonic() + PAINT_SECONDS

    def resume_after_paint(self) -> None:
        self._screen_busy_until = 0.0

    def _wake(self) -> None:
        self._has_news.set()

    async def _serve(self) -> None:
        try:
            while not self._is_stopping:
                if not self._jobs and await self._wait(IDLE_SECONDS):
                    for _ in self._background_slices():
                        if monotonic() > self._turn_started + BACKGROUND_TURN_SECONDS:
                            await self._let_screen_run()
                    await self._wait(None)
                if self._jobs:
                    self._perform_next()
                    await asyncio.sleep(0)  # the screen takes the answer before the next job
        except Exception as bug:  # raised again by the screen
            self._deliver(WorkerUpdate(None, error=bug))

    async def _wait(self, seconds: float | None) -> bool:
        """Wait for a job. True if the time passed and none came."""
        self._has_news.clear()
        if not (self._jobs or self._is_stopping):
            with suppress(TimeoutError):
                await asyncio.wait_for(self._has_news.wait(), seconds)
        self._turn_started = monotonic()
        return not (self._jobs or self._is_stopping)

    async def _let_screen_run(self) -> None:
        """Let the loop take the page's messages, and then finish any paint."""
        latest = monotonic() + PAINT_SECONDS
        await asyncio.sleep(REST_SECONDS)
        while monotonic() < min(latest, self._screen_busy_until):
            await asyncio.sleep(REST_SECONDS)
        self._turn_started = monotonic()

    def _give_way(self, seconds: float) -> None:
        if monotonic() < max(self._turn_started, self._started) + TURN_SECONDS:
            return
        if suspend := self._get_suspend():
            suspend(self._let_screen_run())
        elif seconds > UNPAUSABLE_SECONDS:
            self._cancel_unpausable()
        elif self._current and self._noted != self._started:
            self._noted = self._started
            self._note_unpausable()

    def _cancel_unpausable(self) -> None:
        self._session.debugger.cancel()
        if job := self._current:
            job.why_cancelled = (
                f"stopped after {UNPAUSABLE_SECONDS} s, as this browser cannot pause long work"
            )
