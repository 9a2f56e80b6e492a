"""Runs the application so that any signal, or a crash on any thread, ends it in good order."""

import signal
import threading
from typing import Any

from isaldbg.ui.terminal.workarounds import TerminalApp

SIGNALS = ("SIGTERM", "SIGHUP", "SIGINT", "SIGQUIT", "SIGBREAK")  # each system has some of them
GRACE_SECONDS = 5  # for an orderly exit, before the process is ended by force


def run(app: TerminalApp) -> int:
    """Run the application, and return the status with which the user quit.

    After a signal or a crash it raises SystemExit instead.
    """
    forced_exit = threading.Timer(GRACE_SECONDS, app.end_by_force)
    forced_exit.daemon = True
    first = threading.Lock()

    def start_grace_period() -> None:
        if first.acquire(blocking=False):
            forced_exit.start()

    def on_signal(number: int, _: object) -> None:
        app.end(128 + number)  # as a shell reports a signal
        start_grace_period()

    def on_thread_crash(crash: Any) -> None:
        app.crash(crash.exc_value)
        start_grace_period()

    numbers = [getattr(signal, name) for name in SIGNALS if hasattr(signal, name)]
    handlers = {
        number: signal.signal(number, on_signal)
        for number in numbers
        if signal.getsignal(number) != signal.SIG_IGN  # as under nohup
    }
    hook, threading.excepthook = threading.excepthook, on_thread_crash
    try:
        app.run()
    finally:
        forced_exit.cancel()
        threading.excepthook = hook
        for number, handler in handlers.items():
            signal.signal(number, handler)
    if app.exit_status:
        raise SystemExit(app.exit_status)
    return app.return_code or 0
