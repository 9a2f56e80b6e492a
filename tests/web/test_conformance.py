"""The machine under Pyodide, whose Python is newer and has 32 bits."""

import json
import shutil

from tests.support import ROOT

SCRIPT = """
import json, sys
sys.path.insert(0, "")
from isaldbg import Debugger, parse, run

def states(case):
    program = parse(case["program"])
    debugger = Debugger(program, case["inputs"])
    debugger.goto(case["max_steps"])
    step = debugger.current_step
    debugger.goto(0)
    debugger.goto(step)
    result = run(program, case["inputs"], max_steps=case["max_steps"])
    return [result.to_dict(), debugger.snapshot().to_dict()]

with open("conformance.jsonl") as lines:
    print(json.dumps([sys.maxsize, [states(json.loads(line)) for line in lines]]))
"""


def test_every_conformance_case_passes_under_pyodide(node, tmp_path):
    shutil.copytree(ROOT / "isaldbg/core", tmp_path / "isaldbg/core")
    shutil.copy(ROOT / "isaldbg/__init__.py", tmp_path / "isaldbg")
    cases = shutil.copy(ROOT / "tests/conformance.jsonl", tmp_path / "conformance.jsonl")
    (tmp_path / "script.py").write_text(SCRIPT)
    maxsize, states = json.loads(node.run_python(tmp_path / "script.py", tmp_path))
    expected = [json.loads(line)["state"] for line in cases.read_text("utf-8").splitlines()]
    assert maxsize == 2**31 - 1
    assert json.dumps(states, sort_keys=True) == json.dumps(
        [[each] * 2 for each in expected], sort_keys=True
    )
