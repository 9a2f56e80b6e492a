"""A save never destroys more than was meant, and unsaved work can be brought back."""

import gc
import json
import shutil
import weakref
from dataclasses import replace

import pytest

from isaldbg import Debugger, IsalError, Limits, execute, parse
from isaldbg.core.files.lessons import lesson_text
from isaldbg.core.files.loading import Loader
from isaldbg.core.session.execute import interpret
from isaldbg.core.session.session import Session
from tests.support import FIXTURES, debugger_of


def start(name, inputs=None):
    return Session.start(Loader().open(str(name)), inputs, Limits(), 1_000_000)


def do(session, *lines):
    return [interpret(session, line).as_text(session) for line in lines][-1]


@pytest.fixture
def lesson(tmp_path):
    return shutil.copy(FIXTURES / "lesson-v1.json", tmp_path / "lesson.json")


def test_a_given_input_says_what_it_replaces(lesson):
    assert start(lesson).notes == ()
    assert start(lesson, [4, 2]).notes[0] == (
        "the given input replaces the lesson's input [2] and 3 what-if edits"
    )


@pytest.mark.parametrize(
    ("inputs", "lines", "loss"),
    [
        ([4, 2], [], r"3 what-if edits and its input \[2\]"),
        ([2], [], "3 what-if edits;"),
        (None, ["input 7"], "3 what-if edits;"),
        (None, ["goto 20", "set p 1"], "1 what-if edit;"),
    ],
)
def test_a_lesson_is_not_replaced_by_a_poorer_one_unasked(lesson, inputs, lines, loss):
    session, before = start(lesson, inputs), lesson.read_bytes()
    with pytest.raises(IsalError, match=f"would lose its {loss}.*save!"):
        do(session, *lines, "save")
    assert lesson.read_bytes() == before
    do(session, "save!", "save")
    assert lesson.read_text("utf-8") == lesson_text(session.debugger) != before.decode()


def test_what_was_removed_on_purpose_is_saved_without_asking(lesson):
    do(start(lesson), "undo", "delete", "unmark 14", "save")
    assert execute(start(lesson).debugger, "info").count("\n") == 1


def test_force_is_as_good_as_asking(lesson):
    session = start(lesson, [9])
    session.force = True
    do(session, "save")
    assert start(lesson).debugger.inputs == (9,)


def test_a_save_spares_what_is_read_and_explains_a_link_to_itself(tmp_path):
    session, values, loop = start("gcd"), tmp_path / "in.json", tmp_path / "loop.json"
    values.write_text("")
    session.reads = (values,)
    with pytest.raises(IsalError, match=r"reads; .*save!"):
        do(session, f"save {values}")
    loop.symlink_to(loop)
    for command in ("save", "save!"):
        with pytest.raises(IsalError, match="cannot write"):
            do(session, f"{command} {loop}")


def test_an_edit_is_unsaved_work(tmp_path):
    session = start("gcd")
    assert session.unsaved_lesson() is None
    do(session, "set p 9")
    assert session.has_unsaved_notes and session.unsaved_lesson() is session.unsaved_lesson()
    do(session, "undo")
    assert not session.has_unsaved_notes
    do(session, "set p 9", f"save {tmp_path / 'a.json'}")
    assert session.unsaved_lesson() is None


def test_unsaved_lesson_come_back_whole():
    first, second = start("gcd"), start("gcd")
    do(first, "input 9 6", "break 3 if p > 1", "step 4", "set p 12", "step", "bookmark «so»")
    assert second.restore_notes_and_edits(json.loads(json.dumps(first.unsaved_lesson()))) == ()
    assert lesson_text(second.debugger) == lesson_text(first.debugger)
    assert second.has_unsaved_notes and "undone" in do(second, "undo")


def test_marks_of_an_older_text_say_what_is_not_restored():
    first, second = Session(debugger_of("Np Ns Nt")), Session(debugger_of("W Np Ns Nt"))
    do(first, "break 2", "step", "set p 1", "bookmark mine")
    assert "1 edit of the old run dropped" in second.restore_notes_and_edits(first.unsaved_lesson())
    assert second.debugger.program.tokens == parse("W Np Ns Nt").tokens
    assert list(second.debugger.bookmarks.values()) == ["mine"]
    assert second.debugger.breakpoints[0].position == 3


@pytest.mark.parametrize("data", [None, [], {}, {"format": "isaldbg-lesson", "version": 1}])
def test_damaged_marks_are_refused(data):
    with pytest.raises(IsalError):
        start("gcd").restore_notes_and_edits(data)


def test_execute_remembers_the_lesson_that_it_saved(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    debugger = debugger_of("Nt Aa", [3, 4])
    assert execute(debugger, "save l.json") == "lesson saved as l.json"
    execute(debugger, "bookmark first")
    assert execute(debugger, "save l.json") == execute(debugger, "save") == "lesson saved as l.json"
    assert "first" in (tmp_path / "l.json").read_text("utf-8")
    with pytest.raises(IsalError, match="save!"):
        execute(debugger_of("H"), "save l.json")


def test_execute_does_not_keep_a_debugger_alive(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    debugger = debugger_of("; @test [3, 4] -> [7, 4]\nNt Aa", [3, 4])
    for line in ("test", "check", "continue", "why p", "set p 1", "bookmark", "save"):
        execute(debugger, line)
    reference = weakref.ref(debugger)
    del debugger
    gc.collect()
    assert reference() is None


@pytest.mark.parametrize(
    ("name", "saved"),
    [("<program>", "program"), ("<stdin>", "stdin"), ("a/b.isal", "b"), ("?*", "program")],
)
def test_the_default_name_of_a_lesson_is_legal_on_windows(tmp_path, monkeypatch, name, saved):
    monkeypatch.chdir(tmp_path)
    debugger = Debugger(replace(parse("H"), name=name))
    assert execute(debugger, "save") == f"lesson saved as {saved}-lesson.json"
    assert [path.name for path in tmp_path.iterdir()] == [f"{saved}-lesson.json"]
