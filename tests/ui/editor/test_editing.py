"""Editing, saving and reloading, on the screen."""

import json
import shutil
from pathlib import Path

import pytest
from textual.events import Key

from isaldbg.core.files.documents import ChangedOnDisk, Document
from isaldbg.core.files.loading import Loader, OpenedProgram
from isaldbg.ui.editor.program_file import ProgramFile
from tests.support import SAMPLES
from tests.ui.driver import opened


async def test_an_edit_is_run_saved_in_the_files_own_form_and_keeps_breakpoints(program):
    path = program("Np ; é\x0c\r\nAa\r\n".encode("cp1252"))
    async with opened(path, [1], commands=["break 2"]) as screen:
        await screen.press("e", *"L5 ", "escape")
        await screen.sees("(unsaved)", "● 1  3 Aa")
        await screen.press("ctrl+s", "c", "c")
        await screen.sees("output [10]")
        assert "(unsaved)" not in screen.text
    assert path.read_bytes() == "L5 Np ; é\x0c\r\nAa\r\n".encode("cp1252")


async def test_a_broken_edit_shows_its_error_and_keeps_the_last_good_program(program):
    async with opened(program("Np Aa")) as screen:
        await screen.press("e", *"L0 ")
        await screen.sees("line 1: 'L0' is not an instruction: write Zp")
        await screen.press("escape")
        await screen.sees("last good program is kept", "step 0 of 2")
        await screen.press("e")
        await screen.sees("L0 Np Aa")


async def test_a_change_on_disk_reloads_stops_playing_and_announces_a_lost_breakpoint(program):
    async with opened(program("Mji Np J\nAa"), commands=["break 4"]) as screen:
        await screen.press("space")
        program("Mji Np Np Np J")
        await screen.sees("Mji Np Np Np J", "breakpoint 1 is lost")
        assert "playing" not in screen.text
        program("Oops")
        await screen.sees("last good program is kept", "Mji Np Np Np J")


async def test_neither_side_of_a_conflict_is_lost(program):
    path = program("W")
    async with opened(path) as screen:
        await screen.press("e", *"Np ")
        program("H ; theirs")
        await screen.sees("your unsaved text is kept")
        await screen.press("ctrl+s")
        await screen.sees("has changed on disk", "overwrite")
        await screen.press("c")
        await screen.sees("saved")
    assert (path.read_text(), Path("prog-2.isal").read_text()) == ("H ; theirs", "Np W")


async def test_quitting_asks_about_unsaved_text(program):
    path = program("W")
    async with opened(path) as screen:
        await screen.press("e", *"Np ", "ctrl+q")
        await screen.sees("not saved")
        await screen.press("enter", "escape", "escape", "q")
        await screen.sees("not saved")
        await screen.press("s", wait=False)
        await screen.until(lambda: screen.app.return_code == 0)
    assert path.read_text() == "Np W"


async def test_a_sample_is_saved_under_a_name_of_ones_own(program):
    sample, taken = (SAMPLES / "gcd.isal").read_text("utf-8"), program("W", "taken.isal")
    Path("folder.isal").mkdir()
    async with opened("gcd", commands=["step 2", "break 5", "set p 7", "step"]) as screen:
        await screen.press("ctrl+s")
        await screen.sees("name: gcd.isal")
        await screen.press(*"mine.png", "enter")
        await screen.sees("must end in .isal")
        await screen.press(*"folder", "enter")
        await screen.sees("it is a folder")
        await screen.press(*"taken", "enter")
        await screen.sees("taken.isal already exists")
        await screen.press("escape", "ctrl+s", *"mine", "enter")
        await screen.sees("saved mine.isal", " mine.isal  case 1", "step 3")
        view = screen.app.main.controller.state.view
        assert (len(view.edits), len(view.breakpoints)) == (1, 1)
        await screen.press("e", "ctrl+home", *"H ", "ctrl+s")
        await screen.sees("Editing mine.isal", "saved mine.isal")
    assert Path("mine.isal").read_text("utf-8") == f"H {sample}"
    assert ((SAMPLES / "gcd.isal").read_text("utf-8"), taken.read_text()) == (sample, "W")


