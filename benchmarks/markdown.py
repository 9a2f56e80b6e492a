"""Prints a benchmark's rows as docs/performance.md has them."""


def print_table(rows):
    """Print each row as soon as it comes. The first is the heading."""
    for index, row in enumerate(rows):
        print(f"| {' | '.join(row)} |", flush=True)
        if index == 0:
            print("|" + "---|" * len(row))
