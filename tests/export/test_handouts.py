"""The figure and the worksheet. What needs a browser is in test_export.py."""

import html
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

from isaldbg import Debugger
from isaldbg.export.svg import width_of
from tests.export.test_export import HALF, HOSTILE
from tests.support import ENDLESS, sample

SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = ["漢字" * 30, "\x00\x0b\uffff<&>]]>", 10**200, -1.25e-200, True, "😀e\u0301", ""]


def figure(cli, *arguments):
    assert cli("export", *arguments, "-o", "f.svg").status == 0
    return ElementTree.parse("f.svg").getroot()


def texts(root):
    return [element.text for element in root.iter(f"{SVG}text")]


def tables(cli, *arguments):
    """Export a worksheet; return the exercise and the key as rows of cells, without small print."""
    result = cli("export", *arguments, "--worksheet")
    assert result.status == 0, result.err
    return [
        [
            [html.unescape(re.sub("<small>.*|<[^>]*>", "", cell)) for cell in row.split("<td>")]
            for row in body.strip().split("\n")
        ]
        for body in re.findall('(?s)class="trace".*?<tbody>(.*?)</tbody>', result.out)
    ]


def test_a_figure_has_the_ring_pointers_strip_and_stack_as_text(cli):
    root = figure(cli, "call-lesson", "--step", "10")
    for shown in ("9", "#3", "address of cube", "p", "s", "t", "Am", "IP▼", "f1 cube(3) #3=9"):
        assert shown in texts(root)
    assert {"argument → result", "f1", "main"} <= set(texts(root))
    tags = {element.tag.removeprefix(SVG) for element in root.iter()}
    assert tags == {"svg", "title", "desc", "rect", "path", "text"}


def test_a_macro_is_one_cell_of_the_strip_unless_it_is_half_run(cli):
    Path("half.isasm").write_text(HALF)
    assert "[push 2]" in texts(figure(cli, "half.isasm", "--step", "2"))
    assert "L2" in texts(figure(cli, "half.isasm", "--step", "1"))


@pytest.mark.parametrize("values", [[1], [1, 2], AWKWARD, list(range(500)), AWKWARD * 70])
def test_no_text_of_a_figure_leaves_it_or_meets_another(cli, values):
    Path("in.json").write_text(json.dumps(values))
    source = f"; @names {'long' * 40} 名前\n; @label {'far' * 40}\nNp Ps Ps Nt Nt Nt Cpt"
    Path("a&b.isal").write_text(source, "utf-8")
    root = figure(cli, "a&b.isal", "--input-file", "in.json", "--step", "7")
    assert [texts(root).count(pointer) for pointer in "pst"] == [1, 1, 1]
    ends = {}
    for text in sorted(root.iter(f"{SVG}text"), key=lambda text: float(text.get("x"))):
        width, y = width_of(text.text, int(text.get("font-size"))), float(text.get("y"))
        share = {"middle": 0.5, "end": 1, None: 0}[text.get("text-anchor")]
        left = float(text.get("x")) - share * width
        assert ends.get(y, 0) <= left <= int(root.get("width")) - width, text.text
        assert 0 < y < int(root.get("height"))
        ends[y] = left + width


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("-o f.svg", "as in --step 9"),
        ("-o f.svg --step 20", "steps 0 to 19"),
        ("-o f.svg --step -1", "whole number"),
        ("-o f.svg --step 2 --from 0", "does not go with"),
        ("-o f.svg --worksheet", "a worksheet is a page"),
        ("-o f.html --step 2", "#step=2"),
        ("-o f.html --step 2 --worksheet", "--from and --to"),
        ("-o f.png --step 2", ".svg (a figure"),
        ("-o f.html --worksheet --from 19", "the run ends at step 19"),
        ("-o f.html --worksheet --from 20", "before step 20"),
        ("-o f.html --worksheet --from 3 --to 3", "no row"),
        ("-o f.html --worksheet --from 3 --to 2", "comes before"),
    ],
)
def test_options_that_cannot_be_met_are_refused_and_write_nothing(cli, options, cause):
    result = cli("export", "call", *options.split())
    assert result.status == 2 and cause in result.err and not list(Path().glob("f.*"))


def test_each_handout_replaces_its_own_kind(cli):
    for options in ("-o f.svg --step 1", "-o f.html --worksheet", "-o f.html") * 2:
        assert cli("export", "call", *options.split()).status == 0


def test_a_run_on_no_input_is_pointed_out_if_the_program_has_cases(cli):
    Path("half.isasm").write_text(HALF)
    assert "give --input" in cli("export", "half.isasm").err
    assert not cli("export", "half.isasm", "--input", "6").err


def test_a_worksheet_has_one_worked_row_and_a_whole_key(cli):
    Path("half.isasm").write_text(HALF)
    exercise, key = tables(cli, "half.isasm", "--input", "6")
    assert key[:2] == [
        ["0", "", "start", "n=6", "n", "n", "n", "1"],
        ["2", "3", "push 2", "n=6 two=2", "two", "n", "n", "1"],
    ]
    assert key[5] == ["6", "4", "Ad", "n=6 two=2 half=3", "half", "n", "two", "1"]
    assert exercise == key[:2] + [row[:3] + [""] * 5 for row in key[2:]]


@pytest.mark.parametrize(("name", "first", "last"), [("fibonacci", 3, 131), ("factorial", 30, 70)])
def test_the_key_agrees_with_the_run_over_its_range(cli, name, first, last):
    _, key = tables(cli, name, "--from", str(first), "--to", str(last))
    assert (key[0][0], key[-1][0]) == (str(first), str(last))
    debugger = Debugger(sample(name))
    for step, _, _, ring, p, _, _, jp, _ in key:
        debugger.goto(int(step))
        nodes = dict(node.split("=") for node in ring.split())
        values, at = list(map(int, nodes.values())), list(nodes).index(p)
        state = debugger.snapshot()
        assert values[at:] + values[:at] == list(state.ring) and int(jp) == state.jp


def test_a_call_macro_gives_the_position_that_a_student_could_not_know(cli):
    arguments = ("fibonacci", "--input", "1")
    exercise = cli("export", *arguments, "--worksheet").out.partition('id="key"')[0]
    assert f"<small>returns to {tables(cli, *arguments)[1][1][-1]}</small>" in exercise
    assert exercise.count("the rest of the macro") == 1


def test_a_worksheet_past_its_limit_suggests_a_range_that_fits(cli):
    result = cli("export", "e.isal", "--worksheet", e=ENDLESS)
    assert result.status == 2 and "at most 300 rows" in result.err
    assert "--from 0 --to 30," in result.err
    assert len(tables(cli, "e.isal", "--to", "300")[0]) == 301


def test_a_worksheet_says_where_an_edit_was_made(cli):
    Path("half.isasm").write_text(HALF)
    cli("half.isasm", "--batch", "--ex", "goto 2", "--ex", "set n = 8", "--ex", "save l.json")
    assert "then `n` set to 8" in cli("export", "l.json", "--worksheet").out
    assert tables(cli, "l.json")[1][1][:4] == ["2", "3", "push 2", "n=8 two=2"]


def test_users_text_stays_text_in_a_worksheet(cli):
    Path("a&b.isal").write_text(f"Np Np ; {HOSTILE}")
    sheet = cli("export", "a&b.isal", "--input", "<img>", "<b>$key", "--worksheet").out
    assert "<img" not in sheet and "<script" not in sheet and "a&amp;b.isal" in sheet
    assert HOSTILE in html.unescape(sheet) and "&lt;b&gt;$key" in sheet
