"""The editor shows the program as its author wrote it: names, macros and lines."""

import pytest

from tests.dap.messages import console, events, launch, request, responses

HALVE = """\
; @names n
; @input [6]
push 2 Ii    ; @names d half
Mtp Pt Ad
call same
H
; @function same 1 -> 1
; @names x
same: R
"""
RING = request("variables", variablesReference=2)


@pytest.fixture
def after(talk, saved):
    """Like `talk`, after launching HALVE and stopping on entry."""
    start = launch(saved(HALVE, "a.isasm"), stopOnEntry=True)
    return lambda *sent: talk(start, *sent)


def last(answers):
    """Return the body of the last response, which must be a success."""
    assert responses(answers)[-1]["success"], responses(answers)[-1]
    return responses(answers)[-1]["body"]


def said(answers):
    """List the sentences printed in the console, without their step numbers."""
    return [each["output"].strip().partition(": ")[2] for each in events(answers, "output")]


def test_a_node_shows_its_name_and_its_number(after):
    ring = last(after(console("until line:5"), RING))["variables"]
    assert [one["name"].partition(" ")[0] for one in ring] == ["half", "n", "d"]
    assert [ring[1][key] for key in ("name", "evaluateName", "value")] == ["n (#1)", "#1", "6"]
    pointers = last(after(request("variables", variablesReference=1)))["variables"]
    assert pointers[3]["value"] == "p n (#1), s n (#1), t n (#1)"


def test_every_label_can_be_sent_back(after):
    inside = console("until same")
    ring = last(after(inside, RING))["variables"]
    assert any(one["name"].endswith("(address of same)") for one in ring)
    for one in ring:
        info = last(after(inside, request("dataBreakpointInfo", name=one["name"])))
        assert info["dataId"] == one["evaluateName"]
        changed = last(after(inside, request("setVariable", name=one["name"], value="77"), RING))
        assert [x["evaluateName"] for x in changed["variables"] if x["value"] == "77"] == [
            one["evaluateName"]
        ]


@pytest.mark.parametrize("context", ["repl", "watch", "hover"])
@pytest.mark.parametrize(("text", "value"), [("n", "6"), ("d", "2"), ("n + d", "8"), ("n*d", "12")])
def test_a_name_is_a_value_and_no_command(after, context, text, value):
    answers = after(request("next"), request("evaluate", expression=text, context=context))
    assert last(answers)["result"] == value and not events(answers, "continued")


def test_the_name_of_a_node_that_is_not_there_yet_is_no_command_either(after):
    answers = after(console("break same"), console("d"))
    assert not answers[-1]["success"] and len(events(answers, "breakpoint")) == 1


def test_a_colon_makes_it_a_command(after):
    assert events(after(console(":n")), "continued")


def test_names_work_in_breakpoints_sent_before_the_launch(talk, saved):
    path = saved(HALVE, "a.isasm")
    wanted = [{"line": 4, "condition": "n == 5"}, {"line": 5, "condition": "half == 3"}]
    answers = talk(
        request("setBreakpoints", source={"path": path}, breakpoints=wanted),
        launch(path),
        request("dataBreakpointInfo", name="n"),
    )
    assert all(one["verified"] for one in answers[0]["body"]["breakpoints"])
    assert events(answers, "stopped")[0]["hitBreakpointIds"] == [2]
    assert last(answers)["description"] == "node n (#1)"


def test_a_macro_gets_one_sentence(after):
    (sentence,) = said(after(request("next")))
    assert sentence.startswith("push 2")
    assert said(after(request("next", granularity="instruction")))[0].startswith("Ii")


def test_a_step_by_line_says_what_the_line_did(after):
    moves = [request(name, granularity="line") for name in ("next", "next", "stepBack")]
    _, forwards, backwards = said(after(*moves))
    assert forwards.startswith("line 4: half = n ÷ d = 3")
    assert backwards == f"back before {forwards}"
