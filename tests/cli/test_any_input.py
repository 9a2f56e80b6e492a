"""Any arguments and any bytes give a result or a clear error, never a traceback."""

import codecs
import io
import random
import sys
from importlib import import_module
from pathlib import Path

import pytest

from isaldbg import IsalError
from isaldbg.cli import SUBCOMMANDS
from isaldbg.core.files.documents import decode
from isaldbg.core.files.editing import with_text
from isaldbg.core.files.guard import check_destination
from isaldbg.core.files.loading import Loader
from isaldbg.core.language.scanner import normalise
from isaldbg.core.text.display import HIDDEN
from isaldbg.web.build import site
from tests.support import FIXTURES

PROGRAM = '; Café 表\n; @input ["né", 2]\n; @test [1] -> [2]\ntop: Aa\n'
NAMES = ["a.isal", "a", "gcd", "in.json", "c.txt", "folder", "new.isal", "out.html", "t.csv", "-"]
NAMES += ["", " ", ".", "a.isal/b", "*", "[", "[z-a]*", "\0", "\udcff", "\x1b[2J", "x" * 300, "'"]
VALUES = [*NAMES, "0", "1", "-1", "1e3", "9" * 18, "9" * 30, "[1]", "[[", "str:", "int:", "é"]
VALUES += ["csv", "step", "save l.json", "line:1", "\\ud800", "\\U00110000", "--", "-x", "="]
WITH_A_VALUE = ["--input", "--input-file", "-o", "--cases", "--case", "--ex", "--break", "--format"]
WITH_A_VALUE += ["--from", "--to", "--max-nodes", "--max-file-size", "--max-tokens", "--max-memory"]
WITH_A_VALUE += ["--link"]
FLAGS = ["--json", "--stats", "--force", "--escaped", "--batch", "--plain", "--path", "--"]


@pytest.mark.parametrize("name", ["", *(each for each in SUBCOMMANDS if each != "dap")])
def test_any_arguments(cli, monkeypatch, name):
    known = import_module(f"isaldbg.cli.{name or 'debug'}").parser().format_help().split()
    options = [word for word in WITH_A_VALUE + FLAGS if word in known] + ["--escaped", "--"]
    if name == "web":  # which does nothing without one of these, and is slow to build for real
        options += ["-o", "--link"] * 2
        monkeypatch.setattr(site, "build_parts", lambda _: site.Parts("", "", b"", b"", b"", ""))
    rng, statuses = random.Random(name), set()
    Path("folder").mkdir()
    for _ in range(120):
        for file, text in {"in.json": "[1]", "c.txt": "[1] -> [2]"}.items():
            Path(file).write_text(text)
        words = [rng.choice(["a.isal", rng.choice(NAMES)]) for _ in range(1 + (name == "diff"))]
        for option in rng.choices(options, k=rng.randint(0, 3)):
            at = rng.choice([0, len(words)])
            value = rng.choice(VALUES)
            words[at:at] = [option, value] if option in WITH_A_VALUE else [option]
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"W\n")))
        result = cli(*name.split(), *words, a="; @test [1] -> [2]\nAa")
        assert result.status in (0, 1, 2, 3), (words, result.err)
        assert (
            result.status != 2 or result.err.strip() or "ERROR" in result.out or "--json" in words
        )
        assert "\x1b" not in result.err, words
        statuses.add(result.status)
    assert {0, 2} <= statuses


def damaged_files(count):
    """Yield programs and lessons in many encodings, each with a few bytes changed or cut."""
    rng = random.Random(0)
    texts = [
        PROGRAM,
        PROGRAM.replace("\n", "\r\n"),
        (FIXTURES / "lesson-v1.json").read_text("utf-8"),
    ]
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "shift_jis"]
    pieces = [b"\0", b"\x1a", b"\n", b"\r", b"\xff", b"\0\xd8", b"\\", b'"', codecs.BOM_UTF16_LE]
    for _ in range(count):
        raw = bytearray(rng.choice(texts).encode(rng.choice(encodings), "replace"))
        for _ in range(rng.randint(0, 3)):
            at = rng.choice([0, len(raw), rng.randrange(len(raw) + 1)])
            raw[at : at + rng.choice([0, 1, 2, 999])] = rng.choice([*pieces, rng.randbytes(3)])
        yield bytes(raw)


def test_any_bytes_in_a_file(tmp_path):
    path, opened = tmp_path / "a.isasm", 0
    for raw in damaged_files(1500):
        path.write_bytes(raw)
        try:
            opened += bool(Loader().open(str(path)))
        except IsalError as error:
            assert "a.isasm" in str(error) and not HIDDEN.search(str(error).replace("\n", "")), raw
        if raw:
            with pytest.raises(IsalError, match="not a page"):
                check_destination(path, "page", ())
    assert 300 < opened < 1200


def test_any_text_that_is_read_is_saved_as_the_same_text():
    for raw in damaged_files(3000):
        try:
            document = decode(raw, "a")
        except IsalError:
            continue
        # As the editor and `fix` hold it: `with_text` itself puts back a final Ctrl-Z.
        assert with_text(document, normalise(document.text)).raw == raw
