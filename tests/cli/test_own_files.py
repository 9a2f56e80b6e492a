"""The file that is opened is the one that the user means, and the user is told of any doubt."""

from pathlib import Path

import pytest

from isaldbg import IsalError
from isaldbg.core.files.loading import Loader
from isaldbg.core.files.writing import save_document

MINE = "; @input [7]\n; @test [7] -> [8]\nW W W\n"
COMMANDS = ["run", "trace", "check", "test", "asm", "export", "diff gcd", "--batch --ex c"]


@pytest.mark.parametrize("suffix", [".isal", ".isasm", ".ISAL", ".isal.txt", ".isasm.txt", ".txt"])
def test_the_users_file_wins_over_a_sample(cli, suffix):
    Path(f"factorial{suffix}").write_text(MINE)
    assert cli("run", "factorial", with_sample_note=True) == (0, "[7]\n", "")
    assert cli("test", "factorial").status == 1
    assert cli("test", "gcd", "--cases", "factorial").out.endswith("0 passed, 1 failed\n")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_prefers_the_users_file_and_owns_up_to_a_sample(cli, command):
    assert "is a bundled sample" in cli(*command.split(), "call", with_sample_note=True).err
    Path("call.isal").write_text(MINE)
    assert cli(*command.split(), "call").out == cli(*command.split(), "call.isal").out


def test_a_lesson_wins_but_notes_and_inputs_of_that_name_do_not(cli):
    Path("gcd.json").write_text("[4, 2]")
    Path("gcd.txt").write_text("Remember Euclid")
    assert cli("run", "gcd", "--input-file", "gcd.json").out == "[2]\n"
    cli("gcd", "--input", "35", "21", "--batch", "--ex", "save tour.json")
    assert cli("run", "tour").out == "[7]\n"


def test_a_hidden_txt_and_a_choice_of_two(cli):
    Path("gcd.isal.txt").write_text(MINE)
    assert cli("run", "gcd.isal").out == "[7]\n"
    Path("gcd.isasm").write_text("W")
    assert "taken as gcd.isasm, not gcd.isal.txt" in cli("run", "gcd").err


def test_a_file_named_without_its_suffix_is_guarded(cli):
    assert "this command reads" in cli("asm", "a", "-o", "a.isal", a=MINE).err


def test_what_is_not_read_gets_a_few_notes(cli):
    assert "a.isal, line 1" in cli("run", "a.isal", a="; @inputs [5]\nW").err
    assert "a.isal is empty" in cli("run", "a.isal", a="\n").err
    assert len(cli("run", "a.isal", a="; @inputs [5]\n" * 500).err.splitlines()) == 6


@pytest.mark.parametrize(("text", "encoding"), [("表示", "shift_jis"), ("許可", "big5")])
def test_a_double_byte_encoding_is_named_as_the_cause(cli, text, encoding):
    for held, command in (
        (f'["{text}"]', "run gcd --input-file f"),
        (f'; @input ["{text}"]', "run f"),
        (f'["{text}"] -> []', "test gcd --cases f"),
        (f'{{"format": "{text}"}}', "run f"),
    ):
        Path("f").write_bytes(held.encode(encoding))
        result = cli(*command.split())
        assert result.status == 2 and "Shift-JIS" in result.err and "as UTF-8" in result.err
    Path("f").write_bytes(f"; {text}\nL99".encode(encoding))
    assert "Shift-JIS" not in cli("run", "f").err


def test_a_new_program_starts_empty_and_suggests_a_near_name(cli):
    Path("prime.isasm").write_text("W")
    opened = Loader().open_or_new("pirme.isasm")
    assert (opened.document.raw, len(opened.program), opened.program.is_assembly) == (None, 0, True)
    assert "new file" in opened.notes[0] and "did you mean prime.isasm" in opened.notes[0]
    assert "did you mean" not in Loader().open_or_new("b.isasm").notes[0]
    assert not Path("pirme.isasm").exists()
    save_document(opened.path, opened.document, "H\n")
    assert Loader().open_or_new("pirme.isasm").program.tokens == ("H",)
    assert Loader().open_or_new("gcd.isal").is_sample
    for name in ("nowhere/a.isal", "a.json", "nothing", "*.isal"):
        with pytest.raises(IsalError, match="there is no file"):
            Loader().open_or_new(name)
    assert "there is no file" in cli("run", "new.isal").err
