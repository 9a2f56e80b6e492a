"""The form in which a browser stores work."""

import pytest

from isaldbg import IsalError
from isaldbg.core.files.links import SessionSnapshot
from isaldbg.web.tab.folders import add_file
from isaldbg.web.tab.kept_work import from_link, read_kept_work
from tests.support import ROOT

TEXT = (ROOT / "tests/fixtures/kept-work-v1.json").read_text("utf-8")


def test_work_of_version_1_opens_whole():
    work = read_kept_work(TEXT)
    assert (work.name, work.is_own, work.snapshot.step) == ("mine.isal", True, 60)
    assert work.raw.endswith(b"\r\nR\r\n") and work.snapshot.text.endswith("\nR\nOops\n")
    assert list(work.snapshot.read_lesson().bookmarks) == [23]
    assert read_kept_work(work.as_json()) == work


@pytest.mark.parametrize(
    ("text", "message"),
    [(TEXT[:-9], "damaged"), ("{}", "damaged"), ('{"version": 2}', "a newer isaldbg")],
    ids=["cut", "empty", "newer"],
)
def test_bad_work_is_told_why(text, message):
    with pytest.raises(IsalError, match=message):
        read_kept_work(text)


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("a.isal", "a.isal"),
        ("../../a.isal", ".._.._a.isal"),
        ("a.isasm", "a.isasm.isal"),
        ("a.html", "a.html.isal"),
        ("", "program.isal"),
        ("x" * 999 + "\0.isal", "x" * 54 + "_.isal"),
    ],
    ids=lambda name: name[:9].strip("\0"),
)
def test_whatever_a_link_calls_its_program_it_is_a_program_in_its_own_folder(
    tmp_path, monkeypatch, name, stored
):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    lesson = read_kept_work(TEXT).snapshot.lesson
    lesson["program"]["name"] = name
    work = from_link(SessionSnapshot(lesson, 0))
    add_file(work.name, work.raw)
    assert [path.name for path in tmp_path.glob("*/*")] == [stored]
