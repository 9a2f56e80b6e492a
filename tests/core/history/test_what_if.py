"""What-if edits, and edits of the program."""

import pytest

from isaldbg import Debugger, IsalError, assemble, execute, parse
from tests.reference import Reference
from tests.support import TINY, debugger_of, random_case, seeds


def edited_state(program, inputs, edits, goal):
    """Run the reference machine to step `goal`, making the edits on the way."""
    machine = Reference(program.tokens, inputs)
    for step, pointer, change in edits:
        if step > goal:
            break
        machine.run(step - machine.step)
        if change in ("p", "s", "t"):
            machine.at[pointer] = machine.at[change]
        else:
            machine.store(machine.at[pointer], change)
    return machine.run(goal - machine.step).state()


@pytest.mark.parametrize("seed", seeds(80))
def test_travel_across_edits_is_exact(seed):
    rng, program, inputs = random_case(seed, 60)
    if {"Am", "Sc"} & set(program.tokens):  # an edit could make these grow without bound
        program = parse(program.source.replace("Am", "As").replace("Sc", "Sx"))
    debugger, timelines = Debugger(program, inputs, _tuning=TINY), [[]]
    for _ in range(25):
        now, pointer, choice = debugger.current_step, rng.choice("pst"), rng.random()
        if choice < 0.3:
            is_string = isinstance(debugger.evaluate(pointer), str)
            change = rng.choice(["s", "t", "xyz" if is_string else rng.randint(0, 9)])
            edit = debugger.move_pointer if change in ("s", "t") else debugger.set_value
            edit(pointer, change)
            kept = [(step, *rest) for step, *rest in timelines[-1] if step <= now]
            timelines.append([*kept, (now, pointer, change)])
        elif choice < 0.4 and len(timelines) > 1:
            debugger.undo()
            timelines.pop()
        else:
            debugger.goto(rng.choice([now + 1, max(0, now - 1), rng.randint(0, 200)]))
        expected = edited_state(program, inputs, timelines[-1], debugger.current_step)
        assert repr(debugger.snapshot().to_dict()) == repr(expected)


def test_an_edit_is_a_hit_for_a_watch_and_an_origin():
    debugger = debugger_of("W W W W W", [1])
    debugger.goto(2)
    debugger.set_value("p", 9)
    debugger.watch("p")
    assert [debugger.continue_().step, debugger.reverse_continue().step] == [5, 2]
    debugger.goto(4)
    assert debugger.origin("p").step == 2


def test_an_edit_can_end_an_endless_loop():
    debugger = debugger_of("Mji W Bp", [1])
    assert debugger.continue_().reason == "loop"
    debugger.goto(3000)
    debugger.set_value("p", 0)
    debugger.goto(0)
    stop = debugger.continue_()
    assert (stop.reason, stop.step) == ("halted", 3003)


def test_ip_and_jp_can_be_moved_even_after_a_halt():
    debugger = debugger_of("H L5 J L7")
    debugger.goto("end")
    execute(debugger, "move ip 2")
    execute(debugger, "set jp 5")
    assert debugger.continue_().step == 3 and debugger.snapshot().output == [5]


def test_a_lossy_or_dropping_edit_says_so():
    debugger = debugger_of("W W", [1])
    debugger.goto(1)
    assert debugger.set_value("p", 2.9).notes == ("2.9 became 2: #1 is an int",)
    debugger.goto(0)
    assert "1 later edit dropped" in debugger.set_value("p", 5).notes[0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("set p hello", "never changes type"),
        ("set #9 1", "no node #9"),
        ("set p 1 2", "one value"),
        ("move x p", "not a pointer"),
        ("move ip 9", "no position 9"),
        ("undo", "no edit"),
    ],
)
def test_a_bad_edit_changes_nothing(line, cause):
    debugger = debugger_of("W W", [1])
    before = debugger.snapshot()
    with pytest.raises(IsalError, match=cause):
        execute(debugger, line)
    assert debugger.snapshot() == before


@pytest.mark.parametrize(
    ("old", "new", "position", "moved"),
    [
        ("Np Ns Nt", "W Np Ns Nt", 2, 3),
        ("Np ; a\nNp ; b\n", "Np ; new\nNp ; a\nNp ; b\n", 1, 2),
        ("Np ; a\nNp ; b\n", "Np ; b\n", 2, 1),
        ("Np Ns\nNt", "Np\nNs ; now with a comment\n\nNt", 2, 2),
    ],
)
def test_a_breakpoint_follows_its_token_and_still_fires(old, new, position, moved):
    debugger = debugger_of(f"Zp\n{old}")
    debugger.add_breakpoint(position + 1, "size == 1")
    assert debugger.reload(parse(f"Zp\n{new}")).notes == ()
    assert debugger.continue_().reason == "hit" and debugger.snapshot().ip == moved + 1


def test_a_breakpoint_follows_the_call_in_a_macro_whose_address_changed():
    old, new = (assemble(f"call f\nH\n{'W ' * padding}\nf: R") for padding in (0, 200))
    debugger = Debugger(old)
    debugger.add_breakpoint(old.tokens.index("Kt") + 1)
    debugger.reload(new)
    assert new.tokens[debugger.breakpoints[0].position - 1] == "Kt"


def test_a_lost_breakpoint_is_announced():
    debugger = debugger_of("Np Aa Nt")
    debugger.add_breakpoint(2)
    assert debugger.reload(parse("Np Nt")).notes == (
        "breakpoint 1 is lost: its token, 2 Aa, is gone",
    )
    assert debugger.breakpoints == ()


def test_a_reload_takes_the_new_default_input_unless_one_was_given():
    for given, expected in ((None, (2,)), ([9], (9,))):
        debugger = debugger_of("; @input [1]", given)
        debugger.reload(parse("; @input [2]"))
        assert debugger.inputs == expected
