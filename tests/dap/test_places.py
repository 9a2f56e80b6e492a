"""Lines, columns and paths, as the editor counts and spells them."""

import random
import re
from pathlib import Path, PureWindowsPath

import pytest

from isaldbg import IsalError
from isaldbg.core.files.loading import Loader
from isaldbg.dap.conventions import path_of
from isaldbg.dap.token_locations import TokenLocations
from tests.dap.messages import console, launch, request, responses
from tests.support import SAMPLES, seeds


def places(items):
    return [(item["line"], item["column"]) for item in items]


def locations(talk, path, **where):
    (answer,) = talk(request("breakpointLocations", source={"path": path}, **where))
    return places(answer["body"]["breakpoints"])


@pytest.mark.parametrize("seed", seeds(20))
def test_every_token_is_where_the_editor_shows_it(talk, saved, seed):
    rng = random.Random(seed)
    gaps = [" ", "\t", "\n", "\r\n", "\r", "\v", "\u2028", "\u2029", "\ufeff", "\f", " ;😀\v"]
    text = "\ufeff" * rng.randrange(2) + "".join(f"Np{rng.choice(gaps)}" for _ in range(12))
    path = saved(f"\ufeff{text}", encoding=rng.choice(["utf-8", "utf-16-le"]))
    expected = [
        (number, len(line[: token.start()].encode("utf-16-le")) // 2 + 1)
        for number, line in enumerate(re.split("\r\n|\r|\n", text), start=1)
        for token in re.finditer("Np", line)
    ]
    assert locations(talk, path, line=1, endLine=99) == expected
    index = rng.randrange(12)
    wanted = [{"line": expected[index][0], "column": expected[index][1] + 1}]
    sent = request("setBreakpoints", source={"path": path}, breakpoints=wanted)
    placed, *_, stack, ip = responses(
        talk(sent, launch(path), request("stackTrace"), console("ip"))
    )
    assert places(placed["body"]["breakpoints"]) == [expected[index]]
    assert places(stack["body"]["stackFrames"]) == [expected[index]]
    assert ip["body"]["result"] == str(index + 1)


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.isa*")), ids=lambda path: path.name)
def test_in_plain_text_the_editor_and_the_debugger_count_alike(path):
    layout = TokenLocations(Loader().open(str(path)))
    for line in range(1, len(layout.program.source_lines) + 2):
        for column in range(1, 40):
            assert layout.position_near((line, column)) == layout.program.position_near(
                line, column
            )


@pytest.mark.parametrize(
    ("where", "expected"),
    [
        ({}, [(1, 1), (1, 4), (1, 12)]),
        ({"column": 2}, [(1, 4), (1, 12)]),
        ({"column": 4, "endColumn": 11}, [(1, 4)]),
        ({"column": 5, "endLine": 2, "endColumn": 1}, [(1, 12), (2, 1)]),
        ({"endLine": None, "endColumn": 1}, [(1, 1)]),
        ({"column": 13}, []),
    ],
)
def test_locations_keep_to_their_columns(talk, saved, where, expected):
    assert locations(talk, saved("Np push 37 Pp\nNs Ps", "a.isasm"), line=1, **where) == expected


@pytest.mark.parametrize(
    ("first", "asked", "expected"),
    [
        (1, {"text": "where\r\nfin", "line": 2, "column": 4}, ("finish", 1, 3)),
        (0, {"text": "where\nfin", "line": 1, "column": 3}, ("finish", 0, 3)),
        (1, {"text": "fin\nwhere", "column": 9}, ("finish", 1, 3)),
        (1, {"text": 'print "😀" + dep + 1', "column": 17}, ("depth", 14, 3)),
    ],
)
def test_completions_are_for_their_line_and_column(talk, first, asked, expected):
    counting = request("initialize", linesStartAt1=bool(first), columnsStartAt1=bool(first))
    answer = talk(counting, launch(stopOnEntry=True), request("completions", **asked))[-1]
    assert tuple(answer["body"]["targets"][0].values()) == expected


@pytest.mark.parametrize(
    ("uri", "path"),
    [
        ("file://server/share/a.isal", r"\\server\share\a.isal"),
        ("file:////server/share/a.isal", r"\\server\share\a.isal"),
        ("file://///server/share/a.isal", r"\\server\share\a.isal"),
        ("file://wsl%24/Ubuntu/a.isal", r"\\wsl$\Ubuntu\a.isal"),
        ("file:///c%3A/x", r"c:\x"),
        ("FILE://localhost/C:/my%20work/%C3%A9.isal", r"C:\my work\é.isal"),
        ("file:/c|/x", r"c:\x"),
        ("file://c:/x", r"c:\x"),
        ("file:///c:/C#/100%2525", r"c:\C#\100%25"),
        (r"c:\100%25", r"c:\100%25"),
    ],
)
def test_uris_on_windows(uri, path):
    assert path_of(uri, on_windows=True) == path
    assert path_of(PureWindowsPath(path).as_uri(), on_windows=True) == path


def test_elsewhere_a_host_is_not_dropped_in_silence():
    assert path_of("file://localhost/a%20b/c:", on_windows=False) == "/a b/c:"
    with pytest.raises(IsalError, match="host 'server'"):
        path_of("file://server/share/a.isal", on_windows=False)


def test_a_client_that_speaks_in_uris_is_answered_in_them(talk, saved):
    uri = Path(saved("Np", "é #1.isal")).as_uri()
    asked = [launch(uri, stopOnEntry=True), request("stackTrace")]
    stack = talk(request("initialize", pathFormat="uri"), *asked)[-1]
    assert stack["body"]["stackFrames"][0]["source"]["path"] == uri
