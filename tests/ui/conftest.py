from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_an_empty_folder_with_colour(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture
def program():
    def write(text, name="prog.isal"):
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return Path(name)  # relative, so that messages wrap the same wherever the tests run

    return write
