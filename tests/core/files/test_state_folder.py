import os
import sys

import pytest

from isaldbg.core.files.state_folder import HISTORY_LINES, add_to_history, read_history


def test_history_comes_back_as_typed_without_blanks_or_repeats():
    assert read_history() == []
    for line in ["step", "step", " ", 'print "é\u2028\udce9"', "x" * 5000, "step"]:
        add_to_history(line)
    assert read_history() == ["step", 'print "é\u2028\udce9"', "step"]


def test_history_is_bounded(state_folder):
    for number in range(3000):
        add_to_history(f"{number} {'x' * 200}")
    lines = read_history()
    assert len(lines) == HISTORY_LINES and lines[-1].startswith("2999 ")
    assert (state_folder / "history").stat().st_size < 300_000


def test_damage_costs_only_its_own_line(state_folder):
    add_to_history("one")
    with (state_folder / "history").open("ab") as file:
        file.write(b'\n\xff\x00[[\n"cut sho')
    add_to_history("two")
    assert read_history() == ["one", "two"]


def test_a_folder_that_cannot_be_made_gives_no_history(state_folder):
    state_folder.write_text("in the way")
    add_to_history("step")
    assert read_history() == []


@pytest.mark.skipif(os.name != "posix", reason="needs permission bits")
def test_only_its_user_can_read_it(state_folder):
    add_to_history("step")
    modes = [path.stat().st_mode & 0o777 for path in (state_folder, state_folder / "history")]
    assert modes == [0o700, 0o600]


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have other places")
def test_it_is_the_systems_own_place_for_state(tmp_path, monkeypatch):
    monkeypatch.delenv("ISALDBG_STATE_DIR")
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    add_to_history("step")
    assert (tmp_path / "isaldbg" / "history").is_file()
