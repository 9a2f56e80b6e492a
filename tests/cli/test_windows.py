"""What Windows does with files and arguments, imitated."""

import codecs
import os
import shutil
from pathlib import Path

import pytest

from isaldbg import IsalError
from isaldbg.core.files import windows
from isaldbg.core.files.writing import write_file
from tests import shells
from tests.support import SAMPLES


@pytest.mark.parametrize("name", ["con.isal", "COM1", "aux .isal", "a:b.isal", "a?.isal", "a."])
def test_a_name_that_windows_reserves_is_refused(cli, monkeypatch, name):
    monkeypatch.setattr(windows, "IS_WINDOWS", True)
    result = cli("asm", "gcd", "-o", name, "--force")
    assert result.status == 2 and "Windows" in result.err and not list(Path().iterdir())
    assert cli("asm", "gcd", "-o", "console.isal").status == 0


@pytest.mark.skipif(not hasattr(os, "listxattr"), reason="elsewhere a file is written in place")
@pytest.mark.parametrize("refusals", [2, 99])
def test_a_file_that_is_held_open_is_waited_for(tmp_path, monkeypatch, refusals):
    path, replace, left = tmp_path / "a.isal", Path.replace, iter(range(refusals))

    def held(draft, target):
        if next(left, None) is None:
            return replace(draft, target)
        error = PermissionError(13, "Access is denied")
        error.winerror = 32
        raise error

    path.write_text("old")
    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(windows, "sleep", lambda _: None)
    if refusals > len(windows.RETRY_DELAYS):
        with pytest.raises(IsalError, match="another program has it open"):
            write_file(path, b"new")
    else:
        write_file(path, b"new")
    assert path.read_text() == ("new" if refusals == 2 else "old")
    assert list(tmp_path.iterdir()) == [path]


def test_the_draft_inherits_from_the_files_own_folder(tmp_path, monkeypatch):
    seen = []
    monkeypatch.setattr(os, "fsync", lambda _: seen.extend(p.is_file() for p in tmp_path.iterdir()))
    write_file(tmp_path / "a", b"")
    (tmp_path / "b").touch()
    assert seen == [True] and (tmp_path / "a").stat().st_mode == (tmp_path / "b").stat().st_mode


def test_wildcards_are_expanded(cli):
    Path("hw[1]").mkdir()
    for name in ("a.isal", "b.isal", "hw[1]/c.isal"):
        Path(name).write_text("; @test [1] -> [1]")
    assert cli("test", "*.isal").out == cli("test", "a.isal", "b.isal").out
    assert "c.isal: 1 of 1" in cli("test", "hw[1]/?.isal").out
    assert cli("run", "a.*").out == "[0]\n"
    assert "one argument too many" in cli("run", "*.isal").err
    assert cli("test", "*.isasm").status == 2


def test_quotes_that_a_shell_left_on_a_name(cli):
    Path("my work").mkdir()
    shutil.copy(SAMPLES / "gcd.isal", "my work")
    assert cli(*shells.powershell("isaldbg test 'my work\\'")).status == 0
    assert cli(*shells.cmd("isaldbg run 'a.isal'"), a="W").out == "[0]\n"


def test_a_csv_file_has_a_byte_order_mark(cli):
    printed = cli("trace", "countdown", "--format", "csv").out
    for _ in range(2):
        assert cli("trace", "countdown", "-o", "t.CSV") == (0, "", "")
    assert printed.startswith("step,") and not printed.isascii()
    assert Path("t.CSV").read_bytes() == codecs.BOM_UTF8 + printed.encode()


@pytest.mark.parametrize(("name", "form"), [("t.jsonl", "jsonl"), ("t.txt", "text")])
def test_other_traces_have_none(cli, name, form):
    for _ in range(2):
        assert cli("trace", "gcd", "-o", name, "--max-steps", "9").status == 3
    printed = cli("trace", "gcd", "--format", form, "--max-steps", "9").out
    assert Path(name).read_text("utf-8") == printed
    assert "not a table" in cli("trace", "gcd", "-o", "a.isal", a="W").err


@pytest.mark.parametrize("split", [shells.cmd, shells.powershell])
def test_the_advice_for_no_terminal_can_be_pasted(cli, split):
    lines = cli("my $5 work.isal", **{"my $5 work": "W"}).err.splitlines()[1:]
    assert len(lines) >= 3
    for line in lines:
        if "--plain" not in line:
            assert cli(*split(line)).status == 0
