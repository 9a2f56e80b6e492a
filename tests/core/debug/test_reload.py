"""Notes, the place in the run and breakpoints, after the program or its input has changed."""

import pytest

from isaldbg import Debugger, IsalError, Limits, assemble, execute, parse
from isaldbg.core.debug.reload import same_step
from isaldbg.core.files.loading import Loader
from isaldbg.core.session.session import Session
from tests.reference import Reference
from tests.support import ENDLESS, TINY, debugger_of, random_case, seeds

COUNTDOWN = "; @names n\npush 1 Pp ; @names one\nloop: Msp Mtp Nt\nAs\nbranch loop\nH\n"


def passes(lines, inputs, steps):
    """For each step: which line is next, by its comment, and the pass through it."""
    machine, seen = Reference([line.split()[0] for line in lines], inputs), []
    while machine.step == len(seen) <= steps and (ip := machine.state()["ip"]):
        seen.append((lines[ip - 1], 1 + sum(line == lines[ip - 1] for line, _ in seen)))
        machine.run(1)
    return seen


@pytest.mark.parametrize("seed", seeds(40))
def test_notes_and_the_place_follow_their_passes(seed, monkeypatch):
    monkeypatch.setattr(same_step, "STEP_MULTIPLE", 0)
    monkeypatch.setattr(same_step, "EXTRA_STEPS", 1500)
    rng, program, inputs = random_case(seed, 100)
    bounded = ["W" if token in ("Am", "Sc") else token for token in ("Np", *program.tokens)]
    old = [f"{token} ; {index}" for index, token in enumerate(bounded)]
    new = [line for line in old if rng.random() < 0.9]
    new.insert(0, "Mps ; new")
    before, after = passes(old, inputs, 60), passes(new, inputs, 1500)
    debugger = Debugger(parse("\n".join(old)), inputs, _tuning=TINY)
    bookmarked = {step for step in rng.choices(range(len(before)), k=5) if step}
    debugger.bookmarks.update({step: str(step) for step in bookmarked})
    here = debugger.goto(rng.randrange(len(before))).step
    debugger.reload(parse("\n".join(new)), keep_place=True)

    kept = {after.index(before[step]): str(step) for step in bookmarked if before[step] in after}
    assert debugger.bookmarks == kept
    assert {note.text for note in debugger.lost_notes} == set(map(str, bookmarked)) - {
        *kept.values()
    }
    known = after if before[here] in after else after[:151]
    earlier = [after.index(token_pass) for token_pass in before[: here + 1] if token_pass in known]
    assert debugger.current_step == (earlier[-1] if earlier and here else 0)


def bookmarked_countdown():
    debugger = Debugger(assemble(COUNTDOWN), [3])
    for line in ("m first", "until line:4", "until line:4", "m second round", "goto end", "m done"):
        execute(debugger, line)
    return debugger


def notes_and_places(debugger):
    places = {}
    for step, note in debugger.bookmarks.items():
        debugger.goto(step)
        ip = debugger.snapshot().ip
        places[note] = (ip and debugger.program.tokens[ip - 1], debugger.evaluate("n"))
    return places


def test_a_note_keeps_its_round_when_macros_change_their_length():
    debugger = bookmarked_countdown()
    before = notes_and_places(debugger)
    stop = debugger.reload(assemble("W " * 200 + "\n" + COUNTDOWN.replace("; @names n\n", "")))
    assert stop.notes == ("2 notes moved to the same moment of the new run",)
    debugger.reload(assemble(COUNTDOWN.replace("push", "W " * 90 + "\npush")))
    assert notes_and_places(debugger) == before | {"first": ("W", 3)}  # the start stays the start
    assert before == {"first": ("Ii", 3), "second round": ("As", 2), "done": (None, 0)}


