"""The options, `run`, `trace` and `--batch`."""

import codecs
import csv
import io
import json
import math
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from isaldbg import __version__
from isaldbg.cli import SUBCOMMANDS
from isaldbg.core.text import jsontext
from tests.support import COMMAND, ENDLESS, ENVIRONMENT, isaldbg


def test_run_prints_the_output(cli):
    assert cli("run", "reverse", "--input", "hello") == (0, '["olleh"]\n', "")


@pytest.mark.parametrize(
    "arguments",
    [
        "w.isal --input 3 -1e3 -x",
        "--input 3 -1e3 -x w.isal",
        "--input 3 w.isal --input -1e3 --input=-x",
        "--max-steps 9 --input 3 -1e3 -x -- w.isal",
        'w.isal --input [3,-1e3] ["-x"]',
    ],
)
def test_options_go_before_or_after_the_file(cli, arguments):
    assert cli("run", *arguments.split(), w="W") == (0, '[3, -1000.0, "-x"]\n', "")


@pytest.mark.parametrize(
    "raw",
    [
        '[1, "é"]\r\n'.encode("utf-16"),
        codecs.BOM_UTF8 + "[1,\u00a0“é”]\x1a".encode(),
        '```json\n[1, "é"]\n```'.encode("cp1252"),
    ],
)
def test_an_input_file_however_it_was_saved(cli, raw):
    Path("in.json").write_bytes(raw)
    assert cli("run", "w.isal", "--input-file", "in.json", w="W").out == '[1, "é"]\n'


def test_a_slip_gets_a_note_on_stderr(cli):
    result = cli("run", "w.isal", "--input", "3,4", w="W")
    assert result.out == '["3,4"]\n' and "write 3 4" in result.err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("run", "expected FILE"),
        ("run nothing.isal", "there is no file"),
        ("run bad.isal", "bad.isal:1:3: 'L16'"),
        ("run gcd 3 4", "after --input"),
        ("run gcd --inptu 3", "did you mean --input"),
        ("run gcd --input", "needs a value"),
        ("run gcd --input [null]", "null"),
        ("run gcd --input int:x", "no int"),
        ("run gcd --input-file bad.isal", "expected a JSON list"),
        ("run gcd --max-steps -1", "whole number"),
        ("run gcd --max-nodes 1", "too large"),
        ("rnu gcd", "did you mean run"),
        ("gcd", "needs a terminal"),
        ("", "FILE may be a sample"),
        ("gcd --batch", "--ex"),
        ("gcd --batch --ex state --ex stpe", "did you mean step"),
        ("gcd --break nowhere", "no label"),
    ],
)
def test_bad_usage_names_the_cause(cli, arguments, cause):
    result = cli(*arguments.split(), bad="W L16")
    assert (result.status, result.out) == (2, "") and cause in result.err


@pytest.mark.parametrize("name", ["", *SUBCOMMANDS])
def test_help_has_examples(cli, capsys, name):
    with pytest.raises(SystemExit, match="0"):
        cli(*name.split(), "--help")
    assert f"examples:\n  isaldbg {name}" in capsys.readouterr().out


def test_the_budget_and_the_limits_give_status_3(cli):
    brief = cli("run", "g.isal", "--max-steps", "300", g="Mji Ii J")
    assert brief.status == 3 and brief.out.endswith("… 89 more]\n") and "--max-steps" in brief.err
    whole = cli("run", "g.isal", "--max-nodes", "50", "--json")
    assert whole.status == 3 and len(json.loads(whole.out)["ring"]) == 50
    assert "never halts" in cli("run", "j.isal", j="J").err


def test_stats(cli):
    assert cli("run", "call", "--stats").out.split("\n")[1:5] == [
        "steps: 19",
        "ring operations: 16",
        "peak ring size: 3",
        "peak stack depth: 1",
    ]
    assert json.loads(cli("run", "call", "--stats", "--json").out)["stats"]["steps"] == 19


def test_very_long_numbers_go_out_and_in(cli):
    out = cli("run", "factorial", "--input", "2000").out
    assert jsontext.loads(out) == [math.factorial(2000)]
    assert cli("run", "w.isal", "--input", out, w="W").out == out


def test_batch(cli):
    commands = ["c 2", "finish", "reverse-next", "print p", "state", "quit", "state"]
    arguments = [word for line in commands for word in ("--ex", line)]
    result = cli(
        "factorial", "--batch", "--break", "fact", "--ex", "disable", "--ex", "enable", *arguments
    )
    *_, value, state = result.out.splitlines()
    assert (result.status, value, json.loads(state)["step"]) == (0, "3", 40)


def test_a_batch_that_ends_at_the_budget_gives_status_3(cli):
    assert cli("e.isal", "--batch", "--max-steps", "99", "--ex", "c", e=ENDLESS).status == 3


def test_trace_has_a_row_for_each_step(cli):
    rows = [json.loads(row) for row in cli("trace", "tour", "--format", "jsonl").out.splitlines()]
    assert [row["step"] for row in rows] == list(range(1, 14))
    assert (rows[9]["no_op"], rows[9]["did"], rows[-1]["ip"]) == (
        True,
        "Ad did nothing: t is 0",
        None,
    )
    assert len(cli("trace", "tour").out.splitlines()) == 14


@pytest.mark.parametrize("text", ["=1+1", "+1", "-x", "@a", "\t=1", "a,b\r\n=c", '"', "\x1b[2J"])
def test_csv_keeps_text_as_text(cli, text):
    out = cli("trace", "w.isal", "--format", "csv", "--input", f"str:{text}", w="Sx").out
    (row,) = csv.DictReader(io.StringIO(out))
    assert json.loads(row["p"]) == text
    assert all(cell[:1] not in tuple("=+-@\t\r") and cell.isprintable() for cell in row.values())


def test_the_module_the_version_and_stdin():
    assert isaldbg("--version").stdout == f"isaldbg {__version__}\n"
    assert isaldbg("run", "-", "--input", "é", input="Sc").stdout == '["éé"]\n'


@pytest.mark.parametrize("stream", ["stdin", "stdout", "stderr"])
def test_a_closed_stream_is_no_crash(cli, monkeypatch, stream):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        assert cli("run", "-" if stream == "stdin" else "gcd").status == 0
        getattr(sys, stream).close()


def start_endless_trace(tmp_path):
    (tmp_path / "e.isal").write_text(ENDLESS)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen([*COMMAND, "trace", tmp_path / "e.isal"], env=ENVIRONMENT, **pipes)
    process.stdout.readline()
    return process


def test_trace_is_quiet_on_a_closed_pipe(tmp_path):
    with start_endless_trace(tmp_path) as process:
        process.stdout.close()
        assert (process.wait(60), process.stderr.read()) == (0, b"")


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
def test_an_interrupt_gives_status_130(tmp_path):
    with start_endless_trace(tmp_path) as process:
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=60)[1] == b"isaldbg: interrupted\n"
        assert process.returncode == 130


def test_nothing_without_a_screen_imports_textual():
    lines = ["run gcd", "trace gcd", "check gcd", "test gcd", "asm sort", "diff gcd tour"]
    lines += ["export tour", "dap", "gcd --batch --ex c", "gcd"]
    script = (
        "import sys; from isaldbg.cli.main import main\n"
        f"for line in {lines}: main(line.split())\n"
        "sys.exit('textual' in sys.modules or 'rich' in sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], input=b"", capture_output=True, env=ENVIRONMENT
    )
    assert done.returncode == 0, done.stderr
