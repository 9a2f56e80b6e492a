import os
from pathlib import Path

import pytest

from isaldbg.core.files.recovery import DECLINED_DAYS, RecoveryFile, UnsavedWork, find_lost


def left_behind(file, work, saved="W"):
    copy = RecoveryFile.new(file)
    copy.write(file, saved, work)
    copy.release()
    return copy.path


def found(file, saved="W"):
    lost, notes = find_lost(file, saved)
    for one in lost:
        one.copy.release()
    return [(one.work.text, one.is_behind) for one in lost], notes


def test_a_copy_is_found_by_any_spelling_of_a_file_that_need_not_exist(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sub").mkdir()
    left_behind(Path("a.isal"), UnsavedWork("Np \udce9 漢"))
    for spelling in (tmp_path / "a.isal", Path("sub/../a.isal")):
        assert found(spelling) == ([("Np \udce9 漢", False)], [])
    assert found(Path("a.isal"), "H") == ([("Np \udce9 漢", True)], [])
    assert found(Path("sub/a.isal")) == ([], [])


def test_a_copy_that_is_held_is_not_lost(tmp_path):
    live = RecoveryFile.new(file := tmp_path / "a.isal")
    live.write(file, "W", UnsavedWork("live"))
    left_behind(file, UnsavedWork("ended"))
    (offered,), _ = find_lost(file, "W")
    assert offered.work.text == "ended" and found(file) == ([], [])
    offered.copy.remove()
    live.release()
    assert found(file) == ([("live", False)], [])


def test_a_copy_of_what_was_saved_after_all_is_dropped(tmp_path):
    path = left_behind(file := tmp_path / "a.isal", UnsavedWork("Np"))
    assert found(file, "Np") == ([], []) and not list(path.parent.iterdir())


@pytest.mark.parametrize("damage", [b"", b"\xff\xfe\x00", b"[]", b'{"text": 1}', b"[" * 100_000])
def test_a_damaged_copy_gives_one_note_and_is_kept(tmp_path, damage):
    path = left_behind(file := tmp_path / "a.isal", UnsavedWork("Np"))
    path.write_bytes(damage)
    lost, (note,) = found(file)
    assert not lost and "damaged" in note and found(file) == ([], [])
    assert path.with_suffix(".damaged").read_bytes() == damage


@pytest.mark.skipif(os.name != "posix", reason="needs permission bits")
def test_only_its_user_can_read_a_copy(tmp_path):
    path = left_behind(tmp_path / "a.isal", UnsavedWork("Np"))
    assert [each.stat().st_mode & 0o777 for each in (path.parent, path)] == [0o700, 0o600]


def make_older(folder, days):
    for path in folder.iterdir():
        then = path.stat().st_mtime - days * 24 * 60 * 60
        os.utime(path, (then, then))


def declined(file, text):
    path = left_behind(file, UnsavedWork(text))
    (copy := RecoveryFile(path)).decline()
    copy.release()
    return path


def test_only_a_copy_that_was_declined_long_ago_is_dropped(tmp_path):
    file, other = tmp_path / "a.isal", tmp_path / "b.isal"
    left_behind(file, UnsavedWork("never offered"))
    path = declined(file, "declined")
    make_older(path.parent, DECLINED_DAYS - 1)
    assert len(found(file)[0]) == 2
    make_older(path.parent, 2)
    assert found(other) == ([], []) and not list(path.parent.glob(f"{path.stem}.*"))
    assert found(file) == ([("never offered", False)], [])


@pytest.mark.parametrize("since", ["declined again", "restored", "rewritten", "held"])
def test_a_declined_copy_that_was_used_since_is_kept(tmp_path, since):
    path = declined(file := tmp_path / "a.isal", "Np")
    make_older(path.parent, DECLINED_DAYS - 1)
    copy = RecoveryFile(path)
    if since == "declined again":
        copy.decline()
    elif since == "restored":
        copy.keep()
    elif since == "rewritten":
        copy.write(file, "W", UnsavedWork("Pp"))
    if since != "held":
        copy.release()
    make_older(path.parent, 2)
    found(file)
    copy.release()
    assert path.exists()
