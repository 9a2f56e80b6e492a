from pathlib import Path
from typing import NamedTuple

import pytest

from isaldbg.cli.main import main


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder, having written the files given by keyword."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, **programs):
        for name, text in programs.items():
            Path(f"{name}.isal").write_text(text, "utf-8")
        return Result(main(arguments), *capsys.readouterr())

    return call
