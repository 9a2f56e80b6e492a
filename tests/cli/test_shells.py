"""A printed command gives the same file and input in every shell."""

import random
import shutil

import pytest

from isaldbg.cli import debug
from isaldbg.core.text.jsontext import dumps
from isaldbg.core.text.shell import debug_command
from tests import shells
from tests.support import VALUES, need

PIECES = [*"\"'`$!%^&|<>()[]{}*?~#@;,=:.-+/\\ \t\n\r\0\x1b\u00a0“”\u2018\u2013é😀\udce9\U000e0001"]
PIECES += ["a", "5", "1e999", "true", "str:", "int:x", "%PATH%", "$HOME", "--input", "--escaped"]
PIECES += ["\\u0041", "gcd", "a.isal", "-o", "--%", "007", "[1]"]


def test_the_usual_command_is_plain():
    assert debug_command("a.isal", [3, -4, 2.5, True]) == "isaldbg a.isal --input 3 -4 2.5 true"
    assert (
        debug_command("my work.isal", ["42", "", "a b", "-x"])
        == 'isaldbg "my work.isal" --input str:42 str: "a b" str:-x'
    )
    assert debug_command("-a.isal", []) == 'isaldbg ./-a.isal --input "[]"'
    assert debug_command("a.isal", ["hi!"]) == r'isaldbg a.isal --input "hi\u0021" --escaped'


def test_the_imitations_show_the_known_faults():
    assert shells.cmd("isaldbg '[5]'") == ["'[5]'"]
    assert shells.powershell("""isaldbg '["42"]' "" x""") == ["[42]", "x"]
    assert shells.powershell(r'isaldbg "a b\" c') == ['a b" c']
    for split in (shells.cmd, shells.powershell):
        with pytest.raises(shells.NotLiteral):
            split("isaldbg a && isaldbg b")


@pytest.mark.parametrize("shell", ["bash", "cmd", "powershell"])
def test_any_name_and_input_arrive_whole(shell):
    rng = random.Random(9)

    def text():
        return "".join(rng.choices(PIECES, k=rng.randint(0, 3)))

    cases = [
        (f"{text()}.isal", [rng.choice([text(), rng.choice(VALUES)]) for _ in range(seed % 4)])
        for seed in range(500)
    ]
    lines = [debug_command(*case) for case in cases]
    if shell == "bash":
        need(shutil.which("bash"), "bash is not installed")
    split = shells.bash(lines) if shell == "bash" else map(getattr(shells, shell), lines)
    parser = debug.parser()
    for (name, values), line, arguments in zip(cases, lines, split, strict=True):
        options = parser.read(arguments)
        given, notes = options.given_inputs()
        assert options.files in ([name], [f"./{name}"]) and line.isprintable(), line
        assert (dumps(given), notes) == (dumps(values), ()), line
