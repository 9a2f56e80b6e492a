"""Any bytes as a lesson, and any text as a command, give a result or a clear error."""

import json
import random
from contextlib import suppress

import pytest

from isaldbg import Debugger, IsalError, Limits, assemble, execute
from isaldbg.core.files.lessons import lesson_text
from isaldbg.core.files.loading import Loader
from isaldbg.core.session.commands import COMMANDS
from isaldbg.core.session.execute import completions, interpret
from isaldbg.core.session.session import Session
from isaldbg.core.session.view import view_of
from isaldbg.core.text.display import HIDDEN
from tests.support import seeds

PROGRAM = """\
; @names n
; @test [2] -> [0]
push 1 Pp       ; @names one
loop: Msp Mtp Nt As
branch loop
"""
PLAIN = """p s t ip jp step size n one N #1 #2 #0 #99 # #x 0 1 3 -1 1e3 1e999 2.5 0x10 ² ٣ loop
any if not and or no-op K line:4 line: lost end start == > + * ** / % ( ) [ ] = , ; :
' " 'a' \\ {} lambda None true int:x str: é \u202e \x1b"""
WORDS = [
    *PLAIN.split(),
    *("\0", "\n", "\ud800", "9" * 5000, "#" + "9" * 30, "(" * 200, "-" * 400, "1+" * 240, "~", "."),
]
VALUES = [None, True, -1, 0, 1, 2, 7, 2**61, 10**30, 1.5, [], {}, [[]], [None], [{}], "", "step"]


def is_printable(text):
    return not HIDDEN.search(text.replace("\n", ""))


def attempt(session, line):
    try:
        reply = interpret(session, line)
        said = "\n".join([reply.as_text(session), *(reply.stop.notes if reply.stop else ())])
    except IsalError as error:
        said = str(error)
    assert is_printable(said), line


@pytest.mark.parametrize("seed", seeds(6))
def test_any_text_as_a_command(seed, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng, session = random.Random(seed), Session(Debugger(assemble(PROGRAM), [2], max_steps=300))
    names = [name for name in COMMANDS if name != "fix"]  # which takes seconds
    for _ in range(400):
        first = rng.choice(names if rng.random() < 0.9 else WORDS)
        rest = rng.choices(WORDS, k=rng.choice([0, 1, 1, 1, 2, 2, 3, 5]))
        if first in ("step", "goto") and any(len(word) > 99 or "e9" in word for word in rest):
            continue  # these go as far as they are told
        line = f"{first} {rng.choice(' ' * 5).join(rest)}"
        completions(line, session.debugger.program)
        attempt(session, line + ".json" * (first.startswith("save") and rng.random() < 0.7))
    view_of(session)
    session.save_lesson(tmp_path / "last.json", overwrite=True)
    again = Session.start(Loader().open("last.json"), None, Limits(), 300)
    assert lesson_text(again.debugger) == lesson_text(session.debugger)


def full_lesson():
    debugger = Debugger(assemble(PROGRAM), [2])
    lines = ["b 2 if p", "b any K", "b any step if n == #2", "w one", "w n", "display n", "s 4"]
    for line in (*lines, "set n 3", "move s one", "m here", "s 9", "move jp 2", "m there"):
        execute(debugger, line)
    return json.loads(lesson_text(debugger)) | {"lost_notes": [{"step": 1, "note": "gone"}]}


def spoil(rng, data):
    key = rng.choice(list(data) if isinstance(data, dict) else range(len(data)))
    if isinstance(data[key], dict | list) and data[key] and rng.random() < 0.9:
        spoil(rng, data[key])
    elif rng.random() < 0.15:
        del data[key]
    else:
        data[key] = rng.choice(rng.choice([VALUES, WORDS]))


@pytest.mark.parametrize("seed", seeds(4))
def test_any_bytes_as_a_lesson(seed, tmp_path):
    rng, whole, path, opened = (
        random.Random(seed),
        json.dumps(full_lesson()),
        tmp_path / "a.json",
        0,
    )
    for _ in range(60):
        data = json.loads(whole)
        spoil(rng, data)
        raw = bytearray(json.dumps(data).encode())
        if rng.random() < 0.25:
            at = rng.randrange(len(raw))
            raw[at : at + rng.choice([0, 1, 9, 9999])] = rng.randbytes(rng.choice([0, 1, 4]))
        path.write_bytes(raw)
        with suppress(IsalError):
            Session(Debugger(assemble(PROGRAM))).restore_notes_and_edits(data)
        try:
            inputs = rng.choice([None, None, [1]])
            session = Session.start(Loader().open(str(path)), inputs, Limits(), 300)
        except IsalError as error:
            assert "a.json" in str(error) and is_printable(str(error))
            continue
        opened += 1
        for line in ("info", "continue 3", "reverse-continue", "undo", "ring", "save!"):
            attempt(session, line)
    assert opened > 3
