"""Reading text: how its cost grows with each count in a file, and how soon too much is refused."""

import gc
import random
import subprocess
import sys
from time import process_time

from isaldbg import IsalError, assemble, parse
from isaldbg.core.language.case_file import read_cases
from isaldbg.core.language.listing import listing

SIZE = 16_000_000  # characters: just under the limit on a file


def _lines(pattern, count):
    return "".join(pattern.format(n=n) + "\n" for n in range(count))


def _jumps(count):
    rng = random.Random(count)
    return "".join(f"a{n}: Np branch a{rng.randrange(count)}\n" for n in range(count))


def _misspelt(text):
    try:
        assemble(text)
    except IsalError:
        return
    raise AssertionError("it was read")


def _listed(text):
    listing(assemble(text))


# What is counted: the count at 1×, a text with so many, and what reads it.
GROWING = {
    "lines of tokens": (10_000, lambda n: "Msp Np Aa ; add\n" * n, parse),
    "blank and comment lines": (1_000_000, lambda n: "\n;\n" * (n // 2), parse),
    "labels, each with a branch": (2_000, _jumps, assemble),
    "pushes": (3_000, lambda n: _lines("push {n}", n), assemble),
    "labels on one line, to `asm`": (
        5_000,
        lambda n: _lines("a{n}: W", n).replace("\n", " "),
        _listed,
    ),
    "names, to `asm`": (3_000, lambda n: _lines("push 1 ; @names a{n}", n), _listed),
    "jumps to misspelt labels": (5_000, lambda n: _lines("a{n}: jump a{n}x", n), _misspelt),
    "cases": (
        5_000,
        lambda n: _lines("[{n}] -> ['a']", n),
        lambda x: read_cases(x, "", is_assembly=False),
    ),
}

# Expressions, because each is read by a process of its own, whose peak memory is its own.
TOO_LONG = {
    "900,000 lines of `jump e`": r"'jump e\n' * 900_000 + 'e:'",
    "100,000 jumps to as many labels": r"''.join(f'a{n}: jump a{n}\n' for n in range(100_000))",
    "one word of 16 million `W`": f"'W' * {SIZE}",
    "8 million lines of `W`": rf"'W\n' * {SIZE // 2}",
    "2 million `push 0` on one line": "'push 0 ' * 2_000_000",
    "a `push` of 900,000 digits": "'push ' + '7' * 900_000",
}
_REFUSE = """
import time, isaldbg
text = {text}
started = time.process_time()
try:
    isaldbg.assemble(text)
except isaldbg.IsalError as error:
    assert "--max-tokens" in str(error)
    peak = next(line for line in open("/proc/self/status") if line.startswith("VmHWM"))
    print(time.process_time() - started, peak.split()[1])
"""


def _seconds(read, text, rounds=1):
    took = []
    for _ in range(rounds):
        gc.collect()
        started = process_time()
        read(text)
        took.append(process_time() - started)
    return min(took)


def table(scale):
    """Yield processor times. Refusals are always at full size, and only on Linux, for its peak."""
    yield "Text", "1×", "10×", "Ratio"
    for name, (count, make, read) in GROWING.items():
        count = max(100, int(count * scale))
        small, large = (_seconds(read, make(count * times), rounds=2) for times in (1, 10))
        yield f"{count:,} {name}", f"{small:.3f} s", f"{large:.2f} s", f"{large / small:.1f}"
    typed = _jumps(50) + _lines("Msp push 2 Aa ; @names a{n} ; why", 100) + "Np Aa ; add\n" * 350
    yield (
        "500 lines, as at each key",
        f"{_seconds(assemble, typed, rounds=20) * 1000:.1f} ms",
        "",
        "",
    )
    if sys.platform != "linux":
        return
    for name, text in TOO_LONG.items():
        command = [sys.executable, "-c", _REFUSE.format(text=text)]
        seconds, peak = subprocess.check_output(command, text=True).split()
        yield f"refusing {name}", f"{float(seconds):.2f} s, {int(peak) / 1024:.0f} MB", "", ""
