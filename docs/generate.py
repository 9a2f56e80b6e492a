"""Rewrites the screenshot, and the tables that the docs take from the code.

Run from the top of the checkout: python -m docs.generate
"""

import asyncio
import re
from pathlib import Path

from isaldbg.cli.check import CHECK_BUDGET
from isaldbg.cli.diff import DIFF_BUDGET
from isaldbg.cli.options import LIMIT_OPTIONS
from isaldbg.cli.trace import TRACE_BUDGET
from isaldbg.core.cases.verdict import CASE_BUDGET
from isaldbg.core.debug.debugger import SEARCH_BUDGET
from isaldbg.core.language import instructions
from isaldbg.core.machine.run import DEFAULT_BUDGET
from isaldbg.core.session.commands import COMMANDS
from isaldbg.ui.editor import editor
from isaldbg.ui.screen import keys
from tests.ui.driver import opened

DOCS = Path(__file__).resolve().parent


def _grouped(groups, row):
    """Make a table's rows from groups, with each group's name only on its first row."""
    for group, members in groups.items():
        for index, member in enumerate(members):
            yield ("" if index else group, *row(member))


def _code(words):
    return " ".join(f"`{word}`" for word in words)


TABLES = {
    "instructions": [
        ("", "Token", "Effect", "Does nothing if"),
        *_grouped(instructions.GROUPS, lambda each: (f"`{each.token}`", each.summary, each.idle)),
    ],
    "commands": [
        ("Command", "Short", "Effect"),
        *((f"`{each.usage}`", _code(each.aliases), each.summary) for each in COMMANDS.values()),
    ],
    "keys": [
        ("", "Key", "Effect"),
        *_grouped(keys.GROUPS, lambda key: (_code(key.shown.split()), key.summary)),
    ],
    "editor": [("Key", "Effect"), *((_code(names.split()), what) for names, what in editor.KEYS)],
    "limits": [
        ("Limit", "Default", "Option"),
        *((what, f"{most:,}", f"`{option}`") for option, (what, most) in LIMIT_OPTIONS.items()),
    ],
    "budgets": [
        ("For", "Default"),
        ("`run`", f"{DEFAULT_BUDGET:,}"),
        ("`check`, on an input that is not a case's", f"{CHECK_BUDGET:,}"),
        ("each case, in `test`, `check` and the debugger", f"{CASE_BUDGET:,}"),
        ("`trace`", f"{TRACE_BUDGET:,}"),
        ("each run of `diff`", f"{DIFF_BUDGET:,}"),
        (
            "each search of `--batch`; `step N` and `goto N` go as far as asked",
            f"{SEARCH_BUDGET:,}",
        ),
        ("the screen", "none"),
    ],
}


def with_fresh_tables(page):
    """Rewrite each table that a page has between <!-- name --> and <!-- end -->."""

    def table(match):
        name = match["name"]
        rows = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in TABLES[name]]
        head, *body = (f"| {row} |" for row in rows)
        rule = "|---" * len(TABLES[name][0]) + "|"
        return "\n".join([f"<!-- {name} -->", head, rule, *body, "<!-- end -->"])

    return re.sub(r"(?s)<!-- (?P<name>\w+) -->\n.*?<!-- end -->", table, page)


async def screenshot():
    """Draw factorial as SVG, three calls deep, just after a line used an inner call's result."""
    async with opened("factorial", [5], size=(100, 25)) as screen:
        for _ in range(3):
            await screen.command("until multiply")
        await screen.press("]")
        # Background work brings the lines' effects, the cases and the end of the timeline's shape.
        await screen.sees("fact(n=2) gave 2", "n = less × n = 6", "returned 6", "✓✓✓✓", "▁ 159")
        picture = screen.app.export_screenshot(simplify=True)
    # It would fetch a web font, and any monospaced one will do.
    picture = re.sub(r"(?s)@font-face \{.*?\}|<!--.*?-->", "", picture)
    picture = picture.replace(
        "Fira Code, monospace", "DejaVu Sans Mono, Menlo, Consolas, monospace"
    )
    return re.sub(r"\s+\n", "\n", re.sub(r"terminal-\d+", "terminal", picture))


if __name__ == "__main__":
    for path in DOCS.glob("*.md"):
        path.write_text(with_fresh_tables(path.read_text("utf-8")), "utf-8")
    (DOCS / "screenshot.svg").write_text(asyncio.run(screenshot()), "utf-8")
