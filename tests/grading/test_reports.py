"""What `test` reports, and that it reports the same however the work is shared out."""

import csv
import json
import os
import signal
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from isaldbg.grading import process_pool
from tests.grading.zips import zipped
from tests.support import COMMAND, ENDLESS, ENVIRONMENT

CLASS = ("test", "hw.zip", "--cases", "c.txt")
SLOW = "Ii L15 Msp Mtp Am Am Am Am Ii L1 Mtp Pp Mji As Bp"  # it counts down for years


@pytest.fixture
def hand_in(cli):
    """Writes two cases, and gives a function that zips programs by student as Moodle does."""
    Path("c.txt").write_text("[2] -> [4]\n[3] -> [6]\n")

    def write(programs):
        names = (f"{name}_{n}_assignsubmission_file_/s.isal" for n, name in enumerate(programs))
        Path("hw.zip").write_bytes(zipped(zip(names, programs.values(), strict=True)))

    return write


def test_the_table(cli, hand_in):
    hand_in({'Zoë, "Z"': "Aa", "b": "Am", "c": "nonsense", "d": ENDLESS})
    out = cli(*CLASS, "--csv", "m.csv", "--stats").out
    raw = Path("m.csv").read_bytes()
    assert raw.startswith(b"\xef\xbb\xbfsubmission,passed,total,") and raw.count(b"\r\n") == 5
    rows = list(csv.DictReader(raw.decode("utf-8-sig").splitlines()))
    wanted = ("submission", "passed", "total", "tokens", "steps", "peak_ring_size", "case_1")
    assert [[row[key] for key in wanted] for row in rows] == [
        ['Zoë, "Z" (0)', "2", "2", "1", "2", "1", "1"],
        ["b (1)", "1", "2", "1", "2", "1", "1"],
        ["c (2)", "0", "2", "", "", "", "0"],
        ["d (3)", "0", "2", "7", "", "", "0"],
    ]
    assert list(rows[0])[-3:] == ["case_1", "case_2", "id"]
    assert [row["id"] for row in rows] == ["0", "1", "2", "3"]
    assert "nonsense" in rows[2]["problem"] and "never halts" in rows[3]["problem"]
    assert "3 programs that ran:\n    2 failed case 2 (line 2): [3] -> [6]\n    1 failed" in out
    assert cli(*CLASS, "--csv", "m.csv").status == 1  # it replaces its own kind
    assert cli(*CLASS, "--csv", "-").out.startswith("submission,")


def test_junit_has_only_what_the_xunit_plugin_allows(cli, hand_in):
    rules = {  # from its junit-10.xsd: the attributes needed, those allowed too, and the children
        "testsuites": ("", "name time tests failures errors", "testsuite"),
        "testsuite": (
            "name tests failures errors",
            "skipped file",
            "properties testcase system-out",
        ),
        "properties": ("", "", "property"),
        "property": ("name value", "", ""),
        "testcase": ("name", "classname", "skipped error failure"),
        "system-out": ("", "", ""),
    } | dict.fromkeys(("skipped", "error", "failure"), ("", "type message", ""))
    own = "; @test [1] -> [5]"
    hand_in({"a": "Aa", "b": "?", "c": own, "d": "; @test 6 -> 8"})
    seen = set()
    for arguments in (CLASS, CLASS[:2]):
        for element in ElementTree.XML(cli(*arguments, "--stats", "--junit", "-").out).iter():
            needed, allowed, children = (set(each.split()) for each in rules[element.tag])
            assert needed <= set(element.attrib) <= needed | allowed
            assert {child.tag for child in element} <= children
            seen.add(element.tag)
    assert seen == set(rules)


