"""The editor always knows whether the program runs, is stopped or has ended."""

import pytest

from tests.dap.messages import console, events, launch, outline, request, responses
from tests.support import ASTRONOMICAL

ENDLESS = "Ii L1 Mtp Pp Mji Aa J"
ENTRY = launch("factorial", stopOnEntry=True)


@pytest.mark.parametrize(
    "move", [request("continue"), console("continue"), console("goto end")], ids=range(3)
)
def test_no_event_follows_terminated(talk, saved, move):
    later = [request(name) for name in ("terminate", "pause", "next", "disconnect")]
    answers = talk(launch(saved(ENDLESS), stopOnEntry=True), move, request("terminate"), *later)
    names = [message["event"] for message in answers if message["type"] == "event"]
    assert names.index("terminated") == len(names) - 1
    assert len(responses(answers)) == 8


@pytest.mark.parametrize("ending", [request("terminate"), console("quit")], ids=range(2))
def test_nothing_moves_once_the_session_has_ended(talk, ending):
    moves = [request("next"), console("step"), request("setVariable", name="step", value="3")]
    *refused, step = talk(ENTRY, ending, *moves, request("evaluate", expression="step"))[-4:]
    assert all("has ended" in answer["message"] for answer in refused)
    assert step["body"]["result"] == "0"


@pytest.mark.parametrize("line", ["step", "back", "continue", "goto 3", "input 2", "move ip 3"])
def test_a_move_in_the_console_is_announced(talk, line):
    assert outline(talk(ENTRY, console(line)))[3:] == ["continued", "evaluate", "stopped"]


def test_setting_the_step_is_announced(talk):
    answers = talk(ENTRY, request("setVariable", name="step", value="3"))
    assert outline(answers)[3:] == ["continued", "setVariable", "stopped"]


@pytest.mark.parametrize("line", ["state", "where", "print p", "p + 1", "goto nowhere"])
def test_what_does_not_move_is_not_announced(talk, line):
    assert outline(talk(ENTRY, console(line)))[3:] == ["evaluate"]


@pytest.mark.parametrize("line", ["continue", "check"])
def test_a_long_command_shows_as_running_and_can_be_paused(talk, saved, line):
    program = saved(ASTRONOMICAL)
    answers = talk(launch(program, stopOnEntry=True), console(line), request("pause"))
    assert outline(answers)[3:] == ["continued", "pause", "evaluate", "stopped"]
    assert events(answers, "stopped")[-1]["reason"] == "pause"


@pytest.mark.parametrize("context", [None, "watch", "hover", "clipboard", "variables", "new"])
def test_only_the_console_runs_commands(talk, context):
    lines = ["step", "s", "continue", "set p 9", "break 3", "quit", ":step", "bookmark"]
    sent = [request("evaluate", expression=line, context=context) for line in lines]
    answers = talk(ENTRY, console("state"), *sent, console("state"), console("info"))
    assert outline(answers)[3:] == ["evaluate"] * 11
    before, *_, after, info = [answer["body"].get("result") for answer in responses(answers)[2:]]
    assert before == after and info.startswith("there are no")


def test_the_launch_says_what_it_leaves_out(talk, saved, tmp_path):
    lesson = str(tmp_path / "lesson.json")
    program = launch(saved("; @inputs [5]\nNp"), stopOnEntry=True)
    first = talk(program, console("set p 9"), console(f"save {lesson}"))
    assert sum("@inputs" in each["output"] for each in events(first, "output")) == 1
    second = talk(launch(lesson, input=[2], stopOnEntry=True))
    assert any("what-if edit" in each["output"] for each in events(second, "output"))
