"""What the debug console shows and completes."""

import re

import pytest

from tests.dap.messages import console, events, launch, request, responses

CONTINUE = request("continue")
TO_THE_END = {
    "continue": [CONTINUE],
    "steps": [request("stepIn")] * 4,
    "lines": [request("next", granularity="line")] * 2,
    "step out": [request("stepOut")],
    "setting step": [request("setVariable", name="step", value="2")],
    "a watch on the last step": [console("watch p"), CONTINUE],
    **{line: [console(line)] for line in ("continue ", "goto end", "step 2", "step 9", "finish")},
}


def shown(answers):
    """All the text that the console shows."""
    results = [each["body"].get("result", "") for each in responses(answers)]
    return "".join([*results, *(each["output"] for each in events(answers, "output"))])


@pytest.mark.parametrize("way", TO_THE_END)
def test_the_output_is_shown_once_however_the_run_ends(talk, saved, way):
    program = launch(saved("W Aa"), input=[60], stopOnEntry=True)
    answers = talk(program, *TO_THE_END[way], CONTINUE, CONTINUE)
    assert events(answers, "exited")
    assert len(re.findall(r"\[\d+\]", shown(answers))) == 1


def test_the_output_is_shown_again_when_the_run_ends_again(talk, saved):
    program = launch(saved("W W"), input=[60], stopOnEntry=True)
    assert shown(talk(program, CONTINUE, request("stepBack"), CONTINUE)).count("[60]") == 2


def test_a_limit_is_said_once(talk):
    answers = talk(launch(input=[99], stopOnEntry=True), console("continue"))
    assert shown(answers).count(events(answers, "stopped")[-1]["text"]) == 1


@pytest.mark.parametrize(
    "client",
    [{"clientID": "neovim"}, {"clientId": "neovim"}, {}, {"columnsStartAt1": False}],
    ids=str,
)
@pytest.mark.parametrize(
    ("typed", "whole"),
    [
        ("bre", "break"),
        ("reverse-c", "reverse-continue"),
        ("help reverse-c", "help reverse-continue"),
        ("break fi", "break fib"),
        ("break ", "break fib"),
    ],
)
def test_each_client_completes_to_the_whole_word(talk, client, typed, whole):
    first = int(client.get("columnsStartAt1", True))
    asking = request("completions", text=typed, column=len(typed) + first)
    answer = talk(request("initialize", **client), launch(stopOnEntry=True), asking)[-1]

    def completed(item):
        if "neovim" not in client.values():
            start = item["start"] - first
            return typed[:start] + item["label"] + typed[start + item["length"] :]
        start = item.get("start", re.search(r"\w*$", typed).start())
        return typed[:start] + item["text"]

    assert whole in map(completed, answer["body"]["targets"])
