"""Reads requests on a thread of its own, so that a pause can reach a running program."""

from queue import SimpleQueue
from threading import Thread
from time import thread_time
from typing import BinaryIO

from isaldbg import Limits
from isaldbg.core.errors import IsalError
from isaldbg.core.files.loading import Loader
from isaldbg.dap.adapter import Adapter
from isaldbg.dap.wire import Json, MessageWriter, read_messages

# Requests wait this long for a move to end, so that one sent straight after a step is not refused.
# It is the move's own processor time, which a busy computer does not use up.
GRACE_SECONDS = 0.3  # longer than SLOW_SECONDS, so that the editor is told of the move first


class Server:
    """Passes messages to the adapter, on the thread that calls `serve`."""

    def __init__(self, stream: BinaryIO, loader: Loader, limits: Limits) -> None:
        self._inbox: SimpleQueue[Json | IsalError | None] = SimpleQueue()
        self._writer = MessageWriter(stream)
        self._adapter = Adapter(self._writer, loader, limits, self._on_progress)
        self._busy_since = 0.0

    def serve(self, descriptor: int) -> None:
        """Answer the requests on a file descriptor, until it ends or the editor disconnects."""
        Thread(target=self._read, args=(descriptor,), daemon=True).start()
        while not self._adapter.is_finished:
            message = self._inbox.get()
            self._busy_since = thread_time()
            self._dispatch(message)

    def _read(self, descriptor: int) -> None:
        """Queue each message, and then None for the end. This is the reading thread's body."""
        try:
            for message in read_messages(descriptor):
                self._inbox.put(message)
        finally:
            self._inbox.put(None)

    def _dispatch(self, message: Json | IsalError | None) -> None:
        if message is None:
            self._adapter.finish()
        elif isinstance(message, IsalError):
            self._writer.respond({}, error=str(message))
        else:
            self._adapter.handle(message)

    def _on_progress(self, step: int) -> None:
        """Handle a waiting request in the middle of a long move."""
        # Only one at a time: after a pause, the next request must find the program stopped.
        is_due = self._adapter.is_moving and thread_time() > self._busy_since + GRACE_SECONDS
        if is_due and not self._inbox.empty():
            self._dispatch(self._inbox.get())