def test_a_lost_note_says_so_and_returns_with_its_token():
    debugger = bookmarked_countdown()
    before = dict(debugger.bookmarks)
    assert "its token is gone" in debugger.reload(assemble(COUNTDOWN.replace("As", "Zp"))).notes[0]
    assert "lost note 1, once at step 18: second round" in execute(debugger, "info")
    assert "1 lost note found again" in debugger.reload(assemble(COUNTDOWN)).notes
    assert (debugger.bookmarks, debugger.lost_notes) == (before, [])


def test_notes_follow_into_another_input_and_back():
    debugger = bookmarked_countdown()
    before = dict(debugger.bookmarks)
    notes = debugger.restart([1]).notes
    assert "does not reach its moment" in notes[0] and "another input" in notes[-1]
    assert notes_and_places(debugger) == {"first": ("Ii", 1), "done": (None, 0)}
    debugger.restart([3])
    assert debugger.bookmarks == before


def test_a_lost_note_is_saved_and_can_be_reattached(tmp_path):
    debugger, path = bookmarked_countdown(), tmp_path / "a.json"
    execute(debugger, f"save {path}")
    session = Session.start(Loader().open(str(path)), [1], Limits(), None)
    assert "second round" in session.notes[1] and not session.has_unsaved_notes
    session.save_lesson(path, overwrite=True)
    session = Session.start(Loader().open(str(path)), None, Limits(), None)
    session.debugger.goto(4)
    assert execute(session.debugger, "reattach") == "step 4 bookmarked: second round"
    assert session.has_unsaved_notes and session.debugger.lost_notes == []
    with pytest.raises(IsalError, match="no lost notes"):
        execute(session.debugger, "unmark lost 1")


def test_a_cancelled_reload_is_whole_and_loses_nothing_for_good():
    debugger = debugger_of(ENDLESS)
    debugger.bookmarks[90_000] = "far"
    debugger.on_progress = lambda step: debugger.cancel()
    assert "cut short" in debugger.reload(parse(f"W {ENDLESS}"), keep_place=True).notes[0]
    assert (debugger.program.tokens[0], debugger.bookmarks) == ("W", {})
    debugger.on_progress = None
    debugger.reload(parse(f"W W {ENDLESS}"))
    assert debugger.bookmarks == {90_002: "far"}


def test_a_change_of_comments_keeps_the_edits_and_the_step():
    debugger = debugger_of("; @names a\nW W W")
    for line in ("step", "set a 5", "step"):
        execute(debugger, line)
    stop = debugger.reload(parse("; @names b\nW W W ; so"), keep_place=True)
    assert (stop.step, stop.notes, debugger.evaluate("b")) == (2, (), 5)
    assert execute(debugger, "info") == "edit at step 1: `b` set to 5"


def test_breakpoints_and_displays_follow_a_changed_name():
    debugger = Debugger(assemble(COUNTDOWN), [3])
    for line in ("watch one", "watch n", "break loop if n == one or 'n' == 1", "display n"):
        execute(debugger, line)
    renamed = COUNTDOWN.replace("names n", "names left").replace("one", "unit")
    assert debugger.reload(assemble(renamed)).notes == ()
    assert execute(debugger, "info").split("\n") == [
        "watchpoint 1: watch unit",
        "watchpoint 2: watch left (#1)",
        "breakpoint 3: loop (4) Msp if left == unit or 'n' == 1",
        "display 1: left = 3",
    ]
    notes = debugger.reload(assemble(renamed.replace("@names unit", ""))).notes
    assert notes[1] == "breakpoint 3 speaks of unit, which no longer names a node"
    assert debugger.continue_(4).reason == "halted"


def test_a_watch_stays_on_a_named_node_whose_number_changes():
    debugger = debugger_of("Ii ; @names a\nL3")
    debugger.step()
    debugger.watch("a")
    debugger.reload(parse("Ib\nIi ; @names a\nL3"))
    assert debugger.continue_(2).message == "watchpoint 1: `a` went from 0 to 3"