def test_a_name_is_never_a_formula_nor_markup(cli, hand_in):
    names = ["=1+1", "+1", "-1", "@A1", " =1", "\t=1", "a;=1", "a\n=1", '<a b="&">\x01\uffff]]>']
    hand_in(dict.fromkeys(names, "Am") | {"z": "\x02 <"})
    cli(*CLASS, "--csv", "m.csv", "--junit", "m.xml")
    lines = Path("m.csv").read_text("utf-8-sig").splitlines()
    for delimiter in ",;":
        rows = list(csv.reader(lines, delimiter=delimiter))
        assert len(rows) == len(names) + 2
        assert not any(cell.strip().startswith(tuple("=+-@")) for row in rows for cell in row)
    root = ElementTree.parse("m.xml").getroot()
    assert [root.get(key) for key in ("tests", "failures", "errors")] == ["19", "9", "1"]
    assert len(root) == 10 and "debug it" in root.find(".//failure").text


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--csv c.txt", "reads"),
        ("--junit a.isal", "is a program"),
        ("--csv no/m.csv", "no folder"),
        ("--csv m --junit ./m", "same file"),
        ("--csv - --json", "stdout"),
        ("--tolerance nan", "not a tolerance"),
        ("--tolerance=-1", "not a tolerance"),
    ],
)
def test_a_refusal_comes_before_the_grading(cli, hand_in, arguments, cause):
    hand_in({"a": "Aa"})
    result = cli(*CLASS, *arguments.split(), a="W")
    assert (result.status, result.out) == (2, "") and cause in result.err


def test_tolerance_is_for_floats_alone(cli):
    cases = ["[1.0004] -> [1.0]", "[1e-9] -> [0.0]", "[10004.0] -> [1e4]", "[1.01] -> [1.0]"]
    cases += ["[10001] -> [10000]", "[1] -> [1.0]", "[1.0, 2] -> [1.0]"]
    source = "".join(f"; @test {case}\n" for case in cases)
    report = json.loads(cli("test", "a.isal", "--tolerance", "1e-3", "--json", a=source).out)
    assert [case["passed"] for case in report["files"][0]["cases"]] == [True] * 3 + [False] * 4
    assert "0 of 7" in cli("test", "a.isal").out


def test_a_long_run_that_halts_is_not_cut_short(cli):
    source = "; @test [200000, 1] -> [0, 1]\nNt Mji As W Bp"
    assert "steps: 800,001" in cli("test", "a.isal", "--stats", a=source).out


@pytest.fixture
def pooled(monkeypatch):
    """Sends even a small job to the workers, which first run some code."""

    def start(code="pass"):
        monkeypatch.setattr(process_pool, "SMALL_JOB_SECONDS", -1)
        first, _, last = process_pool._WORKER_SCRIPT.rpartition(";")
        monkeypatch.setattr(process_pool, "_WORKER_SCRIPT", f"{first}\n{code}\n{last.strip()}")

    return start


@pytest.mark.parametrize("code", ["pass", "sys.exit()"], ids=["workers", "none can start"])
def test_workers_give_the_same_report(cli, hand_in, pooled, code):
    hand_in({"a": SLOW, "b": "Aa", "c": "?", "d": "J", "e": ENDLESS, "f": "Am", "g": "Aa"})
    alone = cli(*CLASS, "--json", "--stats", "--max-steps", "60000")
    pooled(code)
    assert cli(*CLASS, "--json", "--stats", "--max-steps", "60000") == alone


def test_a_worker_that_dies_costs_at_most_its_own_row(cli, hand_in, pooled):
    hand_in({"a": "Aa", "always": "Aa", "once": "Aa", "z": "Aa"})
    pooled("""
import os
from isaldbg.grading.grader import Grader
def grade(self, name, watch, real=Grader.grade):
    if "always" in name: raise MemoryError
    if "once" in name and not os.path.exists("died"): os.mkdir("died"); os._exit(9)
    return real(self, name, watch)
Grader.grade = grade""")
    files = json.loads(cli(*CLASS, "--json").out)["files"]
    assert [each["error"] for each in files] == [None, process_pool.DIED, None, None]
    assert Path("died").exists()


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_stops_the_workers_and_writes_nothing(hand_in):
    hand_in({"a": "Aa", "b": SLOW, "c": SLOW})
    script = (
        "import os, signal, sys; from isaldbg.cli.main import main\n"
        "from isaldbg.grading import process_pool\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def advance(pool, real=process_pool._ProcessPool.advance):\n"
        "    real(pool); print(*(w._process.pid for w in pool._busy), file=sys.stderr)\n"
        "    signal.raise_signal(signal.SIGINT)\n"
        "process_pool._ProcessPool.advance = advance; sys.exit(main())"
    )
    command = [COMMAND[0], "-c", script, *CLASS, "--csv", "m.csv", "--max-steps", "9" * 12]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, timeout=60)
    pids, message = done.stderr.splitlines()
    assert (done.returncode, message) == (130, "isaldbg: interrupted")
    assert pids and not Path("m.csv").exists()
    for pid in pids.split():
        with pytest.raises(ProcessLookupError):
            os.kill(int(pid), signal.SIGCONT)
