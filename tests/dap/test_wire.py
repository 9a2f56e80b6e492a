"""The adapter fed raw bytes, as a careless client might send them."""

import random

import pytest

from tests.dap.messages import FIBONACCI, events, framed, launch, request
from tests.support import seeds


@pytest.mark.parametrize(
    "garbage",
    [
        framed(b"{not json"),
        framed(b"[1]"),
        framed(b"\xff\xfe"),
        framed(b"[" * 100_000),
        framed(b'{"type": "request"}'),
        b"Content-Length: many\r\n\r\n{}",
        b"Content-Length: 999999999999\r\n\r\n",
        request("stackTrace"),
        request("launch", program="-"),
    ],
    ids=range(9),
)
def test_a_malformed_message_gets_an_error_and_the_next_an_answer(talk, garbage):
    first, second = talk(garbage, request("threads"))
    assert (first["success"], second["success"]) == (False, True) and first["message"]


@pytest.mark.parametrize("seed", seeds(10))
def test_any_arguments_get_exactly_one_response(talk, seed):
    rng = random.Random(seed)
    commands = "setBreakpoints setFunctionBreakpoints setDataBreakpoints setExceptionBreakpoints"
    commands += " breakpointLocations completions stackTrace variables dataBreakpointInfo launch"
    commands += " setVariable evaluate next stepBack initialize source"
    keys = "source breakpoints filters line column endLine text startFrame levels start count name"
    keys += " variablesReference value expression granularity program path dataId condition"

    def junk(depth=0):
        nested = [] if depth > 2 else [[junk(depth + 1)], fields(depth + 1), {"path": FIBONACCI}]
        return rng.choice(
            [None, True, -1, 0, 1, 2, 16, 10**30, 1.5, "", "p", "#1", "\0\ud800", *nested]
        )

    def fields(depth):
        return {key: junk(depth) for key in rng.sample(keys.split(), 3 if depth else 15)}

    sent = [request(rng.choice(commands.split()), **fields(0)) for _ in range(40)]
    answers = talk(launch(stopOnEntry=True), *sent)
    assert sum(message["type"] == "response" for message in answers) == 42


def test_breakpoints_sent_before_the_launch_in_a_clients_own_counting(talk):
    answers = talk(
        request("initialize", linesStartAt1=False, columnsStartAt1=False),
        request("setBreakpoints", source={"path": FIBONACCI}, breakpoints=[{"line": 9}]),
        request("setFunctionBreakpoints", breakpoints=[{"name": "fib"}]),
        launch(),
        request("stackTrace"),
    )
    assert [each["breakpoint"]["verified"] for each in events(answers, "breakpoint")] == [
        True,
        True,
    ]
    assert events(answers, "stopped")[0]["hitBreakpointIds"] == [1]  # on the very first token
    top = answers[-1]["body"]["stackFrames"][0]
    assert (top["line"], top["column"]) == (9, 4)


def test_a_macro_is_one_statement(talk):
    moves = [request("next"), request("evaluate", expression="p + step")]
    assert talk(launch(stopOnEntry=True), *moves)[-1]["body"]["result"] == "588"


@pytest.mark.parametrize(("granularity", "step"), [("instruction", "1"), ("line", "7")])
def test_the_granularity_changes_a_step(talk, granularity, step):
    moves = [request("stepIn", granularity=granularity), request("evaluate", expression="+step")]
    assert talk(launch(stopOnEntry=True), *moves)[-1]["body"]["result"] == step


def test_the_exception_filter_stops_before_a_no_op(talk):
    answers = talk(
        request("setExceptionBreakpoints", filters=["no-op"]),
        launch("tour"),
        request("evaluate", expression="ip"),
        request("setVariable", variablesReference=1, name="step", value="2"),
        request("completions", text="fin", column=4),
    )
    assert [stop["reason"] for stop in events(answers, "stopped")] == ["exception", "goto"]
    ip, step, completed = [each["body"] for each in answers if each["type"] == "response"][-3:]
    assert (ip["result"], step["value"], completed["targets"][0]["label"]) == ("10", "2", "finish")


def test_continuing_from_the_halt_ends_the_session(talk):
    answers = talk(launch(stopOnEntry=True), request("continue"), request("continue"))
    assert [message.get("event") for message in answers[-4:]] == [
        "stopped",
        None,
        "exited",
        "terminated",
    ]


def test_a_limit_is_an_exception_that_can_be_reversed(talk):
    answers = talk(launch("factorial", input=[-1]), request("stepBack"))
    limit, back = events(answers, "stopped")
    assert (limit["reason"], back["reason"]) == ("exception", "step") and "frames" in limit["text"]


def test_a_lessons_source_is_sent_by_reference(talk):
    *_, stack, source = talk(
        launch("call-lesson", stopOnEntry=True), request("stackTrace"), request("source")
    )
    assert stack["body"]["stackFrames"][0]["source"]["sourceReference"] == 1
    assert "@function cube" in source["body"]["content"]
