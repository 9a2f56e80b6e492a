"""What a Python older than 3.11 is told."""

import ast
import subprocess
import sys

import pytest

from tests.support import ROOT

MESSAGE = "isaldbg needs Python 3.11 or later, and this is Python 3.9.2\n"


def on_old_python(program_name):
    code = f"import sys; sys.version_info, sys.argv = (3, 9, 2), [{program_name!r}]; import isaldbg"
    return subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["-m", "bin/isaldbg", "Scripts/isaldbg.exe"])
def test_the_commands_say_so_with_no_traceback(name):
    done = on_old_python(name)
    assert (done.returncode, done.stderr) == (2, MESSAGE)


def test_an_import_raises_an_import_error():
    assert on_old_python("mine.py").stderr.endswith(f"ImportError: {MESSAGE}")


def test_an_old_python_can_read_the_check():
    source = (ROOT / "isaldbg" / "__init__.py").read_text("utf-8")
    assert ast.parse(source, feature_version=(3, 6)).body
