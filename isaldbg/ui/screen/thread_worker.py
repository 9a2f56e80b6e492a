"""The worker of a terminal, which has a thread of its own."""

from collections.abc import Callable
from threading import Condition, Event, Thread

from isaldbg.core.session.session import Session
from isaldbg.ui.screen.worker import (
    IDLE_SECONDS,
    PAINT_SECONDS,
    PROGRESS_SECONDS,
    DebuggerWorker,
    WorkerUpdate,
)


class ThreadWorker(DebuggerWorker):
    """Serves on a thread. Threads share one interpreter, so it holds still during a paint."""

    def __init__(self, session: Session, deliver: Callable[[WorkerUpdate], object]) -> None:
        super().__init__(session, deliver)
        self._has_news = Condition()
        self._is_painted = Event()

    def start(self) -> None:
        Thread(target=self._serve, name="debugger", daemon=True).start()

    def pause_for_paint(self) -> None:
        self._is_painted.clear()

    def resume_after_paint(self) -> None:
        self._is_painted.set()

    def _wake(self) -> None:
        with self._has_news:
            self._has_news.notify()

    def _give_way(self, seconds: float) -> None:
        if seconds > PROGRESS_SECONDS:  # a shorter move is better finished first
            self._let_screen_paint()

    def _serve(self) -> None:
        try:
            while not self._is_stopping:
                if not self._jobs and self._wait(IDLE_SECONDS):
                    for _ in self._background_slices():
                        self._let_screen_paint()
                    self._wait(None)
                if self._jobs:
                    self._perform_next()
        except Exception as bug:  # raised again on the screen's thread, which restores the terminal
            self._deliver(WorkerUpdate(None, error=bug))

    def _wait(self, seconds: float | None) -> bool:
        """Wait for a job. True if the time passed and none came."""
        with self._has_news:
            return not self._has_news.wait_for(lambda: self._jobs or self._is_stopping, seconds)

    def _let_screen_paint(self) -> None:
        if not self._is_painted.wait(PAINT_SECONDS):
            self._is_painted.set()
