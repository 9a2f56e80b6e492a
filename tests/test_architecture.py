import ast

import isaldbg
from tests.support import ROOT

CORE = [
    "language",
    "machine",
    "explain",
    "history",
    "cases",
    "debug",
    "analysis",
    "repair",
    "files",
    "session",
]
BASE = ["core.values", "core.errors", "core.work", "core.text"]
LAYERS = [
    *([f"core.{name}"] for name in CORE),
    ["grading", "export", "dap", "ui"],
    ["web"],
    ["cli"],
]


def imports_in(folder):
    for path in folder.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield path.name, node.module


def test_imports_point_one_way():
    above = list(BASE)
    for layer in LAYERS:
        for part in layer:
            allowed = tuple(f"isaldbg.{each}" for each in [*above, part])
            for file, module in imports_in(ROOT / "isaldbg" / part.replace(".", "/")):
                assert module.startswith(allowed) or not module.startswith("isaldbg."), (part, file)
                is_textual = module.startswith(("textual", "rich"))
                assert part in ("ui", "web") or not is_textual, (part, file)
        above += layer


CLIENTS = ["ui", "export", "dap", "cli/trace.py", "cli/plain.py"]
# What a client may name from the layers that drive the machine: frozen records, and their helpers.
RECORDS = {
    *("Breakpoint", "Call", "CallPage", "Change", "Finding", "LineView", "PeakSample", "Stop"),
    *("Question", "answer_key_of", "FLOAT_TOLERANCE", "Clause", "shorter_texts"),
}


def test_clients_only_format_what_the_session_describes():
    """None imports the machine or what drives it, nor gets at them through a session."""
    hidden = tuple(f"isaldbg.core.{part}" for part in CORE[1:-2])
    for client in (ROOT / "isaldbg" / name for name in CLIENTS):
        for path in client.rglob("*.py") if client.is_dir() else [client]:
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                if isinstance(node, ast.ImportFrom):
                    names = {alias.name for alias in node.names}
                    assert names <= RECORDS or not node.module.startswith(hidden), path
                    assert "all_events" not in names, path
                elif isinstance(node, ast.Attribute) and ast.unparse(node.value) != "self":
                    assert node.attr not in ("history", "_history", "machine", "checker"), path


def test_core_starts_no_thread():
    for path in (ROOT / "isaldbg" / "core").rglob("*.py"):
        names = {getattr(node, "id", "") for node in ast.walk(ast.parse(path.read_text("utf-8")))}
        assert names.isdisjoint({"threading", "Thread", "Timer", "ThreadPoolExecutor"}), path


def test_tests_do_not_import_benchmarks():
    for file, module in imports_in(ROOT / "tests"):
        assert not module.startswith("benchmarks"), file


def test_every_public_name_can_be_imported():
    names = {}
    exec("from isaldbg import *", names)
    assert set(isaldbg.__all__) == names.keys() - {"__builtins__"} <= set(dir(isaldbg))
    assert not hasattr(isaldbg, "Machine")
