import json
import os
from pathlib import Path

import pytest

from isaldbg import Debugger, execute
from isaldbg.core.files import stored_breakpoints
from isaldbg.core.files.loading import Loader
from isaldbg.core.files.stored_breakpoints import MAX_BYTES, BreakpointStore
from tests.support import FIXTURES
from tests.ui.driver import opened

TEXT = "; @names n\nIi L1 ; @names one\nMsp Aa\nD Pp\n"
COMMANDS = (
    *("break 4 if n > 1", "break line:4", "disable 2", "break any K", "break any no-op"),
    *("break any step if size > 5", "watch n", "watch one if step > 2"),
)
DESCRIBED = [
    ("4 Aa if n > 1", True),
    ("5 D", False),
    ("any K", True),
    ("any no-op", True),
    ("any step if size > 5", True),
    ("watch n (#1)", True),
    ("watch one if step > 2", True),
]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def visit(text=TEXT, commands=(), name="a.isal", first=()):
    """Open a file as the screen does, run commands and leave. Give its breakpoints and notes."""
    Path(name).write_text(text)
    debugger, store = Debugger(Loader().open(name).program), BreakpointStore()
    for line in first:
        execute(debugger, line)
    notes = store.restore(Path(name), debugger)
    for line in (*commands, "info"):
        execute(debugger, line)
        if note := store.save(Path(name), debugger.program, debugger.breakpoints):
            notes.append(note)
    return [(each.describe(debugger.program), each.enabled) for each in debugger.breakpoints], notes


def the_entry(state_folder):
    (path,) = state_folder.glob("breakpoints/*.json")
    return path


def test_every_kind_comes_back_until_it_is_deleted(state_folder):
    assert visit() == ([], []) and not state_folder.exists()
    assert visit(commands=COMMANDS) == (DESCRIBED, [])
    assert visit() == (DESCRIBED, ["7 breakpoints kept from last time"])
    assert visit(name="b.isal") == ([], [])
    visit(commands=["delete"])
    assert visit() == ([], []) and not list(state_folder.glob("breakpoints/*"))


def test_an_entry_of_version_1_opens(state_folder):
    visit(commands=["break 1"])
    the_entry(state_folder).write_bytes((FIXTURES / "breakpoints-v1.json").read_bytes())
    assert visit()[0] == DESCRIBED


def test_they_follow_an_edit_and_a_lost_one_is_reported_once():
    visit(commands=COMMANDS[:2])
    edited = TEXT.replace("names n", "names count").replace("Msp", "W W\nMsp").replace("D Pp", "Pp")
    kept = [("6 Aa if count > 1", True)]
    back = "1 breakpoint kept from last time"
    assert visit(edited) == (kept, [back, "breakpoint 2 is lost: its token, 5 D, is gone"])
    assert visit(edited) == (kept, [back])


def test_one_from_the_command_line_is_not_doubled():
    visit(commands=["break 2", "break 3", "disable"])
    assert visit(first=["break 3"])[0] == [("3 Msp", True), ("2 L1", False)]


def test_names_that_differ_only_in_case_share_an_entry_only_if_they_are_one_file():
    visit(commands=["break 2"])
    found, _ = visit(name="A.isal")
    assert bool(found) == Path("a.isal").samefile("A.isal")


@pytest.mark.parametrize(
    "damage",
    [
        lambda raw: raw[:-9],
        lambda raw: b"\xff\xfe\xfd",
        lambda raw: b"[" * 100_000,
        lambda raw: raw + b" " * MAX_BYTES,
        lambda raw: raw.replace(b"Msp", b"Oops"),
        lambda raw: raw.replace(b'"where": 2', b'"where": 99'),
        lambda raw: raw.replace(b'"breakpoints": [', b'"breakpoints": [3, '),
    ],
)
def test_a_damaged_entry_gives_one_note_and_is_kept(state_folder, damage):
    visit(commands=["break 2"])
    raw = damage(the_entry(state_folder).read_bytes())
    the_entry(state_folder).write_bytes(raw)
    found, (note,) = visit(commands=["break 3"])
    (damaged,) = state_folder.glob("breakpoints/*.damaged")
    assert damaged.read_bytes() == raw and damaged.name in note
    assert visit() == (found, ["1 breakpoint kept from last time"])


def test_a_newer_entry_gives_one_note_and_is_never_changed(state_folder, monkeypatch):
    visit(commands=["break 2"])
    path = the_entry(state_folder)
    path.write_text(text := json.dumps({"format": "isaldbg-breakpoints", "version": 2}))
    _, (note,) = visit(commands=["break 3", "delete"])
    assert "a newer isaldbg" in note
    os.utime(path, (0, 0))
    monkeypatch.setattr(stored_breakpoints, "MAX_ENTRIES", 1)
    visit(commands=["break 2"], name="b.isal")
    assert path.read_text() == text


def test_a_folder_that_cannot_be_written_gives_one_note(state_folder):
    state_folder.write_text("in the way")
    assert visit() == ([], [])
    _, (note,) = visit(commands=["break 2", "break 3"])
    assert note.startswith("breakpoints cannot be kept for next time: ")


def test_a_program_past_the_limit_gives_one_note():
    _, (note,) = visit("W W ;" + "x" * MAX_BYTES, ["break 1", "break 2"])
    assert "more than 1 MiB" in note


def test_the_entries_that_were_opened_longest_ago_go(state_folder, monkeypatch):
    monkeypatch.setattr(stored_breakpoints, "MAX_ENTRIES", 2)
    for name in ("a.isal", "b.isal"):
        visit(commands=["break 2"], name=name)
    for path in state_folder.glob("breakpoints/*"):
        os.utime(path, (0, 0))
    visit(name="a.isal")
    visit(commands=["break 2"], name="c.isal")
    assert [len(visit(name=f"{name}.isal")[0]) for name in "abc"] == [1, 0, 1]


async def test_only_the_screen_sees_them_and_not_in_a_lesson(cli):
    Path("a.isal").write_text(TEXT)
    cli("a.isal", "--batch", "--break", "2", "--ex", "save lesson.json")
    async with opened("a.isal") as screen:
        await screen.press("j", "b", "e", *"W ", "escape")  # the edit is never saved
    assert cli("a.isal", "--batch", "--ex", "delete").out == "there are no breakpoints\n"
    async with opened("a.isal") as screen:
        await screen.sees("1 breakpoint kept from last time")
        assert [each.where for each in screen.app.main.controller.state.run.breakpoints] == [3]
    for _ in range(2):
        async with opened("lesson.json") as screen:
            assert [each.where for each in screen.app.main.controller.state.run.breakpoints] == [2]
            await screen.command("break 5")
