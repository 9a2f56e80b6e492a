"""The folder where things are kept from one start to the next, and the prompt's history in it."""

import json
import os
import unicodedata
from contextlib import suppress
from pathlib import Path

HISTORY_LINES = 500  # as many as bash keeps by default
LONGEST_LINE = 1000  # characters; a longer one is not kept
_HISTORY_BYTES = 256 * 1024  # beyond this the file is cut to half of it


def state_folder() -> Path:
    """Return the folder's path. It may not exist yet."""
    if chosen := os.getenv("ISALDBG_STATE_DIR"):
        return Path(chosen).absolute()
    from platformdirs import user_state_path

    return user_state_path("isaldbg", appauthor=False)


def make_private_folder(*names: str) -> Path:
    """Make the state folder, or a folder in it, so that only this user can enter it."""
    root = state_folder()
    root.mkdir(mode=0o700, parents=True, exist_ok=True)
    folder = root
    for name in names:
        folder /= name
        folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def file_key(file: Path) -> str:
    """Hash a file's path, alike for all its spellings, even on a system that ignores case."""
    return digest(unicodedata.normalize("NFC", os.path.realpath(file)).casefold())


def digest(text: str) -> str:
    from hashlib import sha256

    return sha256(text.encode(errors="surrogatepass")).hexdigest()[:20]


def open_private(path: str, flags: int) -> int:
    """An `opener` for files that only this user can read."""
    return os.open(path, flags, 0o600)


def replace_privately(path: Path, raw: bytes) -> None:
    """Replace a file atomically with one that only this user can read."""
    temporary = path.with_name(f"{path.name}.{os.getpid()}.draft")
    try:
        with open(temporary, "wb", opener=open_private) as file:
            file.write(raw)
            file.flush()
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


def read_history() -> list[str]:
    """Return the commands last typed at the prompt, oldest first, without adjacent repeats."""
    lines: list[str] = []
    with suppress(OSError, RuntimeError):  # the second is for a user with no home
        for row in _last_rows(state_folder() / "history", _HISTORY_BYTES):
            with suppress(ValueError):
                if row.startswith(b'"'):
                    line = json.loads(row)
                    if not lines or line != lines[-1]:
                        lines.append(line)
    return lines[-HISTORY_LINES:]


def add_to_history(line: str) -> None:
    """Append a command to the history, in one write, so that two debuggers can share the file."""
    if not line.strip() or len(line) > LONGEST_LINE:
        return
    with suppress(OSError, RuntimeError):
        path = make_private_folder() / "history"
        with open(path, "ab", buffering=0, opener=open_private) as file:
            file.write(b"\n" + json.dumps(line).encode())
            size = file.tell()
        if size > _HISTORY_BYTES:
            replace_privately(path, b"\n".join(_last_rows(path, _HISTORY_BYTES // 2)))


def _last_rows(path: Path, most_bytes: int) -> list[bytes]:
    """Read the whole rows among a file's last bytes."""
    with path.open("rb") as file:
        start = file.seek(max(0, path.stat().st_size - most_bytes))
        rows = file.read(most_bytes).split(b"\n")
    return rows[1:] if start else rows  # the first may have lost its beginning
