import codecs
import json
import os
from pathlib import Path

import pytest

from isaldbg import IsalError, Limits, execute
from isaldbg.core.files.documents import CannotEncode, ChangedOnDisk, read_document
from isaldbg.core.files.lessons import lesson_text
from isaldbg.core.files.loading import Loader
from isaldbg.core.files.writing import save_document
from isaldbg.core.session.session import Session
from tests.support import FIXTURES

CLEAN = '; Café\n; @input ["né"]\nMji Np\nBp\n'
SAVED_AS = {
    "utf-8": CLEAN.encode(),
    "utf-8 with a mark": codecs.BOM_UTF8 + CLEAN.encode(),
    "windows": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode(),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + CLEAN.encode("utf-16-be"),
    "utf-16 with no mark": CLEAN.encode("utf-16-le"),
    "utf-32": CLEAN.encode("utf-32"),
    "a Japanese comment pasted in": "; 表示 ソ\n".encode("shift_jis") + CLEAN.encode(),
}
LESSON = FIXTURES / "lesson-v1.json"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "prog.isal"


def start(name, inputs=None):
    return Session.start(Loader().open(str(name)), inputs, Limits(), None)


@pytest.mark.parametrize("saved", SAVED_AS)
def test_a_file_reads_the_same_and_is_saved_as_it_was(path, saved):
    path.write_bytes(SAVED_AS[saved])
    opened = Loader().open(str(path))
    assert (opened.program.tokens, opened.program.default_input) == (("Mji", "Np", "Bp"), ("né",))
    save_document(path, opened.document, opened.program.source.replace("Np", "Pp"))
    assert path.read_bytes() == SAVED_AS[saved].replace(b"N", b"P")


@pytest.mark.parametrize(
    ("raw", "cause"),
    [
        (b"{\\rtf1 W}", "Rich Text"),
        (b"PK\x03\x04", "plain text"),
        (bytes(range(256)), "not a text file"),
        (codecs.BOM_UTF16_LE + b"\x00\xd8W\x00", "damaged"),
    ],
)
def test_a_file_that_is_no_text_says_what_it_is(path, raw, cause):
    path.write_bytes(raw)
    with pytest.raises(IsalError, match=cause):
        Loader().open(str(path))


def test_a_guessed_code_page_is_announced_only_where_it_matters(path):
    for raw, is_announced in ((b"W ; \xe9", False), (b'; @input ["\xe9 \xc3\xa9"]', True)):
        path.write_bytes(raw)
        opened = Loader().open(str(path))
        assert bool(opened.notes) == is_announced
    assert opened.program.default_input == ("é é",)
    path.write_bytes(LESSON.read_text("utf-8").encode("cp1252"))
    assert "Windows-1252" in Loader().open(str(path)).notes[0]


def test_a_missing_file_a_folder_and_a_huge_file(path):
    path.write_text("W " * 100)
    for name, loader, cause in (
        (path.with_name("prgo.isal"), Loader(), "did you mean .*prog.isal"),
        (path.parent, Loader(), "is a folder"),
        (path, Loader(max_bytes=10), "--max-file-size"),
        ("elsewhere/gcd.isal", Loader(), "there is no file"),
    ):
        with pytest.raises(IsalError, match=cause):
            loader.open(str(name))


def test_saving_never_overwrites_another_change_or_drops_a_character(path):
    path.write_bytes(SAVED_AS["windows"])
    loaded = read_document(path)
    with pytest.raises(CannotEncode, match="日"):
        save_document(path, loaded, "; 日本")
    path.write_text("H")
    with pytest.raises(ChangedOnDisk):
        save_document(path, loaded, "W")
    assert path.read_text() == "H"


def test_a_failed_save_leaves_the_file_whole(path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path.write_text("H")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(IsalError, match="no space left"):
        save_document(path, read_document(path), "W")
    assert path.read_text() == "H" and list(path.parent.iterdir()) == [path]


@pytest.mark.skipif(os.name != "posix", reason="needs links and modes")
def test_saving_keeps_a_link_and_the_mode(path):
    path.write_text("H")
    path.chmod(0o640)
    link = path.with_name("link.isal")
    link.symlink_to(path)
    save_document(link, read_document(link), "W")
    assert link.is_symlink() and (path.read_text(), path.stat().st_mode & 0o777) == ("W", 0o640)


def test_a_version_2_lesson_opens_whole():
    lesson = FIXTURES / "lesson-v2.json"
    debugger = start(lesson).debugger
    assert [note.text for note in debugger.lost_notes] == ["W will do nothing"]
    assert execute(debugger, "info").startswith(
        "watchpoint 1: watch sum\nbreakpoint 2: any step if n == 1\nbookmark at step 9: The first"
    )
    assert lesson_text(debugger) == lesson.read_text("utf-8")
    assert "sum * 2 = 12" in execute(debugger, "goto end")


def test_a_version_1_lesson_opens_whole():
    debugger = start(LESSON).debugger
    assert (debugger.current_step, debugger.inputs) == (0, (2,))
    assert execute(debugger, "info").split("\n") == [
        "breakpoint 1: twice (52) Mtp if p > 1",
        "breakpoint 2: any K (disabled)",
        "breakpoint 3: any no-op",
        "watchpoint 4: watch #1",
        "edit at step 14: #1 set to 5",
        "edit at step 14: s moved to #1",
        "edit at step 40: JP moved to 3",
        "bookmark at step 14: Now x is 5: «¿qué pasa?»",
    ]
    assert lesson_text(debugger) == LESSON.read_text("utf-8")
    debugger.goto("end")
    assert debugger.snapshot().output == [2500]


def test_a_new_input_leaves_out_a_lessons_edits():
    assert "edit" not in execute(start(LESSON, [1]).debugger, "info")


def test_a_lesson_is_not_saved_over_another_file(tmp_path):
    session, target = start("gcd"), tmp_path / "notes.json"
    target.write_text("mine")
    with pytest.raises(IsalError, match="already exists"):
        session.save_lesson(target)
    assert target.read_text() == "mine"
    session.save_lesson(target, overwrite=True)
    session.save_lesson(target)
    assert start(target).debugger.program.tokens == session.debugger.program.tokens


def damaged_copies():
    """The lesson with each of its fields, in turn, made wrong."""
    text = LESSON.read_text("utf-8")

    def paths(data, keys=()):
        items = data.items() if isinstance(data, dict) else enumerate(data)
        for key, value in items:
            yield (*keys, key)
            if isinstance(value, dict | list) and key != "source":
                yield from paths(value, (*keys, key))

    for *keys, last in paths(json.loads(text)):
        for wrong in ({"x": None}, -(10**30) if last not in (0, "value") else [[]]):
            data = owner = json.loads(text)
            for key in keys:
                owner = owner[key]
            owner[last] = wrong
            yield json.dumps(data)
    yield text[: len(text) // 2]
    yield text.replace('"node": 1', '"node": 77')
    yield text.replace('"step": 40', '"step": 4000')


def test_a_damaged_lesson_gets_a_clear_message_and_is_left_alone(tmp_path):
    path = tmp_path / "lesson.json"
    for text in damaged_copies():
        path.write_text(text, "utf-8")
        with pytest.raises(IsalError, match=r"damaged lesson|no lesson"):
            start(path)
        assert path.read_text("utf-8") == text


def test_a_newer_lesson_asks_for_an_upgrade(tmp_path):
    path = Path(tmp_path, "lesson.json")
    path.write_text('{"format": "isaldbg-lesson", "version": 3}')
    with pytest.raises(IsalError, match=r"version 3 lesson.*upgrade"):
        start(path)
