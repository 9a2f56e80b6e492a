"""Starts the debugger under Pyodide. `page/worker.js` calls this."""

import gc
from collections.abc import Callable

from pyodide.ffi import can_run_sync, run_sync


def start(post: Callable[[str], None]) -> Callable[[str], None]:
    """Take the function that sends the page a message, and give the one that takes the page's."""
    gc.disable()  # starting makes little garbage; the screen turns it on again once it is drawn
    from isaldbg.web.tab.tab import Tab

    return Tab(post, lambda: run_sync if can_run_sync() else None).receive
