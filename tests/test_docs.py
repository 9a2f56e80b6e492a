"""Follows each page to the letter: saves its files, runs its commands and presses its keys."""

import doctest
import html
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import isaldbg
from docs.generate import screenshot, with_fresh_tables
from isaldbg.core.analysis.findings import FIXES, HINTS
from tests import shells
from tests.conftest import SAMPLE_NOTE
from tests.support import COMMAND, ENVIRONMENT, ROOT, SAMPLES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PARTS = re.compile(
    r"Save this as `(?P<name>[^`]+)`:\n\n```\w+\n(?P<text>.*?)```"
    r"|```console\n(?P<console>.*?)```"
    r"|```sh\n(?P<screen>[^\n]*)\n```(?:(?!```).)*?"
    r"\| Press [^\n]*\n[^\n]*\n(?P<rows>(?:\|[^\n]*\n)+)",
    re.DOTALL,
)
KEYS = {
    "→": "\x1b[C",
    "←": "\x1b[D",
    "↑": "\x1b[A",
    "↓": "\x1b[B",
    "Home": "\x1b[H",
    "End": "\x1b[F",
}
KEYS |= {"Esc": "\x1b[27u", "Ctrl-S": "\x13", "Enter": "\r", "Tab": "\t", "Delete": "\x1b[3~"}

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_console(transcript):
    """An ellipsis in what is shown stands for any text."""
    for command, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", transcript):
        script = f'isaldbg() {{ {shlex.quote(sys.executable)} -m isaldbg "$@"; }}; {command}'
        merged = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        printed = subprocess.run(
            script, shell=True, env=ENVIRONMENT, encoding="utf-8", **merged
        ).stdout
        printed = SAMPLE_NOTE.sub("", printed)
        pattern = ".*".join(map(re.escape, shown.split("…")))
        assert re.fullmatch(pattern, printed, re.DOTALL), f"$ {command}\n{printed}"


def code_spans(markdown):
    """The text in single backticks, or in double ones, which may hold single ones."""
    spans = re.findall("``(.+?)``(?!`)|`([^`]+)`", markdown)
    return [double.strip() or single for double, single in spans]


def press_keys(command, rows):
    """On a real terminal of 80×24."""
    from tests.terminal import Terminal

    environment = {**ENVIRONMENT, "ISALDBG_STATE_DIR": tempfile.mkdtemp(dir=".")}
    with Terminal([*COMMAND, *shlex.split(command)[1:]], environment) as terminal:
        terminal.sees("step ")
        for row in rows.splitlines():
            typed, shown = (code_spans(cell) for cell in row.split("|")[1:3])
            terminal.send("".join(KEYS.get(word, word) for word in typed))
            terminal.until(lambda shown=shown: all(text in terminal.text for text in shown))


@pytest.mark.skipif(os.name != "posix", reason="the pages' commands are for a POSIX shell")
@each_page
def test_the_page_works_as_written(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(SAMPLES, "samples")
    text = page.read_text("utf-8")
    parts = list(PARTS.finditer(text))
    assert sum(not part["name"] for part in parts) == len(re.findall("```(console|sh)\n", text))
    for part in parts:
        if part["name"]:
            Path(part["name"]).write_text(part["text"], "utf-8")
        elif part["console"]:
            run_console(part["console"])
        else:
            press_keys(part["screen"], part["rows"])


@each_page
def test_the_commands_mean_the_same_in_every_shell(page):
    text = "".join(re.findall("(?s)```(?:console|sh)\n(.*?)```", page.read_text("utf-8")))
    for line in re.findall(r"(?m)^(?:\$ |(?=isaldbg )| +debug it +)(.*)", text):
        assert line.split()[0] in ("isaldbg", "mkdir"), line
        assert shells.cmd(line) == shells.powershell(line) == shlex.split(line)[1:], line


def test_the_readme_installs_on_windows_too():
    text = (ROOT / "README.md").read_text("utf-8")
    lines = text.partition("```bat\n")[2].partition("```")[0].splitlines()
    assert ["install", ".[test]"] in map(shells.cmd, lines) and "not been run on Windows" in text
    assert all(shells.cmd(x) == shells.powershell(x) and "python3" not in x for x in lines)


@each_page
def test_the_tables_are_current_and_the_links_lead_somewhere(page):
    text = page.read_text("utf-8")
    assert with_fresh_tables(text) == text, "run python -m docs.generate"
    for target, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", text):
        linked = (page.parent / target if target else page).read_text("utf-8")
        headings = [title.lower().replace(" ", "-") for title in re.findall("(?m)^#+ (.*)", linked)]
        assert not anchor or anchor in headings


async def test_the_screenshot_shows_the_present_screen():
    def words(picture):  # the styles around them depend on the version of Rich
        return html.unescape("".join(re.findall("<text[^>]*>([^<]*)", picture))).split()

    saved = (ROOT / "docs/screenshot.svg").read_text("utf-8")
    assert "fact(n=3)" in words(saved)
    assert words(await screenshot()) == words(saved), "run python -m docs.generate"


def test_the_python_page():
    page = ROOT / "docs/python.md"
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    text = page.read_text("utf-8")
    assert all(f"`{name}" in text for name in isaldbg.__all__)
    members = re.findall(r"`(\w+)", text.partition("Members of `Debugger`")[2].partition("\n\n")[0])
    debugger = isaldbg.Debugger(isaldbg.parse(""))
    assert len(members) > 25 and all(hasattr(debugger, name) for name in members)


def test_every_kind_of_finding_is_described():
    text = (ROOT / "docs/finding-bugs.md").read_text("utf-8")
    assert all(f"| `{kind}` |" in text for kind in (*FIXES, *HINTS))