async def test_a_sample_lesson_is_saved_under_a_name_of_ones_own():
    sample = (SAMPLES / "call-lesson.json").read_bytes()
    async with opened("call-lesson", commands=["bookmark My note"]) as screen:
        await screen.press("q", "s", *"mine")
        await screen.press("enter", wait=False)
        await screen.until(lambda: screen.app.return_code == 0)
    assert "My note" in Path("mine.json").read_text("utf-8")
    assert (SAMPLES / "call-lesson.json").read_bytes() == sample


async def test_a_lessons_program_is_saved_inside_the_lesson():
    path = Path(shutil.copy(SAMPLES / "call-lesson.json", "mine.json"))
    async with opened(path) as screen:
        await screen.press("e", *"W ", "ctrl+s")
        await screen.sees("lesson saved as mine.json; 7 notes are lost")
    saved = json.loads(path.read_text("utf-8"))
    assert (len(saved["bookmarks"]), len(saved["lost_notes"])) == (4, 7)
    assert any(line.startswith("W Pp Ii L10") for line in saved["program"]["source"])


async def test_discarding_a_lessons_changed_program_still_asks_about_its_notes():
    path = Path(shutil.copy(SAMPLES / "call-lesson.json", "mine.json"))
    async with opened(path, commands=["bookmark A new note"]) as screen:
        await screen.press("e", *"W ", "escape", "q")
        await screen.sees("changes to the program are not saved")
        await screen.press("d")
        await screen.sees("bookmarks are not saved")


async def test_saving_a_lessons_changed_program_saves_its_notes_too():
    path = Path(shutil.copy(SAMPLES / "call-lesson.json", "mine.json"))
    async with opened(path, commands=["bookmark A new note"]) as screen:
        await screen.press("e", *"W ", "escape", "q")
        await screen.sees("changes to the program are not saved")
        await screen.press("s", wait=False)
        await screen.until(lambda: screen.app.return_code == 0)
    assert "A new note" in path.read_text("utf-8")


async def test_no_character_is_hidden_and_typed_ahead_keys_keep_their_order(program):
    async with opened(program("Ii L3\n" * 40)) as screen:
        await screen.press("right")
        for key in ["e", "home", *"Np", "tab", *"Pp", "tab", "escape", "right", "right"]:
            screen.app.post_message(Key(key, None))
        await screen.sees("step 5 of 82")
        await screen.press("e")
        await screen.sees(" 1  @1 Np  Pp  Ii L3", " 2  @5 Ii L3")


async def test_undo_reaches_back_past_leaving_the_editor_and_past_a_revert(program):
    async with opened(program("W")) as screen:
        await screen.press("e", *"Np ", "escape", "e", "ctrl+r")
        await screen.sees(" 1  @1 W ", "reverted")
        await screen.press("ctrl+z")
        await screen.sees(" 1  @1 Np W", "(unsaved)")
        await screen.press("ctrl+z")
        await screen.sees(" 1  @1 W ", "✓ 1 token")
        assert "(unsaved)" not in screen.text


def test_a_new_file_is_made_by_its_first_save_and_replaces_none_that_appeared():
    def new(name):
        opened = OpenedProgram(Loader().parse("", name, True), Path(name), Document())
        file = ProgramFile(opened, Loader())
        file.text = "push 3"
        return file

    first, second = new("new.isasm"), new("new.isasm")
    assert first.changed_on_disk() is None and not first.path.exists()
    first.save(first.path)
    with pytest.raises(ChangedOnDisk, match="already exists"):
        second.save(second.path)
    assert first.path.read_text() == "push 3" and not first.is_modified
