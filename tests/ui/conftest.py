import pytest


@pytest.fixture(autouse=True)
def _in_an_empty_folder_with_colour(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NO_COLOR", raising=False)


@pytest.fixture
def program(tmp_path):
    def write(text, name="prog.isal"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return tmp_path / name

    return write
