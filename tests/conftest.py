import re
import signal
from pathlib import Path
from typing import NamedTuple

import pytest

from isaldbg.cli.main import main
from tests.support import ENVIRONMENT

# A shell starts a background job with Ctrl-C ignored, which the commands under test would inherit.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def state_folder(tmp_path_factory, monkeypatch):
    """Each test, with its subprocesses, has a state folder of its own, which is yet to exist."""
    folder = tmp_path_factory.mktemp("state") / "isaldbg"
    monkeypatch.setenv("ISALDBG_STATE_DIR", str(folder))
    monkeypatch.setitem(ENVIRONMENT, "ISALDBG_STATE_DIR", str(folder))
    return folder


# Most tests name a sample, and are about something else.
SAMPLE_NOTE = re.compile("isaldbg: note: .* bundled sample.*\n")


class Result(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs the command line in an empty folder, having written the files given by keyword."""
    monkeypatch.chdir(tmp_path)

    def call(*arguments, with_sample_note=False, **programs):
        for name, text in programs.items():
            Path(f"{name}.isal").write_text(text, "utf-8")
        status, (out, err) = main(arguments), capsys.readouterr()
        return Result(status, out, err if with_sample_note else SAMPLE_NOTE.sub("", err))

    return call
