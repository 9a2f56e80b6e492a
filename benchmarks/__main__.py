"""Prints the tables of docs/performance.md: python -m benchmarks [--scale 0.1] [TABLE…]"""

import argparse
import os
import platform

from benchmarks import (
    adapter,
    drafts,
    fixing,
    hints,
    history,
    lessons,
    marking,
    reading,
    runaway,
    screen,
    sizes,
    speed,
    web,
    why,
)
from benchmarks.markdown import print_table

TABLES = {
    "screen": screen.table,
    "typing": screen.typing_table,
    "start": screen.start_table,
    "web": web.table,
    "short": sizes.short_table,
    "real": sizes.real_table,
    "speed": speed.table,
    "history": history.table,
    "growth": history.growth_table,
    "why": why.table,
    "runaway": runaway.table,
    "hints": hints.table,
    "fixing": fixing.table,
    "drafts": drafts.table,
    "marking": marking.table,
    "reading": reading.table,
    "lessons": lessons.table,
    "adapter": adapter.table,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=", ".join(TABLES))
    parser.add_argument("--scale", type=float, default=1, help="run this share of the steps")
    options = parser.parse_args()
    if unknown := set(options.tables) - set(TABLES):
        parser.error(f"there is no table {unknown.pop()}")
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in options.tables or TABLES:
        print()
        print_table(TABLES[name](options.scale))


if __name__ == "__main__":
    main()
