"""Times the debug adapter on a group of breakpoints, and on ten times as many."""

import io
import json
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

from isaldbg import Limits
from isaldbg.core.files.loading import Loader
from isaldbg.dap.server import Server

BREAKPOINTS = 1000
REPEATS = 3  # the fastest counts, as noise only adds time


def _request(command: str, **arguments: object) -> bytes:
    body = json.dumps({"seq": 1, "type": "request", "command": command, "arguments": arguments})
    return b"Content-Length: %d\r\n\r\n%b" % (len(body), body.encode())


def seconds(count: int, on_one_line: bool) -> float:
    """Time a session that sets a breakpoint on every token, launches, resends and clears them."""
    with TemporaryDirectory() as folder:
        program, messages = Path(folder, "a.isal"), Path(folder, "messages")
        program.write_text(("Np " if on_one_line else "Np\n") * count, "utf-8")
        wanted = [
            {"line": 1, "column": 3 * index + 1} if on_one_line else {"line": index + 1}
            for index in range(count)
        ]
        source = {"path": str(program)}
        group = _request("setBreakpoints", source=source, breakpoints=wanted)
        launch = _request("launch", program=str(program)) + _request("configurationDone")
        messages.write_bytes(group + launch + group + _request("setBreakpoints", source=source))
        with messages.open("rb") as file:
            began = process_time()
            Server(io.BytesIO(), Loader(), Limits()).serve(file.fileno())
            return process_time() - began


def table(scale):
    """Yield the table's rows. A ratio near ten means that the cost is linear."""
    count = max(10, int(BREAKPOINTS * scale))
    yield "An editor's breakpoints", f"{count:,}", "Ten times as many"
    for title, on_one_line in (("One to a line", False), ("All on one line", True)):
        few, many = (
            min(seconds(size, on_one_line) for _ in range(REPEATS)) for size in (count, 10 * count)
        )
        yield title, f"{few:.2f} s", f"{many / max(few, 1e-6):.1f}×"
