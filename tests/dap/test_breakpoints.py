"""The editor's breakpoints and the console's are one set."""

import pytest

from isaldbg.core.files.loading import Loader
from tests.dap.messages import console, events, launch, request, responses


@pytest.fixture
def path(saved):
    return saved("Np\nNs Nt\nPp\nPs\n")


def at(path, *wanted):
    """Make the request that sets a file's breakpoints."""
    return request("setBreakpoints", source={"path": path}, breakpoints=list(wanted))


def told(answers):
    return [
        (each["reason"], *map(each["breakpoint"].get, ("id", "verified", "line", "column")))
        for each in events(answers, "breakpoint")
    ]


def test_the_editor_hears_of_each_change_made_in_the_console(talk, path):
    lines = ["break 3", "watch p", "disable", "disable 2", "enable 1", "delete 9", "delete"]
    answers = talk(launch(path, stopOnEntry=True), at(path, {"line": 4}), *map(console, lines))
    assert told(answers) == [
        ("new", 2, True, 2, 4),
        ("new", 3, True, None, None),
        ("changed", 1, False, 4, 1),
        ("changed", 2, False, 2, 4),
        ("changed", 3, False, None, None),
        ("changed", 1, True, 4, 1),
        *(("removed", id_, False, None, None) for id_ in (1, 2, 3)),
    ]
    assert events(answers, "breakpoint")[0]["breakpoint"]["source"]["path"] == path


def test_a_stop_names_a_breakpoint_from_the_console(talk, path):
    answers = talk(launch(path, stopOnEntry=True), console("break 3"), at(path), console("c"))
    assert events(answers, "stopped")[-1]["hitBreakpointIds"] == [told(answers)[0][1]]


def test_one_that_the_editor_sends_back_is_not_doubled_and_is_then_the_editors(talk, path):
    answers = talk(
        launch(path, stopOnEntry=True),
        console("break 3 if p == 0"),
        at(path, {"line": 2, "column": 4}),
        console("info"),
        at(path),
        console("info"),
    )
    placed, kept, _, gone = [each["body"] for each in responses(answers)[-4:]]
    assert placed["breakpoints"][0]["id"] == told(answers)[0][1]
    assert kept["result"] == "breakpoint 1: 3 Nt if p == 0"
    assert gone["result"].startswith("there are no")


def test_adding_one_leaves_the_others_as_they_were(talk, path):
    answers = talk(
        launch(path, stopOnEntry=True),
        at(path, {"line": 3}, {"line": 4}),
        console("disable 1"),
        at(path, {"line": 2}, {"line": 3}),
        console("info"),
    )
    assert [one["verified"] for one in answers[-2]["body"]["breakpoints"]] == [True, False]
    assert answers[-1]["body"]["result"] == "breakpoint 1: 4 Pp (disabled)\nbreakpoint 3: 2 Ns"


def test_a_lessons_breakpoints_are_announced(talk, path, tmp_path):
    lesson = str(tmp_path / "lesson.json")
    talk(launch(path, stopOnEntry=True), console("break 4"), console(f"save {lesson}"))
    answers = talk(launch(lesson))
    assert told(answers) == [("new", 1, True, 3, 1)]
    assert events(answers, "stopped")[0]["hitBreakpointIds"] == [1]


def test_another_files_breakpoints_fail_and_leave_the_programs_alone(talk, path, saved):
    other = at(saved("Np", "b.isal"), {"line": 1})
    answers = talk(at(path, {"line": 3}), other, launch(path))
    assert [change[2] for change in told(answers)] == [True, False]
    assert events(answers, "stopped")[0]["hitBreakpointIds"] == [1]


@pytest.mark.parametrize("text", ["Np\n" * 50, "Np\n" * 50 + "nonsense"], ids=["good", "bad"])
def test_the_file_is_read_once_for_a_whole_group(talk, saved, monkeypatch, text):
    opened, real = [], Loader.open
    monkeypatch.setattr(Loader, "open", lambda self, name: opened.append(name) or real(self, name))
    (answer,) = talk(at(saved(text), *({"line": line} for line in range(1, 51))))
    assert len(opened) == 1 and len(answer["body"]["breakpoints"]) == 50
