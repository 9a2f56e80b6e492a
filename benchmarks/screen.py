"""Key to paint, and start to first paint, of the real command on a real pty."""

import os
import random
import statistics
import sys
import tempfile
import time
from pathlib import Path

from tests.terminal import Terminal

RIGHT, LEFT = "\x1b[C", "\x1b[D"
KEYS = 40  # timed for each figure
LONGEST_WAIT = 0.3  # seconds; a key with no paint by then counts as this long
STARTS = 21  # timed for each program; odd, for the median
SIZES = ((80, 24), (200, 50))

EMPTY_APP = """
from textual.app import App
from textual.widgets import Static
class Empty(App):
    def compose(self): yield Static("step 0")
Empty().run()
"""
ECHOING_APP = EMPTY_APP.replace(
    "Empty().run()",
    "    def on_key(self, key): self.query_one(Static).update(str(key.time))\nEmpty().run()",
)
# It grows the ring to a million nodes, and then counts for ever.
MILLION_NODES = "Nt Mji Msp Ii As Bp Mji Aa J"
CASES = {
    "100,000 tokens": ("Nt Mji\n" + "Np Ns Nt Pp Ps Pt W Aa Mps Mst\n" * 10_000 + "J", 50_000),
    "a million nodes": (MILLION_NODES, 5_000_100),
}


def environment(folder):
    """The variables for one run, with compiled modules cached as in an installed package."""
    kept = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
    state = tempfile.mkdtemp(dir=folder)  # or text left unsaved would be offered to the next run
    return {**kept, "PYTHONPYCACHEPREFIX": str(folder / "cache"), "ISALDBG_STATE_DIR": state}


def latencies(terminal, keys, watched):
    """Time each key to the last byte of the paint that changes what `watched` returns."""
    taken = []
    rng = random.Random(0)

    def listen(seconds):
        """Collect output with its times. Interpreting it is slow, so that is done later."""
        deadline, bursts = time.perf_counter() + seconds, []
        while time.perf_counter() < deadline:
            bursts.append((terminal.listen(0.001), terminal.arrived))
        return [(output, arrived) for output, arrived in bursts if output]

    for key in keys:
        earlier = listen(rng.uniform(0.15, 0.25))  # out of step with the progress paints
        before, started = watched(), time.perf_counter()
        terminal.send(key)
        later, latency = listen(LONGEST_WAIT), LONGEST_WAIT
        for burst, arrived in earlier + later:
            terminal.show(burst)
            if latency == LONGEST_WAIT and watched() != before:
                latency = arrived - started
        taken.append(latency * 1000)
    return f"{statistics.median(taken):.0f} ms, worst {max(taken):.0f}"


def _key_to_paint(folder, source, step, size):
    """Time steps while the debugger is idle, and then Tab while a run is under way."""
    path = folder / "case.isal"
    path.write_text(source)
    command = [
        sys.executable,
        "-m",
        "isaldbg",
        path,
        "--input",
        1_000_000,
        1,
        "--ex",
        f"goto {step}",
    ]
    with Terminal(command, environment(folder), *size) as terminal:
        terminal.sees(f"step {step:,} ")
        idle = latencies(
            terminal, [RIGHT, RIGHT, LEFT] * (KEYS // 3), lambda: terminal.text.split("\n")[0]
        )
        terminal.send("c")
        terminal.sees("space pauses")
        running = latencies(terminal, "\t" * KEYS, lambda: _bold_headings(terminal))
    return idle, running


def _floor(folder):
    """Time a trivial application: what Textual, the pty and the computer's own pauses cost."""
    with Terminal([sys.executable, "-c", ECHOING_APP], environment(folder)) as terminal:
        terminal.sees("step 0")
        return latencies(terminal, [RIGHT] * KEYS, lambda: terminal.text.split("\n")[0])


def _typing(folder, source, size):
    """Time typing in the editor, a token at a time at the start of a line."""
    path = folder / "long.isasm"
    path.write_text(source)
    with Terminal([sys.executable, "-m", "isaldbg", path], environment(folder), *size) as terminal:
        terminal.sees("step 0")
        terminal.send("e")
        terminal.sees("Editing")
        keys = "Np Pp \r" * (KEYS // 7)
        width, height = size
        rows = range(2, height // 2)

        def text():
            lines = terminal.text.split("\n")
            return [lines[y][: width // 4] for y in rows]

        return latencies(terminal, keys, text)


def _long_program(rounds):
    """Make a program of 500 lines and ten cases. Each case takes about 3,000 steps a round."""
    cases = "".join(f"; @test [{rounds + n}] -> [0]\n" for n in range(10))
    body = "".join(f"    push {n % 16} Msp Mtp Pt Aa D Pp ; @names v{n}\n" for n in range(486))
    return f"; @names n\n{cases}loop:\n{body}    Msp push 1 Mtp Pp As Np D Pp\n    branch loop\n"


def _bold_headings(terminal):
    """Say which headings are bold, which shows the focus. During a run only they hold still."""
    lines, cells = terminal.text.split("\n"), terminal.screen.buffer
    headings = ("─ Source", "─ Ring", "─ Call stack", "─ Breakpoints")
    places = [
        (y, line.index(word)) for word in headings for y, line in enumerate(lines) if word in line
    ]
    return [cells[y][x + 2].bold for y, x in places]


def _first_paint(folder, arguments):
    """Time a Python command from its start to its first screen."""
    started = time.perf_counter()
    with Terminal([sys.executable, *arguments], environment(folder)) as terminal:
        terminal.sees("step 0")
        return terminal.arrived - started


def table(scale):
    """The rows of the table of key to paint."""
    yield ("Key to paint", "Terminal", "Idle: a step", "Running: a change of pane")
    with tempfile.TemporaryDirectory() as folder:
        for name, (source, step) in CASES.items():
            for size in SIZES:
                yield (
                    name,
                    "×".join(map(str, size)),
                    *_key_to_paint(Path(folder), source, step, size),
                )
        yield "a Textual app of one word", "80×24", _floor(Path(folder)), ""


def typing_table(scale):
    """The rows of the table of typing."""
    yield ("Typing in 500 lines with ten cases", *(f"{w}×{h}" for w, h in SIZES))
    with tempfile.TemporaryDirectory() as folder:
        for name, rounds in (("short cases", 1), ("cases that never halt", -20)):
            yield (name, *(_typing(Path(folder), _long_program(rounds), size) for size in SIZES))


def start_table(scale):
    """The rows of the table of start-up. The first round only warms the caches."""
    yield ("Start to first paint", "An empty Textual app", "Ratio")
    commands = (["-m", "isaldbg", "factorial"], ["-c", EMPTY_APP])
    with tempfile.TemporaryDirectory() as folder:
        rounds = [
            [_first_paint(Path(folder), each) for each in commands] for _ in range(STARTS + 1)
        ]
    ours, empty = map(statistics.median, zip(*rounds[1:], strict=True))
    yield (f"{ours:.2f} s", f"{empty:.2f} s", f"{ours / empty:.2f}×")
